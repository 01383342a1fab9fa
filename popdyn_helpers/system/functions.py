"""Equations from a student's Python function.

The function is called once with letters in place of numbers. If that works, the model has
formulas like any other. If not (it has an `if`, say), it is called with numbers ever after.
"""

import inspect
import math
import operator
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, NoReturn

import numpy as np
import sympy

from popdyn_helpers.errors import ModelError, unknown
from popdyn_helpers.inputs import listed, number
from popdyn_helpers.parsing.tokens import FUNCTIONS
from popdyn_helpers.system import randomness
from popdyn_helpers.system.equations import NO_DELAYS, TIME, Equations, on_arrays
from popdyn_helpers.system.formulas import fraction, real

_FORM = "Give it one argument for each species and each parameter: def rates(x, y, a, b)."
_MAX_NODES = 2000


def read(
    function: Callable[..., Any], given: Mapping[str, Any]
) -> tuple[Equations, dict[str, float]]:
    """Arguments with a value or a default are parameters, t is the time, and the rest species."""
    try:
        arguments = dict(inspect.signature(function).parameters)
    except ValueError:
        raise ModelError(f"The arguments of that function have no names. {_FORM}") from None
    for name in given:
        if name not in arguments:
            raise unknown("argument", name, arguments)
    if any(a.kind in (a.VAR_POSITIONAL, a.VAR_KEYWORD) for a in arguments.values()):
        raise ModelError(f"The function can't take *args or **kwargs. {_FORM}")
    # A switch such as verbose=False is left at its default.
    switches = [n for n, a in arguments.items() if isinstance(a.default, bool | str | None)]
    arguments = {n: a for n, a in arguments.items() if n in given or n not in switches}
    values = {
        name: number(given.get(name, a.default), f"The parameter {name}")
        for name, a in arguments.items()
        if name in given or a.default is not a.empty
    }
    species = tuple(name for name in arguments if name not in values and name != "t")
    timed = "t" in arguments and "t" not in values
    if not species:
        raise ModelError("Every argument of the function has a value. Leave the species without.")
    names = species + ("t",) * timed + tuple(values)
    free = len(species) + timed
    unnamed = [names.index(n) for n, a in arguments.items() if a.kind is a.POSITIONAL_ONLY]
    named = [(name, i) for i, name in enumerate(names) if i not in unnamed]

    def call(f: Callable[..., Any], *inputs: Any) -> list[Any]:
        result = f(*[inputs[i] for i in unnamed], **{name: inputs[i] for name, i in named})
        return _counted(result, species)

    def on_numbers(*inputs: float) -> list[float]:
        try:
            results = call(function, *map(float, inputs))
            return [math.nan if isinstance(r, complex) else float(r) for r in results]
        except (TypeError, NameError, LookupError, AttributeError) as error:
            if timed and "'float' object is not callable" in str(error):
                raise ModelError(
                    f"The function calls a number, as in N(t - 1). {NO_DELAYS}"
                ) from error
            raise ModelError(
                f"The function failed with {' and '.join(species)} as plain numbers: {error}. "
                f"{'' if isinstance(error, NameError) else _FORM}".strip()
            ) from error

    # Called once with letters, it would keep that one draw for ever.
    if randomness.draws(function, lambda size: on_numbers(*[size] * free, *values.values())):
        return Equations(species, tuple(values), None, on_numbers, timed, random=True), values
    try:
        letters = [_Letter(sympy.Symbol(name)) for name in names]
        formulas = tuple(real(_formula(r)) for r in call(_with_numpy(function), *letters))
        if not any(f.has(sympy.I, sympy.zoo, sympy.nan) for f in formulas):
            timed = timed and any(f.has(TIME) for f in formulas)
            return Equations(species, tuple(values), formulas, timed=timed), values
    except ModelError:
        raise
    except Exception:  # whatever the student's code makes of letters, numbers may still do
        pass
    on_arrays(on_numbers, len(species))(*[1.0] * free, *values.values())  # fail now
    return Equations(species, tuple(values), None, on_numbers, timed), values


def _counted(result: Any, species: tuple[str, ...]) -> list[Any]:
    if result is None or result is ...:
        raise ModelError("The function gives nothing back. End it with `return` and the result.")
    if isinstance(result, Mapping) and set(result) == set(species):
        return [result[name] for name in species]
    results = listed(result)
    if len(results) != len(species):
        raise ModelError(
            f"The function returns {len(results)} value{'s' * (len(results) != 1)}, and needs one "
            f"for each argument that was given no value: {', '.join(species)}. If one of those is "
            f"a parameter, give its value after the function, as in {species[-1]}=1. {_FORM}"
        )
    return results


def _with_numpy(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy that finds np.exp where it looks for math.exp, which takes only numbers."""
    if not isinstance(function, FunctionType):
        return function
    swaps = {id(getattr(math, f)): getattr(np, f) for f in FUNCTIONS if hasattr(math, f)}
    names = {name: swaps.get(id(item), item) for name, item in function.__globals__.items()}
    names |= {name: _Math for name, item in names.items() if item is math}
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _formula(value: Any) -> sympy.Expr:
    return value.formula if isinstance(value, _Letter) else sympy.Rational(fraction(float(value)))


class _Letter:
    """A formula that can be used like a number, except to make a decision."""

    def __init__(self, formula: sympy.Expr, size: int = 1) -> None:
        if size > _MAX_NODES:  # a loop can double a formula on every round
            raise OverflowError
        self.formula, self.size = formula, size

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError

    __bool__ = __eq__ = __ne__ = _refuse


class _Math:
    e, pi, pow = math.e, math.pi, operator.pow


def _lifted(operation: Callable[..., sympy.Expr], order: int = 1) -> Callable[..., _Letter]:
    def method(*operands: Any) -> Any:
        if any(np.ndim(operand) for operand in operands):
            return NotImplemented  # NumPy then goes through the array item by item
        size = 1 + sum(getattr(operand, "size", 1) for operand in operands)
        return _Letter(operation(*map(_formula, operands[::order])), size)

    return method


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    # SymPy works out exact powers and roots of numbers digit by digit.
    if exponent.is_Rational and max(abs(exponent.p), exponent.q) > 100:
        exponent = sympy.Float(exponent)
    return base**exponent


for _name in ("add", "sub", "mul", "truediv", "pow", "neg", "pos", "abs"):
    _operation = _power if _name == "pow" else getattr(operator, _name)
    setattr(_Letter, f"__{_name}__", _lifted(_operation))
    setattr(_Letter, f"__r{_name}__", _lifted(_operation, -1))
for _name, _operation in FUNCTIONS.items():
    setattr(_Letter, _name, _lifted(_operation))  # np.exp(x) calls x.exp()
    setattr(_Math, _name, getattr(np, _name, None))

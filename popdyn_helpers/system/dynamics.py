"""What an author gives: equations, their parameters' values, and advice for pictures.

Every function in `analysis` takes a `Dynamics`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import sympy

from popdyn_helpers import inputs
from popdyn_helpers.errors import ModelError, unknown
from popdyn_helpers.formatting import rounded
from popdyn_helpers.inputs import Box, Values
from popdyn_helpers.system import equations as typed
from popdyn_helpers.system import functions
from popdyn_helpers.system.formulas import compiled, fraction


@dataclass(frozen=True)
class Parameter:
    meaning: str
    low: float
    high: float
    step: float


@dataclass(frozen=True)
class Guide:
    """`view`, `start` and `duration` are values, or functions of the dict of parameters."""

    title: str = ""
    labels: tuple[str, ...] = ()
    time_label: str = ""
    sliders: Mapping[str, Parameter] = field(default_factory=dict)
    presets: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    view: Any = None
    start: Any = None
    duration: Any = None
    source: str = ""  # of the parameters' values, if they are published ones


class Dynamics:
    """It never changes, so what is worked out about it can be remembered."""

    rules: typed.Equations
    parameters: Values
    guide: Guide

    discrete: ClassVar[bool]

    def __init__(self, equations: Mapping[str, Any] | Callable[..., Any], /, **parameters: Any):
        if isinstance(equations, Mapping):
            values = inputs.parameters(parameters)
            rules = typed.read(equations, values)
        elif callable(equations) and not isinstance(equations, Dynamics):
            rules, values = functions.read(equations, parameters)
        else:
            raise ModelError(
                "Put the equations in curly brackets, each after the name of its species: "
                f'{type(self).__name__}({{"x": "r*x*(1 - x)"}}, r=2). A Python function works too.'
            )
        if rules.random and not self.discrete:
            raise ModelError(
                "The function draws random numbers, and a Flow's solver needs the same rates each "
                "time it asks. Use a Map, which draws anew each step, or popdyn_helpers.chance."
            )
        vars(self).update(rules=rules, parameters=Values(values), guide=Guide())

    @classmethod
    def linear(
        cls, matrix: Any, species: Sequence[str] | None = None, constant: Any = None
    ) -> Self:
        """The model whose right-hand side is `matrix` times the state, plus any `constant`."""
        rows = inputs.square(matrix)
        size = len(rows)
        names = tuple(
            species or ("xyz"[:size] if size <= 3 else [f"x{i + 1}" for i in range(size)])
        )
        if len(set(names)) != size or len(names) != size:
            raise ModelError(f"A matrix with {size} rows needs {size} different species names.")
        shift = [0.0] * size if constant is None else inputs.state(constant, names, "constant")
        exact = sympy.Matrix(np.column_stack([rows, shift])).applyfunc(lambda n: fraction(float(n)))
        formulas = tuple(exact * sympy.Matrix([*map(sympy.Symbol, names), 1]))
        model = object.__new__(cls)
        vars(model).update(
            rules=typed.Equations(names, (), formulas), parameters=Values(), guide=Guide()
        )
        return model

    def __setattr__(self, name: str, value: Any) -> None:
        example = f"{name if name in self.parameters else next(iter(self.parameters), 'a')}=0.5"
        raise ModelError(
            f"A model never changes. Make a new one: model.with_parameters({example})."
        )

    def _with(self, **changes: Any) -> Self:
        model = object.__new__(type(self))
        vars(model).update(rules=self.rules, parameters=self.parameters, guide=self.guide)
        vars(model).update(changes)
        return model

    def with_parameters(self, /, **changes: Any) -> Self:
        """A new model with these values. The old one stays as it was."""
        values = dict(self.parameters)
        for name, value in changes.items():
            if name not in values:
                raise unknown("parameter", name, values)
            values[name] = inputs.number(value, f"The parameter {name}")
        return self._with(parameters=Values(values))

    def with_preset(self, name: str) -> Self:
        if name not in self.presets:
            raise unknown("preset", name, self.presets)
        return self.with_parameters(**self.presets[name])

    def described(self, **advice: Any) -> Self:
        """A new model with advice for its pictures. The keywords are the fields of `Guide`."""
        known = [f.name for f in fields(Guide)]
        for name in [name for name in advice if name not in known]:
            raise unknown("description", name, known)
        if "labels" in advice:
            advice["labels"] = tuple(map(str, inputs.listed(advice["labels"])))
            if len(advice["labels"]) != self.dimension:
                raise ModelError(f"Give one label for each of {', '.join(self.species)}.")
        sliders = dict(self.guide.sliders)
        for name, given in advice.pop("sliders", {}).items():
            if name not in self.parameters:
                raise unknown("parameter", name, self.parameters)
            sliders[name] = ranged(name, given)
        if "presets" in advice:
            presets = advice["presets"].items()
            advice["presets"] = {n: self.with_parameters(**p).parameters for n, p in presets}
        return self._with(guide=replace(self.guide, sliders=sliders, **advice))

    # The equations

    @property
    def species(self) -> tuple[str, ...]:
        return self.rules.species

    @property
    def dimension(self) -> int:
        return len(self.rules.species)

    @property
    def equations(self) -> dict[str, sympy.Expr] | None:
        """Each right-hand side in letters. None for a function that has no formula."""
        formulas = self.rules.formulas
        return None if formulas is None else dict(zip(self.species, formulas, strict=True))

    @property
    def steady(self) -> bool:
        """Whether the state alone sets the rates, with no part for time or chance."""
        return not (self.rules.timed or self.rules.random)

    @cached_property
    def clocked(self) -> Self:
        """A model that uses the time t, with t as its last species. It is for the solvers."""
        return self._with(rules=typed.with_clock(self.rules, self.discrete), guide=Guide())

    @cached_property
    def is_linear(self) -> bool:
        return is_affine(self)

    def without_zeros(self, formula: sympy.Expr) -> sympy.Expr:
        """The formula with the parameters that are zero put in."""
        zeros = {sympy.Symbol(n): sympy.S.Zero for n, v in self.parameters.items() if v == 0}
        return formula.xreplace(zeros)

    def rates(self, *state: Any) -> np.ndarray:
        """The right-hand sides at numbers or arrays: a row for each species, NaN if undefined."""
        arrays = inputs.arrays(state, self.species)
        result = np.empty((self.dimension, *np.broadcast(*arrays).shape))
        with np.errstate(all="ignore"):
            rows = self.rules.on_arrays(*arrays, *map(np.float64, self.parameters.values()))
        for i, row in enumerate(rows):
            result[i] = row
        result[np.isinf(result)] = np.nan
        return result

    def value_of(self, formula: sympy.Expr, *state: Any) -> Any:
        """Another formula in the model's letters, at numbers or arrays."""
        function = compiled((formula,), self.rules.letters, arrays=True)
        with np.errstate(all="ignore"):
            return function(*state, *map(np.float64, self.parameters.values()))[0]

    def __call__(self, *state: Any) -> Any:
        return self.rates(*state)[0] if self.dimension == 1 else self.rates(*state)

    # Reading arguments

    def state(self, value: Any, what: str = "start") -> tuple[float, ...]:
        return inputs.state(value, self.species, what)

    def box(self, within: Any = None) -> Box:
        return self.view() if within is None else inputs.box(within, self.species)

    # Showing it

    @property
    def title(self) -> str:
        return self.guide.title

    @property
    def labels(self) -> tuple[str, ...]:
        return self.guide.labels or self.species

    @property
    def time_label(self) -> str:
        return self.guide.time_label or ("step" if self.discrete else "time")

    @property
    def sliders(self) -> dict[str, Parameter]:
        return {n: slider(self.guide.sliders.get(n), v) for n, v in self.parameters.items()}

    @property
    def presets(self) -> dict[str, dict[str, float]]:
        return {name: dict(values) for name, values in self.guide.presets.items()}

    def view(self) -> Box:
        """The box that pictures show by default. It rests on the equilibria: see `System`."""
        raise NotImplementedError


def is_affine(model: Dynamics) -> bool:
    """Whether the Jacobian is the same everywhere, once parameters that are zero are put in."""
    if model.rules.formulas is None or not model.steady:
        return False
    entries = [model.without_zeros(entry) for row in model.rules.jacobian for entry in row]
    return not any(e.has(*model.rules.variables, sympy.zoo, sympy.nan) for e in entries)


def ranged(name: str, given: Any) -> Parameter:
    """A slider from (low, high) or (low, high, step)."""
    if isinstance(given, Parameter):
        return given
    numbers = [inputs.number(n, f"A limit of the slider for {name}") for n in inputs.listed(given)]
    if len(numbers) not in (2, 3) or numbers[0] >= numbers[1] or min([1, *numbers[2:]]) <= 0:
        raise ModelError(f"The slider for {name} needs (low, high) or (low, high, step).")
    low, high, *step = numbers
    return Parameter("", low, high, step[0] if step else _decade((high - low) / 50))


def slider(given: Parameter | None, value: float) -> Parameter:
    """The author's slider, widened if need be to hold the value, or one made around the value."""
    if given and given.low <= value <= given.high:
        return given
    step = _decade(abs(value) / 20) if value else 0.01
    near, far = step * bool(value), round_up(2.5 * abs(value)) if value else 1.0
    low, high = (-far, -near) if value < 0 else (near, far)
    if given is None:
        return Parameter("", low, high, step)
    low, high = low if value < given.low else given.low, high if value > given.high else given.high
    return Parameter(given.meaning, low, high, min(step, given.step))


def round_up(size: float) -> float:
    unit = _decade(size)
    factor = next(f for f in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if f * unit >= size * 0.9999)
    return rounded(factor * unit, 3)


def _decade(size: float) -> float:
    return float(f"1e{math.floor(math.log10(size))}")

"""A model's right-hand sides, read and compiled once and shared by all its parameter values."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from popdyn_helpers.errors import ModelError, suggestion
from popdyn_helpers.parsing import ParseError, UnknownName, parse
from popdyn_helpers.parsing.tokens import FUNCTIONS
from popdyn_helpers.system.formulas import compiled, derivative, is_rounded, real

TIME = sympy.Symbol("t")
NO_DELAYS = (
    "Delays are not supported: a model sees only the present. In a Map, keep the last step as a "
    'species of its own, as in {"N": "N*exp(r*(1 - L))", "L": "N"}.'
)

_ALONE = re.compile(r"(?<![^\W\d])t(?!\w)")
# N(t), N[t - 1], N_{n-1} and N_t
_INDEXED = re.compile(
    r"(?P<word>[^\W\d]\w*?)(?:_?\s*[(\[{]\s*(?P<index>[tn])\s*(?P<shift>[-+−–][^)\]}]*)?[)\]}]"
    r"|_(?P<low>[tn])\b)"
)


@dataclass(frozen=True)
class Equations:
    species: tuple[str, ...]
    parameters: tuple[str, ...]
    formulas: tuple[sympy.Expr, ...] | None
    # Only for a Python function that has no formula, such as one with an `if`.
    function: Callable[..., list[float]] | None = None
    timed: bool = False  # they use t, which a `function` takes after the species
    random: bool = False  # the function draws random numbers

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """Copy and pickle without the compiled code."""
        return Equations, tuple(getattr(self, field.name) for field in fields(self))

    def require_steady(self) -> None:
        """Equilibria, and all that rests on them, need the same rates whenever a state recurs."""
        if self.timed:
            raise ModelError(
                "This model changes with the time t, so it has no fixed rates, equilibria or phase "
                "portrait. Follow it with plot.time_series or explore, or make t a parameter, "
                "as in t=0, to hold it at one moment."
            )
        if self.random:
            raise ModelError(
                "This model draws random numbers, so it has no fixed rule to analyze or fit. "
                "Follow it with .iterate(...), or see popdyn_helpers.chance for many seeded runs."
            )

    @cached_property
    def letters(self) -> tuple[sympy.Symbol, ...]:
        """The species and then the parameters: the arguments of everything compiled."""
        self.require_steady()
        return tuple(map(sympy.Symbol, self.species + self.parameters))

    @cached_property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(sympy.Symbol, self.species))

    @cached_property
    def jacobian(self) -> tuple[tuple[sympy.Expr, ...], ...]:
        return tuple(tuple(derivative(f, x) for x in self.variables) for f in self.formulas or ())

    @cached_property
    def is_rounded(self) -> bool:
        """Whether a number written in the equations has been rounded, like 1.4142135623730951."""
        numbers = [n for f in self.formulas or () for n in f.atoms(sympy.Rational)]
        return any(n.q > 10**12 and is_rounded(float(n)) for n in numbers)

    @cached_property
    def on_numbers(self) -> Callable[..., list[float]]:
        """Quick on plain floats. Raises ArithmeticError or ValueError where undefined."""
        if self.timed:
            self.require_steady()
        return self.function or compiled(self.formulas, self.letters, arrays=False)

    @cached_property
    def on_arrays(self) -> Callable[..., Any]:
        self.require_steady()
        if self.function is None:
            return compiled(self.formulas, self.letters, arrays=True)
        return on_arrays(self.function, len(self.species))


@lru_cache(maxsize=64)
def with_clock(rules: Equations, discrete: bool) -> Equations:
    """Timed equations as steady ones, in which t is one more species."""
    species, function = (*rules.species, "t"), rules.function
    if function is None:
        tick = TIME + 1 if discrete else sympy.S.One
        return Equations(species, rules.parameters, (*(rules.formulas or ()), tick))

    def ticking(*inputs: float) -> list[float]:
        return [*function(*inputs), inputs[len(rules.species)] + 1 if discrete else 1.0]

    return Equations(species, rules.parameters, None, ticking, random=rules.random)


def read(typed: Mapping[Any, Any], parameters: Collection[str]) -> Equations:
    """Equations from {species: right-hand side}."""
    if not typed:
        raise ModelError('A model needs at least one equation, such as {"x": "r*x"}.')
    species = tuple(map(_species, typed))
    for name in species:
        if species.count(name) > 1:
            raise ModelError(f"There are two equations for {name}. Give one for each species.")
        if name in parameters:
            raise ModelError(
                f"`{name}` is a species, so it can't be a parameter too. "
                "Its starting value goes to .solve(...) or .iterate(...)."
            )
    texts = tuple(_text(name, side) for name, side in zip(species, typed.values(), strict=True))
    return _read(species, tuple(parameters), texts)


@lru_cache(maxsize=256)
def _read(species: tuple[str, ...], given: tuple[str, ...], texts: tuple[str, ...]) -> Equations:
    formulas = []
    _refuse_delays(dict(zip(species, texts, strict=True)), given)
    for name, text in zip(species, texts, strict=True):
        try:
            formula = _parse_timed(text, species + given)
        except UnknownName as error:
            raise _no_value(error.name, name, species + given) from None
        except ParseError as error:
            raise ModelError(f"The equation for {name} can't be read. {error}") from None
        if formula.has(sympy.I):
            raise ModelError(
                f"The equation for {name} takes the root or the logarithm of a negative number."
            )
        if any(abs(n) > 1e308 for n in formula.atoms(sympy.Number)):
            raise ModelError(f"A number in the equation for {name} is too large for a computer.")
        formulas.append(real(formula))
    used = {letter.name for formula in formulas for letter in formula.free_symbols}
    for name in given:
        if name not in used:
            raise ModelError(
                f"The parameter `{name}` has no part in the equations. "
                "Check its spelling, or leave it out."
            )
    return Equations(species, given, tuple(formulas), timed="t" in used - {*species, *given})


def _species(key: object) -> str:
    """The name in x, x' or dx/dt."""
    name = re.sub(r"^d(.+)/dt$|^(.+)['′’]$", r"\1\2", str(key).strip())
    if not name.isidentifier():
        raise ModelError(f'{key!r} can\'t name a species. Use a letter or one word, such as "x".')
    return name


def _text(name: str, side: object) -> str:
    if not isinstance(side, str | int | float | sympy.Expr):
        raise ModelError(
            f'The equation for {name} must be text in quotes, such as "r*{name}*(1 - {name})".'
        )
    if "=" in str(side):
        raise ModelError(f"In the equation for {name}, leave out the `=` and what is before it.")
    return str(side)


def _no_value(word: str, species: str, names: tuple[str, ...]) -> ModelError:
    opening = f"The equation for {species} uses `{word}`"
    if word == "t":
        return ModelError(f"{opening}. For the time, write it on its own, as in exp(r*t).")
    if word in ("max", "min", "if", "floor", "round"):
        return ModelError(f"{opening}, which a typed equation can't hold. Write a Python function.")
    glued = len(word) <= 4 and word.isalpha() and any(name in word for name in names)
    other = "a product, put * between its letters" if glued else "a species, give it an equation"
    example = '**{"lambda": 1}' if word == "lambda" else f"{word}=1"
    return ModelError(
        f"{opening}, which has no value.{suggestion(word, [*names, 'exp', 'log', 'sqrt'])} "
        f"If it is a parameter, give its value after the equations, as in {example}. "
        f"If it is {other}."
    )


def on_arrays(function: Callable[..., list[float]], size: int) -> Callable[..., np.ndarray]:
    def at(inputs: list[float]) -> list[float]:
        try:
            return function(*inputs)
        except ModelError:
            raise
        except (ArithmeticError, ValueError):
            return [math.nan] * size

    def each(*inputs: Any) -> np.ndarray:
        table = np.array(np.broadcast_arrays(*inputs))
        with np.errstate(all="ignore"):
            rows = [at(row) for row in table.reshape(len(table), -1).T.tolist()]
        return np.array(rows).T.reshape(size, *table.shape[1:])

    return each


def _parse_timed(text: str, names: tuple[str, ...]) -> sympy.Expr:
    """A formula in `names`, and in the time if t stands alone: `Nt` is never N times t."""
    if "t" in names or not _ALONE.search(text):
        return parse(text, names)
    try:
        parse(_ALONE.sub(" pi ", text), names)
    except UnknownName:
        raise
    except ParseError:
        pass  # It is reported below, in the student's own words.
    return parse(text, (*names, "t"))


def _refuse_delays(texts: Mapping[str, str], parameters: tuple[str, ...]) -> None:
    """N(t - 1) would otherwise be read as N times (t - 1)."""
    names = {*texts, *parameters}
    if texts.get("t", "").replace(" ", "") in ("1", "t+1"):
        names.remove("t")  # a clock that was made by hand
    for species, text in texts.items():
        for found in _INDEXED.finditer(text):
            word, typed = found["word"], found[0]
            if (found["index"] or found["low"]) in names or typed in names:
                continue
            if word not in names and word.endswith(tuple(FUNCTIONS)):
                continue
            opening = f"The equation for {species} has `{typed}`."
            of_species = word not in parameters and word.endswith(tuple(texts))
            if found["shift"] and of_species:
                raise ModelError(f"{opening} {NO_DELAYS}")
            if of_species:
                raise ModelError(f"{opening} Write `{word}` alone for its present size.")
            if word in parameters and not found["shift"]:
                raise ModelError(
                    f"{opening} A parameter is one number. Write out how it changes with time, "
                    f"as in {word}*(1 + 0.5*sin(2*pi*t))."
                )

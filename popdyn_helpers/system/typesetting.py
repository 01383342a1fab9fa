"""Formulas and models, as plain text and as LaTeX."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from popdyn_helpers.formatting import number, number_latex, state
from popdyn_helpers.system.dynamics import Dynamics


def decimals(formula: sympy.Expr) -> sympy.Expr:
    """Fractions as a person would have typed them: 0.75, but 1/3 and x/1000."""

    def tidy(part: Any) -> Any:
        if part.is_Rational:
            typed = 10**6 % part.q == 0 and (part.p != 1 or part.q < 10)
            long = max(abs(part.p), part.q) > 10**6 or min(abs(part.p), part.q) > 100
            return sympy.Float(part, 6) if long or (typed and part.q > 1) else part
        if part.is_Pow and part.exp.is_Rational:
            return part if part.base.is_Number else sympy.Pow(tidy(part.base), part.exp)
        return part.func(*map(tidy, part.args)) if part.args else part

    return tidy(formula)


def text(formula: sympy.Expr, species: Sequence[sympy.Symbol] = ()) -> str:
    ordered = _in_order(decimals(formula), species)
    return _Plain({"order": "none"}).doprint(ordered).replace("**", "^")


def latex(
    formula: sympy.Expr,
    names: Mapping[sympy.Symbol, str] | None = None,
    species: Sequence[sympy.Symbol] = (),
) -> str:
    words = any("mathrm" in name for name in (names or {}).values())  # would run together
    settings = {"ln_notation": True, "order": "none", "mul_symbol": "dot" if words else None}
    printer = _Textbook({"symbol_names": dict(names or {}), **settings})
    return printer.doprint(_in_order(decimals(formula), species))


def _in_order(formula: sympy.Expr, species: Sequence[sympy.Symbol]) -> sympy.Expr:
    """Terms by degree, and in each term the parameters first: a x (1 − x/K) − b x y."""

    def degree(part: sympy.Expr) -> float:
        if part.is_Pow and part.exp.is_Number:
            return degree(part.base) * max(float(part.exp), 0)
        if part.is_Mul:
            return sum(map(degree, part.args))
        return float(part in species) if part.is_Atom else min(map(degree, part.args))

    def term_order(part: sympy.Expr) -> Any:
        held = [part.has(x) for x in species]
        return degree(part), sum(held), held[::-1], part.could_extract_minus_sign(), str(part)

    def factor_order(part: sympy.Expr) -> Any:
        held = [part.has(x) for x in species]
        plain = part.as_base_exp()[0].is_Symbol
        return (
            not part.is_Number,
            part != sympy.pi,
            any(held),
            not plain,
            held[::-1],
            str(part).lower(),
        )

    if not formula.args:
        return formula
    parts = list(formula.args)
    if formula.is_Add or formula.is_Mul:
        parts.sort(key=term_order if formula.is_Add else factor_order)
    if (
        formula.is_Add
        and len(parts) == 2
        and degree(parts[0]) == 0
        and parts[0].could_extract_minus_sign()
    ):
        parts.reverse()  # x − 1 rather than −1 + x
    return formula.func(*(_in_order(part, species) for part in parts), evaluate=False)


class _Plain(StrPrinter):
    def _print_Float(self, value: sympy.Float) -> str:
        return number(float(value))


class _Textbook(LatexPrinter):
    def _print_Float(self, value: sympy.Float) -> str:
        return number_latex(float(value))


def letter(name: str) -> str:
    written = sympy.latex(sympy.Symbol(name))
    return rf"\mathrm{{{name}}}" if written == name and len(name) > 1 else written


def model_text(model: Dynamics) -> str:
    sides = [text(f, model.rules.variables) for f in model.rules.formulas or ()]
    sides = sides or [f"a function of {', '.join(model.species)}"] * model.dimension
    form = "next {} = {}" if model.discrete else "{}' = {}"
    lines = [form.format(*pair) for pair in zip(model.species, sides, strict=True)]
    if model.parameters:
        lines.append(f"with {state(model.parameters, model.parameters.values())}")
    return "\n".join(lines)


def model_latex(model: Dynamics) -> str:
    def at(step: str, name: str) -> str:
        written = letter(name)
        return f"({written})_{{{step}}}" if "_" in written else f"{written}_{{{step}}}"

    names = {x: letter(x.name) for x in map(sympy.Symbol, (*model.species, *model.parameters))}
    step = "t" if model.rules.timed else "n"
    if model.discrete:
        names |= {x: at(step, x.name) for x in model.rules.variables}
    functions = ["f"] if model.dimension == 1 else [f"f_{i + 1}" for i in range(model.dimension)]
    arguments = ", ".join(names[x] for x in model.rules.variables) + ", t" * model.rules.timed
    sides = [latex(f, names, model.rules.variables) for f in model.rules.formulas or ()]
    sides = sides or [f"{f}({arguments})" for f in functions]
    lefts = [
        at(f"{step}+1", name) if model.discrete else rf"\frac{{d{{{letter(name)}}}}}{{dt}}"
        for name in model.species
    ]
    rows = r" \\[4pt] ".join(f"{left} &= {side}" for left, side in zip(lefts, sides, strict=True))
    values = parameters_latex(model)
    return rf"\begin{{aligned}} {rows} \end{{aligned}}" + (rf" \qquad {values}" if values else "")


def parameters_latex(model: Dynamics) -> str:
    return r",\ \ ".join(f"{letter(n)} = {number_latex(v)}" for n, v in model.parameters.items())

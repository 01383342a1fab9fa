"""Cut typed mathematics into numbers, names and signs."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import sympy

MAX_LENGTH = 1000

FUNCTIONS = {
    "abs": sympy.Abs,
    "Abs": sympy.Abs,
    "atan": sympy.atan,
    "arctan": sympy.atan,
    "cos": sympy.cos,
    "cosh": sympy.cosh,
    "exp": sympy.exp,
    "ln": sympy.log,
    "log": sympy.log,
    "log10": lambda x: sympy.log(x) / sympy.log(10),
    "sin": sympy.sin,
    "sinh": sympy.sinh,
    "sqrt": sympy.sqrt,
    "tan": sympy.tan,
    "tanh": sympy.tanh,
}

# These take more than one argument, so the grammar builds them. The last two come from LaTeX.
SEVERAL = ("max", "min", "Max", "Min", "frac", "logbase")

_LATEX = {
    r"\$|\\(?:left|right|[,;! ()\[\]])": " ",
    r"\\(?:cdot|times)": "*",
    r"\\[dt]frac": r"\\frac",
    r"\\(?=[A-Za-z])": "",
    r"(?<!log)_\{(\w+)\}": r"_\1",
}
_LOG_BASE = re.compile(r"log(?:_\{(\w+)\}|_(\d+|[^\W\d])|([₀-₉]+|ₑ)|(2|e)(?= ?\())")
_SIGNS = str.maketrans("−–—‐‑×✕·⋅∙∗÷⁄[]{}", "-----******//()()")
_RAISED = re.compile("[⁰¹²³⁴-⁹⁺⁻ᵃᵗⁿʳᵏˣ]+")
_FRACTION = re.compile(r"(?:(?<![\w.^/])([0-9]+) ?)?([¼-¾⅐-⅞])")
_TOKEN = re.compile(
    r"(?P<space>\s*)(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*|√)|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S))"
)


class ParseError(ValueError):
    """Text that can't be read as mathematics."""


class UnknownName(ParseError):
    """A name that is neither one of the allowed letters nor a known function."""

    def __init__(self, name: str, names: Collection[str] = ()) -> None:
        known = {other.lower(): other for other in [*FUNCTIONS, *names]}
        close = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.7)
        advice = f"Did you mean `{known[close[0]]}`? " if close else ""
        allowed = f"Use only {', '.join(names)} and numbers." if names else "Use only numbers."
        super().__init__(f"`{name}` has no meaning here. {advice}{allowed}")
        self.name = name


@dataclass(frozen=True)
class Token:
    kind: str  # number, name, constant, function or sign
    text: str
    glued: bool  # no space before it: 2x is one thing in c/2x


def tokenize(text: str, names: Collection[str], constants: Collection[str]) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise ParseError(f"The formula is longer than {MAX_LENGTH} characters. Simplify it.")
    text = _tidy(text, names)
    tokens = []
    for match in _TOKEN.finditer(text):
        glued = not match["space"]
        if match["other"]:
            raise stray(match["other"])
        if match["name"]:
            raised = text[match.end() :].lstrip().startswith(("^", "**"))
            words = _words(match["name"], names, constants, raised)
            tokens += [Token(kind, word, glued or i > 0) for i, (kind, word) in enumerate(words)]
        elif match["number"]:
            tokens.append(Token("number", match["number"], glued))
        else:
            tokens.append(Token("sign", match["sign"].replace("**", "^"), glued))
    return tokens


def _tidy(text: str, names: Collection[str]) -> str:
    """Turn what word processors and Python habits produce into plain signs."""
    for written, meant in _LATEX.items() if re.search(r"[\\$]|_\{", text) else ():
        text = re.sub(written, meant, text)
    if not any("log" in name for name in names):
        text = _LOG_BASE.sub(lambda m: f"logbase({m[m.lastindex or 0]})", text)
    text = re.sub(r"(?<![\w)])[⁻¯](?=[\d.])", "-", text)  # a calculator's sign
    text = _RAISED.sub(r"^(\g<0>)", text)
    text = _FRACTION.sub(lambda m: f"({m[1] or 0}+{m[2]})", text)  # 1½ is a sum, not a product
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    text = re.sub(r"\b(?:np|numpy|math|cmath|sp|sym|sympy)\.(?=[A-Za-z])", "", text)
    text = re.sub(r"([^\W\d]\d*|\))\.(?=[*/^])", r"\1", text)  # MATLAB's x.^2
    # A point multiplies, on paper in much of Europe.
    text = re.sub(r"([^\W\d]|\)|\.\d+)\.(?=[^\W\d]\d*\b|\(|ln|sqrt|exp)", r"\1*", text)
    text = re.sub(r"(?<![^\W\d])root(?=[\d(])", "sqrt", text)
    text = re.sub(r"([^\W\d])\(0\)", lambda m: m[1] + "0" if m[1] + "0" in names else m[0], text)
    if "n" not in names:  # in many fonts, ln looks like In
        text = re.sub(r"(?<![^\W\d])In(?=\()", "ln", text)
    text = re.sub(r"(?<![^\W\d])i(\d*\.\d+)", r"\1i", text)
    text = re.sub(r"(?<![^\W\d])(ln|sqrt)(?=\d)", r"\1 ", text).replace("logbase(e)", "ln ")
    return _unbarred(text).strip()


def _unbarred(text: str) -> str:
    """|x| as abs(x). A bar closes if one is open and it follows something complete."""
    if text.count("|") % 2:
        return text
    first, *pieces = text.split("|")
    text, depth = first, 0
    for piece in pieces:
        closes = depth > 0 and bool(re.search(r"[\w).]\s*$", text))
        depth += -1 if closes else 1
        text += (")" if closes else " abs(") + piece
    return text


def stray(sign: str) -> ParseError:
    advice = {
        ",": "A number can't hold a comma. Write 0.5 for a half, and 1000 for a thousand.",
        "=": "Leave out the `=` and what stands before it: give the right-hand side alone.",
    }
    general = f"The sign `{sign}` can't be part of a formula. Use + - * / ^ and brackets."
    return ParseError(advice.get(sign, general))


def is_product(word: str, names: Collection[str]) -> bool:
    """Whether a word is made of these names, known functions and π."""
    try:
        _words(word, names, ["pi"], raised=False)
    except UnknownName:
        return False
    return True


def _spelled(word: str) -> str:
    """One spelling for α and alpha, and for y_0 and y0."""
    letters = []
    for letter in unicodedata.normalize("NFKC", word).replace("_", ""):
        name = unicodedata.name(letter, "").lower().replace("lamda", "lambda")
        letters.append(name.split()[-1] if name.startswith("greek small") else letter)
    return "".join(letters)


def _words(
    word: str, names: Collection[str], constants: Collection[str], raised: bool
) -> tuple[tuple[str, str], ...]:
    """Read a word as one name, or as a product of names written together, such as `bxy`."""
    if word in names:
        return (("name", word),)
    # A bare e is more often a forgotten parameter than 2.718, but e^x is always the number.
    meanings = {other: ("constant", other) for other in [*constants, *(["e"] if raised else [])]}
    meanings |= {other: ("function", other) for other in [*FUNCTIONS, *SEVERAL]}
    meanings["√"] = ("function", "sqrt")
    meanings |= {_spelled(other): ("name", other) for other in names}

    @cache
    def split(rest: str) -> tuple[tuple[str, str], ...] | None:
        if rest in meanings:
            return (meanings[rest],)
        for cut in range(min(len(rest) - 1, 20), 0, -1):
            if rest[:cut] in meanings and (tail := split(rest[cut:])):
                return (meanings[rest[:cut]], *tail)
        return None

    parts = split(_spelled(word)) if len(word) <= 40 else None
    # Nobody writes rr for r squared: it is a slip of the finger.
    if parts is None or len(set(parts)) < len(parts):
        raise UnknownName(word, names)
    return parts

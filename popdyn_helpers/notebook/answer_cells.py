"""Runs an answer cell as its writer meant it: a statement at a time, with mathematics read as such.

An answer cell is one that sets a name that `check` asks for. What was typed for each answer is
kept beside Python's value, since only the question knows which kind of answer it wants.
"""

import ast
import linecache
import math
import re
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any

from popdyn_helpers import formatting
from popdyn_helpers.notebook import dialects, statements
from popdyn_helpers.notebook.notices import Notice
from popdyn_helpers.notebook.statements import HELPER
from popdyn_helpers.parsing import ParseError, evaluate, lists, numerals, prose

TYPED = "typed in the answer cell"  # the key that marks what `answer` returns
LONGEST = 20_000  # characters; a longer cell is left to Python

_SETS = re.compile(r"(?:^|[;:])[ \t]*(?:def +(\w+)|([\w, ()]+?) *(?:=(?!=)|≈))", re.MULTILINE)
_NAMED = re.compile(r"(?<![\w.])(?:[\d.]*)([^\W\d]\w*)((?:\[-?\d{1,3}\])*)")
_MISREAD = (NameError, TypeError, ValueError, IndexError)  # how Python fails on mathematics


def assigned(source: str) -> set[str]:
    """The names that a cell seems to set, whether or not it is Python."""
    return {name for found in _SETS.findall(source) for name in re.findall(r"\w+", " ".join(found))}


def answer(namespace: Mapping[str, Any], name: str) -> Any:
    """An answer for `check`: its value, or plain data with its text too. Raises KeyError."""
    value = namespace[name]
    cells = namespace.get(HELPER)
    typed, then = cells.typed.get(name, (None, None)) if cells else (None, None)
    with suppress(Exception):  # an array has no one truth value, and may have changed in place
        if typed and type(then) is type(value) and then == value:
            return typed
    return value


class Either(float):
    """`2,700`: a number to calculate with, and still the pair that Python saw."""

    pair: tuple[Any, ...] = ()

    def __iter__(self) -> Iterator[Any]:
        return iter(self.pair)

    def __getitem__(self, index: int) -> Any:
        return self.pair[index]


class AnswerCells:
    """One namespace's answer cells. Mended code calls the functions of mathematics from here."""

    sqrt, exp, log10, sin, cos, tan = math.sqrt, math.exp, math.log10, math.sin, math.cos, math.tan
    log, log2, ceil, ceiling, floor = math.log, math.log2, math.ceil, math.ceil, math.floor
    pi = π = math.pi
    e = math.e

    def __init__(self, namespace: dict[str, Any], answers: Iterable[str] = ()) -> None:
        self.namespace, self.answers = namespace, set(answers)
        self.typed: dict[str, tuple[dict[str, Any], Any]] = {}  # with the value that it left
        self.magic: Callable[[str], str] = str  # turns IPython's own syntax into Python
        self.runs = 0
        self.misspelled: set[str] = set()  # answers that were set under another spelling

    @staticmethod
    def ln(x: float) -> float:
        """With no second argument, so that `ln(2,5)` is left to the parser."""
        return math.log(x)

    def is_answer_cell(self, source: str) -> bool:
        if not self.answers or len(source) > LONGEST or source.lstrip().startswith("%%"):
            return False
        return not self.answers.isdisjoint(assigned(self._meant(source)))

    def _meant(self, source: str) -> str:
        source = dialects.as_python(source)
        for name in self.answers:
            is_open = name in self.misspelled or self.namespace.get(name, ...) is ...
            if (meant := dialects.setting(source, name, is_open)) != source:
                self.misspelled.add(name)
                source = meant
        return source

    def run(self, source: str) -> Any:
        """Returns the value of a last expression. The first error is raised when all have run."""
        __tracebackhide__ = True
        self.namespace[HELPER] = self
        self.runs += 1
        filename = f"<answer cell {self.runs}>"
        linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
        errors, result, source = [], None, self._meant(source)
        for above, text in statements.split(source, self.answers):
            try:
                result = self._statement(text, above, filename)
            except MemoryError:
                raise
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]
        return None if statements.uncommented(source).rstrip().endswith(";") else result

    def remember(self, source: str) -> None:
        """Keeps what was typed in a cell that Python has run by itself."""
        self.namespace[HELPER] = self
        for _, text in statements.split(source, self.answers):
            for name in assigned(text):
                self.typed.pop(name, None)
            if (found := statements.ASSIGNMENT.fullmatch(text)) and found[1] in self.namespace:
                self._keep(found[1], _typed(found[2]), value=self.namespace[found[1]])

    def power(self, base: Any, exponent: Any) -> Any:
        """`^`, which between two truth values can only have been meant as Python's "one of"."""
        return base ^ exponent if type(base) is type(exponent) is bool else base**exponent

    def value(self, python: Callable[[], Any] | None, text: str, local: dict[str, Any]) -> Any:
        """An expression within a function or an `if`: Python's value, or else the parser's."""
        __tracebackhide__ = True
        failure: Exception = SyntaxError(f"`{text}` can't be read")
        try:
            if python:
                return python()
        except (NameError, TypeError) as error:
            failure = error
        with suppress(ParseError):
            return _worked_out(text, self._variables(text, local))
        # Several words, or one that could be nobody's variable, are meant as text.
        if re.fullmatch(r"[a-z]{4,}(?: [a-z]+)*", text) and not _resembles(text, local):
            return text
        raise failure

    def _statement(self, text: str, above: int, filename: str) -> Any:
        __tracebackhide__ = True
        names = assigned(text) & self.answers
        for name in names:
            self.typed.pop(name, None)
        found = statements.ASSIGNMENT.fullmatch(text)
        typed = _typed(found[2]) if found else ""
        try:
            if found and not typed:
                result = self.namespace[found[1]] = ...
            else:
                result = self._python(text, above, filename, is_assignment=bool(found))
        except MemoryError:
            raise
        except Exception as error:
            if found and self._instead(found[1], typed, error):
                return None
            said = f"{type(error).__name__}: {error}"[:200]
            for name in {found[1]} & names if found else names & assigned(text.split("\n")[0]):
                self.namespace[name] = ...  # or the check would show what an earlier run left
                self._keep(name, typed or text, error=said)
            raise
        if not found:
            return result
        name = found[1]
        value = self.namespace.get(name)
        if type(value) is tuple and re.fullmatch(r"[-−+]?\d+(?:,\d+)+(?:\.\d+)?", typed):
            with suppress(ParseError):
                number = Either(_worked_out(numerals.respell(typed, numerals.FURTHER[0]), {}))
                number.pair, self.namespace[name] = value, number
                self._say(name)
        self._keep(name, typed, value=value)
        return None

    def _python(self, text: str, above: int, filename: str, is_assignment: bool) -> Any:
        __tracebackhide__ = True
        if re.match(r"(?:\w+\s*=\s*)?(?:%[a-z]|!)|\?|[\w.]+\?+$", text):
            text = self.magic(text)
        whole = statements.parse(statements.respelled(text))
        if is_assignment and whole and len(whole.body) > 1:
            raise SyntaxError("a `;` doesn't make one value of these")
        if is_assignment and not whole:
            tree = None
        else:
            tree = statements.mended(text, self.namespace, self.answers)
        with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
            if tree is None:
                return compile("\n" * above + text, filename, "exec")  # for Python's own error
            if is_assignment and _is_a_sentence(tree.body[0]):
                raise SyntaxError("`and`, `or` and `not` don't make one value of these")
            ast.increment_lineno(tree, above)
            last = tree.body[-1] if tree.body else None
            is_value = isinstance(last, ast.Expr) and tree.body.pop()
            body = compile(tree, filename, "exec")
            value = is_value and compile(ast.Expression(last.value), filename, "eval")  # type: ignore[union-attr]
        exec(body, self.namespace)
        return eval(value, self.namespace) if value else None

    def _instead(self, name: str, typed: str, error: Exception) -> bool:
        """Reads as mathematics what Python could not. Returns whether that settles the line."""
        unknown = error.name if isinstance(error, NameError) else None
        codes = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
        is_this_line = all(c.co_name == "<module>" or c.co_filename == __file__ for c in codes)
        is_dot = isinstance(error, AttributeError) and isinstance(error.obj, int | float)  # b.s
        is_misread = is_this_line and (is_dot or isinstance(error, _MISREAD))
        if not (isinstance(error, SyntaxError) or is_misread):
            return False
        try:
            self.namespace[name] = _worked_out(typed, self._variables(typed, {}))
            self._say(name)
        except ParseError:
            # Words or a formula in letters, unless it needs a module or a list that isn't there.
            is_text = (
                is_dot
                or isinstance(error, SyntaxError)
                or (
                    isinstance(error, NameError | TypeError)
                    and not re.search(rf"\b{unknown}(?:\[|(?<=\w\w)\.)", typed)
                    and not re.search("ellipsis|argument(?! of type)", str(error))
                )
            )
            if not (is_text and name in self.answers):
                return False
            self.namespace[name] = lists.unquoted(typed)
        self._keep(name, typed, **({"unknown": unknown} if unknown else {}))
        return True

    def _keep(self, name: str, text: str, **found: Any) -> None:
        if name in self.answers and not callable(found.get("value")):
            typed = {TYPED: text, "variables": self._variables(text, {}, name), **found}
            with suppress(Exception):  # such as a value that can't be copied
                self.typed[name] = typed, deepcopy(self.namespace[name])

    def _say(self, name: str) -> None:
        """An answer has its check to say how it was read. A step of working has none."""
        if name not in self.answers and isinstance(value := self.namespace[name], int | float):
            Notice("read", [[f"`{name}` is read as {formatting.number(value)}"]]).show()

    def _variables(self, text: str, local: dict[str, Any], but: str = "") -> dict[str, complex]:
        """The numbers that the text names outside quotes, and the student's own."""
        names = {**self.namespace, **local}
        own = getattr(type(names.get("my")), "as_dict", None)
        found = {f"my.{name}": v for name, v in (own(names["my"]) if own else {}).items()} | local
        for name, indices in _NAMED.findall(re.sub(r""""[^"]*"|'[^']*'""", " ", text)):
            with suppress(Exception):
                value = names[name]
                for index in re.findall(r"-?\d+", indices):
                    value = value[int(index)]
                found[name + indices] = value
        found.pop(but, None)
        return {
            name: complex(value) if isinstance(value, complex) else float(value)
            for name, value in found.items()
            if isinstance(value, int | float | complex) and not isinstance(value, bool)
            if abs(value) < 1e300
        }


def _typed(right_side: str) -> str:
    """Without its comment, or the template's dots if they were left beside the answer."""
    text = statements.uncommented(right_side).replace("\\\n", " ").strip().rstrip("; ")
    return re.sub(r"^\.\.\.\s*(?=[^\s,])|(?<=[\w)\]\"])\s*\.\.\.$", "", text)


def _is_a_sentence(node: ast.stmt) -> bool:
    """`"stable" or "unstable"` is "stable" to Python, and a hedge to a reader."""
    for part in ast.walk(node):
        match part:
            case ast.UnaryOp(ast.Invert(), ast.Constant()):  # ~1670 is -1671
                return True
            case ast.BinOp(
                ast.Constant() | ast.Tuple() | ast.UnaryOp(), ast.BitAnd() | ast.BitOr()
            ):
                return True
            case ast.IfExp() | ast.Lambda() | ast.Compare():
                return False
            case ast.BoolOp() | ast.UnaryOp(ast.Not()):
                truths = (n for n in ast.walk(part) if isinstance(n, ast.Name | ast.Compare))
                return all(getattr(n, "id", "") in ("my", HELPER) for n in truths)
    return False


def _resembles(word: str, local: Iterable[str]) -> bool:
    return any(len(name) > 3 and len(set(name) ^ set(word)) <= 1 for name in local)


def _worked_out(text: str, variables: Mapping[str, complex]) -> Any:
    """A number, or lists of them, for later lines to calculate with."""

    def work_out(text: str) -> Any:
        if parts := lists.items(text):
            return [work_out(part) for part in parts]
        number = evaluate(prose.read(text, (), variables), {}).item()
        return int(number.real) if not number.imag and float(number.real).is_integer() else number

    text = lists.unquoted(text)
    is_list = re.search(r"[(\[{].*,|,\s|;", text)
    for how in [numerals.USUAL[0], numerals.FURTHER[0]][:: 1 if is_list else -1]:
        try:
            return work_out(numerals.respell(text, how))
        except ParseError as error:
            failure = error
    raise failure

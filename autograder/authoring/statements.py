"""Which names each statement of a code cell gives a value, changes and reads. Nothing is run."""

import ast
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from popdyn_helpers.notebook.statements import parse as parse_python

MAGIC = re.compile(r"^([ \t]*)(?:%timeit\b|%time |%[%a-z]|!(?!=)|\?|[\w.]+\?\??$).*", re.MULTILINE)
DEFINITION = re.compile(r"(?:def|class) +(\w+)|(\w+(?: *, *\w+)*) *(?::[\w ]+)?=(?!=)")
BLANK = re.compile(r"\w+ *= *\.\.\. *(#.*)?")
MUTATORS = frozenset({"add", "append", "extend", "insert", "remove", "sort", "update"})
SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
LEAVES = (ast.Constant, ast.expr_context, ast.unaryop)
GAPS = (..., "...")  # a template has the second where it wants words or a formula
Names = frozenset[str]


@dataclass(frozen=True)
class Statement:
    text: str  # with the comments above it; a cell's statements join to make the cell
    key: str  # the same however the statement is spaced, quoted or commented
    binds: Names = frozenset()  # may give a value
    changes: Names = frozenset()  # in place, as in `a[0] = 1`
    reads: Names = frozenset()
    reads_later: Names = frozenset()  # when a function that it defines is called
    checks: tuple[str, ...] = ()  # the answers that it asks `check` for
    lesson: str | None = None  # the lesson that it asks `own_numbers` for
    has_gap: bool = False  # it has a `...`, gives just None, or is a function with no body
    is_blank: bool = False  # it is just `name = ...`, perhaps with brackets or quotes
    is_import: bool = False
    is_valid: bool = True
    replaces: Names = frozenset()  # the names that it certainly binds
    inputs: Names = frozenset()  # those reads that it does not seem to have set itself
    calls: str | None = None  # the name that its outermost call starts with, as in `plot.x()`
    is_definition: bool = False  # a `def` that runs nothing yet
    is_magic: bool = False


def assigned(source: str, *, imports: bool = False) -> set[str]:
    """The names that a cell sets."""
    found = (s for s in statements(source) if imports or not s.is_import)
    return {name for statement in found for name in statement.binds}


def parse(source: str) -> ast.Module | None:
    """The cell's syntax tree, with IPython's magics passed over, or None if it is not Python."""
    if tree := parse_python(source):
        return tree
    flush = textwrap.dedent(source) if source[:1].isspace() else source  # IPython allows an indent
    plain = MAGIC.sub(_without_magic, flush)
    return None if plain == source else parse_python(plain)


def _without_magic(line: re.Match[str]) -> str:
    indent, rest = line[1], line[0].lstrip()
    return indent + (rest.removeprefix("%time").lstrip() if rest.startswith("%time ") else "pass")


@lru_cache(maxsize=1024)
def statements(source: str) -> tuple[Statement, ...]:
    lines = [line + "\n" for line in source.split("\n")]
    tree = parse(source)
    if tree is None:
        return _by_indent(lines)
    groups: list[list[ast.stmt]] = []  # statements that share a line stay together
    for node in tree.body:
        if groups and node.lineno == groups[-1][-1].end_lineno:
            groups[-1].append(node)
        else:
            groups.append([node])
    ends = [0, *(group[-1].end_lineno for group in groups[:-1]), len(lines)]
    try:
        return tuple(
            _describe("".join(lines[start:end]), group)
            for group, start, end in zip(groups, ends, ends[1:], strict=False)
        )
    except (RecursionError, ValueError):
        return _by_indent(lines)


def _by_indent(lines: list[str]) -> tuple[Statement, ...]:
    """A cell with a syntax error still shows which question it answers."""
    blocks: list[list[str]] = []
    for line in lines:
        if not blocks or not re.match(r"[\s)\]}#]", line):
            blocks.append([])
        blocks[-1].append(line)
    found = []
    for block in blocks:
        head = block[0].strip()[:200]
        match = DEFINITION.match(head)
        names = re.findall(r"\w+", match[1] or match[2]) if match else []
        code = "".join(line.partition("#")[0].strip() for line in block)
        blank = bool(BLANK.fullmatch(head))
        gap = "..." in code or code.endswith(":")
        text = "".join(block)
        found.append(
            Statement(text, code, frozenset(names), has_gap=gap, is_blank=blank, is_valid=False)
        )
    return tuple(found)


def _describe(text: str, group: list[ast.stmt]) -> Statement:
    names = _Scope().of(*group)
    first = group[0]
    asking = group if "check" in text or "own_numbers" in text else []
    calls = [n for node in asking for n in ast.walk(node) if isinstance(n, ast.Call)]
    checks = tuple(name for call in calls for name in _asked(call, "check")[:1])
    lessons = [name for call in calls for name in _asked(call, "own_numbers")]
    key = _dump(group)
    value = getattr(first, "value", None) if len(group) == 1 else None
    if checks and value:
        key = _dump(value)  # a retyped check may have lost its `q =`
    empty = isinstance(first, ast.FunctionDef) and all(
        isinstance(n, ast.Pass | ast.Raise | ast.Expr) for n in first.body
    )
    placeholder = isinstance(value, ast.Constant) and value.value is None
    compound = hasattr(first, "body") or len(group) > 1
    is_function = isinstance(first, ast.FunctionDef) and len(group) == 1
    return Statement(
        text,
        key,
        binds=frozenset(names.binds),
        replaces=frozenset().union(*map(_replaced, group)),
        changes=frozenset(names.changes),
        reads=frozenset(names.reads),
        inputs=frozenset(names.reads - names.binds if compound else names.reads),
        reads_later=frozenset(names.later),
        checks=checks,
        lesson=lessons[0] if lessons else None,
        calls=_callee(value) if isinstance(value, ast.Call) else None,
        has_gap=empty or placeholder or "<gap>" in key,
        is_blank=bool(names.binds) and _is_all_gaps(value),
        is_import=all(isinstance(node, ast.Import | ast.ImportFrom) for node in group),
        is_definition=is_function and not names.reads,
        is_magic=bool(MAGIC.search(text)) and parse_python(text) is None,
    )


def _replaced(node: ast.AST) -> set[str]:
    match node:
        case ast.Name(id=name) | ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return {name}
        case ast.Assign(targets=parts) | ast.Tuple(elts=parts) | ast.List(elts=parts):
            return set().union(*map(_replaced, parts))
        case ast.ImportFrom(names=aliases):
            return {alias.asname or alias.name for alias in aliases}
    return set()


def _callee(node: ast.AST) -> str | None:
    while isinstance(node, ast.Call | ast.Attribute):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else None


def _is_all_gaps(node: object) -> bool:
    if isinstance(node, ast.Tuple | ast.List):
        return bool(node.elts) and all(map(_is_all_gaps, node.elts))
    return isinstance(node, ast.Constant) and node.value in GAPS


def _dump(node: object) -> str:
    """Like `ast.dump`, which would take a third of the time of reading a cell."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Constant):
        return "<gap>" if node.value in GAPS else repr(node.value)
    if isinstance(node, ast.AST):
        return type(node).__name__ + _dump([getattr(node, f, None) for f in node._fields])
    return f"({','.join(map(_dump, node))})" if isinstance(node, list) else repr(node)


def _asked(call: ast.Call, whom: str) -> list[str]:
    """The leading text argument of `whom(...)` or `whom.kind(...)`, if this is such a call."""
    callee = call.func.value if isinstance(call.func, ast.Attribute) else call.func
    if not (isinstance(callee, ast.Name) and callee.id == whom):
        return []
    values = [arg.value for arg in call.args[:1] if isinstance(arg, ast.Constant)]
    return [value for value in values if isinstance(value, str)]


def _root(node: ast.AST) -> set[str]:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()


@dataclass
class _Scope:
    """The names of one scope. `symtable` needs source text, and takes several times as long."""

    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    reads: set[str] = field(default_factory=set)  # `del x` needs x, and gives it no value
    later: set[str] = field(default_factory=set)
    declared: set[str] = field(default_factory=set)  # global
    walruses: set[str] = field(default_factory=set)  # which bind outside their comprehension

    def of(self, *nodes: ast.AST | None) -> "_Scope":
        for node in nodes:
            if isinstance(node, ast.Name):
                (self.binds if isinstance(node.ctx, ast.Store) else self.reads).add(node.id)
            elif isinstance(node, (*SCOPES, ast.ClassDef, *COMPREHENSIONS)):
                self._enclose(node)
            elif not (node is None or isinstance(node, LEAVES)):
                self.of(*self._note(node))
        return self

    def _note(self, node: ast.AST) -> Iterable[ast.AST]:
        """Returns the parts that are left to look at."""
        match node:
            case ast.BinOp(left=left, right=right):
                return left, right
            case ast.alias(name=name, asname=alias):
                self.binds.add(alias or name.partition(".")[0])
            case ast.ExceptHandler(name=str(name)) | ast.MatchMapping(rest=str(name)):
                self.binds.add(name)
            case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)):
                self.binds.add(name)
            case ast.Global(names=names):
                self.declared.update(names)
            case ast.NamedExpr(target=target):
                self.walruses.add(target.id)
            case ast.AugAssign(target=target, value=value):
                self.changes |= _root(target)
                self.reads |= _root(target)
                return (value,) if isinstance(target, ast.Name) else (target, value)
            case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
                self.changes |= _root(node)
            case ast.Call(func=ast.Attribute(attr=method)) if method in MUTATORS:
                self.changes |= _root(node.func)
        return ast.iter_child_nodes(node)

    def _enclose(self, node: Any) -> None:
        inner = _Scope()
        if isinstance(node, COMPREHENSIONS):
            self.of(node.generators[0].iter)
            inner.of(*ast.iter_child_nodes(node))
            self.binds |= inner.walruses
            self.walruses |= inner.walruses
        elif isinstance(node, ast.ClassDef):
            self.of(*node.decorator_list, *node.bases, *node.keywords)
            self.later |= inner.of(*node.body).later  # its methods don't see its own names
        else:
            self.of(node.args, *getattr(node, "decorator_list", ()), getattr(node, "returns", None))
            given = node.args
            every = (*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg)
            inner.binds = {argument.arg for argument in every if argument}
            inner.of(*(node.body if isinstance(node.body, list) else [node.body]))
        outside = self.later if isinstance(node, SCOPES) else self.reads
        outside |= (inner.reads - inner.binds) | inner.declared
        self.later |= inner.later - inner.binds
        if hasattr(node, "name"):
            self.binds.add(node.name)

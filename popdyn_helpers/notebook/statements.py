"""Cut an answer cell into statements that can each run alone, and mend what isn't quite Python."""

import ast
import builtins
import re
import textwrap
import warnings
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from popdyn_helpers.parsing import lists, prose

HELPER = "__popdyn__"  # the name by which mended code reaches `answer_cells.AnswerCells`
MATHEMATICS = {
    "sqrt", "exp", "ln", "log", "log10", "log2", "sin", "cos", "tan", "pi", "π", "e",
    "ceil", "ceiling", "floor",
}  # fmt: skip
ASSIGNMENT = re.compile(r"([^\W\d]\w*)[ \t]*(?:=(?!=)|≈)(.*)", re.DOTALL)

_STRING = r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*\''''
_SIGNS = {
    "^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=",
    "²": "**2", "³": "**3", "\u00a0": " ", "\u200b": "",
}  # fmt: skip
_CONTINUES = re.compile(r"\s|[)\]}#]|(?:else|elif|except|finally)\b|$")
_STARTS = re.compile(r"[^\W\d]\w*[ \t]*(?:=(?!=)|≈)|def |import |from |%")
_OWN_LINE = re.compile(r"[\w, ]+(?:[-+*/]?=(?!=)|≈)|[a-z_][\w.]{4,}(?:\(|$)|[a-z]+ |[%!]")
_LABELED = re.compile(r"(\w+) *=(?: *[^\W\d]\w? *=[^=;]+(?:;|$)){2,}")  # roots = λ1 = 3; λ2 = -9
# The next row of a matrix or item of a list, or the answer itself under an empty gap.
_ROWS = re.compile(
    r"=\s*([(\[])[-−+\d][^=]*[)\]]\n\1[-−+ ]*[\d.].*$|\d[ij]\n[-−+\d. ]+[ij]$|= *\.\.\.\n[-−\d(\[]"
)
_CHANGE = prose.any_of("plus minus times divided hundred thousand million sorry")
_LINE = re.compile(r"(\s*(?:return\s|[\w, ]+[-+*/]?=(?!=)|(el)?(if|while)\s))(.+?)(?(3)(:.*)|$)")
_LOGIC = re.compile(r"([<>=!]=|[<>]|\b(?:and|or|not)\b)")


def parse(source: str, mode: str = "exec") -> Any:
    """The syntax tree, or None if this is not Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode=mode)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def uncommented(source: str) -> str:
    return re.sub(rf"({_STRING})|#.*", lambda match: match[1] or "", source)


def respelled(source: str) -> str:
    """With the signs of mathematics as Python writes them. Strings and comments are kept."""
    pattern = rf"({_STRING}|#.*)|[“„‘]([^“”‘’\n]*)[”“’]|[{re.escape(''.join(_SIGNS))}]"
    return re.sub(pattern, lambda m: m[1] or _SIGNS.get(m[0]) or repr(m[2]) * bool(m[2]), source)


def split(cell: str, answers: Collection[str] = ()) -> list[tuple[int, str]]:
    """Each statement, with the number of lines above it.

    In `x = 1; 2`, or with `+ 2` on the next line, Python would drop the 2 without a word.
    """
    found: list[tuple[int, str]] = []
    for above, text in _split(textwrap.dedent(cell)):
        top, last = found[-1] if found else (0, "")
        end, before = top + last.count("\n"), uncommented(last).rstrip()
        is_more = ASSIGNMENT.fullmatch(last) and not _OWN_LINE.match(text)
        is_more = is_more and not last.startswith(f"{text} ")  # `x = 1; x` shows it
        labeled = _LABELED.fullmatch(f"{before}; {text}")
        if above == end and (is_more or (labeled and labeled[1] in answers)):
            found[-1] = top, f"{before}; {text}"
        elif is_more and above == end + 1 and (before[-1] in ",;+-*/→" or text[0] in "+*/→=≈"):
            found[-1] = top, f"{before} \\\n{text}"
        elif is_more and above == end + 1 and _ROWS.search(f"{before}\n{text}"):
            found[-1] = top, f"{before}{'' if before.endswith('...') else ', '}\\\n{text}"
        elif ASSIGNMENT.fullmatch(last) and _is_an_afterthought(text, cell):
            found[-1] = top, f"{before} \\\n{text}"
        else:
            found.append((above, text))
    return found


def _is_an_afterthought(line: str, cell: str) -> bool:
    """Whether words under an answer change it or take it back, as "oops, 600" does."""
    if re.match(r"- [\w(]+(?![a-z]| [a-z]{3})|and also ", line):
        return True
    is_code = re.match(r"\w+[.(\[]\S|[^:]*=", line) or (line.isidentifier() and f"{line} =" in cell)
    return not is_code and bool(prose.HEDGE.match(line) or _CHANGE.match(line))


def _split(cell: str) -> list[tuple[int, str]]:
    if tree := parse(cell):
        lines, found = cell.split("\n"), []
        for node in tree.body:
            top = min(each.lineno for each in [node, *getattr(node, "decorator_list", ())]) - 1
            whole = "\n".join(lines[top : node.end_lineno])
            found.append((top, whole if hasattr(node, "body") else _segment(cell, node)))
        return found
    lines, found, at = cell.split("\n"), [], 0
    while at < len(lines):
        if not uncommented(lines[at]).strip():
            at += 1
            continue
        end = _end(lines, at)
        block = textwrap.dedent("\n".join(lines[at:end])).strip()
        shared = lists.cut(block, r";\s*(?=[^\W\d]\w*\s*=(?!=))") if "\n" not in block else [block]
        found += [(at, each) for each in shared]
        at = end
    return found


def _segment(cell: str, node: ast.stmt) -> str:
    return ast.get_source_segment(cell, node) or ""


def _end(lines: list[str], start: int) -> int:
    """The line after a statement, which may lack a bracket or a quotation mark."""
    first = uncommented(lines[start]).strip()
    is_block = bool(re.match(r"(?:def|class|if|for|while|try|with)\b|@", first))
    indent = len(lines[start]) - len(lines[start].lstrip())
    fallback = None
    for end in range(start + 1, min(start + 200, len(lines))):
        so_far = uncommented(textwrap.dedent("\n".join(lines[start:end]))).strip()
        line = lines[end].removeprefix(" " * indent)
        if is_block and (_CONTINUES.match(line) or so_far.rpartition("\n")[2].startswith("@")):
            continue
        bare = re.sub(_STRING, "", so_far)
        is_open = sum(map(bare.count, "([{")) > sum(map(bare.count, ")]}")) or '"""' in bare
        if not (is_open or so_far.endswith(("=", "\\")) or so_far.count('"""') % 2):
            return end if fallback is None or parse(respelled(so_far)) else fallback
        if fallback is None and _STARTS.match(line):
            fallback = end
    whole = textwrap.dedent("\n".join(lines[start : start + 200]))
    return min(start + 200, len(lines)) if fallback is None or parse(whole) else fallback


def mended(source: str, namespace: Mapping[str, Any], answers: set[str]) -> ast.Module | None:
    """A statement as its writer meant it. What Python can't work out is left to the parser."""
    python = respelled(source)
    if not (tree := parse(python)):
        lines = list(map(_mended_line, python.split("\n")))
        tree = parse("\n".join(lines)) or parse("\n".join(_realigned(lines)))
    if tree is None:
        return None
    return ast.fix_missing_locations(_Mender(tree, namespace, answers, "^" in source).visit(tree))


def _realigned(lines: list[str]) -> Iterator[str]:
    """A function whose indentation is uneven. A line is in a block if it is right of its head."""
    heads: list[tuple[int, str]] = []
    previous = ""
    for line in (line.expandtabs(4) for line in lines):
        if text := line.strip():
            indent = line.index(text)
            if re.match(r"else\b|elif\b", text):
                ifs = [at for at, head in enumerate(heads) if re.match(r"(?:el)?if\b", head[1])]
                del heads[
                    min(reversed(ifs), key=lambda at: abs(heads[at][0] - indent), default=1) :
                ]
            elif not previous.endswith(":"):
                while len(heads) > 1 and (indent <= heads[-1][0] or not heads[-1][1].endswith(":")):
                    heads.pop()
            line, previous = "    " * len(heads) + text, text
            if text.endswith(":") or re.match(r"(?:el)?if\b", text):
                heads.append((indent, text))
        yield line


def _mended_line(line: str) -> str:
    line = uncommented(line).rstrip(" \t;")
    if re.fullmatch(r"\s*(?:(?:def|if|elif|for|while)\b[^:]*[^:,(]|else)", line):
        line += ":"
    if not (parts := _LINE.fullmatch(line)):
        return line
    head, _, is_condition, text, tail = parts.groups()
    if parse(text.strip(), "eval") or text.count("(") != text.count(")"):
        return line
    pieces = _LOGIC.split(text) if is_condition else [text]
    pieces[::2] = map(_left_to_the_parser, pieces[::2])
    after = f": {_mended_line(tail[1:]).strip()}" if tail else ""
    return f"{head}{' '.join(pieces)}{after}"


def _left_to_the_parser(text: str) -> str:
    if not text.strip() or parse(text.strip(), "eval") or text.count("(") != text.count(")"):
        return text
    return f"{HELPER}.value(None, {text.strip()!r}, locals())"


class _Mender(ast.NodeTransformer):
    def __init__(
        self, tree: ast.AST, namespace: Mapping[str, Any], answers: set[str], has_caret: bool
    ) -> None:
        self.has_caret = has_caret
        self.known = {HELPER, *vars(builtins), *namespace}
        self.numbers = {name for name, value in namespace.items() if type(value) in (int, float)}
        for node in ast.walk(tree):
            match node:
                case ast.Name(name, ast.Store()) | ast.arg(name):
                    self.known.add(name)
                case ast.alias(name, alias):
                    self.known.add(alias or name.partition(".")[0])
                case ast.FunctionDef(name, arguments):
                    self.known.add(name)
                    if name in answers:  # a check passes only data
                        self.numbers |= {argument.arg for argument in arguments.args}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in MATHEMATICS and node.id not in self.known:
            return ast.copy_location(self._helper(node.id), node)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if self.has_caret and isinstance(node.op, ast.Pow):
            return ast.copy_location(
                ast.Call(self._helper("power"), [node.left, node.right], []), node
            )
        return node

    def generic_visit(self, node: ast.AST) -> ast.AST:
        # A cell's own assignments are read as they run. These are the lines within a block.
        for line in getattr(node, "body", []) if isinstance(node, ast.stmt) else ():
            self._guard(line)
        for line in getattr(node, "orelse", []) if isinstance(node, ast.stmt) else ():
            self._guard(line)
        if isinstance(node, ast.If | ast.While):
            node.test = self._guarded(node.test)
        return super().generic_visit(node)

    def _guard(self, line: ast.stmt) -> None:
        if isinstance(line, ast.Assign | ast.AugAssign | ast.Return) and line.value:
            line.value = self._guarded(line.value)

    def _guarded(self, node: ast.expr) -> ast.expr:
        """Lets the parser try what has an unknown name in it, or multiplies by a bracket."""
        if isinstance(node, ast.BoolOp | ast.Compare | ast.IfExp | ast.Tuple | ast.List):
            for field, part in ast.iter_fields(node):
                if isinstance(part, ast.expr):
                    setattr(node, field, self._guarded(part))
                elif isinstance(part, list) and field != "ops":
                    setattr(node, field, list(map(self._guarded, part)))
            return node
        if isinstance(node, ast.Starred) or not any(map(self._is_doubtful, ast.walk(node))):
            return node
        call = parse(f"{HELPER}.value(lambda: 0, {ast.unparse(node)!r}, locals())", "eval").body
        for part in ast.walk(call):
            ast.copy_location(part, node)
        call.args[0].body = node
        return call

    def _is_doubtful(self, node: ast.AST) -> bool:
        match node:
            case ast.Name(name):
                return name not in self.known and name not in MATHEMATICS
            case ast.Call(ast.Constant() | ast.BinOp() | ast.Attribute(ast.Name("my"))):
                return True
            case ast.Call(ast.Name(name)):
                return name in self.numbers
        return False

    def _helper(self, name: str) -> ast.Attribute:
        return ast.Attribute(ast.Name(HELPER, ast.Load()), name, ast.Load())

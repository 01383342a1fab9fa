"""Cut typed text into the items of a list, however its writer separated them."""

import re
from collections.abc import Iterator

from popdyn_helpers.parsing.prose import CHANGERS, HEDGE

OPENING, CLOSING = "([{", ")]}"
NUMERAL = r"[-−+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-−+]?\d+)?"
_COMPLEX = rf"{NUMERAL}[-−+][\d.]+[ij]"

# The words with which other tools write a list or a matrix.
_WRAPPER = re.compile(
    r"(?<![\w.])(?:\w+\.)?(?:array|asarray|[Mm]atrix|mat|rbind|list|tuple|set|[Vv]ector)\s*(?=\()"
)
_LATEX_MATRIX = re.compile(r"\\begin\{\w*matrix\}(.*)\\end\{\w*matrix\}", re.DOTALL)
_R_MATRIX = re.compile(r"matrix\(\s*c\(((?:[^()]|\([^()]*\))*)\)(.*)\)", re.DOTALL)
_ARROW = re.compile(r"(?<=[)\]])\s*(?:→|⟶|➔|-+>|=>|\\to|to|then)\s*(?=[(\[])")
_LABELED = r"[^\W\d]\w*\*? ?[=≈] ?[^\s=≈]+"
_QUOTES = re.compile(r"""["“”„`]|(?<![\w)])['‘’]|['’](?=\s*(?:[,:;)\]}]|$))""")
_DOTS = re.compile(r"(?:^|(?<=[(\[,;])|(?<=, ))\.\.\. ?(?=[-\w(])")  # left from the template
# The punctuation of Chinese and Japanese keyboards.
WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("。、【】", ".,[]")


def unquoted(text: str) -> str:
    """Without quotation marks, but with the apostrophe of "prey's" and the prime of x'."""
    text = _QUOTES.sub("", text.translate(WIDE)).strip().rstrip("; ")
    text = _DOTS.sub("", re.sub(r"^\*\*(.+)\*\*$", r"\1", text))
    # As schools in much of Europe write an open interval and a point: ]1; 3[ and (1|3).
    text = re.sub(r"(?:^|(?<=∈)|(?<=∈ )|(?<=in ))[\[\]]([^\[\]]+)[\[\]]$", r"[\1]", text)
    return _closed(re.sub(r"\(([^|()]*\d[^|()]*)\|([^|()]*\d[^|()]*)\)", r"(\1; \2)", text))


def _closed(text: str) -> str:
    """With a last bracket that can be missing, or spare, in only one way."""
    opened = sum(map(text.count, OPENING)) - sum(map(text.count, CLOSING))
    is_list = text[:1] in ("(", "[") and bool(re.search(r"[,;]", text))
    if opened == 1 and re.search(r"\([\w.]+(?: ?[-+] ?[\w.]+)?$", text):  # as a calculator allows
        return text + ")"
    if opened == 1 and is_list and not re.search(r"[\w*/^+-]\s*\((?![^()]*\))", text):
        return text + CLOSING[OPENING.index(text[0])]
    if opened == -1 and is_list and min(depths(text)[:-1]) > 0:
        return text[:-1]
    return text


def depths(text: str) -> list[int]:
    """How many brackets enclose each character. A bracket is inside its own pair."""
    found, depth = [], 0
    for letter in text:
        depth += letter in OPENING
        found.append(depth)
        depth -= letter in CLOSING
    return found


def cut(text: str, separator: str) -> list[str]:
    """The parts between the separators that no bracket encloses."""
    depth, parts, start = depths(text), [], 0
    for match in re.finditer(separator, text):
        if match.start() < len(text) and depth[match.start()] == 0:
            parts.append(text[start : match.start()])
            start = match.end()
    return [part.strip() for part in [*parts, text[start:]] if part.strip()]


def inside(text: str) -> str | None:
    """What one pair of brackets around the whole text holds."""
    is_pair = len(text) > 1 and text[0] in OPENING and text[-1] in CLOSING
    depth = depths(text)
    closings = [at for at, letter in enumerate(text) if letter in CLOSING and depth[at] == 1]
    return text[1:-1].strip() if is_pair and closings == [len(text) - 1] else None


def items(text: str) -> tuple[str, ...] | None:
    """The items of "(1, 2), (3, 4)", "[1 2; 3 4]" and the like. None if it is no list."""
    if len(text) > 2000 or sum(map(text.count, OPENING)) > 100:
        return None
    text = _plain(text.strip())
    for separator in (r";", r",\s*and\s|,|\sand\s|\s&\s|\n"):
        if len(parts := cut(text, separator)) > 1 and not _is_labeled_list(parts):
            return tuple(parts)
    if (inner := inside(text.rstrip(",;"))) is not None:
        return items(inner) if inner else ()
    if re.fullmatch(rf"{_LABELED}(?:\s+{_LABELED})+", text):  # P=14 Q=66
        return tuple(re.findall(_LABELED, text))
    groups = list(_groups(text))
    lists = [group for group in groups if items(group)]
    if len(groups) > 1 and lists == groups and "".join(text.split()) == _tight(groups):
        return tuple(groups)
    if re.fullmatch(rf"{NUMERAL}[ij%]?(?:\s+{NUMERAL}(?:/\d+|[ij%])?)+", text):
        return None if re.search(r"\d\s+\d+/\d", text) else tuple(text.split())  # 1 1/2
    if re.fullmatch(rf"{_COMPLEX}\s+{_COMPLEX}", text):
        return tuple(text.split())
    return _amid_words(text, lists)


def spaced(text: str, size: int) -> tuple[str, ...] | None:
    """MATLAB's row, "a/30 -b", where it has as many entries as are wanted."""
    parts = cut(inside(text) or text, r"(?<=[\w.)])\s+(?=[-−]?[\w.(])")
    return tuple(parts) if len(parts) == size else None


def _plain(text: str) -> str:
    if rows := _LATEX_MATRIX.search(text):
        return ";".join(
            f"[{row.replace('&', ', ')}]" for row in rows[1].split(r"\\") if row.strip()
        )
    if (r := _R_MATRIX.fullmatch(text)) and len(entries := cut(r[1], ",")) in (4, 9):
        size = round(len(entries) ** 0.5)
        by_row = re.search(r"byrow\s*=\s*T", r[2])  # or else R fills it column by column
        rows_ = (entries[i * size :][:size] if by_row else entries[i::size] for i in range(size))
        return ";".join(f"[{', '.join(row)}]" for row in rows_)
    text = re.sub(
        r"(?<![\w.])c\((?=(?:[^()]|\((?:[^()]|\([^()]*\))*\))*,)", "(", _WRAPPER.sub("", text)
    )
    text = re.sub(r"^[<⟨](.*)[>⟩]$", r"(\1)", text.replace("\\left", "").replace("\\right", ""))
    text = re.sub(r"(?<=\))\. (?=\()", ", ", text)
    return re.sub(r"(?<=[)\]])(?:\^?T|ᵀ)$", "", _ARROW.sub(", ", text).strip("$ "))


def _is_labeled_list(parts: list[str]) -> bool:
    """ "x, y = (3, 4)" is one list with a label, and not two items."""
    return all(map(str.isidentifier, parts[:-1])) and bool(re.match(r"\w+\s*=\s*[(\[]", parts[-1]))


def _groups(text: str) -> Iterator[str]:
    start = 0
    for at, depth in enumerate(depths(text)):
        if depth == 1 and text[at] in OPENING:
            start = at
        elif depth == 1 and text[at] in CLOSING:
            yield text[start : at + 1]


def _tight(parts: list[str]) -> str:
    return "".join("".join(parts).split())


def _amid_words(text: str, lists: list[str]) -> tuple[str, ...] | None:
    """A list after a label or before a unit, as in "(x, y) ≈ (3, 4) animals"."""
    lists = [group for group in lists if not re.search(rf"\w{re.escape(group)}", text)]
    labeled = [group for group in lists if re.search(rf"[=≈:]\s*{re.escape(group)}", text)]
    if not (chosen := (labeled[-1:] or lists[:1])):
        return None
    before, _, after = text.partition(chosen[0]) if not labeled else text.rpartition(chosen[0])
    around = re.sub(r"^[^=≈:]*[=≈:]", "", before) + " " + after
    if HEDGE.search(before + after) or CHANGERS.search(around) or re.search(r"\bnot\b", before):
        return None
    return None if re.search(r"[\d*^+±]|(?<![a-z])[-−/](?![a-z])", around) else items(chosen[0])

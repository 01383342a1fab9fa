"""Numbers as people write them: 1,672, 0,5, 6 400, 20% and "7 hundred".

Some can be meant in two ways. Each way is a spelling, in which every number is plain.
"""

import re
from decimal import Decimal
from typing import NamedTuple

from popdyn_helpers.parsing.lists import CLOSING, OPENING

_START = r"(?<![\w.^])(?<!\d,)"
_EUROPEAN = re.compile(rf"{_START}[1-9]\d{{0,2}}(?:[. ]\d{{3}})+,\d+(?![\d.]|,\d)")
_THOUSANDS = re.compile(
    rf"{_START}[1-9]\d{{0,2}}([,'’ \u00a0\u2009\u202f])\d{{3}}(?:\1\d{{3}})*(?!\d|,\d)"
)
_DECIMAL = re.compile(rf"{_START}\d+,\d+(?!\d|\.(?![^\W\d]|\()|,\d)")
_PLAINER = {
    rf"{_START}0·(?=\d)|^(?:O\.|0\.[. ])(?=\d+$)": "0.",
    r"^(\d\d?),(\d\d),(\d{3})\b(?![,.])": r"\1\2\3",  # as in India
    r"(?<=\d)( ?[x×] ?10)([-−]\d\d?)(?![\d.])": r"\1^(\2)",  # a power, pasted from a document
    r"(\d[.,]\d+)\.(?=10\^)|(?<![\w.,])([2-9])\.(?=10\^\(?[-−])": r"\1\2*",  # 7,1.10^-4
}
_SHARE = r"((?:\d{1,9}(?:\.\d+)?|\.\d+)(?: ?%)?)"
_TWICE = re.compile(
    rf"{_START}{_SHARE}(?:( ?\()(?:about |or |i\.e\.,? |[=≈~] ?)?|,? or ){_SHARE}(?(2)\))"
)
_PART = re.compile(
    rf"{_START}(\d{{1,9}})(?: [a-z]{{4,}})? (?:out of(?: the)?|of the) (\d{{1,9}})\b"
)
_DAYS = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365}
_SPAN = rf"(\d{{1,9}}(?:\.\d+)?) ({'|'.join(_DAYS)})s?"
_TWO_SPANS = re.compile(rf"{_START}{_SPAN}(?: ?[=≈~,]| or| so) ?(?:about )?{_SPAN}")
# After a decimal, /d may be "per day", and may divide by the student's own d.
_SYMBOL = re.compile(
    r"(?<=\d)(?:(?:(?<=\.\d)|(?<=\.\d\d)|(?<=\d{3})) ?/ ?[adhy]"
    r"| 1/(?:[adhy]|days?|years?|yr|hours?)| [adhy](?:\^\(?[-−]1\)?|-1|⁻¹)"
    r"| p\.a\.| [mµμ]?g/m?[lL]| [mµμ]M)(?= *(?:$|[,;)\]]))"
)
_LOOSE = re.compile(r",\s|;|\sand\s|\n|±|\+/?-|\s[-−+]\s")
_SCALES = {
    "%": "0.01", "percent": "0.01", "per cent": "0.01",
    "hundred": "100", "thousand": "1000", "million": "1000000", "lakh": "100000",
    "per hundred": "0.01", "per thousand": "0.001", "per 1000": "0.001", "per million": "0.000001",
}  # fmt: skip
_SCALED = re.compile(
    rf"(\d{{1,20}}(?:\.\d{{0,20}})?|\.\d{{1,20}}) ?(\((?:in )?)?\\?({'|'.join(_SCALES)})s?"
    r"(?![a-z0])(?: of(?= [a-z]{3}))?(?(2)([a-z ]*)\))"
)


class Spelling(NamedTuple):
    joined: str  # which tight commas are within numbers: "listed", "none" or "all"
    decimal: bool  # 1,672 is less than two
    scaled: bool  # 20% is 0.2, and 3 out of 4 is 0.75


# The second are tried only if none of the first can be read.
USUAL = [
    Spelling(j, d, s) for j in ("listed", "none") for s in (True, False) for d in (False, True)
]
FURTHER = [Spelling("all", d, s) for s in (True, False) for d in (False, True)]


def respell(text: str, how: Spelling) -> str:
    for written, meant in _PLAINER.items():
        text = re.sub(written, meant, text)
    steps = [(_EUROPEAN, ","), (_THOUSANDS, ""), (_DECIMAL, ",")]
    for pattern, point in [steps[0], steps[2], steps[1]] if how.decimal else steps:
        if how.joined != "none" and pattern.search(text):
            text = _joined(text, pattern, point, how.joined == "all")

    def scale(match: re.Match[str]) -> str:
        value = Decimal(match[1]) * Decimal(_SCALES[match[3]] if how.scaled else 1)
        return f"{value.normalize():f}{match[4] or ''}"

    text = _PART.sub(lambda match: _part(match, how.scaled), text)
    text = _TWO_SPANS.sub(lambda match: _one_span(match, how.scaled), text)
    text = _SCALED.sub(scale, _TWICE.sub(_once, text))
    return text if how.scaled else re.sub(r"^([\d.]+) ?[adhy]$", r"\1", _SYMBOL.sub("", text))


def _part(match: re.Match[str], as_share: bool) -> str:
    if int(match[1]) > int(match[2]):
        return match[0]
    return f"({match[1]}/{match[2]})" if as_share else match[1]


def _one_span(match: re.Match[str], first: bool) -> str:
    """0.6 years = 7 months is one time in two units."""
    one, other = float(match[1]) * _DAYS[match[2]], float(match[3]) * _DAYS[match[4]]
    is_same = match[2] != match[4] and abs(one - other) <= 0.1 * one
    return match[1 if first else 3] if is_same else match[0]


def _once(match: re.Match[str]) -> str:
    """0.0662 (6.6%) says one thing twice, and is no product."""
    first, second = (float(x.rstrip("% ")) / (100 if "%" in x else 1) for x in match.group(1, 3))
    is_same = match[0].count("%") == 1 and abs(first - second) <= 0.1 * first
    return match[1] if is_same else match[0]


def _joined(text: str, pattern: re.Pattern[str], point: str, everywhere: bool) -> str:
    listed = _listed(text)

    def join(match: re.Match[str]) -> str:
        if not (everywhere or listed[match.start()]):
            return match[0]
        return "".join("." if c == point else c for c in match[0] if c.isdigit() or c == point)

    return pattern.sub(join, text)


def _listed(text: str) -> list[bool]:
    """For each character, whether it is in a list whose items are parted by more than a comma."""
    opened, groups = [-1], []
    for at, letter in enumerate(text):
        if letter in OPENING:
            opened.append(at)
        groups.append(opened[-1])
        if letter in CLOSING and len(opened) > 1:
            opened.pop()
    loose = {groups[match.start()] for match in _LOOSE.finditer(text)}
    calls = {at for at in loose if at > 0 and text[at - 1].isalnum()}
    single = {match.end() for match in re.finditer(r"(?:ln|log|sqrt|exp|√) ?(?=\()", text)}
    return [group in single or (group in loose and group not in calls) for group in groups]

"""Find where an answer ends and a remark on it begins, as in "0.48, so it still shrinks".

A remark may explain or compare. It may not change the answer, take it back or offer another.
"""

import re
from collections.abc import Collection, Iterator
from itertools import islice

from popdyn_helpers.parsing import prose
from popdyn_helpers.parsing.lists import depths
from popdyn_helpers.parsing.tokens import MAX_LENGTH

MOST = 8  # places at which one answer is tried

# A remark is set off by punctuation, by a gap, by a word that opens one, or by a list's end.
_SET_OFF = re.compile(
    rf"""(?<=\S)(?:
        [,;.]\s+ | \s+[-–—]+\s+ | \s\s+ | \s*(?:[-=]+>|<-+|[→⇒←])\s* | \s+(?://|%)\s+
        | \s+(?=[(\[{{]|(?:so|then|giving|no)\b|{prose.REASON.pattern}|\d\ ?s\.?f)
        | \s+(?=(?:a|I|it|this|they)\ [a-z]{{3,}}\ \w)
        | \s*(?=[<>]|[✓✔…]|:\)) | (?<=[)\]])\s+
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_FOLLOWS = re.compile(rf"(?i)\W*(?:[-=]>|[→⇒]|\b(?:so|then|giving)\b|{prose.REASON.pattern})")
_COUNT = f"(?:{prose.COUNTS.replace(' ', '|')})"
_SHARE = r"(?:half|thirds?|quarters?|tenths?|double|twice|times)\b(?!\ (?:of\ )?(?:that|this|it)\b)"
# These hold words that would change a value, but here are about something else.
_HARMLESS = re.compile(
    rf"""(?ix)
    (?:(?<![-=<])[<>](?!-)|\b(?:(?:[a-z]+er|less|more)\ than|below|above|under|between)\b)\ ?
        (?:(?:this|that)\ (?=\w)|[\d.]+(?:\ and\ [\d.]+)?|(?!this|that)[a-z]{{3,}})
    | \bno\ (?!idea|clue|way|not?\b|that|this|its)(?=[a-z]{{3}})
    | \bnot\ (?:enough|rounded|exact\w*)
    | \b(?:one|both)\ (?:is\ |are\ )?(?:positive|negative|real) | \bnegative\ (?=real|so\b)
    | \b(?:about|roughly|nearly|almost|around|over|under|only)\ (?:an?\ |{_COUNT}[-\ ])?{_SHARE}
    | \b(?:an?\ |{_COUNT}[-\ ])?{_SHARE}(?=\ (?:of|as|the|what)\b) | \b{_COUNT}\ (?=[a-z]{{2}})
    | (?<!no\ )\b(?:more|fewer)\ (?!than)(?=[a-z]{{4}})
    | \b(?:includes|contains|excludes)\ (?:0|zero)\b | \d\ ?(?:s\.?f|d\.?p)\b | \b95\ ?%
    | (?<![\w)])1\ ?/\ ?(?=[a-z]{{3}}) | [✓✔…] | :\)
    | \b(?:(?:my|final)\ answer|ans)\W*$ | \bpurely\ imaginary
    """
)
_RETRACTION = prose.any_of(f"""
    {prose.ARITHMETIC} answer wait sure sorry mistake instead rather really correct incorrect
    should although though however also too sign make
""")
_FIGURE = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")
_LABELS = re.compile(r"=? ?\( ?[^\W\d]\w*\*?(?:, ?[^\W\d]\w*\*?)+ ?\)")


def heads(text: str, letters: Collection[str] = ()) -> Iterator[str]:
    """The openings of the text that only a remark follows, the longest first."""
    if len(text) > MAX_LENGTH:
        return
    depth = depths(text)
    marks = (m for m in _SET_OFF.finditer(text) if not depth[m.start()])
    for mark in reversed(list(islice(marks, MOST))):
        head = text[: mark.start()]
        if _is_remark(head, mark[0], text[mark.end() :], letters):
            yield head


def _is_remark(head: str, mark: str, remark: str, letters: Collection[str]) -> bool:
    is_list = head.endswith((")", "]"))
    if is_list and _LABELS.fullmatch(remark):  # (14, 66) = (P, Q)
        return not letters
    if "negative" in remark and not re.search("[-−–]", head) and is_list:
        return False
    if prose.CONCLUSION.search(mark + remark) and not is_list:
        return False
    rest, harmless = _HARMLESS.subn(" ", remark)
    words = re.findall(r"[^\W\d]\w*", rest)
    follows = bool(_FOLLOWS.match(mark + remark))
    if re.search(r"[?<>]", re.sub(r"[-=]>", "", rest)) or re.match(r"[-−+*/^×±=]", rest):
        return False
    if prose.HEDGE.search(rest) or _RETRACTION.search(rest):
        return False
    if prose.CHANGERS.search(" ".join(words[:3])) and not prose.REASON.match(remark):
        return False
    if not (harmless or follows or any(prose.is_prose(word, letters) for word in words)):
        return False
    # A figure that belongs to nothing else could be a second answer.
    known = {"0", "1", *_FIGURE.findall(head)[-1:]}
    for figure in _FIGURE.finditer(rest):
        before, after = rest[: figure.start()], rest[figure.end() :]
        is_placed = is_list and re.fullmatch(r"at \([^()]*\)", rest)
        is_about = is_list or ("=" in before and "=" not in head) or after.startswith("%")
        is_told = follows and (is_about or prose.REASON.match(remark)) and re.search(r"\w", before)
        is_counting = re.search(r"[a-z] $", before) and re.match(r"%? (?!of )[a-z]{2,}", after)
        if not ((figure[0] in known and words) or is_placed or is_told or is_counting):
            return False
    return bool(rest.strip() or harmless)

"""The habits of R, MATLAB and word processors, as Python has them. For answer cells alone."""

import re

from popdyn_helpers.parsing.lists import WIDE

_STRING = r""""[^"\n]*"|(?<![\w)\]])'[^'\n]*'|#.*"""
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}\b)(?<!\b0,)(?<!\d{4},)")
_LOGIC = {"&&": " and ", "||": " or ", "=>": ">=", "=<": "<=", "~=": "!="}
_HABITS = [
    (r"(?m)^([ \t]*[^\W\d]\w*)[ \t]*(?:<-|←|:=)", r"\1 ="),
    (r"\bmy\$(?=\w)|\b(?:My|MY)\.(?=\w)", "my."),
    (r"(?m)(?<=;)[ \t]*(?:%(?![a-z]+$)|//).*|(?<=[)\]])[ \t]+(?:%|//)(?: [a-z]{2,}){2}.*", ""),
    (r"(?m)^[ \t]*(?:% |%% |//).*", ""),
    (r"(?<=[^\W\d]|[)\]])\.(?=[*/^])", ""),
    (r"(?m)^([ \t]+)(?:elseif|else if|Elif|Else if)\b", r"\1elif"),
    (r"(?m)^[ \t]*(?:Def|If|Else|Return|For)\b(?=.*:$| \S+$| .*[-+*/(])", lambda m: m[0].lower()),
    (r"(?m)^([ \t]+(?:el)?if [^:\n]*?),? (?:then:?(?=[ \t]*$| return)|(?=return ))", r"\1: "),
    (r"(?m)^([ \t]+)(?:otherwise:?|else(?= return ))", r"\1else:"),
    (r"(?m)^([ \t]+)else (?=[^:\n]*[<>=][^:\n]*:)", r"\1elif "),
    (r"(?m)^[ \t]+(?:el)?if [^:\n]*", lambda m: _condition(m[0])),
    (r"(?m)^([ \t]+)(?:retrun|retun|retrn|reutrn|returns)(?=\(| +(?![-+*/]?=))", r"\1return"),
    (r"(?m)^([ \t]+return )\w+ ?=(?!=)", r"\1"),
    (r"(?m)^[•▪●][ \t]*", ""),
    (r"(?m)^[ \t]*end[ \t]*$", ""),
    (r"\b(?:ln|log)\([^()]*\)", lambda m: _THOUSANDS.sub("", m[0])),  # 1,350 has no base of 350
]
# The gap left empty, and figures typed over the comment. "# 3 figures" is still a comment.
_IN_THE_COMMENT = re.compile(
    r"""(?m)^(\w+ *= *)[(\["]*\.\.\.[ .,()\[\]"]*# *[=≈]? *"""
    r"([-−+(\[]*\d[-−+±*/^%\d.,; ()\[\]ij]*|[-−]?\d+\.\d+ [a-z ]+)$"
)
# With a quotation mark missing, one in the comment would close the text.
_UNCLOSED = re.compile(
    r'(?m)^(\w+ *=[^"#\n]*(?:"[^"#\n]*"[^"#\n]*)*"[^"#\n]*?)  # [^"\n]*(?:"[^"\n]*"[^"\n]*)*$'
)


def as_python(source: str) -> str:
    held: list[str] = []

    def hold(match: re.Match[str]) -> str:
        held.append(match[0])
        return f"\0{len(held) - 1}\0"

    if "\0" in source or '"""' in source:
        return source
    source = _IN_THE_COMMENT.sub(r"\1\2", _UNCLOSED.sub(r"\1", source))
    source = re.sub(_STRING, hold, source).translate(WIDE)
    for habit, python in _HABITS:
        source = re.sub(habit, python, source)  # type: ignore[call-overload]
    return re.sub(r"\0(\d+)\0", lambda match: held[int(match[1])], source)


def _condition(line: str) -> str:
    for written, python in _LOGIC.items():
        line = line.replace(written, python)
    has_call = re.search(r"(?<!if)(?<!and)(?<!or)(?<=\w)\(", line)  # which may name an argument
    return line if has_call else re.sub(r"(?<![=<>!])=(?!=)", "==", line)


def setting(source: str, name: str, is_open: bool) -> str:
    """With a line that was meant to set an answer doing so, unless another line does.

    Such a line may be good Python, which keeps its meaning unless the answer `is_open`.
    """
    gap = r"[ (\[\"]*\.\.\."
    if re.search(rf"(?m)^{name} *=(?!=)(?!{gap})", source):
        return source
    spaced = name.replace("_", "[-_ ]")
    if is_open or re.search(rf"(?m)^{name} *={gap}", source):
        source = re.sub(rf"(?m)^{name} *(?:==|:(?!.*=)|\bis\b)", f"{name} =", source)
        if len(name) > 2 and (typed := re.search(rf"(?mi)^{name}(?= *=(?!=))(?! *={gap})", source)):
            source = re.sub(rf"(?<![\w.]){typed[0]}\b", name, source)
    source = re.sub(rf"(?m)^{name} ?\([\w, ]*\) *=(?!=)", f"{name} =", source)  # G(x) =
    return re.sub(rf"(?mi)^(?!{name}\b){spaced} *=(?!=)", f"{name} =", source)

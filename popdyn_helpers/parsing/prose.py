"""Separate the mathematics in an answer from the words around it.

Units, labels and reasons are set aside. A word that could change the value is read, or else it
makes the answer unreadable. It is never dropped.
"""

import difflib
import re
from collections.abc import Collection, Mapping
from contextlib import suppress

import sympy

from popdyn_helpers.parsing.evaluation import evaluate
from popdyn_helpers.parsing.grammar import parse
from popdyn_helpers.parsing.tokens import FUNCTIONS, MAX_LENGTH, ParseError, UnknownName, is_product


def any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w.])(?:{'|'.join(words.split())})(?!\w)", re.IGNORECASE)


COUNTS = "zero one two three four five six seven eight nine ten eleven twelve"
UNSURE = "maybe perhaps possibly probably might may could guess unless otherwise else actually"
NEGATIONS = r"not no non never neither nor except cannot nowhere cant dont isnt \w+n['’]t"
_TAKEN_BACK = r"""
    edit correction typo hmm+ read\sas leave\sit\sout don['’]?t\sknow can['’]?t\sdecide
    nope scratch oops I\smeant? possible\s(?:too|as) also\spossible (?:is|be|looks|seems)\swrong
    (?:not|cannot|\w+n['’]t)\s(?:be\s)?(?:right|correct|true|sure|it|that|the\sanswer)
"""
HEDGE = any_of(f"or either versus vs alternatively {UNSURE} {_TAKEN_BACK}")
NEGATION = any_of(NEGATIONS)
ARITHMETIC = r"""
    minus plus times add subtract divided? multiply multiplied squared? cubed? roots? power
    half(?![-\s]?life) halves(?!\s(?:every|in|after)\b) halved twice halve doubled? tripled?
    thirds? quarters? tenths? hundredths? thousandths?
    opposite inverse inverted reciprocal tens dozens? hundreds? thousands? millions? billions?
    but besides excluding wrong percent log ln lg exp sqrt pi factorial imaginary
"""
CHANGERS = any_of(f"""
    {NEGATIONS} {COUNTS} {ARITHMETIC} over negative less more fewer greater than above below under
    least most between off extra short (?-i:k) beyond exceeds? within up(?=\\sto)
""")
TIMES = "years? yrs? months? weeks? days? hours? hrs? minutes? mins? seconds? secs? generations?"
UNIT = any_of(f"{TIMES} steps? units? time animals? individuals? fish capita head")
SMALL_WORDS = any_of("an as at by if in is it of on or so to we no up ca")
REASON = any_of(
    r"because bc cuz coz since as due given therefore hence thus which meaning i\.e\. by"
)
# In "0.2, therefore 5 days" the answer may be either figure.
CONCLUSION = re.compile(r"(?i)\b(?:therefore|hence|thus|so|leaves) (?:about )?-?[\d.]++(?! ?%)")
PLACE = any_of(
    r"at after when whenever while for with where from in if using assuming provided rounded"
    r" to(?=\s(?:the\snearest|\d\s?(?:s\.?f|d\.?p|sig|dec|fig)))"
)
SPOKEN = {
    r"(?:plus or minus|\\pm)": "±",
    r"(?:the )?square root of|(?<=[-+±*/(\d] )root": "sqrt",
    r"times(?= *$| (?:per|a|as|each|every) [a-z]{3})|I (?:think|got|get|found)|or so$": "",
    r"(?:multiplied by|times)": "*",
    r"^(?:(?:they|it) )?(?:(?:go(?:es)? )?extinct(?:ion)?|dies? out|collapses?)$": "0",
    r"divided by": "/",
    r"to the power(?: of)?": "^",
    r"squared": "^2",
    r"cubed": "^3",
    r"plus": "+",
    r"(?:minus|negative)(?= *[\w(.])(?! in | sign)": "+-",  # a lone - could pass for a dash
    r"(?:(?:one|a) )?half(?= *$)(?<!\d half)(?<!\) half)": "(1/2)",
    r"about|around|roughly|approx(?:imately)?\.?|circa|ca\.|exactly|nearly|almost|precisely": "",
}
_WORD = re.compile(r"[^\W\d]\w*")
_STEP = re.compile(
    r"==?>?|[≈≃≅~→⇒:]|->|\\approx|\b(?:is|are|equals|gives|so|therefore|hence|thus|be)\b"
)
_ASIDE = re.compile(r"(?<=[\w)\]%.])\s+\(((?:[^()]|\([^()]*\))*)\)")
_UNIT_SIGNS = re.compile(r"\^ ?[({]?[-−]1[)}]?|⁻¹|(?<=[a-z])[-−]1|\b1(?= [a-z])|[-/·,.:'’\s]")


def read(
    text: str, letters: Collection[str] = (), variables: Mapping[str, complex] | None = None
) -> sympy.Expr:
    """The formula in `letters` that a typed answer states.

    `variables` are numbers that the text may name, as in `2*my.a` or `J[0][1]`.
    """
    if len(text) > MAX_LENGTH:
        raise ParseError(f"The formula is longer than {MAX_LENGTH} characters. Simplify it.")
    if letters and "C" not in letters and re.search(r"(?:^|=)[^A-Z]*\) ?\+ ?C$", text):
        raise ParseError("Work out the constant `C`, or leave it out if it is 0.")  # it is not c
    values = {}
    for name, value in sorted((variables or {}).items(), key=lambda pair: -len(pair[0])):
        own = name.removeprefix("my.")
        plain = own if own in letters else re.sub(r"\W", "_", name)
        text = re.sub(rf"(?<![^\W\d]){re.escape(name)}(?!\w)", plain, text)
        if plain not in letters:
            values[plain] = value
            if not letters:  # where a number is asked for, K can only mean the student's own K
                values.setdefault(own if own.isidentifier() else plain, value)
    values |= {name: v for name, v in (variables or {}).items() if name in values}
    try:
        formula = _Sentence(letters, values).read(text)
    except ParseError:
        if (recased := _recased(text, letters, values)) == text:
            raise
        formula = _Sentence(letters, values).read(recased)
    if not (named := formula.free_symbols & set(map(sympy.Symbol, values))):
        return formula
    if letters:
        return formula.xreplace({symbol: sympy.sympify(values[symbol.name]) for symbol in named})
    number = evaluate(formula, {symbol: values[symbol.name] + 0.0 for symbol in named})
    if number != number:
        raise ParseError("With your numbers put in, this is too large or undefined.")
    return sympy.sympify(number.item())


def _recased(text: str, letters: Collection[str], variables: Collection[str]) -> str:
    """With AC as ac, So as S0 and LN as ln, where nothing else could be meant."""
    meant = {name.casefold().replace("0", "[o0]"): name for name in (*FUNCTIONS, "pi", *letters)}
    meant |= {"abs": "abs"}
    if len({name.casefold() for name in letters}) < len(letters):
        return text
    patterns = sorted(meant, key=lambda pattern: -len(meant[pattern]))
    piece = re.compile("|".join(f"({pattern})" for pattern in patterns), re.IGNORECASE)

    def recase(word: re.Match[str]) -> str:
        if is_product(word[0], (*letters, *variables)) or piece.sub("", word[0]):
            return word[0]
        return piece.sub(lambda part: meant[patterns[(part.lastindex or 1) - 1]], word[0])

    return _WORD.sub(recase, text)


def without_reason(text: str, letters: Collection[str] = ()) -> str:
    """What comes before "because" or the like, with any remarks in brackets taken out."""
    return _Sentence(letters, {}).without_reason(text)


def is_prose(word: str, letters: Collection[str] = ()) -> bool:
    return _Sentence(letters, {}).is_prose(word)


def is_remark(text: str, letters: Collection[str] = ()) -> bool:
    """Whether an item of a list is only words, which say nothing of its value."""
    words = _WORD.findall(text)
    is_plain = not (re.search(r"\d", text) or CHANGERS.search(text) or HEDGE.search(text))
    return is_plain and len(words) > 1 and all(is_prose(word, letters) for word in words)


def refuse(pattern: re.Pattern[str], text: str) -> None:
    if word := pattern.search(text):
        if pattern is HEDGE:
            raise ParseError(f"With `{word[0]}` in it, this is not one answer. Give just one.")
        raise ParseError(f"`{word[0]}` may change the value. Give the value itself, in figures.")


class _Sentence:
    def __init__(self, letters: Collection[str], variables: Collection[str]) -> None:
        self.letters, self.names = letters, (*letters, *variables)

    def read(self, text: str) -> sympy.Expr:
        text = re.sub(r"^(-?)(\d+) (\d/\d\d?)\b(?![./])", r"\1(\2 + \3)", text)  # 6 2/3
        with suppress(ParseError):
            asides = (self._restates(text[: m.start()], m[1]) for m in _ASIDE.finditer(text))
            if not (self._has_prose(text) or any(asides)):
                return parse(text, self.names, answer=True)
        text = self.without_reason(text)
        for spoken, sign in SPOKEN.items():
            text = re.sub(rf"(?<![\w-])(?:{spoken})(?!\w)", sign, text, flags=re.IGNORECASE)
        if (twice := re.fullmatch(r"(.+?),? or (.+)", text)) and self._restates(*twice.groups()):
            text = twice[1]
        refuse(HEDGE, text)
        text = re.sub(rf"(?<=\s)an? (?={UNIT.pattern})", "per ", text)
        text = re.sub(r"(?<=\d)(?:-? ?(?:ish|fold)|×)$|^×", "", text)
        if "a" not in self.letters:
            text = re.sub(r"(?<=\s)a (?=[a-z]{4})(?!sqrt)", "", text)
        text = re.sub(
            r"(?<=\s)(?:for|to|per) (?:every |each )?(?:one|1) (?=[a-z]{3})", "per ", text
        )
        text = re.sub(r"(?<=[\d)]) over (?=[\d(])(?![\d.]+ [a-z])", " / ", text)
        text = re.sub(r"(?<=[\d)]) of (?=[\d(]|my_|[A-Z]\b)", " * ", text)
        text = re.sub(r"(?<=\d) ?: ?1$", "", text.strip().rstrip("."))
        if "x" not in self.letters:
            text = re.sub(r"(?<=[\d)]) ?[xX] ?(?=\.?[\d(])|(?<=[\w)]) x (?=[\w(])", "*", text)
        *before, last = self._steps(self._without_place(text))
        return self._concluded(before, last)

    def is_prose(self, word: str) -> bool:
        if SMALL_WORDS.fullmatch(word):  # but b times y is written by
            return not is_product(word, self.letters)
        if UNIT.fullmatch(word):
            return word not in self.names
        letters = set("".join(self.letters))
        is_word = word.isalpha() and re.search("[aeiouy]", word) and len(set(word) - letters) > 1
        return bool(is_word and len(word) > 2 and not is_product(word, (*self.names, "i")))

    def without_reason(self, text: str) -> str:
        for marker in REASON.finditer(text):
            head = text[: marker.start()].rstrip()
            is_marker = not is_product(marker[0], self.letters) and not head.endswith("divided")
            is_marker &= head.endswith((")", "]")) or not CONCLUSION.search(text, marker.start())
            if is_marker and head and not head.endswith(("multiplied", "(", "[")):
                if head.count("(") > head.count(")"):  # within a remark, or one item of a list
                    continue
                refuse(HEDGE, text[marker.end() :])
                text = head.rstrip(",;:-–— ")
                break
        return _ASIDE.sub(lambda aside: self._aside(aside, text), text)

    def _aside(self, aside: re.Match[str], text: str) -> str:
        remark, words = aside[1], _WORD.findall(aside[1])
        previous = re.findall(r"\w*$", text[: aside.start()])[0]
        is_item = re.match(r"\s*[-−+]?[\d.]+[^,]*,", remark)
        says = any(map(self.is_prose, words)) or re.match(r"\s*[<>]|.*\d ?(s\.?f|d\.?p)", remark)
        if not is_item and self._restates(text[: aside.start()], remark):
            return ""
        if is_item or previous.lower() in (*FUNCTIONS, "and", "or", "of") or not says:
            return aside[0]
        refuse(HEDGE, remark)
        is_negative = re.search(r"[-−][\d.]+$", text[: aside.start()])
        opening = re.sub(r"(?i)not (?:rounded|exact\w*)", "", " ".join(words[:2]))
        if re.search(r"[\d)] ?[ij]$", text[: aside.start()]):
            opening = opening.replace("imaginary", "")
        refuse(CHANGERS, opening.replace("negative", "") if is_negative else opening)
        return ""

    def _restates(self, head: str, remark: str) -> bool:
        """Whether a bracket gives the same number again, as in 6.67 (20/3)."""
        if re.match(r"\s*[=≈~]", remark):
            remark = remark.lstrip(" =≈~")
        elif not re.search(r"[./]", head + remark) or head.strip() == remark.strip():
            return False
        try:
            given, again = (evaluate(parse(x, (), answer=True), {}) for x in (head, remark))
        except ParseError:
            return False
        is_rounded = again in (float(f"{given.real:.{n}g}") for n in (2, 3))
        return bool(is_rounded or abs(given - again) < 0.006 * abs(given))

    def _has_prose(self, text: str) -> bool:
        """Whether a name of the student's stands as a noun, as in "120 voles"."""
        return any(map(self._is_noun, _WORD.finditer(text))) or bool(UNIT.search(text))

    def _is_noun(self, word: re.Match[str]) -> bool:
        after_a_number = re.search(r"[\d)]\s+$", word.string[: word.start()])
        is_long = len(word[0]) > 3 and word[0].isalpha() and word[0] not in self.letters
        is_greek = word[0] in ("alpha", "beta", "gamma", "delta", "lambda", "omega", "theta")
        return bool(after_a_number and is_long and word[0] in self.names and not is_greek)

    def _without_place(self, text: str) -> str:
        """Cuts "0.24 at x = 700" after its value, and leaves "after 5 years: 1672" alone."""
        for marker in PLACE.finditer(text):
            head, rest = text[: marker.start()], text[marker.end() :]
            value = _STEP.split(head)[-1]
            if re.search(r"[\d*/^]", value) and not is_product(marker[0], self.letters):
                refuse(CHANGERS, re.sub(rf"\w+ {UNIT.pattern}", "", rest))
                if "." in value and re.fullmatch(r" (?:1[6-9]|20)\d\d", rest):  # 0.4 in 1901
                    return head
                if re.search(r"\b(?:is|now|it['’]?s|that['’]?s) \d", rest):
                    raise ParseError("This is more than one value. Give just one.")
                if re.fullmatch(r"\s*(?:every\s*)?(?!1\b)[\d.]+\s*|\s*every (?!1\b)\d.*", rest):
                    raise ParseError(f"`{marker[0]}{rest}` may change the value. Give one number.")
                return head.rstrip(",;( ")
        return text

    def _steps(self, text: str) -> list[str]:
        if odd := re.search(r"[<>≤≥≠?]|!=", text.replace("->", "").replace("=>", "")):
            raise ParseError(f"With `{odd[0]}` in it, this is not one value. Give just one.")
        text = re.sub(r"(?<=\d)(?: ?: ?(?=[\d.]+ ?[=≈])| : (?=\d))", "/", text)  # 0.48 : 0.08 = 6
        if self.letters:
            text = re.sub(r"(?<=[\w)])(?::| : )(?=[\w(])", self._colon, text)
        if re.search(r"\d ?: ?\d", text):
            raise ParseError("Give a ratio as one number, such as `3/4`.")
        text = re.sub(r":(?= ?1 [a-z])", " per", text)
        steps = [step.rstrip(", ") for step in _STEP.split(text) if step.strip()] or [""]
        for label in steps[:-1]:
            refuse(NEGATION, label)
            if re.search(r"\d\s*(?:[,;]|\sand\s)[^)]*$", label):
                raise ParseError("This is more than one value. Give just one.")
        return steps

    def _colon(self, colon: re.Match[str]) -> str:
        """After a formula it divides, and after any other word it ends a label."""
        with suppress(ParseError):
            parse(_STEP.split(colon.string[: colon.start()])[-1], self.names, answer=True)
            return "/"
        return colon[0]

    def _concluded(self, before: list[str], last: str) -> sympy.Expr:
        """The last of a chain such as "T = 2π/ω ≈ 0.29", or a more exact step that it rounds."""
        result = self._stated(last)
        for step in reversed(before):
            if step.strip() in ("I", "i", "j"):  # a label here, and not √−1
                continue
            try:
                counted = re.fullmatch(r"\s*([-−]?[\d.]+)(?: [a-z]{3,}){1,2}", step)  # 7 months
                earlier = parse(counted[1] if counted else step, self.letters, answer=True)
            except ParseError:
                continue
            if not result.is_number:
                break
            if earlier.is_number:
                exact, given = (complex(evaluate(each, {})) for each in (earlier, result))
                if abs(exact - given) > 0.05 * abs(exact):
                    raise ParseError(f"`{step.strip()}` is not {last.strip()}. Give just one.")
                if given.real in (float(f"{exact.real:.{n}g}") for n in range(1, 7)):
                    result = earlier if not exact.imag else result
            elif not earlier.is_Symbol and (step is not before[0] or "/" in step or "*" in step):
                return earlier  # "x = c/d = 100", where letters were asked for
        return result

    def _stated(self, text: str) -> sympy.Expr:
        """The one run of mathematics, between any words before it and after it."""
        if not re.search(r"\d", text):
            text = any_of(COUNTS).sub(lambda m: str(COUNTS.split().index(m[0].lower())), text)
        start, end = 0, len(text)
        for word in _WORD.finditer(text):
            if not (self.is_prose(word[0]) or self._is_noun(word)):
                continue
            so_far = text[start : word.start()]
            if so_far.strip() in ("", "a") and (gap := re.match(r",?\s", text[word.end() :])):
                if word[0] != "in" and difflib.get_close_matches(word[0], FUNCTIONS, cutoff=0.75):
                    refuse(CHANGERS, text[: word.end()])
                    raise UnknownName(word[0], self.letters)
                start = word.end() + gap.end()
            elif re.search(r"[\w).²³,]\s+(?:[-–—]\s)?$", so_far) or UNIT.fullmatch(word[0]):
                end = start + len(so_far.rstrip("/,-–— "))
                break
        refuse(CHANGERS, f"{text[:start]} {text[end:]}")
        if not text[start:end].strip() and start:
            raise UnknownName(text[:start].split()[0], self.letters)
        unit = _WORD.sub(self._kept, _UNIT_SIGNS.sub(" ", text[end:]))
        if unit.strip():
            raise ParseError(f"`{text[end:].strip()[:40]}` is more than a unit. Leave it out.")
        try:
            return parse(text[start:end], self.names, answer=True)
        except UnknownName as error:
            refuse(CHANGERS, error.name)
            raise UnknownName(error.name, self.letters) from None

    def _kept(self, word: re.Match[str]) -> str:
        is_letter = word[0] != "a" and (word[0] in self.letters or word[0] == "i")
        return word[0] if is_letter else ""

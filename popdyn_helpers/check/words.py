"""Answers in words: stability, and the type of an equilibrium."""

import difflib
import re
from dataclasses import dataclass
from typing import Any

from popdyn_helpers.check import clauses
from popdyn_helpers.check.clauses import tidy
from popdyn_helpers.check.kind import Kind, Unreadable, Verdict, what
from popdyn_helpers.check.values import is_blank
from popdyn_helpers.notebook.notices import Math
from popdyn_helpers.parsing.prose import HEDGE, NEGATION

ASYMPTOTIC, NEUTRAL = "asymptotically stable", "neutrally stable"

# Longer phrases come first, since each is removed from the text once it is found.
_STABILITY = {
    "semistable": "semi ?stable|half ?stable",
    NEUTRAL: "(?:(?:l[yij]apunov|neutrally) )?stable (?:but |and )?not asymptotic\\w*(?: stable)?"
    "|(?:neutrally|marginally|l[yij]apunov) stable|(?:neutral|marginal)(?: stable)?",
    "unstable": "un ?stable|instable|instability|not stable|repel(?:s|ling|l[eo]r)?|repulsive"
    "|source|diverg(?:es?|ent|ing)|outwards?|(?<=spiral )out|(?<=spirals )out",
    ASYMPTOTIC: "(?:asymptotic(?:ally)? |asympt |asym )?stable|attract(?:s|ing|ive|or)?|sink"
    "|converg(?:es?|ent|ing)|damped|inwards?|(?:(?<=spiral )|(?<=spirals )|(?<=ling ))in(?: ?to|$)",
    "undecided": "undecid(?:ed|able)|inconclusive|undetermined|indeterminate|unknown|ambiguous"
    "|(?:can ?not|cant|unable to|impossible to) (?:be )?"
    "(?:tell|say|know|(?:conclud|decid|determin)ed?)(?: anything)?"
    "|no conclusion|not enough information",
}
_SHAPES = {
    "node": "(?:(?:degenerate|improper|proper|star) )?(?:node|nodal)|star",
    "saddle": "saddle(?:point)?",
    "spiral": "spiral(?:s|l?ing)?|focus|focal",
    "center": "center",
    "degenerate": "degenerate",
}
_FILLER = set(tidy("""
    a an the it is its and so be will must this that i think we you one still also too then
    point fixed equilibrium origin cycle 2 orbit orbits system model type answer stability
    locally globally linearly linear nonlinear linearization in
""").split())  # fmt: skip
_VOCABULARY = ["stable", "unstable", "semistable", "asymptotically", "neutrally", *_SHAPES]
_IMPLIED = {"saddle": "unstable", "center": NEUTRAL}
_DENIED = re.compile(
    r"\b(?:not|no|never|neither|nor|isnt|doesnt|without|rather than) (?:an? )?(.*)"
)


@dataclass(frozen=True)
class Classification(Kind):
    """Stability, with the shape of the phase portrait when `shaped`. Read as one phrase."""

    shaped: bool
    is_words = True

    def read(self, value: Any) -> str:
        if isinstance(value, tuple) and all(isinstance(part, str) for part in value):
            value = " ".join(value)
        if is_blank(value) and value != "":
            return "…"
        example = '`"stable spiral"` or `"saddle"`' if self.shaped else '`"stable"` or `"unstable"`'
        if not isinstance(value, str):
            raise Unreadable(
                f"Words in quotes, such as {example}, are needed, but this is {what(value)}."
            )
        said, glosses = [tidy(value)], list[str]()
        if unknown := _unknown(said[0]):
            said, glosses = clauses.stated(value, _description)
        if not said:
            said, glosses = clauses.stated(clauses.respelled(value, _VOCABULARY), _description)
        if not said:
            if word := HEDGE.search(value) or NEGATION.search(value):
                raise clauses.doubt(word[0])
            close = difflib.get_close_matches(unknown[0], _VOCABULARY, n=1)
            advice = f"Did you mean `{close[0]}`?" if close else f"Use words such as {example}."
            raise Unreadable(
                f"The word `{unknown[0][:40]}` isn't one that the check knows. {advice}"
            )
        text = " ".join(said)
        stabilities, rest = _find(_STABILITY, text)
        shapes, _ = _find(_SHAPES, rest)
        if NEUTRAL in stabilities and not re.search("asympt|attract|sink|converg", text):
            stabilities = [each for each in stabilities if each != ASYMPTOTIC]  # stable (neutral)
        if len(shapes) > 1 or len(stabilities) > 1 or not shapes + stabilities:
            raise Unreadable(f"Give one description, such as {example}.")
        shape = shapes[0] if shapes else "node" if re.search("sink|source", text) else ""
        stability = stabilities[0] if stabilities else _IMPLIED.get(shape, "")
        if (
            shape == "center"
            and stability == ASYMPTOTIC
            and not re.search("asympt|attract|sink", text)
        ):
            stability = NEUTRAL  # a center is stable in Lyapunov's sense
        for gloss in glosses:
            _refuse_rivals(gloss, stability, shape if self.shaped else "")
        if not self.shaped:
            if not stability:
                raise Unreadable(f"Say whether it is stable, with words such as {example}.")
            return stability
        if stability == _IMPLIED.get(shape):
            return shape
        short = "stable" if stability == ASYMPTOTIC and shape != "center" else stability
        return f"{short} {shape}".strip()

    def describe(self, value: str) -> Math:
        return Math(value)

    def compare(self, answer: str, key: str) -> Verdict:
        if answer == key:
            return Verdict(1)
        (stability, shape), (true_stability, true_shape) = _parts(answer), _parts(key)
        if stability == ASYMPTOTIC and true_stability == NEUTRAL:
            return Verdict(0.5 * (shape == true_shape == "center"), slips=("center_asymptotic",))
        if stability == true_stability and {shape, true_shape} == {"node", "spiral"}:
            return Verdict(0.5, slips=("node_or_spiral",))
        if (stability, shape) in [(true_stability, ""), ("", true_shape)]:
            return Verdict(0.5, slips=("half_named",))
        if {shape, true_shape} == {"node", "saddle"}:
            return Verdict(0, slips=("node_or_saddle",))
        if {shape, true_shape} == {"center", "spiral"}:
            return Verdict(0, slips=("center_or_spiral",))
        return Verdict(0)


def _unknown(text: str) -> list[str]:
    rest = _find(_SHAPES, _find(_STABILITY, text)[1])[1]
    return [word for word in rest.split() if word not in _FILLER]


def _description(clause: str) -> str | None:
    """A clause that does nothing but describe the equilibrium."""
    text = tidy(clause)
    return None if _unknown(text) or _FILLER.issuperset(text.split()) else text


def _refuse_rivals(gloss: str, stability: str, shape: str) -> None:
    """A reason must not name another answer, unless to rule it out."""
    if stability == "undecided":  # its reason is that either could be so
        return
    clauses.refuse_doubt(gloss)
    text = tidy(gloss)
    if denied := _DENIED.search(text):
        text = text[: denied.start()]
        ruled_out = _description(denied[1])
        if ruled_out and set(_parts(ruled_out)) <= {stability, shape, ""}:
            raise clauses.doubt(denied[0])
    stabilities, rest = _find(_STABILITY, text)
    if shape == "saddle" or re.search("direction|manifold|eigenvector", text):
        stabilities = []  # a saddle is stable along one line
    alike = {stability, ASYMPTOTIC} if stability == NEUTRAL else {stability}
    rivals = [each for each in stabilities if stability and each not in alike]
    rivals += [each for each in _find(_SHAPES, rest)[0] if shape and each != shape]
    if rivals:
        raise clauses.doubt(gloss)


def _find(patterns: dict[str, str], text: str) -> tuple[list[str], str]:
    """The meanings found in the text, and the text that is left."""
    found = []
    for meaning, pattern in patterns.items():
        text, count = re.subn(rf"\b(?:{pattern})\b", "", text)
        found += [meaning] * bool(count)
    return found, text


def _parts(phrase: str) -> tuple[str, str]:
    stabilities, rest = _find(_STABILITY, phrase)
    shape = "".join(_find(_SHAPES, rest)[0][:1])
    return stabilities[0] if stabilities else _IMPLIED.get(shape, ""), shape

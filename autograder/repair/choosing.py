"""Choose the one notebook in a submission that holds the student's work on this lesson."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from nbformat import NotebookNode

from autograder.repair import answers, matching, written
from autograder.repair.files import SEND_NOTEBOOK, Contents, File
from autograder.repair.outline import Outline, Piece, Role, outline, squeezed
from autograder.repair.reading import Cell, read
from autograder.repair.refusal import SetAside, past_limit, quoted

MOST_NOTEBOOKS = 30  # different ones that are compared; a whole course's folder has fewer


@dataclass(frozen=True)
class Candidate:
    file: File
    cells: list[Cell]
    pieces: list[Piece]
    repairs: list[str]
    work: frozenset[str]  # all that the student typed; empty if no graded question is answered


def choose(found: Contents, lesson: Outline) -> Candidate:
    # Of identical files the one nearest the top is kept.
    ordered = sorted(
        found.notebooks, key=lambda f: (f.is_checkpoint, f.name.count("/"), len(f.name))
    )
    unique: dict[bytes, File] = {}
    files = [f for f in ordered if len(ordered) == 1 or unique.setdefault(f.data, f) is f]
    if sum(not f.is_checkpoint for f in files) > MOST_NOTEBOOKS:
        raise SetAside(f"The submission has more than {MOST_NOTEBOOKS} different notebooks.")
    candidates, faults, strangers = [], list(found.faults), []
    for file in (f for f in files if not f.is_checkpoint):
        try:
            candidates.append(_candidate(file, found, lesson))
        except _Stranger as refusal:
            strangers.append(refusal.cause)
        except SetAside as refusal:
            faults.append(refusal.cause)
    worked = [c for c in candidates if c.work]
    if not worked:
        # A blank is believed only when nothing else could have been the work.
        saved = [f for f in files if f.is_checkpoint][:MOST_NOTEBOOKS]
        doubts = (faults + strangers + found.exports)[:3] + _autosaved(saved, found, lesson)
        if doubts and candidates:
            doubts.insert(0, f"{quoted(candidates[0].file.name)} has no answers in it.")
        if doubts or not candidates:
            raise SetAside(" ".join(doubts) or _nothing(found))
        return candidates[0]
    best = max(worked, key=lambda c: len(c.work))
    if rival := next((c for c in worked if not c.work <= best.work), None):
        raise SetAside(
            f"{quoted(best.file.name)} and {quoted(rival.file.name)} hold different work on this "
            "lesson. Only one can be graded, so the other must be removed."
        )
    if len(candidates) > 1:
        best.repairs.append(
            f"Of the copies of this lesson handed in, {quoted(best.file.name)} was graded: "
            "it has all the work that the others have."
        )
    best.repairs.extend(f"Another file was passed over: {fault}" for fault in faults[:3])
    return best


class _Stranger(SetAside):
    """A sound notebook, but not of this lesson."""


def _nothing(found: Contents) -> str:
    if not found.others:
        return "The submission has no files in it."
    names = ", ".join(map(quoted, found.others[:3])) + " and more" * (len(found.others) > 3)
    return f"The submission has no notebook, only {names}. {SEND_NOTEBOOK}"


def _autosaved(files: list[File], found: Contents, lesson: Outline) -> list[str]:
    for file in files:
        try:
            if _candidate(file, found, lesson).work:
                return [f"Jupyter's older copy {quoted(file.name)} has answers in it."]
        except SetAside:
            continue
    return []


def _candidate(file: File, found: Contents, lesson: Outline) -> Candidate:
    cells, repairs = read(file, lesson, found.limits)
    pieces = matching.match(cells, lesson)
    if len(pieces) > 2 * found.limits.cells:
        raise past_limit(f"{quoted(file.name)} has too many checks", "cells", found.limits.cells)
    answers.retype(pieces, lesson, repairs)
    _recognize(file, cells, pieces, lesson)
    answers.follow_renames(pieces, lesson, repairs)
    written.gather(pieces, lesson, repairs)
    typed = [piece for piece in pieces if not piece.is_untouched]
    answered = any(
        p.role is Role.WRITTEN
        or (p.slot and p.role is Role.ANSWER and (lesson.answered(p) or not p.slot.names))
        or ((p.slot is None or p.slot.label) and lesson.answered(p) & lesson.asked)
        for p in typed
    )
    work = {p.source.strip() for p in typed if p.role not in matching.RESTORED}
    return Candidate(file, cells, pieces, repairs, frozenset(work if answered else ()))


def _recognize(file: File, cells: list[Cell], pieces: list[Piece], lesson: Outline) -> None:
    """Lessons share labels and answer names, so their own numbers and their text decide."""
    calling = [Piece(c.source, True) for c in cells if c.is_code and "own_numbers" in c.source]
    named = {s.lesson for piece in calling for s in piece.statements if s.lesson}
    if lesson.lesson in named:
        return
    texts = {squeezed(cell.source) for cell in cells}
    telling = [s for s in lesson.having(Role.LESSON, Role.PROMPT, Role.TEST) if s.source.strip()]
    if 2 * sum(slot.squeezed in texts for slot in telling) > len(telling) and not named:
        return
    ours = {slot.grade_id for slot in lesson.slots if slot.grade_id}
    if not (telling or named) and ours & {cell.grade_id for cell in cells}:
        return  # it has no text to be known by
    if named and lesson.lesson:
        other = quoted(min(named))
        raise _Stranger(f"{quoted(file.name)} is the notebook of another lesson, {other}.")
    asked = lesson.asked
    given = frozenset().union(*(s.binds for piece in pieces for s in piece.statements))
    labels = {cell.grade_id for cell in cells if cell.grade_id}
    foreign = labels - ours
    if not asked or 2 * len(asked & given) < len(asked) or 2 * len(foreign) > len(labels):
        raise _Stranger(
            f"{quoted(file.name)} does not look like this lesson: "
            "it has too few of the lesson's cells and answers."
        )


def only_copies_of(
    filename: str, found: Contents, notebooks: Mapping[str, NotebookNode]
) -> tuple[Contents, list[str]]:
    """In an assignment of several notebooks, the copies of one.

    If just the others were handed in, a blank stands in for it.
    """
    name = filename.removesuffix(".ipynb")
    own = _sorted_out(name, found, {key: outline(each) for key, each in notebooks.items()})
    if not found.notebooks or any(not file.is_checkpoint for file in own.notebooks):
        return own, []
    if doubts := (own.faults + own.exports)[:3]:
        raise SetAside(" ".join(["No copy of this notebook was found.", *doubts]))
    own.notebooks.append(File(filename, json.dumps(notebooks[name]).encode()))
    return own, ["It was not handed in, and was graded as blank."]


def _sorted_out(name: str, found: Contents, lessons: Mapping[str, Outline]) -> Contents:
    """What was handed in for one notebook. A file that might be any of them becomes a fault."""
    notebooks, faults = [], list(found.faults)
    for file in found.notebooks:
        owners = _owners(file, found, lessons)
        if owners == [name]:
            notebooks.append(file)
        elif name in owners and not file.is_checkpoint:
            faults.append(f"It is not clear which notebook {quoted(file.name)} is a copy of.")
    return replace(found, notebooks=notebooks, faults=faults)


def _owners(file: File, found: Contents, lessons: Mapping[str, Outline]) -> list[str]:
    """Its content decides, and its name settles a tie."""
    try:
        cells, _ = read(file, next(iter(lessons.values())), found.limits)
    except SetAside:
        cells = []
    signs = {s for cell in cells for s in (squeezed(cell.source), cell.grade_id, cell.id) if s}
    known = {
        name: {s for t in lesson.slots for s in (t.squeezed, t.grade_id, t.cell.get("id"))}
        for name, lesson in lessons.items()
    }
    shared = {name: len(signs & theirs) for name, theirs in known.items()}
    best = [name for name in lessons if shared[name] == max(shared.values())]
    stem = PurePosixPath(file.name).stem
    named = [name for name in best if re.search(rf"{re.escape(name)}(?![^\W_])", stem, re.I)]
    return [stem] if stem in best else named or best

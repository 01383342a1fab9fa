"""Run the steps of a repair, and write the result as a notebook."""

import ast
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from autograder.authoring.statements import parse
from autograder.repair import answers, placing, supplying
from autograder.repair.choosing import Candidate, choose, only_copies_of
from autograder.repair.files import beside, survey
from autograder.repair.inert import inert
from autograder.repair.matching import unfilled
from autograder.repair.outline import Outline, Piece, Role, listed, outline
from autograder.repair.reading import Cell, lookup
from autograder.repair.refusal import quoted
from autograder.sandbox.limits import Limits


@dataclass(frozen=True)
class Repaired:
    notebook: NotebookNode
    repairs: list[str]  # sentences for the instructor and the student
    worked_as: str | None  # the id that the notebook shows, if any: a flag, never a grade
    filename: str  # of the file that was graded, within the submission
    beside: dict[str, bytes]  # the files packed with it, by path from its folder; none if unpacked


def rebuild(
    submission_folder: Path | str,
    template: NotebookNode,
    limits: Limits,
    filename: str | None = None,
    notebooks: Mapping[str, NotebookNode] | None = None,
    given: Collection[str] = (),
) -> Repaired:
    """The submission as a sound copy of `template`, the released lesson, or raise SetAside.

    The result has each nbgrader cell of the template once, the tests in the template's order,
    and the student's other cells in the order that they run. No file is changed. `filename`
    is the name of the release, if that is not the one that its own numbers are drawn under.
    `notebooks` are all of the assignment's templates by name, and `given` its other files.
    """
    lesson = outline(template)
    filename = filename or (lesson.lesson and f"{lesson.lesson}.ipynb")
    found, repairs = survey(Path(submission_folder), limits, given), list[str]()
    if filename and notebooks and len(notebooks) > 1:
        found, repairs = only_copies_of(filename, found, notebooks)
    chosen = choose(found, lesson)
    pieces = chosen.pieces
    repairs += _arrival(chosen, lesson, filename) + chosen.repairs
    answers.settle(pieces, lesson, repairs)
    placing.place_tests(pieces, lesson, repairs)
    supplying.supply(pieces, lesson, repairs)
    taken = {slot.cell.get("id") for slot in lesson.slots}
    ids = (name for n in range(len(pieces) + len(taken)) if (name := f"added-{n}") not in taken)
    cells = [_cell(piece, repairs) for piece in pieces]
    for cell in cells if template.nbformat_minor >= 5 else []:
        cell["id"] = cell.get("id") or next(ids)
    # A copy that shares nothing with the template, made faster than by nbformat.from_dict.
    notebook = json.loads(json.dumps({**template, "cells": cells}), object_hook=NotebookNode)
    worked_as = _worked_as(chosen.cells, lesson)
    repairs = list(dict.fromkeys(repairs))
    return Repaired(notebook, repairs, worked_as, chosen.file.name, beside(chosen.file, limits))


def _arrival(chosen: Candidate, lesson: Outline, filename: str | None) -> list[str]:
    sentences, name = [], chosen.file.name
    if chosen.file.archive:
        sentences.append(f"The notebook was unpacked from an archive, as {quoted(name)}.")
    elif name != filename and (filename or not name.endswith(".ipynb")):
        sentences.append(f"The notebook was handed in as {quoted(name)}, and known by its content.")
    labels = {cell.grade_id for cell in chosen.cells}
    if not any(slot.grade_id in labels for slot in lesson.slots if slot.grade_id):
        sentences.append(
            "The cells had lost their grading labels, as they can in another editor, "
            "and were matched to the questions by their content."
        )
    if missing := unfilled(chosen.pieces, lesson.having(Role.ANSWER)):
        sentences.append(f"No answer cell was found for {listed(missing)}, so one was put back.")
    return sentences


def _cell(piece: Piece, repairs: list[str]) -> dict[str, Any]:
    slot = piece.slot
    if slot and slot.is_code == piece.is_code:
        cell = dict(slot.cell)
    else:
        slot, cell = None, {"cell_type": "code" if piece.is_code else "markdown", "metadata": {}}
    if piece.is_code:
        return {**cell, "source": piece.source, "outputs": [], "execution_count": None}
    if slot and piece.is_untouched:
        return cell  # the instructor's own text, with whatever HTML it has
    source, pictures, differs = inert(piece.source, piece.attachments)
    if differs:
        repairs.append("HTML, scripts and pictures from outside the notebook are shown as text.")
    cell.pop("attachments", None)
    cell |= {"cell_type": "markdown", "source": source}
    return cell | {"attachments": pictures} if pictures else cell


def _worked_as(cells: list[Cell], lesson: Outline) -> str | None:
    """The id in the saved own numbers, which the student really saw, or else the one typed."""
    outputs = [output for c in cells if isinstance(c.outputs, list) for output in c.outputs]
    bundles = [data for output in outputs if isinstance(data := lookup(output, "data"), dict)]
    shown = [value for bundle in bundles for value in bundle.values()]
    ids = [lookup(s, "student") for s in shown if lookup(s, "assignment") == (lesson.lesson or "")]
    if not ids:
        trees = [parse(c.source) for c in cells if c.is_code and "student_id" in c.source]
        for node in (node for tree in trees if tree for node in tree.body):
            match node:
                case ast.Assign([ast.Name("student_id")], ast.Constant(str() | int() as typed)):
                    ids = [str(typed)] if typed and (isinstance(typed, str) or typed < 1e30) else []
    if not ids or not isinstance(ids[-1], str):
        return None
    return "".join(filter(str.isprintable, ids[-1][:100])).strip()

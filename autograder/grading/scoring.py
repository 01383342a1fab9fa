"""Turns what the tests did into points, a record, and the notebook that a marker sees."""

import re
from dataclasses import replace
from typing import Any

from nbgrader import utils

from autograder.authoring.lesson import grade_id, is_answer, is_setup, is_test
from autograder.authoring.marking import verdict
from autograder.grades.gradebook import Result
from autograder.grades.records import Problem
from autograder.grading.job import Outcome, Ran, Verdict
from autograder.grading.key import Key
from autograder.grading.planning import Plan
from autograder.repair.inert import inert as disarmed
from autograder.sandbox import inert
from autograder.sandbox.limits import Limits, clause
from popdyn_helpers.check import Mark
from popdyn_helpers.check.reading import SHOWN

__all__ = ["BY_HAND", "assemble", "naming", "verdict"]

BY_HAND = "This question could not be marked automatically, and is left for a person to mark."


def assemble(key: Key, plan: Plan, outcome: Outcome) -> Result:
    faults = {label: v.fault for label, v in outcome.verdicts.items() if v.fault}
    fault = " ".join(f"`{label}`: {text}." for label, text in faults.items()) or None
    if any(key.tests.checks[label].points is None for label in faults):
        plan = plan.set_aside("The lesson's set-up failed, so nothing could be marked.", fault)
    if plan.notebook is None or plan.job is None:
        return _set_aside(key, plan)

    stubs = {grade_id(cell): cell.source for cell in key.template.cells if is_answer(cell)}
    scores, marks, unanswered = {}, {}, set()
    found: list[Problem] = []
    written: list[str] = []  # in the latest answer cell
    for at, cell in enumerate(plan.notebook["cells"]):
        label = grade_id(cell)
        if label in stubs and cell["cell_type"] == "code":
            is_stopped = at in outcome.ran and outcome.ran[at].cause
            written = [] if is_stopped else _written(cell["source"], stubs[label])
        if blank := label in stubs and stubs[label].split() == cell["source"].split():
            unanswered.add(label)
            if utils.is_grade(cell):
                scores[label] = 0.0
        if ran := outcome.ran.get(at):
            cell["outputs"] = [_disarm(output) for output in ran.outputs]
            if text := _problem(cell["source"], ran, plan.job.limits, blank):
                found.append(Problem(text, label or None))
                cell["outputs"] += [_stream("stderr", text)] * bool(ran.cause)
        if is_setup(cell) and "own_numbers(" in cell["source"] and outcome.numbers:
            listing = ", ".join(f"{name} = {value}" for name, value in outcome.numbers.items())
            cell["outputs"] = [*cell["outputs"], _stream("stdout", f"Marked with {listing}")]
        if label in key.tests.checks and is_test(cell):
            ruling = outcome.verdicts[label]
            marks[label] = _with_misplaced([Mark(**mark) for mark in ruling.marks], written)
            notes = [*ruling.notes, *[BY_HAND] * (ruling.score is None)]
            found += [Problem(note, label) for note in dict.fromkeys(notes)]
            cell["outputs"] = _shown(ruling, marks[label], notes)
            if ruling.score is not None:
                scores[label] = ruling.score
    record = replace(plan.record, problems=found, marks=marks, numbers=outcome.numbers, fault=fault)
    return Result(plan, record, plan.notebook, scores, unanswered, key.notebook)


def _written(source: str, stub: str) -> list[str]:
    """The lines that hold a word or a figure which the student added."""
    given = set(re.findall(r"\w+", stub))
    return [line.strip() for line in source.splitlines() if set(re.findall(r"\w+", line)) - given]


def _with_misplaced(marks: list[Mark], written: list[str]) -> list[Mark]:
    """A blank may have its answer beside it, as in "Answer: 350", so a person should look."""
    is_all_blank = all(mark.status == "blank" for mark in marks)
    found = []
    for mark in marks:
        lines = [line for line in written if is_all_blank or re.match(rf"{mark.name}\b", line)]
        if mark.status == "blank" and lines:
            advice = f"`{mark.name}` has no value, though you wrote in its cell."
            typed = "\n".join(lines)[:SHOWN]
            mark = replace(mark, status="unreadable", hints=[advice], reread="", typed=typed)
        found.append(mark)
    return found


def _set_aside(key: Key, plan: Plan) -> Result:
    """The blank lesson under a notice, so that the work can be marked by hand in the Formgrader."""
    text = (
        f"**Set aside.** {plan.record.set_aside}\n\n"
        "What follows is the blank lesson, and not the student's work."
    )
    notice = {"cell_type": "markdown", "metadata": {}, "source": disarmed(text, None)[0]}
    if key.template.nbformat_minor >= 5:
        notice["id"] = "set-aside"
    notebook = {**key.template, "cells": [notice, *key.template.cells]}
    return Result(plan, plan.record, notebook, {}, set(), key.notebook)


def _problem(source: str, ran: Ran, limits: Limits, blank: bool) -> str | None:
    if ran.cause:
        return f"{naming(source)} {clause(ran.cause, limits)}."
    if ran.error and not blank:
        return f"{naming(source)} stopped with {ran.error.rstrip('.')}."
    return None


def _disarm(output: dict[str, Any]) -> dict[str, Any]:
    for kind in inert.MARKUP:
        if kind in output.get("data", ()):
            output["data"][kind] = disarmed(output["data"][kind], None)[0]
    return output


def _shown(verdict: Verdict, marks: list[Mark], notes: list[str]) -> list[dict[str, Any]]:
    """What a marker sees under a test. nbgrader's own scoring would read the same from it."""
    lines = [f"The test stopped with {verdict.error}."] * bool(verdict.error)
    for mark in marks:
        read = f" is read as {mark.answer}, and" * bool(mark.answer)
        lines += [f"`{mark.name}`{read} earns {mark.earned:g} of {mark.points:g}.", *mark.hints]
    outputs = [_stream("stdout", "\n".join([*lines, *notes]))] * bool(lines or notes)
    if verdict.score is None:
        return [_stream("stderr", "\n".join(notes))]
    result = {"data": {"text/plain": repr(verdict.score)}, "metadata": {}, "execution_count": None}
    return [*outputs, {"output_type": "execute_result", **result}]


def _stream(name: str, text: str) -> dict[str, Any]:
    return {"output_type": "stream", "name": name, "text": inert.text(text) + "\n"}


def naming(source: str) -> str:
    """A cell as its writer would recognize it."""
    lines = [line.strip() for line in source[:2000].splitlines() if line.strip()]
    first = next((line for line in lines if not line.startswith("#")), "".join(lines[:1]))
    first = first.replace("`", "'")
    return f"The cell that begins `{first if len(first) <= 50 else first[:49] + '…'}`"

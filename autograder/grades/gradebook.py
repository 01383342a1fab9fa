"""Saves a result: to the gradebook, to autograded/, and last of all as a record.

Each step can be done twice, so a grader that is killed between two of them loses nothing.
"""

import json
import shutil
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from nbgrader import api
from sqlalchemy import insert, select, text, update

from autograder.course import Course
from autograder.course.notebooks import cell_key
from autograder.files import read_regular, remove_tree, write_files
from autograder.grades import fingerprint, records

# Without these, each of nbgrader's totals scans every grade of the class.
INDEXES = {"grade": "notebook_id", "comment": "notebook_id", "submitted_notebook": "assignment_id"}


@dataclass(frozen=True)
class Submission:
    student: str
    record: records.Record
    receipts: dict[str, bytes] = field(default_factory=dict)  # nbgrader's two files
    timestamp: datetime | None = None


@dataclass(frozen=True)
class Result:
    plan: Submission
    record: records.Record
    notebook: dict[str, Any]  # with the visible tests only
    scores: dict[str, float]  # by grade_id; a graded cell with none is marked by hand
    unanswered: set[str]
    name: str = ""  # of the notebook, if the assignment has several


@dataclass(frozen=True)
class _Notebook:
    """A released notebook's rows: each cell's grade id by its id in the database."""

    name: str
    id: str
    graded: dict[str, str]
    commented: dict[str, str]


class GradeWriter:
    """Writes nbgrader's rows in one transaction a submission, and never a person's mark.

    Gradebook's own methods commit once a cell and load every total, which takes longer than
    running the notebook.
    """

    def __init__(self, course: Course, gradebook: api.Gradebook, name: str) -> None:
        self.course, self.db, self.name = course, gradebook.db, name
        if gradebook.engine.name == "sqlite":  # other databases are their administrator's
            for table, column in INDEXES.items():
                index = f"popdyn_{table} ON {table} ({column})"
                self.db.execute(text(f"CREATE INDEX IF NOT EXISTS {index}"))
        self.assignment_id = gradebook.find_assignment(name).id
        self.notebooks = {}
        for each in course.releases(name):
            row = gradebook.find_notebook(each, name)
            graded = {c.id: c.name for c in (*row.grade_cells, *row.task_cells)}
            commented = {c.id: c.name for c in (*row.solution_cells, *row.task_cells)}
            self.notebooks[each] = _Notebook(each, row.id, graded, commented)
        self.db.commit()

    def notebook(self, student: str) -> Path:
        """The first of the graded notebooks, which are all put in place at once."""
        return self.course.autograded(self.name, student, next(iter(self.notebooks)))

    def entered(self) -> set[str]:
        """The students whose submissions have rows."""
        work = api.SubmittedAssignment
        query = select(work.student_id).where(work.assignment_id == self.assignment_id)
        return set(self.db.scalars(query))

    def save(self, result: Result, *others: Result) -> list[str]:
        """Saves a result for each notebook of a submission.

        Returns the cells whose manual marks were given to an answer that has changed.
        """
        student, first = result.plan.student, next(iter(self.notebooks))
        results = {each.name or first: self._stamped(each) for each in (result, *others)}
        records.path(self.course, self.name, student).unlink(missing_ok=True)
        work_id, doubtful = self._submission(result), []
        for name, each in results.items():
            notebook = self.notebooks[name]
            row = self._row(api.SubmittedNotebook, assignment_id=work_id, notebook_id=notebook.id)
            changed = self._grades(notebook, row, each)
            doubtful += [cell_key(self.notebooks, name, label) for label in changed]
            self._comments(notebook, row, each)
        self.db.commit()
        self._folder(result.plan, results)
        record = records.joined({name: each.record for name, each in results.items()})
        records.save(self.course, self.name, student, record)
        return doubtful

    def _stamped(self, result: Result) -> Result:
        """A notebook that was set aside is blank, so a digest stands in for the answers."""
        if not result.record.set_aside:
            return result
        work = {"set_aside": fingerprint.of_work(self.course, self.name, result.plan.student)}
        metadata = {**result.notebook["metadata"], **work}
        return replace(result, notebook={**result.notebook, "metadata": metadata})

    def _submission(self, result: Result) -> str:
        student, work = result.plan.student, api.SubmittedAssignment
        self._row(api.Student, id=student)
        work_id = self._row(work, assignment_id=self.assignment_id, student_id=student)
        table = work.__table__
        change = update(table).where(table.c.id == work_id)
        self.db.execute(change, {"timestamp": result.plan.timestamp})
        return work_id

    def _row(self, kind: Any, **columns: str) -> str:
        """The id of the row with these values, which is made if there is none."""
        found = self.db.scalar(select(kind.__table__.c.id).filter_by(**columns))
        return found or self.db.execute(insert(kind.__table__), columns).inserted_primary_key[0]

    def _grades(self, notebook: _Notebook, notebook_id: str, result: Result) -> list[str]:
        rows = self._rows(api.Grade, notebook_id)
        marked = {cell: row for cell, row in rows.items() if row.manual_score is not None}
        earlier = self.course.autograded(self.name, result.plan.student, notebook.name)
        before = _answers(_read(earlier)) if marked else {}
        now = _answers(result.notebook) if marked else {}
        values, doubtful = {}, []
        for cell, name in notebook.graded.items():
            score = result.scores.get(name)
            waiting = score is None
            if row := marked.get(cell):
                is_same = before.get(name, now.get(name)) == now.get(name)
                changed = score != row.auto_score or not is_same
                # A corrected key may now agree with the marker, which leaves nothing to decide.
                waiting = bool(changed or row.needs_manual_grade) and score != row.manual_score
                doubtful += [name] * waiting
            values[cell] = {"auto_score": score, "needs_manual_grade": waiting}
        self._write(api.Grade, notebook_id, rows, values)
        return doubtful

    def _comments(self, notebook: _Notebook, notebook_id: str, result: Result) -> None:
        values = {
            cell: {"auto_comment": "No response." if name in result.unanswered else None}
            for cell, name in notebook.commented.items()
        }
        self._write(api.Comment, notebook_id, self._rows(api.Comment, notebook_id), values)

    def _rows(self, kind: Any, notebook_id: str) -> dict[str, Any]:
        query = select(kind.__table__).filter_by(notebook_id=notebook_id)
        return {row.cell_id: row for row in self.db.execute(query)}

    def _write(
        self, kind: Any, notebook_id: str, rows: dict[str, Any], values: dict[str, dict[str, Any]]
    ) -> None:
        table, new = kind.__table__, []
        for cell, columns in values.items():
            if cell not in rows:
                new.append({"notebook_id": notebook_id, "cell_id": cell, **columns})
            elif any(getattr(rows[cell], column) != value for column, value in columns.items()):
                self.db.execute(update(table).where(table.c.id == rows[cell].id), columns)
        if new:
            self.db.execute(insert(table), new)

    def _folder(self, plan: Submission, results: dict[str, Result]) -> None:
        """Made elsewhere and moved in whole: to nbgrader, a folder that exists is graded."""
        notebook = self.notebook(plan.student)
        draft = self.course.state / "draft"
        remove_tree(draft)
        files = {f"{name}.ipynb": json.dumps(r.notebook).encode() for name, r in results.items()}
        write_files(draft, files | plan.receipts)
        notebook.parent.parent.mkdir(parents=True, exist_ok=True)
        remove_tree(notebook.parent)
        shutil.move(draft, notebook.parent)


def _read(path: Path) -> Any:
    try:
        return json.loads(read_regular(path) or b"")
    except ValueError:
        return {"cells": []}


def _answers(notebook: Any) -> dict[str, tuple[str, float]]:
    """What each graded cell's mark is given for: the last answer up to there, and its points."""
    found, answer = {}, ""
    unread = notebook.get("metadata", {}).get("set_aside")
    for cell in notebook["cells"]:
        labels = cell["metadata"].get("nbgrader", {})
        if labels.get("solution"):
            answer = "".join(cell["source"])
        if labels.get("grade"):
            found[labels["grade_id"]] = unread or answer, float(labels["points"])
    return found

"""What a run of the grader did, and what in it needs the instructor's attention."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from autograder.grades.records import Record
from autograder.wording import listed, printable

MOST_NAMED = 8


def unconfined(gaps: Iterable[str]) -> str:
    """Said before any student's code runs, and again in the summary."""
    return (
        "Warning: this system can't fully confine students' code. Its limits apply, but it is "
        f"free to: {'; '.join(sorted(gaps))}. A current Linux refuses all that."
    )


@dataclass(frozen=True)
class Summary:
    name: str
    graded: list[str] = field(default_factory=list)  # in this run
    unchanged: list[str] = field(default_factory=list)
    set_aside: dict[str, str] = field(default_factory=dict)  # now or earlier, and why
    notes: dict[str, list[str]] = field(default_factory=dict)  # the students that each is about
    faults: list[str] = field(default_factory=list)  # students for whom a test or the grader failed
    gaps: set[str] = field(default_factory=set)  # what students' code was not kept from doing

    def keep(self, student: str, record: Record) -> None:
        if record.set_aside:
            self.set_aside[student] = record.set_aside
        else:
            self.unchanged.append(student)

    def add(self, student: str, record: Record, doubtful: list[str], gaps: Iterable[str]) -> None:
        self.gaps.update(gaps)
        if record.set_aside:
            self.set_aside[student] = record.set_aside
        else:
            self.graded.append(student)
        notes = [f"Repaired: {repair}" for repair in record.repairs]
        if record.worked_as is not None:
            whose = f"the id {record.worked_as!r}" if record.worked_as else "the sample numbers"
            notes.append(f"Worked with {whose}, but is marked on their own numbers.")
        if record.group_numbers is not None:
            notes.append(f"A group's work, marked on the numbers for {record.group_numbers!r}.")
        if any(mark.status == "unreadable" for marks in record.marks.values() for mark in marks):
            notes.append("An answer could not be read. The report and the desk list it.")
        if record.fault:
            self.faults.append(student)
            notes.append(f"Not marked, through a fault: {record.fault}")
        for label in doubtful:
            notes.append(
                f"`{label}` has changed since it was marked by hand. "
                "Keep or change that mark on the desk, or press Resolve in the Formgrader."
            )
        for note in notes:
            self.notes.setdefault(note, []).append(student)

    def lines(self) -> list[str]:
        lines = [
            f"Graded {self.name}: {len(self.graded)} graded, {len(self.unchanged)} unchanged, "
            f"{len(self.set_aside)} set aside."
        ]
        lines += [f"  {who}: Set aside. {why}" for who, why in sorted(self.set_aside.items())]
        lines += sorted(
            f"  {listed(sorted(students), MOST_NAMED)}: {note}"
            for note, students in self.notes.items()
        )
        if self.gaps:
            lines.append(unconfined(self.gaps))
        return list(map(printable, lines))

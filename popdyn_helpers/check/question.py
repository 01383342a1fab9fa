"""A question as a notebook uses it: shown, practiced or marked."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from popdyn_helpers.check import hints
from popdyn_helpers.check.functions import Function
from popdyn_helpers.check.kind import Kind, counted
from popdyn_helpers.check.reading import MISSING, Reading, read
from popdyn_helpers.check.scheme import MARK_MIME, Follow, Scheme
from popdyn_helpers.notebook import answer_cells, kernel, session
from popdyn_helpers.notebook.notices import Math, Notice

_NO_ID = (
    "You are working with sample numbers. "
    "Type your id in `student_id`, and run the cells from there on."
)


class NotReady(Exception):
    """Tells nbgrader's Validate button that an answer is missing or has the wrong form."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


@dataclass(frozen=True)
class Question:
    """Made by `check.number`, `check.points` and the rest."""

    name: str
    kind: Kind
    namespace: Mapping[str, Any]
    marked: list[tuple[Reading, bool]] = field(default_factory=list)  # and if each was right

    def show(self) -> "Question":
        """Say how the answer was read, and not whether it is right."""
        if session.current().grading:
            return self
        session.current().shown[self.name] = self
        reading = self._reading()
        problems = [reading.problem] * (reading.status != "read")
        problems += [_NO_ID] * session.current().sample_numbers
        if problems and session.nbgrader_step() == "validate":
            raise NotReady(" ".join(problems))
        if reading.status == "read":
            line: list[str | Math] = [
                f"`{self.name}` is read as ",
                self.kind.describe(reading.value),
            ]
            lines: list[Sequence[str | Math]] = [line, *self._others(reading)]
            lines += [[problem] for problem in problems]
            Notice("warning" if problems else "read", lines).show()
        else:
            Notice(
                "waiting" if reading.status == "blank" else "warning", [[reading.problem]]
            ).show()
        return self

    def mark(
        self,
        key: Any,
        points: float,
        *,
        mistakes: Mapping[str, Any] | None = None,
        follow: Follow | Iterable[Follow] = (),
        inputs: Iterable[Any] = (),
        hint: str = "",
        reread: str = "",
    ) -> float:
        """The points earned. As the last line of a test cell, this is what nbgrader records.

        `mistakes` maps a hint, or the name of one, to the wrong answer that it is for.
        `hint` is for any other wrong answer. `inputs` are the arguments to try a function on.
        `follow` is an earlier question's `then`, or a list of them, of which the best fit counts.
        """
        scheme = self._scheme(key, points, mistakes, follow, inputs, hint, reread)
        mark, reading = scheme.marked(self._answer())
        self.marked.append((reading, mark.status == "right"))
        if record := session.current().record:
            record(mark)
        summary = f"`{self.name}` earns {mark.earned:g} of {mark.points:g}."
        tone = "right" if mark.status == "right" else "hint"
        Notice(tone, [[summary], *([h] for h in mark.hints)], {MARK_MIME: asdict(mark)}).show()
        return mark.earned

    def practice(
        self,
        key: Any,
        *,
        mistakes: Mapping[str, Any] | None = None,
        inputs: Iterable[Any] = (),
        hint: str = "",
    ) -> None:
        """Say at once whether the answer is right, or give a hint. It carries no points."""
        scheme = self._scheme(key, 1, mistakes, (), inputs, hint, "")
        if session.current().grading:
            return
        mark = scheme.mark(self._answer())
        tone = {"right": "right", "blank": "waiting", "unreadable": "warning"}.get(
            mark.status, "hint"
        )
        lines: list[list[str | Math]] = [[hint] for hint in mark.hints]
        if verdict := {"right": "Right!", "partial": "Partly right.", "wrong": "Not yet."}.get(
            mark.status
        ):
            lines.insert(
                0, [f"{verdict} `{self.name}` is read as ", Math(mark.answer, mark.answer_latex)]
            )
        Notice(tone, lines).show()

    def then(self, *routes: Callable[[Any], Any], share: float = 0.5) -> Follow:
        """For a later question's `follow=`: the answer that this one, even if wrong, leads to.

        Give several routes when right methods part ways after a wrong start.
        """
        if not routes or not all(map(callable, routes)):
            raise ValueError("`then` needs a function from this answer to the next.")
        if not 0 < share < 1:
            raise ValueError(f"The share for following through lies between 0 and 1, not {share}.")
        # The answer as it was marked counts, whatever its name has been used for since.
        reading, accepted = self.marked[-1] if self.marked else (self._reading(), False)
        return Follow(self.name, lambda: reading, routes, share, accepted)

    def _others(self, reading: Reading) -> list[list[str | Math]]:
        parts: list[str | Math] = []
        for other in reading.others:
            parts += [", or " if parts else "It could also mean ", self.kind.describe(other)]
        return [[*parts, ". Either can earn the marks."]] * bool(parts)

    def _scheme(
        self,
        key: Any,
        points: float,
        mistakes: Mapping[str, Any] | None,
        follow: Follow | Iterable[Follow],
        inputs: Iterable[Any],
        hint: str,
        reread: str,
    ) -> Scheme:
        kind = self.kind
        if isinstance(kind, Function):
            single = len(kind.example) == 1
            kind = replace(kind, inputs=tuple((x,) if single else tuple(x) for x in inputs))
            if len(kind.inputs) < 2:
                raise ValueError("A function needs `inputs=`: two or more to try it on.")
        for name in mistakes or {}:
            hints.sentence(name)  # a misspelled name must not wait for a student to find it
        follows = (follow,) if isinstance(follow, Follow) else tuple(follow or ())
        scheme = Scheme(self.name, kind, key, points, mistakes or {}, follows, hint, reread)
        if variations := session.current().variations:
            scheme = replace(scheme, variations=partial(variations, self.name))
        if review := session.current().review:
            review(scheme)
        return scheme

    def _answer(self) -> Any:
        fetch = session.current().fetch or partial(answer_cells.answer, self.namespace)
        try:
            return fetch(self.name)
        except KeyError:
            return MISSING

    def _reading(self) -> Reading:
        return read(self.kind, self.name, self._answer())

    def _ipython_display_(self) -> None:
        """Show nothing more when `show()` ends a cell."""


def summary() -> None:
    """List each graded answer as read, blank or unreadable. A lesson ends with it."""
    now = session.current()
    if now.grading:
        return
    lines: list[list[str | Math]] = []
    names, ready = dict.fromkeys([*kernel.graded(), *now.shown]), 0
    for name in names:
        if (question := now.shown.get(name)) is None:
            lines.append([f"Not run: `{name}`. Run its cell, and the check below it."])
        elif (reading := question._reading()).status == "read":
            ready += 1
            lines.append([f"Read: `{name}` as ", question.kind.describe(reading.value)])
        else:
            lines.append([f"{reading.status.capitalize()}: {reading.problem}"])
    heading = (
        f"{ready} of your {counted(len(names), 'answer')} can be marked. "
        "This doesn't say what is right, and it leaves out written answers."
    )
    lines.insert(0, [heading])
    if now.sample_numbers:
        lines.append([_NO_ID])
    Notice("read" if ready == len(names) and not now.sample_numbers else "warning", lines).show()

"""Brings the roster from the LMS, and makes its columns show each final grade and no other.

Nothing is queued. Each round compares the gradebook with what the LMS has accepted, so a grade
that was refused is tried again as it then stands.
"""

import json
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import requests
from pylti1p3.assignments_grades import AssignmentsGradesService
from pylti1p3.exception import LtiException, LtiServiceException
from pylti1p3.grade import Grade
from pylti1p3.lineitem import LineItem
from pylti1p3.names_roles import NamesRolesProvisioningService

from autograder.course import Course
from autograder.files import read_json
from autograder.grades.status import Standing, standings
from autograder.lms import people
from autograder.lms.lti import members
from autograder.lms.lti.members import NOBODY, STUDENT
from autograder.lms.lti.services import Connector
from autograder.wording import count

FAILURES = (LtiException, requests.RequestException)
UNSURE = "unsure"  # a call was made, and its answer may have been lost
Score = list[float]  # given and most
GRADES_SECONDS, ROSTER_SECONDS = 30, 600


def pull_roster(course: Course) -> Iterator[str]:
    """Yields what the instructor should know. So does `push_grades`."""
    if not (url := _link(course).members_url):
        return
    try:
        service = NamesRolesProvisioningService(Connector(course), {"context_memberships_url": url})
        entries = service.get_members()
    except FAILURES as error:
        yield f"The LMS gave no member list: {_cause(error)}"
        return
    with members.changing(course) as link:
        doubts = members.enroll(course, link, entries)
        for user in set(link.members) - {str(entry["user_id"]) for entry in entries}:
            link.members[user].role = NOBODY  # they keep their id and work, should they return
    yield from doubts


def push_grades(course: Course) -> Iterator[str]:
    link = _link(course)
    if not link.grades.get("scope"):
        return
    service = AssignmentsGradesService(Connector(course), link.grades)  # type: ignore[arg-type]
    for lesson in course.assignments():
        try:
            yield from _Lesson(course, service, link, lesson).push()
        except FAILURES as error:
            yield f"{lesson}: the LMS took no grades, and will be asked again: {_cause(error)}"


def _link(course: Course) -> members.Link:
    link, platform = members.recall(course), course.settings.lti
    is_current = platform and (link.issuer, link.course) == (platform.issuer, platform.course)
    return link if is_current else members.Link()


def _cause(error: Exception) -> str:
    if isinstance(error, LtiServiceException):
        return f"{error.response.status_code} {error.response.reason}."
    return "it can't be reached." if isinstance(error, requests.RequestException) else f"{error}."


def final(course: Course, lesson: str, standing: Standing, now: datetime) -> Score | None:
    """Until the due date, work can be handed in again, and a score would give the answers away."""
    due = course.settings.due(lesson, standing.student)
    if standing.status != "graded" or not standing.max_score or (due and now < due):
        return None
    return [max(standing.score or 0.0, 0.0), standing.max_score]


class _Lesson:
    def __init__(
        self, course: Course, service: AssignmentsGradesService, link: members.Link, name: str
    ) -> None:
        self.course, self.service, self.link, self.name = course, service, link, name
        self.path: Path = people.state_folder(course) / "lti-sent.json"
        # For each column: the lesson that we made it for, if we did, and what each user has there.
        self.sent: dict[str, Any] = read_json(self.path)

    def push(self) -> Iterator[str]:
        now = datetime.now(UTC)
        users = {m.id: user for user, m in self.link.members.items() if m.role == STUDENT}
        work = {
            users[s.student]: s for s in standings(self.course, self.name) if s.student in users
        }
        scores = {user: final(self.course, self.name, s, now) for user, s in work.items()}
        linked = [url for url, lesson in self.link.columns.items() if lesson == self.name]
        made = [url for url, column in self.sent.items() if column["made for"] == self.name]
        if not (linked or made) and (first := next(filter(None, scores.values()), None)):
            made = [self._make_column(first[1])]
        for url in dict.fromkeys([*linked, *made]):
            # Once a link has a column, ours is emptied, or the lesson would count twice.
            wanted = scores if url in linked or not linked else dict.fromkeys(scores)
            yield from self._fill(url, wanted, work, now)

    def _make_column(self, points: float) -> str:
        wanted = LineItem().set_tag(self.name).set_label(self.name).set_score_maximum(points)
        url = str(self.service.find_or_create_lineitem(wanted).get_id())
        self.sent[url] = {"made for": self.name, "scores": {}}
        self._save()
        return url

    def _fill(
        self, url: str, scores: dict[str, Score | None], work: dict[str, Standing], now: datetime
    ) -> Iterator[str]:
        there = self.sent.setdefault(url, {"made for": None, "scores": {}})["scores"]
        changed = [user for user, score in scores.items() if there.get(user) != score]
        if not changed:
            return
        there |= dict.fromkeys(changed, UNSURE)
        self._save()
        try:
            for user in changed:
                try:
                    grade = _grade(user, scores[user], work[user], now)
                    self.service.put_grade(grade, LineItem().set_id(url))
                    there[user] = scores[user]
                except LtiServiceException as error:
                    if error.response.status_code in (404, 410) and self._forget_if_deleted(url):
                        return
                    if error.response.status_code in (401, 403, 429, 502, 503):
                        raise  # the next student would fare no better
                    yield (
                        f"{self.name}: the LMS refused the grade of {work[user].student}, and "
                        f"will be asked again: {_cause(error)}"
                    )
        finally:
            self._save()
        if taken := [user for user in changed if there[user] != UNSURE]:
            yield f"{self.name}: {count(taken, 'grade')} updated in the LMS."

    def _forget_if_deleted(self, url: str) -> bool:
        if not self.link.grades.get("lineitems") or self.service.find_lineitem_by_id(url):
            return False
        del self.sent[url]
        with members.changing(self.course) as link:
            link.columns.pop(url, None)
        return True

    def _save(self) -> None:
        members.save(self.course, self.path, json.dumps(self.sent).encode())


def _grade(user: str, score: Score | None, standing: Standing, now: datetime) -> Grade:
    """With no score, it clears the one that the LMS has."""
    grade = Grade().set_user_id(user).set_timestamp(now.isoformat(timespec="milliseconds"))
    if standing.submitted:  # or Canvas would call the work late by the time of this call
        grade.set_submitted_at(standing.submitted.isoformat(timespec="milliseconds"))
    if score is None:
        return grade.set_activity_progress("Submitted").set_grading_progress("PendingManual")
    grade.set_score_given(score[0]).set_score_maximum(score[1])
    return grade.set_activity_progress("Completed").set_grading_progress("FullyGraded")


def main() -> None:
    """The hub runs this, in the teaching folder, for as long as it is up."""
    said: list[str] = []
    pulled = ("", 0.0)
    while True:
        news: list[str] = []
        members_known = True
        try:
            course = Course.open()
            link = members.recall(course)
            url, members_known = link.members_url, bool(link.members)
            if url != pulled[0] or time.monotonic() > pulled[1] + ROSTER_SECONDS:
                news += pull_roster(course)
                pulled = ("" if news else url, time.monotonic())
            news += push_grades(course)
        except Exception as error:  # a slip in course.toml, say, which may be mended by next time
            news.append(f"Nothing was exchanged with the LMS: {error}")
        for line in news:
            if line not in said:
                print(f"{datetime.now():%F %R} LMS: {line}", flush=True)
        said = news
        time.sleep(GRADES_SECONDS if news or members_known else 2)


if __name__ == "__main__":
    main()

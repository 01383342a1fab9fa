"""Everyday jobs and "Needs a look", in Chromium."""

import csv
import io
import shutil
import zipfile

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe

from autograder.course import Course
from autograder.grades.status import standings
from autograder.grading.batch import grade
from tests import teaching
from tests.autograder.copying.test_copying import ESSAYS
from tests.autograder.grading.classroom import cell
from tests.autograder.lms import downloads
from tests.autograder.lms.test_filling import SHEET
from tests.autograder.lms.test_zips import ZOE
from tests.autograder.pages import classroom
from tests.desk import do, press, settled

pytestmark = pytest.mark.browser

WCAG = {"runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}}


def standing(course, student):
    return standings(Course.open(course.root), "tiny", student)[0]


def upload(field, name, content):
    field.set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def saved(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).press("Enter")
    return download.value.path().read_bytes()


def assert_accessible(page):
    found = Axe().run(page, options=WCAG)
    assert found.violations_count == 0, found.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth") <= 1366


def test_every_screen_passes_axe(course, desk, visit):
    page = visit()
    for place in ("", "students", "look?name=tiny", "look?name=x", "assignment?name=tiny"):
        page.goto(f"{desk.url}/{place}")
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert_accessible(page)
    do(page, "Set")
    assert_accessible(page)
    page = press(
        visit("mark", name="tiny", question="meaning", student="marked_up"), "c", "x", "Escape"
    )
    assert_accessible(page)
    page.get_by_role("button", name="Write a rubric").press("Enter")
    assert_accessible(page)


def test_dates_and_extensions_go_to_course_toml_and_move_the_penalty(course, visit):
    toml = course.root / "course.toml"
    toml.write_text(toml.read_text().replace('17:00"', '17:00"  # before the lab'))
    page = visit("assignment", name="tiny")
    page.get_by_label("Student’s id").fill("nobody")
    page.get_by_label("Until").fill("2020-03-08T12:00")
    assert "Nobody in this course has the id 'nobody'" in do(page, "Extend")
    page.get_by_label("Student’s id").fill("LATE")
    page.get_by_label("Due (").fill("2020-03-09T09:00")  # which must outlast the other form
    assert "late has until Sun, Mar 8, 2020, 12:00 CDT" in do(page, "Extend")
    assert standing(course, "late").penalty == 1.2
    assert "replaces the extensions of late" in do(page, "Set")
    assert standing(course, "late").penalty == 0
    assert 'tiny = "2020-03-09 09:00"  # before the lab' in toml.read_text()

    page.get_by_role("link", name="Population dynamics").press("Enter")
    page.get_by_label("Feedback goes out").select_option("at once")
    do(page, "Save settings")
    assert Course.open(course.root).settings.feedback_when == "at once"


def test_a_dropped_question_counts_for_nobody_until_it_is_restored(course, visit):
    page = visit("assignment", name="tiny")
    do(page, page.locator("[data-question=meaning] button"))
    late = standing(course, "late")
    assert (late.status, late.max_score, late.penalty, late.score) == ("graded", 10, 2, 6)
    do(page, page.locator("[data-question=meaning] button"))
    late = standing(course, "late")
    assert (late.status, late.max_score, late.penalty, late.score) == ("unmarked", 12, 2.4, 5.6)


def test_work_set_aside_is_marked_by_hand_or_replaced(course, visit):
    page = visit("look", name="tiny")
    assert saved(page, "tiny.ipynb") == b'{"cells": ['
    page.get_by_text("Mark by hand", exact=True).press("Enter")
    for box in page.locator("#set-aside [name=points]").all():
        box.fill("1")
    assert "Saved 7 marks" in do(page, "Save the marks")
    assert (standing(course, "cut").status, standing(course, "cut").score) == ("graded", 7)
    marking = visit("mark", name="tiny", question="meaning", student="cut")
    assert "was set aside" in press(marking, "0").locator("#written").inner_text()
    assert standing(course, "cut").score == 6

    for key in standing(course, "cut").cells:
        classroom.popdyn(course, "mark", "tiny", key, "cut", "--clear")
    page.reload()
    work = nbformat.writes(teaching.notebook(course, "cut")).encode()
    upload(page.get_by_label("Files to grade instead"), "from email.ipynb", work)
    assert "1 graded" in do(page, "Grade these")
    now = standing(course, "cut")
    assert (now.score, now.submitted.hour) == (10, 18)
    assert (course.state / "replaced/tiny/cut/1/tiny.ipynb").read_bytes() == b'{"cells": ['


def test_unreadable_answers_that_are_the_same_are_settled_together(course, visit, nursery):
    typed = {"a": "about half of it", "b": "about  half of it", "c": classroom.LIVE}
    for student, text in typed.items():
        work = teaching.notebook(course, student)
        cell(work, "peak").source = f"peak = {text!r}"
        cell(work, "meaning").source = ESSAYS[3] + classroom.LIVE * (student != "c")
        teaching.submit(course, student, work, at="2020-03-07 13:00")
    teaching.collect(course)
    grade(course, "tiny", nursery=nursery)
    page = visit("look", name="tiny")
    assert_accessible(page)
    group = page.locator("#unreadable form", has_text="half of it")
    assert "2 students" in group.inner_text() and "peak can't be read" in group.inner_text()
    first, second = group.locator("[name=points]").all()  # their right answers differ
    first.fill("1")
    second.fill("3")
    give_points = group.get_by_role("button", name="Give these points")
    assert "from 0 to 1 points" in do(page, give_points)
    assert standing(course, "a").unread  # all are saved, or none
    second.fill("0.5")
    assert "Saved 2 marks" in do(page, give_points)
    assert [standing(course, who).cells["peak_test"].manual for who in typed] == [1, 0.5, None]
    assert [bool(standing(course, who).unread) for who in typed] == [False, False, True]

    page.get_by_text("2 settled").press("Enter")
    do(page, "Undo")
    classroom.mark(course, "b", "peak_test", 1)
    assert "Someone has just" in do(page, group.get_by_role("button", name="No points for any"))
    assert [standing(course, who).cells["peak_test"].manual for who in typed] == [None, 1, None]

    page = visit("alike", name="tiny")
    assert page.locator(".alike").get_attribute("data-students") == "a b c"
    assert_accessible(page)


def test_a_mistyped_id_is_accepted(course, visit):
    page = visit("look", name="tiny")
    assert "1 graded" in do(page, "It was a slip: grade on those numbers")
    assert Course.open(course.root).settings.accepted_id("tiny", "borrower") == "right"
    assert standing(course, "borrower").record.worked_as is None
    assert "borrower is marked on the numbers of right" in page.locator("#ids").inner_text()


def test_a_new_password_is_only_for_students(course, visit):
    teaching.configure(course, '[hub]\nassistants = ["late"]')
    page = visit("students")
    for login, said in {
        "absent": "of absent is tnesba",
        "late": "is staff",
        "root": "Nobody",
    }.items():
        page.get_by_label("Student’s id").fill(login)
        assert said in do(page, "Make a new password")


def test_a_mistake_in_course_toml_is_named(course, visit):
    (course.root / "course.toml").write_text("[late]\npercent = 3")
    assert "late.percent is not a setting" in visit().locator("#trouble").inner_text()


def test_only_the_desks_own_signed_in_page_gets_in(course, desk, visit, browser):
    before, page = (course.root / "course.toml").read_bytes(), visit()
    assert "token" not in page.url
    form, action = {"name": "tiny", "when": "2030-01-01T00:00"}, f"{desk.url}/do/due"
    stranger = browser.new_context()
    for place in (
        "",
        "/students",
        "/mark?name=tiny&question=meaning",
        "/files/release/tiny/tiny.ipynb",
    ):
        assert "/login" in stranger.request.get(desk.url + place).url
    assert stranger.request.post(action, form=form).status == 403
    stranger.close()

    xsrf = page.locator("#desk").get_attribute("data-xsrf")
    elsewhere = {"X-XSRFToken": xsrf, "Sec-Fetch-Site": "same-site"}
    assert page.request.post(action, form=form).status == 403
    assert page.request.post(action, form=form | {"_xsrf": xsrf}).status == 403
    assert page.request.post(action, form=form, headers=elsewhere).status == 403
    assert (course.root / "course.toml").read_bytes() == before
    assert page.request.get(desk.url.replace("desk", "api/contents")).status == 403

    folder = course.submitted("tiny", "a")
    (folder / "link").symlink_to(course.root)
    (folder / "page.html").write_text(classroom.LIVE)
    for name in ("gradebook.db", "submitted/a/tiny/link/course.toml", "reports/..%2Fcourse.toml"):
        assert page.request.get(f"{desk.url}/files/{name}").status == 404
    sent = page.request.get(f"{desk.url}/files/submitted/a/tiny/page.html").headers
    assert sent["content-disposition"].startswith("attachment")


def test_an_assignment_goes_to_moodle_and_back(course, visit):
    shutil.rmtree(course.root)
    course = teaching.make(course.root.parent, toml=downloads.DUE, released=False)
    page = visit("students")
    upload(page.get_by_label("The class list"), "class.csv", downloads.MOODLE.encode())
    assert "3 added" in do(page, "Import")

    page = visit("assignment", name="tiny")
    do(page, "Release")
    assert saved(page, "The student version") == course.released("tiny").read_bytes()
    page.get_by_text("From Canvas or Moodle").press("Enter")
    upload(page.get_by_label("grading worksheet"), "Grades.csv", SHEET.encode())
    upload(page.get_by_label("The zip"), "wrong.zip", b"not a zip")
    assert "wrong.zip" in do(page, "Grade this download")
    work = nbformat.writes(teaching.notebook(course, "00103"))
    page.get_by_label("The zip").set_input_files(downloads.zipped(course, {ZOE: work}))
    page.get_by_role("button", name="Grade this download").press("Enter")
    page.get_by_role("progressbar").wait_for()
    assert "1 graded" in settled(page).locator("#outcome").inner_text()

    page.get_by_role("link", name="What it means").press("Enter")
    page.wait_for_selector("#written")
    press(page, "p", "1", "Enter").get_by_role("link", name="tiny").press("Enter")
    do(page, "Return feedback")
    rows = list(csv.DictReader(io.StringIO(saved(page, "grading worksheet").decode("utf-8-sig"))))
    assert float(rows[2]["Grade"]) == pytest.approx(100 * 11 / 12, abs=0.005)
    [name] = zipfile.ZipFile(io.BytesIO(saved(page, "Feedback, to upload"))).namelist()
    assert name.startswith("Zoë O") and name.endswith("feedback.html")

"""What a student reads on their page."""

import re
from dataclasses import replace

import nbformat

from autograder.authoring import solutions
from autograder.authoring.lesson import Lesson, grade_id
from autograder.grades import records
from autograder.grading.batch import grade
from autograder.pages import report
from autograder.pages.feedback.returning import give
from autograder.release import publishing
from tests import teaching
from tests.autograder.pages.classroom import LIVE, PNG, TOML, mark, page_of, parsed, rows, words


def read(course, student):
    give(course, "tiny", student, send=False)
    return parsed(page_of(course, student))


def test_the_score_adds_up_from_the_questions_and_the_penalty(course):
    mark(course, "late", points=1.5)
    page = read(course, "late")
    assert words(page.select_one(".score")) == "7.1 of 12 points · 59%"
    assert [row[-1] for row in rows(page.select_one("#score"))] == [
        *["0 / 1", "1 / 2", "2 / 2", "2 / 2", "1 / 1", "2 / 2", "1.5 / 2"],
        *["9.5", "−2.4", "7.1 / 12"],
    ]
    late = words(page.select_one("#late"))
    assert "due Sat, Mar 7, 2020, 17:00 CST, and came in 1 day and 30 minutes after" in late
    assert "costs 10% of the assignment’s 12 points" in late
    assert page.select_one("#repairs code").text == "hw (1).ipynb"


def test_an_extension_removes_the_penalty_without_regrading(course):
    course = teaching.configure(course, TOML + '[extensions]\ntiny.late = "2020-03-09"')
    page = read(course, "late")
    assert words(page.select_one(".score")) == "8 of 12 points so far"
    assert not page.select("#late")


def test_a_question_shows_the_answer_the_mistake_and_what_to_reread(course):
    page = read(course, "a")
    mine = solutions.numbers(Lesson.read(course.source("tiny")), "a")
    assert f"K = {mine['K']}" in words(page.select_one(".numbers"))
    peak = page.select_one("#q-peak_test")
    assert words(peak.dd) == str(mine["K"])
    assert words(peak.select_one(".note")) == "Likely mistake. That is where growth stops."
    assert peak.pre.text == "peak = my.K"
    assert "Reread 1. Growth" in words(peak)
    assert page.select_one("#q-jacobian_test dd math mtable")
    assert "Reread" not in words(page.select_one("#q-jacobian_test"))
    assert words(page.select_one("#reread li")) == (
        "1. Growth, for Question 1, Question 2, Question 5, Question 6"
    )


def test_right_answers_appear_only_when_the_instructor_chooses(course):
    key = solutions.numbers(Lesson.read(course.source("tiny")), "blank")["K"] // 2
    hidden = read(course, "blank")
    assert not hidden.select("dd")
    assert not re.search(rf"\b{key}\b", words(hidden.select_one("#q-peak_test")))
    shown = read(teaching.configure(course, TOML + "[feedback]\nshow_answers = true"), "blank")
    assert words(shown.select_one("#q-peak_test .key")) == str(key)
    assert words(shown.select_one("#q-top_rate_test .key mfrac")) == "Kr4"


def test_no_page_holds_a_solution_or_a_hidden_test(course):
    course = teaching.configure(course, TOML + "[feedback]\nshow_answers = true")
    source, released = (
        {
            line.strip()
            for cell in Lesson.read(path).notebook.cells
            for line in cell.source.split("\n")
        }
        for path in (course.source("tiny"), course.released("tiny"))
    )
    secret = source - released
    assert {"peak = my.K / 2", "### BEGIN HIDDEN TESTS"} < secret
    for path in give(course, "tiny").pages.values():
        text = words(parsed(path))
        assert [line for line in [*secret, "key_", ".mark("] if line in text] == []


def test_a_mark_scheme_in_the_question_is_not_shown(course):
    scheme = "\nBEGIN MARK SCHEME\nLook for too little grass.\nEND MARK SCHEME"
    teaching.edit(course, "a biological reason.", f"a biological reason.{scheme}")
    text = words(read(course, "e"))
    assert "a biological reason." in text
    assert "grass" not in text


def test_the_fault_of_a_test_is_not_shown(course):
    record = records.read(course, "tiny", "e")
    records.save(course, "tiny", "e", replace(record, fault="ValueError: the key is 8675309"))
    assert "8675309" not in str(read(course, "e"))


def test_the_markers_changes_and_comments_are_explained(course):
    mark(course, "c", "peak_test", points=1, comment="Fair reading: $x = K$.\n<b>Accepted</b>")
    mark(course, "c", points=2, extra=0.5)
    page = read(course, "c")
    assert words(page.select_one(".score")) == "11.5 of 12 points · 96%"
    peak = page.select_one("#q-peak_test")
    assert "changed the points from 0 to 1" in words(peak)
    assert "Likely mistake" not in words(peak)
    assert peak.select_one(".note math")
    assert "<b>Accepted</b>" in words(peak)
    assert "added 0.5 points of extra credit" in words(page.select_one("#q-meaning"))


def test_praise_waits_for_the_written_answer(course):
    page = read(course, "right")
    assert words(page.select_one(".score")) == "10 of 12 points so far"
    assert rows(page.select_one("#score"))[6][1:] == ["… To be marked", "– / 2"]
    assert "Well done" not in words(page)
    mark(course, "right", points=2)
    assert "Well done" in words(read(course, "right"))


def test_blank_stopped_and_borrowed_work_is_told_apart(course):
    assert {row[1] for row in rows(read(course, "blank").select_one("#score tbody"))} == {
        "○ No answer"
    }
    stopped = read(course, "stopped").select_one("#q-peak_test")
    assert words(stopped.select_one(".tag")) == "⚠ Could not be read"
    assert words(stopped.select_one("dd code")) == "my.K / zero" and "Reread" not in words(stopped)
    assert "the numbers for the id right" in words(read(course, "borrower").select_one("#score"))


def test_an_unreadable_part_is_told_apart_until_it_is_marked(course):
    record = records.read(course, "tiny", "stopped")
    record.marks["peak_test"] += records.read(course, "tiny", "a").marks["peak_test"]  # a wrong one
    records.save(course, "tiny", "stopped", record)
    page = read(course, "stopped")
    assert words(page.select_one("#q-peak_test .tag")) == "⚠ Part could not be read"
    assert "not marked wrong" in words(page.select_one("#q-peak_test .note.unreadable"))
    assert "1 answer could not be read" in words(page.select_one("#score"))
    mark(course, "stopped", "peak_test", 0)
    page = read(course, "stopped")
    assert "could not be read" not in words(page.select_one("#score"))
    assert "by hand" in words(page.select_one("#q-peak_test .note.unreadable"))


def test_work_set_aside_is_not_a_zero_until_it_is_marked_by_hand(course):
    page = read(course, "cut")
    assert "This is not a zero" in words(page) and "cut off" in words(page)
    assert not page.select(".score, .question")
    for question in Lesson.read(course.source("tiny")).questions:
        mark(course, "cut", question.test_id or question.answer_id, points=1)
    page = read(course, "cut")
    assert words(page.select_one(".score")) == "7 of 12 points · 58%"
    assert "handed out" not in words(page)


def test_what_a_student_wrote_stays_text(course):
    page = read(course, "marked_up")
    assert not page.select("script, [onerror], a:not([href^='#'])")
    assert [image["src"] for image in page.select("img")] == [f"data:image/png;base64,{PNG}"]
    for place in ("header", "#q-peak_test pre", "#q-meaning .written"):
        assert "<script>window.ran = 1</script>" in words(page.select_one(place))
    assert page.select("#q-peak_test pre")[1].text == LIVE
    assert page.select_one(".written math") and page.select_one(".written strong")


def test_an_assignment_with_no_points_still_says_what_was_right(tmp_path):
    course = teaching.make(tmp_path, released=False)
    lesson = nbformat.read(course.source("tiny"), 4)
    lesson.cells = lesson.cells[: [grade_id(cell) for cell in lesson.cells].index("peak_test") + 1]
    lesson.cells[-1].metadata.nbgrader.points = 0
    nbformat.write(lesson, course.source("tiny"))
    teaching.edit(course, "0.5 * my.K, 1,", "0.5 * my.K, 0,")
    publishing.release(course, "tiny")
    for kind in ("right", "blank"):
        teaching.submit(course, kind, kind)
    teaching.collect(course)
    grade(course, "tiny", jobs=1)
    for student, verdict in (("right", "✓ Right"), ("blank", "○ No answer")):
        page = read(course, student)
        assert "carries no points" in words(page) and "Well done" not in words(page)
        assert words(page.select_one(".question .tag")) == verdict
    assert not parsed(report.write(course, "tiny").path).select("#scores")
    assert "carries no points" in words(parsed(report.write(course).path))

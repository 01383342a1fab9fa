"""Times the desk's next answer against the Formgrader's, and the copy check, in a large class.

python -m benchmarks.desk_speed [--students 2000] [--answers 100] [--peer 3]

A few simulated students are graded, and their results are then stored under many ids.
"""

import argparse
import json
import random
import statistics
import tempfile
import time
import tomllib
import uuid
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from autograder import copying
from autograder.course import Course
from autograder.grades import fingerprint
from autograder.grades.gradebook import GradeWriter, Result, Submission
from autograder.grades.status import standings
from autograder.grading.batch import grade
from autograder.pages.outline import outline
from tests import desk, teaching
from tests.jupyterlab import chromium, jupyterlab

LESSON = "04_competition"
# From the key to the frame that shows the next answer.
TIMER = """() => {
  window.times = [];
  let start = 0, last = document.querySelector("#marking").dataset.answer;
  addEventListener("keydown", event => { start = event.timeStamp; }, true);
  new MutationObserver(([change]) => {
    if (last === change.target.dataset.answer) return;
    last = change.target.dataset.answer;
    requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - start)));
  }).observe(document.querySelector("#marking"), {attributeFilter: ["data-answer"]});
}"""


def grow(course: Course, size: int) -> None:
    """Each gets an essay of 60 words drawn from simulated ones, and an added cell."""
    essays = tomllib.loads((teaching.ROOT / "tests/fixtures/independent.toml").read_text())
    words, rng = " ".join(essays["essays"]).split(), random.Random(size)
    models = [standings(course, LESSON, f"model{n}")[0] for n in range(4)]
    key = fingerprint.of_key(course, LESSON)
    with course.gradebook() as gradebook:
        writer = GradeWriter(course, gradebook, LESSON)
        for number in range(len(course.submitters(LESSON)), size):
            model, student = rng.choice(models), f"sim{number:04}"
            notebook = json.loads(writer.notebook(model.student).read_bytes())
            for cell in notebook["cells"]:
                is_answer = cell["metadata"].get("nbgrader", {}).get("solution")
                if is_answer and cell["cell_type"] == "markdown":
                    starts = rng.sample(range(len(words)), 15)
                    cell["source"] = " ".join(w for at in starts for w in words[at : at + 4])
            added = {"id": str(uuid.UUID(int=rng.getrandbits(128))), "cell_type": "markdown"}
            notebook["cells"].append({**added, "metadata": {}, "source": "Check this."})
            (folder := course.submitted(LESSON, student)).mkdir(parents=True)
            (folder / f"{LESSON}.ipynb").write_text(json.dumps(notebook))
            record = replace(model.record, fingerprint=fingerprint.of(course, LESSON, student, key))
            scores = {label: c.auto for label, c in model.cells.items() if c.auto is not None}
            writer.save(Result(Submission(student, record), record, notebook, scores, set()))


def on_the_desk(course: Course, browser, answers: int) -> float:
    question = next(item.id for item in outline(course, LESSON).items if item.by_hand)
    with desk.serving(course.root) as served:
        page, server = (
            served.open(browser, "mark", name=LESSON, question=question),
            psutil.Process(served.pid),
        )
        page.evaluate(TIMER)
        spent = 0.0
        for done in range(1, answers + 1):
            desk.press(page, "1", "2")
            before = sum(server.cpu_times()[:2])
            desk.press(page, "Enter").wait_for_function(f"() => times.length >= {done}")
            spent += sum(server.cpu_times()[:2]) - before
        times = sorted(page.evaluate("times"))
        before = sum(server.cpu_times()[:2])
        page.goto(f"{served.url}/assignment?name={LESSON}")
        whole = sum(server.cpu_times()[:2]) - before
    print(
        f"Desk, next answer: median {statistics.median(times):.0f} ms, 95th percentile "
        f"{times[int(0.95 * len(times))]:.0f} ms, server CPU {1000 * spent / answers:.0f} ms"
    )
    print(f"Desk, the assignment's page: server CPU {whole:.1f} s")
    return statistics.median(times)


def in_the_formgrader(course: Course, browser, answers: int) -> float:
    """Its pages are ready when the marks have loaded. Scrolling to the answer is not counted."""
    with course.gradebook() as gradebook:  # Next goes in the order of these ids.
        ids = sorted(each.id for each in gradebook.notebook_submissions(LESSON, LESSON))
    with jupyterlab(course.root) as lab:
        page = browser.new_page(viewport=desk.LAPTOP)
        page.set_default_timeout(900_000)
        # The marks wait for MathJax, from the internet. Refusing it by `route` would stop caching.
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        network.send("Network.setBlockedURLs", {"urls": ["https://*"]})
        # A token given to a page of the Formgrader's earns a cookie for that one submission alone.
        page.request.get(f"{lab.url}lab?token={lab.token}")

        def visit(place: str, submission: str) -> float:
            start = time.perf_counter()
            response = page.goto(f"{lab.url}formgrader/submissions/{place}", wait_until="commit")
            if not response.ok or submission not in urlsplit(response.url).path:
                raise RuntimeError(f"The Formgrader answered {response.status} at {response.url}")
            page.wait_for_function("window.formgrader?.grades?.loaded")
            return 1000 * (time.perf_counter() - start)

        visit(f"{ids[0]}/", ids[0])
        times = [visit(f"{here}/next", after) for here, after in pairwise(ids[: answers + 1])]
    print(f"Formgrader, next submission: median {statistics.median(times):.0f} ms")
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"students": 2000, "answers": 100, "peer": 3}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        course = teaching.make(Path(scratch), [LESSON])
        for number in range(4):
            teaching.submit(course, f"model{number}", "partial")
        teaching.collect(course)
        grade(course, LESSON)
        for size in (options.students // 4, options.students):
            grow(course, size)
            start = time.process_time()
            cases = copying.find(course, LESSON)
            spent = time.process_time() - start
            print(f"Copy check, {size} students: CPU {spent:.1f} s, {len(cases)} cases")
        with chromium() as browser:
            ours = on_the_desk(course, browser, options.answers)
            if options.peer:
                theirs = in_the_formgrader(course, browser, options.peer)
                print(f"The desk is {theirs / ours:.0f} times as fast.")


if __name__ == "__main__":
    main()

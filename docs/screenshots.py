"""Takes the pictures in docs/images/ from a real JupyterLab and the demo: `make screenshots`."""

import shutil
import tempfile
from pathlib import Path

import nbformat

from autograder.demo import cycle
from tests.desk import press, serving
from tests.jupyterlab import chromium, jupyterlab

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
LESSON = ROOT / "release" / "04_competition" / "04_competition.ipynb"
MARGIN = 12  # pixels
EXPLORER = """from popdyn_helpers import explore, models
explore(
    models.competition.with_preset("exclusion"),
    sliders=["b", "c"],
    starts=[(0.2, 0.2), (1.5, 0.7), (1.5, 1.6), (0.05, 0.2)],
    within=[(0, 1.6), (0, 2.2)],
    time=40,
    layers=["arrows", "nullclines", "equilibria", "separatrices"],
)"""


def lesson_pictures(browser, folder: Path) -> None:
    shutil.copy(LESSON, folder)
    with jupyterlab(folder) as lab:
        notebook = lab.open(browser, [EXPLORER], size=(1280, 1100), scale=1.5)
        notebook.run_all()
        notebook.page.wait_for_selector(".bqplot .curve path", state="attached")
        notebook.page.wait_for_timeout(2000)  # for the typesetting
        live = notebook.output(0).locator(".jp-OutputArea-output").first
        live.screenshot(path=IMAGES / "explorer.png")
        notebook.close()

        ids = [cell.id for cell in nbformat.read(LESSON, 4).cells]
        answer = ids.index("practice_equilibria")
        notebook = lab.open(browser, LESSON.name, size=(1280, 1100), scale=1.5)
        notebook.run(ids.index("setup"))
        notebook.run(answer, "practice_equilibria = [(0, 0), (3, 0), (0, 1.5), (1, 1)]")
        notebook.run(answer + 1)
        notebook.cell(answer + 2).scroll_into_view_if_needed()
        notebook.page.wait_for_timeout(2000)
        question = notebook.cell(answer - 1).locator("p", has_text="Practice").last
        top, cell = question.bounding_box()["y"] - MARGIN, notebook.cell(answer + 1).bounding_box()
        clip = {**cell, "y": top, "height": cell["y"] + cell["height"] - top}
        notebook.page.screenshot(path=IMAGES / "hint.png", clip=clip)
        notebook.close()


def page_pictures(browser, folder: Path) -> None:
    result = cycle.run(folder, print)
    pages = {"feedback": (result.feedback, ".numbers"), "report": (result.report, "#attention")}
    for name, (path, last) in pages.items():
        page = browser.new_page(viewport={"width": 900, "height": 1000})
        page.goto(path.as_uri())
        end = page.locator(last).bounding_box()
        clip = {"x": 0, "y": 0, "width": 900, "height": end["y"] + end["height"] + MARGIN}
        page.screenshot(path=IMAGES / f"{name}.png", clip=clip, full_page=True)
        page.close()
    with serving(result.root) as desk:
        page = desk.open(browser, "mark", name=cycle.LESSON, question="advice")
        press(page, "2").screenshot(path=IMAGES / "desk.png")
        page.context.close()


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        lesson_pictures(browser, Path(scratch))
        page_pictures(browser, Path(scratch, "demo"))


if __name__ == "__main__":
    main()

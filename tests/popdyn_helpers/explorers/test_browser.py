"""Each explorer in JupyterLab, moved, clicked and dragged, and judged by what is drawn."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pytest import approx

from popdyn_helpers import models
from tests.jupyterlab import LAPTOP, PATIENCE, jupyterlab
from tests.popdyn_helpers.explorers.screen import Screen, eventually

pytestmark = pytest.mark.browser

WOLVES = "explore(models.lotka_volterra, starts=(1000, 40), within=[(0, 3000), (0, 200)], time=400)"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("explorers")) as lab:
        yield lab


@pytest.fixture(scope="module")
def notebook(lab, browser):
    notebook = lab.open(browser, ["from popdyn_helpers import *", ""])
    notebook.run(0)
    yield notebook
    notebook.close()


@pytest.fixture
def show(notebook):
    def show(source):
        notebook.run(1, source)
        return Screen.of(notebook, 1)

    notebook.errors.clear()
    yield show
    assert notebook.errors == []
    assert notebook.output(1).locator('[data-mime-type$="stderr"]').count() == 0


def sees(read, expected):
    """Wait until what is read from the screen is what is expected."""

    def check():
        assert read() == expected

    eventually(check)


def near(expected, tolerance):
    return approx(np.array(expected, dtype=float), abs=tolerance)


def test_a_click_starts_an_orbit_and_a_drag_moves_it(show):
    screen = show(WOLVES)
    plane, series = screen.chart("plane"), screen.chart("series")
    sees(lambda: plane.marks()["B"], near((1000, 80), 0.5))
    assert screen.table() == [
        ["A", "(0, 0)", "0.08, −0.02", "saddle"],
        ["B", "(1000, 80)", "±0.04i", "center, neutrally stable"],
    ]

    plane.click((1500, 80))
    sees(plane.starts, approx(np.array([(1000, 40), (1500, 80)]), rel=0.015))
    sees(lambda: plane.curve("orbit")[0], approx((1500, 80), rel=0.015))
    assert plane.curve("other-orbits")[0] == near((1000, 40), 0.5)

    plane.drag((1000, 40), (2000, 100))
    sees(lambda: plane.curve("orbit")[0], approx((2000, 100), rel=0.015))
    sees(lambda: series.curve("series-0")[0], near((0, 2000), 30))
    x, y = plane.curve("orbit")[:-3].T  # without the arrowhead
    conserved = 0.08 * np.log(y) - 0.001 * y + 0.02 * np.log(x) - 2e-5 * x
    assert len(x) > 30 and np.ptp(conserved) < 1e-5

    plane.drag((2000, 100), (3300, 100))  # off the edge
    sees(lambda: plane.starts()[:, 0], approx((3000, 1500), rel=0.015))
    screen.press("Clear")
    sees(lambda: len(plane.starts()) + len(plane.curve("orbit")), 0)
    plane.click((500, 1))
    sees(plane.starts, near([(500, 0)], 10))
    screen.press("Reset")
    sees(lambda: plane.curve("orbit")[0], near((1000, 40), 0.5))


def test_play_moves_one_cursor_in_both_pictures(show):
    screen = show(WOLVES)
    plane, series = screen.chart("plane"), screen.chart("series")
    screen.slide(screen.root.locator(".pd-time"), 1)
    sees(lambda: series.curve("now-0")[0, 0], approx(400, abs=0.5))
    screen.press("Play")  # from the end, it begins again
    sees(lambda: 0 < series.curve("now-0")[0, 0] < 390, True)
    if screen.root.locator(".fa-pause").count():
        screen.press("Play")
    sees(lambda: plane.curve("now")[0, 0] - series.curve("now-0")[0, 1], approx(0, abs=1))


def test_presets_layers_and_panels(show):
    screen = show("explore(models.competition, within=[(0, 1.5), (0, 2.5)])")
    plane = screen.chart("plane")
    sees(lambda: screen.table()[2][1:], ["(0.5, 0.5)", "−0.1464, −0.8536", "stable node"])
    screen.press("Exclusion")
    sees(lambda: screen.table()[2][1:], ["(0.5, 0.5)", "0.1594, −0.7844", "saddle"])
    sees(lambda: plane.marks()["B"], near((0, 2), 0.01))
    x, y = plane.curve("nullcline-1").T
    assert y * (0.5 - 0.25 * y - 0.75 * x) == near(0 * x, 1e-3)

    screen.press("Separatrices")
    sees(lambda: np.hypot(*(plane.curve("inward") - 0.5).T).min() < 0.01, True)
    screen.press("Arrows")
    sees(lambda: len(plane.curve("arrows")), 0)

    screen.press("Trace–determinant")
    trace = screen.chart("trace")
    sees(lambda: trace.marks()["A"], near((1.5, 0.5), 0.01))
    screen.press("Coexistence")
    sees(lambda: trace.marks()["C"], near((-1, 0.125), 0.01))

    screen.press("Linearization")
    real, linear = screen.chart("real"), screen.chart("linear")
    sees(lambda: real.marks()["C"], near((0.5, 0.5), 0.01))
    screen.press("D")
    sees(lambda: real.marks()["D"], near((1, 0), 0.01))
    sees(lambda: linear.curve("eigenline-1")[:, 1], near((0, 0), 0.01))


def test_one_species_flow(show):
    screen = show("explore(models.harvesting, starts=500, within=(0, 1200), time=300)")
    growth, series = screen.chart("growth"), screen.chart("series")
    sees(lambda: [*growth.marks().values()], [near((250, 0), 0.5), near((750, 0), 0.5)])
    sees(lambda: series.curve("series-0")[-1], near((300, 750), 1))

    growth.drag((500, 0), (1100, 3))
    sees(series.starts, near([(0, 1100)], 8))
    series.drag(series.starts()[0], (20, 600))
    sees(growth.starts, near([(600, 0)], 12))
    series.click((100, 900))
    sees(series.starts, near([(0, 600), (0, 900)], 12))

    screen.type(screen.slider("h"), "20")
    sees(screen.table, [["", "500", "0", "semistable"]])
    screen.slide(screen.slider("h"), 1)
    sees(screen.table, [["No equilibrium in view."]])
    sees(lambda: growth.curve("graph")[:, 1].max() < 0, True)


def test_cobweb(show):
    screen = show("explore(models.logistic_map, starts=0.1, within=(0, 1), time=20, step=0)")
    cobweb, sequence = screen.chart("cobweb"), screen.chart("series")
    sees(lambda: screen.table()[1], ["", "0.6429", "−0.8", "asymptotically stable"])
    screen.press("Half step")
    sees(lambda: cobweb.curve("web"), near([(0.1, 0), (0.1, 0.252)], 1e-3))
    sees(screen.note, "Up to the curve: x₁ = F(x₀) = 0.252.")
    screen.press("Half step")
    sees(lambda: cobweb.curve("latest"), near([(0.1, 0.252), (0.252, 0.252)], 1e-3))
    sees(lambda: sequence.curve("points-0"), near([(0, 0.1), (1, 0.252)], 2e-3))

    cobweb.drag((0.1, 0), (0.5, 0.1))
    sees(lambda: cobweb.curve("web"), near([(0.5, 0), (0.5, 0.7), (0.7, 0.7)], 0.006))
    cobweb.click((0.8, 0.9))
    sees(cobweb.starts, near([(0.8, 0)], 0.006))
    screen.press("Back")
    sees(lambda: len(cobweb.curve("web")), 2)

    screen.press("Orbit diagram")
    screen.type(screen.slider("r"), "1 + sqrt(6)")
    diagram = screen.chart("diagram")
    sees(lambda: diagram.curve("present")[0, 0], approx(3.449, abs=0.005))
    r, x = diagram.curve("diagram").T
    assert np.sort(x[abs(r - 3.2) < 0.015])[[0, -1]] == near((0.513, 0.799), 0.01)


def test_two_species_map(show):
    screen = show("explore(models.tiger_deer, starts=(10, 10), within=[(0, 100), (0, 60)], time=6)")
    plane = screen.chart("plane")
    sees(lambda: plane.curve("points")[:3], near([(10, 10), (19, 19), (36.1, 36.1)], 0.1))
    assert screen.table() == [["A", "(0, 0)", "1.9, 0.9", "1.9, 0.9", "saddle"]]
    assert plane.curve("eigenline-1").max(axis=0) == near((100, 300 / 13), 0.1)

    plane.drag((10, 10), (60, 5))
    sees(lambda: "D (deer) turns negative at year 1," in screen.note(), True)
    sees(lambda: len(plane.curve("points")), 1)

    screen.press("Eigenvalues")
    circle = screen.chart("eigenvalues")
    sees(lambda: circle.marks()["A"], near((1.9, 0), 0.01))
    rim = circle.root.locator('path.line[style*="--pd-disk"]').evaluate(
        "rim => rim.getBBox().width / rim.getBBox().height"
    )
    assert rim == approx(1, abs=0.03)
    screen.slide(screen.slider("d"), 1)
    sees(lambda: "±" in screen.table()[0][2], True)


def test_the_keyboard_alone(show, notebook):
    screen = show(
        "explore(models.lotka_volterra, sliders={'a': (0, 0.2, 0.02)}, presets={}, starts=[], "
        "within=[(0, 3000), (0, 200)])"
    )
    plane, keyboard = screen.chart("plane"), notebook.page.keyboard

    def tab_to(control):
        for _ in range(12):
            keyboard.press("Tab")
            if control.evaluate("control => control === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {control}")

    screen.slider("a").locator("input").focus()
    keyboard.press("Shift+Tab")
    keyboard.press("ArrowRight")
    keyboard.press("ArrowRight")
    sees(lambda: plane.marks()["B"], near((1000, 120), 0.5))
    tab_to(screen.button("Nullclines"))
    keyboard.press("Space")
    sees(lambda: len(plane.curve("nullcline-0")), 0)
    for box, text in zip(screen.root.locator(".pd-start input").all(), ("800", "30"), strict=True):
        tab_to(box)
        keyboard.press("Control+a")
        keyboard.type(f"{text}\n")
        sees(
            lambda: all(b.input_value() for b in screen.root.locator(".pd-start input").all()), True
        )
    sees(lambda: plane.curve("orbit")[0], near((800, 30), 0.5))
    tab_to(screen.button("Trace–determinant"))
    keyboard.press("Space")
    sees(lambda: screen.chart("trace").marks()["B"], near((0, 0.0024), 1e-4))


def test_errors_show_in_place_and_pass(show):
    screen = show("explore(Flow({'x': 'x^2 - a'}, a=1), starts=2, within=(0, 4), time=5)")
    sees(lambda: "0.549" in screen.note(), True)  # the blow-up, at ln(3)/2
    screen.type(screen.slider("a"), "<b>lots</b>")
    sees(
        screen.root.get_by_role("alert").inner_text,
        '⚠ a needs a number, such as 0.5 or 1/3, and "<b>lots</b>" is not one.',
    )
    sees(screen.slider("a").locator("input").input_value, "1")
    screen.type(screen.slider("a"), "9")
    sees(screen.table, [["", "3", "6", "unstable"]])
    sees(screen.root.get_by_role("alert").count, 0)


SLOW = """
import time
e = explore(models.logistic, sliders={"N": (100, 1100, 1)}, starts=100, within=(0, 1200))
drawn, draw = [], e.board._show_pictures
def slowly(scene):
    drawn.append(scene.state)
    time.sleep(0.3)
    return draw(scene)
e.board._show_pictures = slowly
e
"""
# A hundred moves in one go, as no mouse driven from outside the page is sure to be fast.
SWEEP = """(target, [from, to]) => {
    const send = (on, type, share) => on.dispatchEvent(new MouseEvent(type, {
        bubbles: true, view: window, buttons: 1,
        clientX: from[0] + share * (to[0] - from[0]), clientY: from[1]}));
    send(target, 'mousedown', 0);
    for (let i = 1; i <= 100; i++) send(target, 'mousemove', i / 100);
    send(target, 'mouseup', 1);
}"""


def test_a_fast_drag_builds_no_backlog(show, notebook):
    screen = show(SLOW)
    growth = screen.chart("growth")
    knob = screen.slider("N").locator(".noUi-handle")
    place = knob.bounding_box()
    knob.evaluate(SWEEP, [(place["x"], place["y"]), (place["x"] - 300, place["y"])])
    sees(lambda: growth.marks()[1], near((100, 0), 1))
    dot = growth.root.locator('.dot[style*="--pd-selected"]')
    dot.evaluate(SWEEP, [growth.pixel((100, 0)), growth.pixel((900, 0))])
    sees(lambda: screen.chart("series").curve("series-0")[0], near((0, 900), 8))
    notebook.wait_idle()
    assert int(notebook.evaluate("len(drawn)")) <= 8


CONTRAST = """root => {
    const light = color => {
        const context = new OffscreenCanvas(1, 1).getContext('2d');
        context.fillStyle = color;
        context.fillRect(0, 0, 1, 1);
        const [r, g, b] = [...context.getImageData(0, 0, 1, 1).data]
            .map(v => ((v / 255 + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const paper = light(getComputedStyle(root).backgroundColor);
    const least = (selector, property) => Math.min(...[...root.querySelectorAll(selector)].map(
        e => light(getComputedStyle(e)[property])).map(ink => Math.max(ink / paper, paper / ink)));
    return [least('text', 'fill'), least('button, td, th, label, input, span', 'color'),
            least('path.line', 'stroke')];
}"""


def test_it_fits_a_laptop_and_is_legible_in_both_themes(show, notebook):
    screen = show("explore(models.competition, layers=['arrows', 'nullclines', 'equilibria'])")
    assert notebook.page.locator(".jp-FileBrowser").is_visible()
    room, used = notebook.output(1).bounding_box(), screen.root.bounding_box()
    left, right = (screen.chart(name).root.bounding_box() for name in ("plane", "series"))
    assert left["x"] + left["width"] <= right["x"] < used["x"] + used["width"]
    assert used["x"] + used["width"] <= room["x"] + room["width"]
    assert screen.root.evaluate("root => root.scrollWidth <= root.clientWidth")
    assert (
        used["height"] <= notebook.page.locator(".jp-WindowedPanel-outer").bounding_box()["height"]
    )
    for theme in ("dark", "light"):
        notebook.set_theme(theme)
        chart_text, text, lines = screen.root.evaluate(CONTRAST)
        assert min(chart_text, text) >= 4.5 and lines >= 3, theme


def test_a_still_picture_shows_once_the_kernel_has_gone(show, notebook):
    show(WOLVES)
    still = notebook.output(1).locator("img")
    assert still.count() == 1 and not still.is_visible()
    notebook.save()
    panel = "window.jupyterapp.shell.currentWidget"
    notebook.page.evaluate(f"{panel}.sessionContext.restartKernel()")
    notebook.page.reload()
    still.wait_for()
    assert still.evaluate("image => image.decode().then(() => image.naturalWidth)") > 400
    notebook.page.wait_for_function(f"{panel}?.sessionContext?.session?.kernel")
    notebook.page.wait_for_selector("#jupyterlab-splash", state="detached")
    error = notebook.output(1).get_by_text("Error displaying widget")
    error.wait_for(state="attached")
    assert not error.is_visible()
    assert "Equilibrium at (1000, 80): center" in still.get_attribute("alt")
    assert_accessible(notebook)

    assert notebook.output(1).inner_text().strip().endswith("choose Run ▸ Run All Cells.")
    notebook.page.get_by_role("menuitem", name="Run", exact=True).click()
    notebook.page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    sees(lambda: Screen.of(notebook, 1).table()[1][1], "(1000, 80)")
    sees(still.is_visible, False)


def test_the_pictures_of_an_epidemic_follow_the_chosen_species(show):
    screen = show("explore(models.sir)")
    plane = screen.chart("plane")
    sees(lambda: plane.curve("orbit")[:, 1].max(), approx(0.154, abs=0.003))
    screen.root.locator(".pd-pair button", has_text="R").last.click()
    sees(lambda: plane.curve("orbit")[:, 1].max(), approx(0.796, abs=0.01))

    series = screen.chart("series")
    screen.press("Log scale")
    sees(lambda: "0.001" in series.root.text_content(), True)
    screen.press("Log scale")
    sees(lambda: series.curve("line-0")[0], near((0, 0.999), 0.01))


WCAG = {"runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}}


def assert_accessible(notebook):
    found = Axe().run(notebook.page, context=".jp-OutputArea-output", options=WCAG)
    assert found.violations_count == 0, found.generate_report()


def test_a_screen_reader_hears_names_true_values_and_what_changed(show):
    screen = show("explore(models.logistic, sliders={'N': (500, 9000, 100)}, starts=100, time=80)")
    name = f"N, {models.logistic.sliders['N'].meaning}"
    slider = screen.root.get_by_role("slider", name=name)
    spoken = "s => ['min', 'now', 'max', 'text'].map(key => s.getAttribute('aria-value' + key))"
    sees(lambda: slider.evaluate(spoken), ["500", "1000", "9000", "1000"])
    slider.press("ArrowRight")
    sees(lambda: slider.evaluate(spoken), ["500", "1100", "9000", "1100"])
    live = screen.root.locator('[aria-live="polite"]')
    sees(lambda: "Equilibrium at 1100, slope f′: −0.08" in live.text_content(), True)
    assert "Equilibrium at 0," not in live.text_content()
    assert "Equilibrium at 0," in screen.root.get_by_role("group", name="Summary").text_content()

    box = screen.root.get_by_role("textbox", name=name)
    box.fill("1234.5")  # between two notches
    box.press("Enter")
    sees(lambda: slider.evaluate(spoken), ["500", "1234.5", "9000", "1234.5"])
    time = screen.root.get_by_role("slider", name="Time")
    time.press("ArrowRight")
    sees(lambda: time.evaluate(spoken), ["0", "0.4", "80", "0.4 of 80"])


def test_tabs_and_toggles_say_their_state(show, notebook):
    root = show("explore(models.competition)").root
    selected = root.get_by_role("tab", selected=True)
    sees(selected.all_inner_texts, ["Time series"])
    selected.press("ArrowLeft")
    sees(selected.all_inner_texts, ["Linearization"])
    panel = root.get_by_role("tabpanel", name="Linearization")
    sees(panel.get_by_role("img", name="near C").count, 2)
    zoom = root.get_by_role("slider", name="Zoom")
    sees(lambda: zoom.get_attribute("aria-valuetext"), "4 times")
    root.get_by_role("button", name="Arrows", exact=True, pressed=True).click()
    sees(root.get_by_role("button", name="Arrows", exact=True, pressed=False).count, 1)
    assert_accessible(notebook)


EVERYTHING = """
from popdyn_helpers.notebook import notices
for tone in notices._TONES:
    notices.Notice(tone, [["`x` is read as 2"]]).show()
display(
    explore(models.lotka_volterra), explore(models.logistic_map), explore(models.sir),
    explore(data.loggerhead(), sliders=["G1", "P7"], panel="elasticities"),
    explore(chance.GoodAndBadYears()),
)
plot.time_series(models.competition)
"""


def test_all_that_we_draw_passes_axe_in_both_themes(notebook):
    notebook.run(1, EVERYTHING)
    output = notebook.output(1)
    sees(output.locator('.pd-chart[role="img"]:has(path.line[d])').count, 10)
    figure = output.get_by_role("img", name="zebra starts at")
    for theme in ("dark", "light"):
        notebook.set_theme(theme)
        assert_accessible(notebook)
        assert figure.evaluate("f => getComputedStyle(f).filter != 'none'") == (theme == "dark")
        for root in output.locator(".pd-explorer").all():
            chart_text, _, lines = root.evaluate(CONTRAST)
            assert chart_text >= 4.5 and lines >= 3, theme
    bars = output.locator('.pd-chart-elasticities path.line[style*="--pd-bars"]')
    fills = bars.evaluate_all("bars => bars.map(bar => getComputedStyle(bar).fill)")
    assert len(set(fills)) == 3 and sum(fill.startswith("url") for fill in fills) == 2
    # However many fixed values there are, each slider keeps its number box level with its knob.
    for slider in output.locator(".pd-slider").all():
        knob, box = (slider.locator(part).bounding_box() for part in (".noUi-handle", "input"))
        assert box["y"] < knob["y"] + knob["height"] / 2 < box["y"] + box["height"]


def test_at_double_zoom_any_slider_shows_with_either_picture(show, notebook):
    screen = show("explore(models.competition)")
    notebook.page.set_viewport_size({"width": 1366 // 2, "height": 768 // 2})
    try:
        for name, picture in (("d", "series"), ("r", "plane")):
            parts = screen.slider(name), screen.chart(picture).root
            for part in parts:
                part.evaluate("part => part.scrollIntoView({block: 'nearest'})")
            screen.root.locator(".pd-sliders").evaluate("part => part.scrollIntoView()")
            for part in (*parts, parts[1].locator(".axislabel").first):  # and so it was redrawn
                expect(part).to_be_in_viewport(ratio=0.98, timeout=PATIENCE * 1000)
    finally:
        notebook.page.set_viewport_size({"width": LAPTOP[0], "height": LAPTOP[1]})

"""The served dashboard, driven in Chromium."""

import hashlib

import driver
import numpy as np
import pytest
from visiting import drag, press, save, typed

import bridgeviz as bv

pytestmark = pytest.mark.slow

TEN = "a", "b", "M", "sigma", "kappa", "drift", "N", "delta", "epsilon", "L"


def top(tab):
    return np.nanmax(np.array(tab.trace("Paths"), float))


def test_controls_move_the_paths(visit):
    tab = visit()
    assert top(tab) == 5
    with tab.repaint():
        tab.control("M", "input[type=range]").press("PageUp")
    assert top(tab) > 5
    tab.set("M", 40)  # beyond the slider, which widens
    assert top(tab) == 40
    assert float(tab.control("M", "input[type=range]").get_attribute("max")) >= 40
    tab.set("M", 5)
    assert "bv-dimmed" in tab.control("kappa").get_attribute("class")
    with tab.repaint():
        tab.control("kappa", "button").click()
    assert "bv-dimmed" not in tab.control("kappa").get_attribute("class")
    assert "Ornstein-Uhlenbeck" in tab.text()
    tab.set("a", 100)
    assert "b is now 101" in tab.page.locator(".bv-notice").inner_text()
    assert top(tab) == pytest.approx(float(typed(tab, "M"))) and top(tab) > 101


@pytest.mark.parametrize(("width", "height", "theme"), [(1440, 900, "light"), (1280, 720, "dark")])
def test_the_first_screen_holds_three_plots_and_ten_controls(visit, width, height, theme):
    tab = visit(width=width, height=height, theme=theme)
    for process in "ou", "brownian":
        tab.set("process", process)
        plots = tab.page.locator(".bv-view:not([hidden]) .bv-graph").all()
        assert len(plots) == 3
        for part in [*plots, *(tab.control(name) for name in TEN)]:
            box = part.bounding_box()
            assert 0 < box["y"] < box["y"] + box["height"] <= height
    paper = tab.page.evaluate("getComputedStyle(document.querySelector('.bv')).backgroundColor")
    assert (paper == "rgb(255, 255, 255)") == (theme == "light")
    tab.page.get_by_role("button", name="What is this?").click()
    assert tab.page.get_by_text("Schaug and Chandra").is_visible()


def test_the_paths_are_painted_before_the_other_plots(visit):
    counting = """plots = []; addEventListener("bv-painted", () =>
        plots.push(document.querySelectorAll(".bv-graph").length));"""
    tab = visit(script=counting)
    tab.page.wait_for_function("plots.length == 2")
    assert tab.page.evaluate("plots") == [1, 3]


OVERLAPS = """graph => {
  const nodes = [...graph.parentElement.querySelectorAll(".bv-dot, .textpoint text")];
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return nodes.flatMap((one, i) => nodes.slice(0, i)
    .filter(other => meet(one.getBoundingClientRect(), other.getBoundingClientRect()))
    .map(other => [one.textContent, other.textContent]));
}"""


def test_labels_and_dots_keep_clear_of_each_other(visit):
    tab = visit("?v=2&view=exits", width=390, height=844)
    graph = tab.page.locator(".bv-view:not([hidden]) .bv-graph")
    assert graph.locator(".textpoint text").count() == 3
    assert graph.evaluate(OVERLAPS) == []
    for name, value in (
        ("upper", 3.05),  # beside the start
        ("lower", 2.95),  # and beside the other level
        ("b", 5),  # under the maximum's label
        ("through", "1.2:3.04"),  # a pin on the levels' dots
        ("minimum", "exact"),
        ("maximum", "range"),
        ("max_range", "band"),
    ):
        tab.set(name, value)
        assert graph.evaluate(OVERLAPS) == [], name


def test_a_dot_drags_and_the_last_position_wins(visit):
    tab = visit()
    drag(tab, "[data-handle=M]", 0, 50)
    assert 4 <= float(typed(tab, "M")) < 4.9
    assert top(tab) == pytest.approx(float(typed(tab, "M")))


def pins(tab):
    """The pins in their box, once it is seen that all 30 plotted paths pass through each."""
    t, x = (np.array(tab.trace("Paths", axis), float) for axis in "xy")
    found = [[float(n) for n in pin.split(":")] for pin in typed(tab, "through").split(",") if pin]
    for time, value in found:
        assert np.count_nonzero(np.isclose(t, time) & np.isclose(x, value)) >= 30
    return found


def test_pins_by_pointer(visit):
    tab = visit()
    with tab.repaint():
        tab.page.locator(".bv-lead .bv-frame").click(position={"x": 300, "y": 180})
    ((time, value),) = pins(tab)
    drag(tab, ".bv-pin", 80, 30)
    ((later, lower),) = pins(tab)
    assert later > time and lower < value
    with tab.repaint():
        tab.page.locator(".bv-pin .bv-remove").click()
    assert not pins(tab)


def test_pins_by_keyboard(visit):
    tab = visit()
    for _ in range(2):
        with tab.repaint():
            tab.control("through", "button").press("Enter")
    first, second = pins(tab)
    for key in "ArrowUp", "ArrowRight":
        with tab.repaint():
            tab.page.locator(".bv-pin").first.press(key)
    moved, kept = pins(tab)
    assert moved[0] > first[0] and moved[1] > first[1] and kept == second
    with tab.repaint():
        tab.page.keyboard.press("Delete")
    assert pins(tab) == [second]


def test_each_extremum_is_exact_a_range_or_free(visit):
    tab = visit("?v=2&process=ou")
    tab.set("minimum", "range")
    assert "peak at exactly 5 and stay above 2.5" in tab.text()
    tab.set("maximum", "range")
    assert "stay below 5 and stay above 2.5" in tab.text()
    assert top(tab) < 5
    tab.set("maximum", "free")
    tab.set("min_range", "band")
    assert "at time 2 and bottom out between 2 and 2.5" in tab.text()
    with tab.repaint():
        tab.page.get_by_role("button", name="Keep just an exact minimum").click()
    assert tab.page.locator(".bv-blank").count() == 0


def test_dragging_an_exit_level_changes_the_chances(visit):
    tab = visit()
    with tab.repaint():
        tab.page.get_by_label("Presets").select_option("Two-choice decision: drift to a bound")
    before = tab.text()
    drag(tab, "[data-handle=upper]", 0, 40)
    upper = float(typed(tab, "upper"))
    out = bv.condition(bv.Brownian(1, 0.8), start=0, horizon=3).exit(-1, upper)
    assert 0 < upper < 1
    assert f"reaches {upper:g} first with chance {100 * out.at_upper:.3g}%" in tab.text() != before


def test_every_view_follows_its_controls(visit):
    tab = visit("?v=1&runs=200")
    for title, name in (
        ("Rectification", "After"),
        ("Time of the", "Theory"),
        ("What the", "ε rule"),
    ):
        tab.tab(title)
        for process in "geometric", "ou":
            before = tab.trace(name)
            tab.set("process", process)
            assert not np.array_equal(
                np.array(tab.trace(name), float), np.array(before, float), True
            )


def test_an_impossible_setting_keeps_the_last_plot(visit):
    tab = visit()
    for text, words in ("3.5", "below the end b = 4"), ("<b>x", "“<b>x”"):
        tab.enter("M", text)
        tab.control("M", ".bv-error").get_by_text(words).wait_for()
        assert top(tab) == 5
    tab.set("M", 6)
    assert not tab.control("M", ".bv-error").is_visible()


def test_link_python_and_csv_give_the_plotted_paths(visit):
    tab = visit()
    with tab.repaint():
        tab.page.get_by_label("Presets").select_option("Equity crash: 100 falls to 70")
    with tab.repaint():
        tab.page.get_by_role("button", name="Resample").click()
    tab.page.wait_for_url("**seed=1*")
    plotted = np.array(tab.trace("Paths"), np.float32)
    other = visit("?" + tab.page.url.partition("?")[2])
    assert np.array_equal(np.array(other.trace("Paths"), np.float32), plotted, equal_nan=True)
    other.page.get_by_role("button", name="Copy as Python").click()
    other.page.get_by_text("Python copied").wait_for()
    scope = {}
    exec(other.page.evaluate("navigator.clipboard.readText()"), scope)
    assert np.isin(scope["paths"].values.astype(np.float32), plotted).all()
    saved = np.loadtxt(save(tab, count=40, format="csv", layout="long"), delimiter=",", skiprows=1)
    assert (saved[: 30 * 101, 2] == scope["paths"].values.ravel()).all() and saved[-1, 0] == 39


def test_a_bad_link_gets_its_sentences_and_a_plot(visit):
    tab = visit("?v=1&M=1&view=<img src=x>")
    for words in "M = 1 is below", "“<img src=x>”":
        tab.page.locator(".bv-banner").get_by_text(words).wait_for()
    assert top(tab) == 5


def test_slow_work_shows_progress_and_gives_way(visit):
    tab = visit("?v=2&view=knobs&runs=100&seconds=50")
    tab.enter("runs", 100_000)
    tab.page.get_by_role("button", name="Cancel").click()
    tab.page.get_by_role("button", name="Run again").click()
    tab.page.get_by_role("button", name="Cancel").wait_for()
    tab.set("runs", 60)
    assert "60 paths" in tab.text("figcaption >> nth=1")


def test_an_idle_page_is_silent(browser, server):
    """Binder stops a server only after minutes in which no message has passed."""
    counting = """sent = 0; const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (data) { sent++; send.call(this, data); };"""
    tab = driver.Visit(browser, server.url, script=counting, fake_clock=True).ready()
    tab.set("M", 6)
    before = tab.page.evaluate("sent")
    tab.page.clock.run_for("15:00")
    assert tab.page.evaluate("sent") == before > 0
    assert not tab.page.get_by_text("not answering").is_visible() and not tab.errors
    tab.close()


def test_nothing_overflows_on_a_phone(visit):
    tab = visit("?v=1&runs=200", width=390, height=844)
    for title in "Overview", "Quantiles", "Rectif", "Time of", "Which", "What the", "Your", "Paths":
        tab.tab(title)
        assert tab.page.evaluate("document.querySelector('.bv-page').scrollWidth") <= 390
        controls = tab.page.locator(".bv-side").bounding_box()
        answer = tab.page.locator(".bv-aside, .bv-frame").locator("visible=true").first
        box = answer.bounding_box()
        assert box["y"] + box["height"] / 2 < controls["y"] < 700  # both are in sight
        assert tab.page.locator(".bv-header").bounding_box()["height"] < 90  # two rows


@pytest.mark.parametrize("query", ["", "?v=2&process=geometric", "?v=2&view=time"])
def test_a_plot_whose_points_alone_have_moved_looks_as_if_drawn_in_full(visit, query):
    tab = visit(query)
    view = tab.page.locator(".bv-view:not([hidden])")
    view.locator(".bv-graph .js-line").first.wait_for(state="attached")
    tab.page.evaluate("""() => {
        const { animate } = Plotly;
        window.quick = 0;
        Plotly.animate = (...frame) => (quick++, animate(...frame));
    }""")

    def picture():
        """A digest, as pytest takes minutes to compare two. The dots are not plotly's."""
        drawn = view.screenshot(animations="disabled", style=".bv-dot { visibility: hidden }")
        return hashlib.sha256(drawn).hexdigest()

    before = picture()
    for _ in range(3):
        with tab.repaint():
            tab.control("M", "input[type=range]").press("ArrowRight")
        tab.page.wait_for_function("!document.querySelector('.bv-pending')")
        moved = picture()
        view.locator(".bv-graph").evaluate_all("all => all.forEach(one => Plotly.redraw(one))")
        assert before != moved == picture()
        before = moved
    assert tab.page.evaluate("quick") > 0


def test_undo_and_redo_by_buttons_and_keys(visit):
    tab = visit()
    drag(tab, "[data-handle=M]", 0, 50)
    dragged = typed(tab, "M")
    with tab.repaint():
        tab.page.locator(".bv-lead .bv-frame").click(position={"x": 300, "y": 180})
    assert pins(tab)
    with tab.repaint():
        tab.page.keyboard.press("Control+z")
    assert not pins(tab) and typed(tab, "M") == dragged
    press(tab, "Undo")  # the whole drag
    assert top(tab) == 5 and tab.page.get_by_role("button", name="Undo").is_disabled()
    with tab.repaint():
        tab.page.keyboard.press("Control+Shift+z")
    assert typed(tab, "M") == dragged
    press(tab, "Redo")
    assert pins(tab)


def test_each_arrow_key_moves_a_slider_and_no_box_clips(visit):
    tab = visit("?v=2&view=paths&n=2")
    for name in "sigma", "n":
        seen = [float(typed(tab, name))]
        for _ in range(6):
            with tab.repaint():
                tab.control(name, "input[type=range]").press("ArrowRight")
            seen.append(float(typed(tab, name)))
        assert (np.diff(seen) > 0).all()
    tab.set("a", "3.14159265358")
    box = tab.control("a", "input[type=text]")
    assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
    tab.set("through", "0.25:3.125, 0.75:3.375, 1.25:3.625")
    assert "1.25:3.625" in tab.control("through").inner_text()


def test_a_phone_keeps_the_maximum_in_sight_and_hides_what_does_not_apply(visit):
    tab = visit(width=390, height=844)
    box = tab.control("M").bounding_box()
    assert 500 < box["y"] < box["y"] + box["height"] <= 844
    assert not tab.control("kappa").is_visible()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing(visit, theme):
    from axe_playwright_python.sync_playwright import Axe

    def violations():
        found = Axe().run(tab.page).response["violations"]
        return [(one["id"], [node["html"][:120] for node in one["nodes"]]) for one in found]

    tab = visit(theme=theme)
    for button in "What is this?", "Download…":
        tab.page.get_by_role("button", name=button).click()
    assert violations() == []
    tab.page.keyboard.press("Escape")
    for title in "Quantiles", "Your data":
        tab.tab(title)
        assert violations() == []

"""The paper's page, and its copy in the docs."""

import json
import re
import threading
from dataclasses import replace
from pathlib import Path
from urllib.parse import urljoin

import driver
import ipywidgets
import nbformat
import pytest

import bridgeviz as bv
from bridgeviz._app import paper
from bridgeviz._studies.claims import CLAIMS, OURS
from bridgeviz._widgets.card import Card
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.worker import view_within

ROOT = Path(__file__).parents[2]
CELLS = nbformat.read(ROOT / "notebooks/paper.ipynb", as_version=4).cells
FIGURES = 22

# The titles of the cards, in the order in which they are first painted.
RECORD_TURNS = """turns = new Set();
addEventListener("bv-painted", ({ target }) =>
    turns.add(target.closest(".bv-card")?.querySelector("h3").textContent));"""


def test_the_notebook_draws_no_path_until_it_is_shown(monkeypatch):
    def sample(*args, **kwargs):
        raise AssertionError("the reader would wait for this before seeing any text")

    monkeypatch.setattr(bv.Law, "sample", sample)
    scope = {}
    for cell in CELLS:
        if cell.cell_type == "code":
            exec(cell.source, scope)
    assert scope["bridge"].given["maximum"] == 5


def test_a_figure_names_what_it_cannot_vary():
    law = bv.condition(bv.Brownian(), start=0, maximum=1)
    for name in ("sigam", "runs", "upload", "through"):
        with pytest.raises(ValueError, match=name):
            bv.pages.figure(law, vary=[name])
    with pytest.raises(TypeError, match="list"):
        bv.pages.figure(law, vary="M")
    with pytest.raises(TypeError, match="did you mean sigma"):
        bv.pages.figure(law, sigam=2)


@pytest.mark.skipif(ipywidgets.__version__ < "8", reason="ipywidgets 7 shows widgets another way")
def test_only_the_card_that_the_server_names_carries_its_view(monkeypatch):
    def metadata():
        return bv.pages.hitting_times()._repr_mimebundle_()[1]

    assert not metadata()
    monkeypatch.setattr("bridgeviz._widgets.card._EARLY_SECONDS", 180)
    monkeypatch.setattr(Card, "next_is_early", True)
    _, done = json.loads(metadata()["bv-early"])["messages"]
    assert len(done["view"]["plots"]) == 2
    assert not metadata()


def test_a_view_that_fails_or_is_slow_does_not_hold_up_its_page():
    assert view_within(180, paper.APP, paper.PaperSettings(start=1.0)) is None
    released = threading.Event()
    stuck = replace(paper.APP.tabs["hitting"], view=lambda s, job: released.wait())
    try:
        assert (
            view_within(0, replace(paper.APP, tabs={"hitting": stuck}), paper.PaperSettings())
            is None
        )
    finally:
        released.set()


def test_hitting_times_say_how_far_off_each_method_is():
    def errors(**settings):
        sentence = paper.hitting(paper.PaperSettings(**settings), Job()).sentence
        return map(float, re.search(r"at most (\S+), and Abel's by (\S+)\.$", sentence).groups())

    volterra, abel = errors()
    assert volterra < 1e-4 < 0.1 < abel
    assert max(errors(until=0.1)) < 1e-3
    with pytest.raises(FieldError, match="starts on the level"):
        errors(start=1.0)


def test_the_docs_hold_every_claim_and_picture():
    """If this fails, run `make figures`."""
    manual = (ROOT / "docs/paper.md").read_text("utf-8")
    assert [one for one in CLAIMS + OURS if f"| {one.statement} | {one.test} |" not in manual] == []
    pictures = {f"figures/{file.name}" for file in (ROOT / "docs/figures").glob("*.png")}
    assert pictures and set(re.findall(r"figures/[\w-]+\.png", manual)) == pictures


def test_the_page_links_to_the_paper_and_lists_the_misprints_that_the_docs_do():
    manual = (ROOT / "docs/paper.md").read_text("utf-8")
    table = re.search(r"^\| where \| as printed.*?\|(?=\n\n)", manual, re.M | re.S)[0]
    assert table in CELLS[-1].source and "## Misprints" in CELLS[-1].source
    assert "(#Misprints)" in CELLS[0].source and "arxiv.org/abs/1911.10972" in CELLS[0].source


def card(tab, title):
    return tab.page.locator(".bv-card", has=tab.page.get_by_text(title, exact=True))


def enter(figure, name, value):
    box = figure.locator(f"[data-control={name}] input[type=text]")
    box.fill(str(value))
    box.press("Enter")


def before_voila(tab):
    """From the dashboard to the paper, with Voilà's script held back. Returns that request."""
    held = []
    tab.set("ends", "open")  # this compiles the first figure's kernels
    tab.set("method", "reflection")
    tab.page.route("**/voila.js", lambda route: held.append(route), times=1)
    with tab.page.expect_request("**/voila.js"):
        tab.page.goto(urljoin(tab.page.url, "paper"), wait_until="commit")
    tab.ready().next_frame()
    return held[0]


@pytest.mark.slow
def test_the_text_and_the_first_figure_do_not_wait_for_voila(visit):
    script = before_voila(tab := visit())
    first, cells = card(tab, "By reflection"), tab.page.locator("#rendered_cells")
    assert tab.page.get_by_role("heading", name="The paper, run and tested").is_visible()
    assert first.locator(".js-line").first.is_visible()
    assert first.locator("var").all_inner_texts() == ["σ", "M", "n"]
    assert first.locator("input").first.is_disabled()
    cells.evaluate("cells => (cells.scrollTop = 100)")
    tab.next_frame()

    script.continue_()
    tab.page.wait_for_selector(".bv-card.bv-connected")
    assert cells.evaluate("cells => cells.scrollTop") == 100
    enter(first, "M", 2)
    first.get_by_text("peak at exactly 2.").wait_for()
    assert first.count() == 1


@pytest.mark.slow
def test_a_reader_who_moves_on_before_voila_has_started_frees_their_place(browser):
    with driver.served("--max-visitors", "1") as server:
        script = before_voila(tab := driver.Visit(browser, server.url).ready())
        with tab.page.expect_navigation(wait_until="commit") as arrival:
            card(tab, "By reflection").get_by_role("link", name="Open in the dashboard").click()
        assert arrival.value.status == 200
        script.abort()
        tab.close()


@pytest.mark.slow
def test_every_figure_comes_in_turn_and_can_be_varied(visit):
    tab = visit("paper", script=RECORD_TURNS)
    page = tab.page
    assert page.evaluate("[...turns][0]") == "By reflection"

    # What the reader turns to is drawn next, and a moved control goes ahead of that.
    page.get_by_role("link", name="A table").click()
    page.get_by_text("Testing claim").wait_for()
    assert "Figure 6" not in page.evaluate("[...turns]")
    first = card(tab, "By reflection")
    enter(first, "M", 2)
    first.get_by_text("peak at exactly 2.").wait_for()
    assert page.get_by_text("Testing claim").count() == 1

    page.get_by_text(f"of the paper's {len(CLAIMS) - 1} tested claims hold").wait_for()
    page.get_by_text(f"of our own {len(OURS)} claims pass").wait_for()
    page.wait_for_function(f"turns.size == {FIGURES}")
    page.wait_for_function("!document.querySelector('.bv-card[aria-busy=true]')")
    assert page.locator(".bv-card-status:visible").all_inner_texts() == []

    formulas = sum(cell.source.count("$$") for cell in CELLS) // 2
    assert page.locator("mjx-container[display]").count() == formulas > 10
    assert page.locator("mjx-merror").count() == 0
    for title in ("Figure 5", "Figure 7"):
        assert "agree" not in card(tab, title).inner_text()
    assert "✗ Biased" in card(tab, "Figure 5, with more runs").inner_text()

    enter(first, "M", -1)
    assert "maximum" in first.locator(".bv-card-status:visible").inner_text().lower()
    first.get_by_role("button", name="Reset").click()
    first.get_by_text("peak at exactly 1.").wait_for()

    second = card(tab, "Figure 2")
    second.locator("[data-control=M] input[type=range]").press("End")
    second.get_by_text("peak at exactly 5.").wait_for(state="detached")
    sentence = second.locator(".bv-sentence").inner_text()
    paths = "graph => Array.from(graph._fullData.find(one => one.name == 'Paths').y, String)"
    page.wait_for_function("!document.querySelector('.bv-card[aria-busy=true]')")
    tab.next_frame()
    drawn = second.locator(".bv-graph").evaluate(paths)
    second.get_by_role("link", name="Open in the dashboard").click()
    page.locator(".bv-page .bv-graph .main-svg").first.wait_for()
    assert tab.text() == sentence
    assert page.locator(".bv-view:not([hidden]) .bv-graph").evaluate(paths) == drawn

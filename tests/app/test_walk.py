"""A visitor who clicks and slides at random meets no error."""

import random
import re

import pytest

from bridgeviz._app.presets import PRESETS

pytestmark = pytest.mark.slow

MOVES = 300
IN_A_ROW = 20  # moves from one preset
VIEW = ".bv-view:not([hidden])"

# What a visitor can move, and how often each kind is picked.
TARGETS = {
    ".bv-side input[type=range]": 9,
    ".bv-side input[type=radio]:not(:checked), .bv-side input[type=checkbox]": 4,
    ".bv-side select": 3,
    ".bv-tabs [aria-selected=false]": 2,
    ".bv-offer": 3,
    ".bv-step[aria-disabled=false]": 2,
    ".bv-folded > summary": 1,
    f"{VIEW} .bv-clickable .bv-frame": 1,
    f"{VIEW} .bv-dot": 1,
}


def move(page, chance):
    """Make one move, and return words for it."""
    targets = []
    while not targets:
        (selector,) = chance.choices(list(TARGETS), list(TARGETS.values()))
        targets = page.locator(selector).locator("visible=true").all()
    target = chance.choice(targets)
    name = target.evaluate(
        "node => node.closest('[data-control]')?.dataset.control ?? node.innerText"
    )
    if selector.endswith("select"):
        values = target.evaluate("node => [...node.options].map(option => option.value)")
        target.select_option(chance.choice([value for value in values if value != "upload"]))
    elif selector.endswith("dot"):
        target.press(chance.choice(["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"]))
    elif selector.endswith("range]") and chance.random() < 1 / 3:
        target.press(chance.choice(["Home", "End"]))
    elif selector.endswith(("range]", "frame")):
        box = target.bounding_box()
        x, y = (box[side] * chance.uniform(0.1, 0.9) for side in ("width", "height"))
        target.click(position={"x": x, "y": y}, force=True)
    else:
        target.click()
    return f"{selector} ({name[:40]})"


def test_a_seeded_walk_from_the_presets_meets_no_error(visit):
    tab, chance = visit(), random.Random(0)
    page, presets = tab.page, chance.sample(list(PRESETS), MOVES // IN_A_ROW)
    for preset in presets:
        with tab.repaint():
            page.get_by_label("Presets").select_option(preset)
        for _ in range(IN_A_ROW):
            before, made = page.url, move(page, chance)
            page.wait_for_selector(".bv-page[aria-busy=false]")
            tab.next_frame()
            problems = page.locator(".bv-problem, .bv-error").locator("visible=true")
            assert problems.all_inner_texts() == [], f"{made}, near {before}"
            assert page.locator(f"{VIEW} :is(.bv-graph, .bv-offer)").first.is_visible()
        if (opener := page.get_by_role("button", name="Download…")).is_visible():
            opener.click()
            chance.choice(page.locator(".bv-download input[type=radio]").all()).check()
            page.locator(".bv-plan").get_by_text(re.compile("rows ×|do not fit")).wait_for()
            page.get_by_role("button", name="Close").click()
    assert page.evaluate("paints") > MOVES / 2

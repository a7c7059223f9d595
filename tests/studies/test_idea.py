"""The page that builds one path: what it draws is held against paths that were really sampled."""

import itertools
import math
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import driver
import numpy as np
import pytest
import stats

import bridgeviz as bv
from bridgeviz._app.idea import CHAPTERS, increments, rectifying, stage
from bridgeviz._app.idea.stage import COARSE, IdeaSettings
from bridgeviz._checks import cautions

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "tests/plot"))
import hosts  # noqa: E402

SCENES = {name: scene for chapter in CHAPTERS.values() for name, scene in chapter.items()}
DEFAULT = IdeaSettings()


def drawn(scene, name, plot=0, **settings):
    """The points of one trace, without the gaps between its lines."""
    figure = SCENES[scene].view(replace(DEFAULT, **settings)).plots[plot].figure
    found = next(one for one in figure.data if one.name == name)
    x, y = np.array(found.x, float), np.array(found.y, float)
    return x[~np.isnan(x)], y[~np.isnan(x)]


@pytest.mark.parametrize(
    "known",
    [
        {"a": 2.0, "b": 2.0, "M": 6.0, "epsilon": 0.05},
        {"a": 5.8, "b": 5.8, "M": 6.0, "epsilon": 0.9},
        {"a": 5.8, "b": 2.0, "M": 6.0, "epsilon": 0.05},
        {"a": 2.0, "b": 5.8, "M": 6.0, "epsilon": 0.9},
    ],
)
def test_every_scene_draws_at_the_ends_of_its_controls(known):
    ends = {"drawn": 1, "done": 0, "point": 1}, {"point": COARSE - 1}
    for (name, scene), end in itertools.product(SCENES.items(), ends):
        if scene.play or end is ends[0]:
            with cautions() as found:
                view = scene.view(IdeaSettings(**known, **end))
            assert view.plots and not found and not re.search(r"\b(nan|inf)\b", view.sentence), name


def test_the_peak_and_the_ends_push_each_other():
    assert stage.settle(DEFAULT, IdeaSettings(a=5.5), ["a"]).scenario.known[:3] == (5.5, 4, 5.7)
    assert stage.settle(DEFAULT, IdeaSettings(M=3.5), ["M"]).scenario.known[:3] == (3, 3.3, 3.5)


def test_filtering_states_the_true_rarity():
    chance = math.exp(-1.99 * 0.99) - math.exp(-2.01 * 1.01)  # P(max > m) = exp(−2(m−a)(m−b)/T)
    assert f"1 bridge in {round(1 / chance, -1):.0f} " in SCENES["filter"].view(DEFAULT).sentence
    assert drawn("filter", "Kept")[1].max() == pytest.approx(5, abs=0.01)


def test_a_stretched_bridge_meets_all_three_values():
    _, x = drawn("stretch", "Stretched")
    assert [x[0], x[-1], x.max()] == pytest.approx([3, 4, 5])


def test_the_two_meanders_are_one_path_of_method_one():
    law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    path = law.sample(1, stage.FINE, seed=DEFAULT.seed, method="meander")
    (t, left), (u, right) = drawn("right", "Left"), drawn("right", "Right")
    assert t[0] == u[0] == path.time_of_maximum[0] == drawn("when", "Peak")[0][0]
    assert left[0] == right[0] == 5 > max(*left[1:], *right[1:])
    assert [*left[:0:-1], *right[1:]] == path.values[0].tolist()
    assert drawn("left", "Bridge")[1].max() > 5


@pytest.mark.parametrize("peaked", [False, True])
def test_the_chances_are_those_by_which_the_sampler_picks(peaked):
    """Each pick's randomised rank among the chances drawn for it must be uniform."""
    s, rng, k = replace(DEFAULT, epsilon=0.5), np.random.default_rng(0), 13
    levels = increments.levels_of(increments.walks(s.known, s.epsilon))[::-1]
    with cautions():
        method = bv.Bayesian(levels=increments.LEVELS, epsilon=s.epsilon)
        x = stage.law(s.known).sample(20_000, COARSE, seed=1, method=method).values
    x = x[(x[:, :k].max(axis=1) > s.M - s.epsilon) == peaked]
    last, picked = np.abs(x[:, k - 1 : k + 1, None] - levels).argmin(axis=2).T
    assert x[:, k] == pytest.approx(levels[picked], abs=1e-6)

    def uniform(density):
        chances = np.array([density(level) for level in levels])
        chances /= chances.sum(axis=1, keepdims=True)
        ranks = chances.cumsum(axis=1)[last, picked] - rng.random(len(x)) * chances[last, picked]
        return stats.follows(ranks, lambda q: q)

    assert uniform(lambda level: increments.pick(s, levels, k, level, peaked).given)
    assert not uniform(lambda level: increments.pick(s, levels, k, level, not peaked).given)


def test_the_weight_is_the_papers_and_the_bars_are_its_product_with_the_free_density():
    k = 12
    last, left = drawn("pick", "So far", point=k)[1][-1], 2 - 0.1 * k
    weight, x = drawn("pick", "Weight", point=k)

    def stays(x, y, t):
        return 1 - np.exp(-2 * (5 - x) * (5 - y) / t)

    def peaks(x, y, t):
        return 2 * (10 - x - y) / t * (1 - stays(x, y, t))

    printed = peaks(last, x, 0.1) * stays(x, 4, left) + stays(last, x, 0.1) * peaks(x, 4, left)
    printed[x >= 5] = 0
    assert weight == pytest.approx(printed / printed.max(), abs=1e-6)
    product = (weight * drawn("pick", "Free", point=k)[0])[x < 5]
    lengths = drawn("pick", "Chances", point=k)[0][1::2]
    assert lengths / lengths.max() == pytest.approx(product / product.max())


def test_about_one_true_path_in_a_thousand_passes_the_floor():
    floor = drawn("pick", "Floor")[1][0]
    assert 2e-4 < stage.law(DEFAULT.known).minimum.cdf(floor) <= 1e-3


def test_the_two_mistakes_are_shown_on_paths_that_make_them():
    (counted,), _ = drawn("near", "Counted")
    assert counted < drawn("near", "Peak")[0][0] - 0.1
    assert drawn("near", "Points", 1)[1].max() < 4.7 < drawn("near", "True path", 1)[1].max() == 5


def test_a_narrow_band_peaks_late_and_a_wide_one_early():
    """The means are each within about 0.008 of their own; these margins are over 6 times that."""
    narrow, wide, fitting, exact = (
        np.average(bars.x, weights=bars.y) - stage.law(DEFAULT.known).time_of_maximum.mean()
        for bars in (plot.figure.data[0] for plot in SCENES["bias"].view(DEFAULT).plots)
    )
    assert narrow > 0.1 and wide < -0.07 and max(abs(fitting), abs(exact)) < 0.06


@pytest.mark.parametrize("known", [{}, {"b": 4.8}, {"a": 4.8, "epsilon": 0.9}])
def test_the_two_stretches_are_those_of_rectified(known):
    s = replace(DEFAULT, **known)
    _, walked, once, twice = rectifying.stretches(s)
    top = walked.argmax()
    assert [once[0], once[top], *twice[: top + 1]] == pytest.approx([s.a, 5, *once[: top + 1]])
    assert 5 - twice[top:] == pytest.approx((5 - once[top:]) * (5 - s.b) / (5 - once[-1]))


def settled(tab):
    tab.page.wait_for_selector(".bv-story[aria-busy=false][data-playing=false]")
    tab.next_frame()


def read_through(tab):
    """By the keyboard alone, and with less motion, so that nothing may play."""
    page = tab.page
    for scene in SCENES.values():
        assert page.locator(".bv-story").get_attribute("data-playing") == "false"
        settled(tab)
        assert page.locator(".bv-story h2").inner_text() == scene.title
        s = replace(DEFAULT, **{scene.play.name: scene.play.last}) if scene.play else DEFAULT
        page.get_by_text(scene.view(s).sentence).wait_for()
        assert page.locator(".bv-story :is(.bv-story-status, .bv-caution):visible").count() == 0
        assert page.locator(".bv-story").evaluate("story => story.scrollWidth <= innerWidth")
        page.keyboard.press("ArrowRight")


@pytest.mark.slow
def test_the_served_page_is_reached_from_the_dashboard_and_plays(visit):
    tab = visit()
    page = tab.page
    page.get_by_role("button", name="What is this?").click()
    assert page.locator("a[href='https://arxiv.org/abs/1911.10972']").is_visible()
    page.get_by_role("link", name="See one built").click()
    settled(tab)
    assert page.evaluate("paints") > 5 and "of 2,000 drawn" in tab.text()
    assert page.locator("#bv-nav [aria-current]").get_attribute("data-page") == "idea"

    page.get_by_role("button", name="And another on the right").click()
    tab.enter("done", 40)  # which stops the play
    settled(tab)
    assert 2 < len(tab.trace("Right")) < 40 and tab.trace("Right")[-1] != 4
    page.get_by_role("button", name="Play").click()
    settled(tab)
    page.locator("[data-handle=M]").press("ArrowUp")
    page.get_by_text("a peak of exactly 5 at").wait_for(state="detached")
    settled(tab)
    peak = float(tab.control("M", "input[type=text]").input_value())
    assert peak > 5 and tab.trace("Right")[0] == pytest.approx(peak)
    assert tab.trace("Right")[-1] == 4

    tab.enter("M", 50)
    page.get_by_text("Peak must be between").wait_for()


@pytest.mark.slow
def test_plain_voila_on_a_phone_by_keyboard_with_less_motion(browser, tmp_path):
    with hosts.voila(Path(shutil.copy(ROOT / "notebooks/idea.ipynb", tmp_path))) as server:
        tab = driver.Visit(browser, server.url, width=390, height=800, theme="dark")
        tab.page.emulate_media(reduced_motion="reduce")
        read_through(tab.ready())
        assert not [error for error in tab.errors if not re.search("fontawesome|NAME_NOT", error)]
        tab.close()

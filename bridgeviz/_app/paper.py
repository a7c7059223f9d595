"""The two views of the paper's page that the dashboard lacks: hitting times, and the claims."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import bridgeviz as bv
from bridgeviz._checks import cautions
from bridgeviz._studies.claims import CLAIMS, HEADER, OURS, Claim, Finding, Trial
from bridgeviz._studies.compare import part
from bridgeviz._widgets.form import FieldError, Look, control
from bridgeviz._widgets.job import App, Job, Tab
from bridgeviz._widgets.view import Plot, View
from bridgeviz.plot._charts import curves_figure
from bridgeviz.plot._style import GREEN, INK, ORANGE

# Each method of `hitting_time`, with its name and its line.
_METHODS = {
    "auto": ("Laplace inversion", (INK, "solid")),
    "volterra": ("Volterra", (GREEN, "dash")),
    "abel": ("Abel", (ORANGE, "dot")),
}


# fmt: off
@dataclass(frozen=True)
class PaperSettings:
    view: str = control("hitting", "buttons", "View")
    start: float = control(2.0, "slider", "Start", "z", "The value at time 0.", "",
                           (1.2, 3), (-4, 4))
    level: float = control(1.0, "slider", "Level", "b", "The value to be hit.", "",
                           (-1, 1.1), (-3, 3))
    until: float = control(2.0, "log", "Until", "t", "The last time that is drawn.", "",
                           (0.2, 5), (0.01, 10))
    seed: int = control(0, "number", "Seed", "", "Another seed draws other paths.",
                        limits=(0, 2**32 - 1))
# fmt: on

    ours: bool = False  # whether the claims are our own, in place of the paper's


def hitting(s: PaperSettings, job: Job) -> View:
    """The hitting time by each method, also beyond the reach of the approximate ones."""
    if s.start == s.level:
        raise FieldError("level", "A path that starts on the level hits it at once: move either.")
    t = np.linspace(0, s.until, 161)[1:]
    densities, chances = {}, {}
    with cautions():
        for k, (method, (name, style)) in enumerate(_METHODS.items()):
            job.tick(k / len(_METHODS))
            law = bv.OrnsteinUhlenbeck().hitting_time(s.start, s.level, method)
            densities[name], chances[name] = (law.pdf(t), style), (law.cdf(t), style)
    exact, volterra, abel = (chance for chance, _ in chances.values())
    return View(
        f"From {s.start:g} to {s.level:g}, for dX = −X dt + dW. Up to time {s.until:g}, Volterra's "
        f"chance to have hit is off by at most {np.abs(volterra - exact).max():.1g}, and Abel's by "
        f"{np.abs(abel - exact).max():.2g}.",
        [
            Plot(curves_figure(t, curves, "Time t", label, markers=False), size="half")
            for label, curves in {"Density": densities, "Chance to have hit": chances}.items()
        ],
    )


@lru_cache(maxsize=2 * len(CLAIMS + OURS))
def _finding(claim: Claim, trial: Trial) -> Finding:
    """Kept, so that a table that gives way to a moved slider goes on from where it was."""
    return claim.run(trial)


def claims(s: PaperSettings, job: Job) -> View:
    """Every claim is listed at once, and gets its verdict in turn."""
    listed = OURS if s.ours else CLAIMS
    rows = [[claim.section, claim.statement, claim.test, "…", ""] for claim in listed]
    verdicts = []
    for k, claim in enumerate(listed):
        job.show(View(f"Testing claim {k + 1} of {len(listed)}…", table=[HEADER, *rows]))
        tick = part(job.tick, k, len(listed))
        tick(0)
        finding = _finding(claim, Trial(s.seed, tick=tick))
        rows[k] = claim.row(finding)
        if finding.holds is not None:
            verdicts.append(finding.holds)
    held, tested = sum(verdicts), len(verdicts)
    sentence = f"{held} of the paper's {tested} tested claims hold."
    if s.ours:
        sentence = f"{held} of our own {tested} claims pass their tests."
    return View(sentence, table=[HEADER, *rows])


def _hitting_controls(s: PaperSettings) -> dict[str, Look]:
    return {"start": Look(), "level": Look(), "until": Look()}


APP = App(
    title="The paper",
    tagline="",
    tabs={
        "hitting": Tab("Hitting times", PaperSettings, _hitting_controls, hitting),
        "claims": Tab("Claims", PaperSettings, lambda s: {"seed": Look()}, claims),
    },
)

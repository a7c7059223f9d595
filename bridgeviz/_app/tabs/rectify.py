"""The same Method 2 paths before and after rectification, and what it costs."""

import numpy as np
from plotly.graph_objects import Figure

import bridgeviz as bv
from bridgeviz._app import looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._app.tabs.paths import long_columns
from bridgeviz._studies.rectification import cost
from bridgeviz._widgets.form import Look, Offer
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Plot, View
from bridgeviz.plot._charts import scatter_figure

SHOWN, MEASURED = 2, 300  # paths
DOES_NOT_APPLY = f"This is about the paper's Method 2, which needs {looks.METHOD_TWO_NEEDS}."


def controls(s: Scenario) -> dict[str, Look]:
    return looks.law(s) | looks.knobs(s, ["epsilon"]) | {"seed": Look(), "log": looks.log_axis(s)}


def obstacle(s: Scenario) -> tuple[str, list[Offer]] | None:
    """Why there is nothing to rectify, and the clicks that would change that."""
    if not model.suits_method_two(s):
        return DOES_NOT_APPLY, looks.method_two_offers(s)
    if s.N == 1 and s.ends == "bridge":
        return "A bridge of one step has no point to move.", [Offer("Take 20 steps", {"N": 20})]
    return None


def figure(s: Scenario, paths: bv.Paths) -> Figure:
    return bv.plot.rectification(paths, log=s.log and s.geometric, most=SHOWN)


def rectification(
    law: bv.Law, method: bv.Bayesian, steps: int, seed: int, job: Job, log: bool | None = None
) -> View:
    name = "maximum" if law.given.get("maximum") is not None else "minimum"
    found = cost(law, method, MEASURED, steps, seed, job.tick)
    paths = law.sample(SHOWN, steps, seed=seed, method=method)
    costs = scatter_figure(
        found.miss, 100 * found.change, f"Miss at the {name}", "Change in volatility, %"
    )
    return View(
        f"The paper's Method 2 counts the {name} as attained once a path is within "
        f"ε = {method.epsilon or 0:g} of {law.given[name]:g}. Rectification then stretches the "
        "path until it touches, keeping its ends.",
        [
            Plot(bv.plot.rectification(paths, log=log), f"{SHOWN} paths, before and after", "most"),
            Plot(costs, f"The cost, for {MEASURED} paths", "half"),
        ],
        stats=[
            (f"Mean miss at the {name}", f"{found.miss.mean():.3g}"),
            ("Never within ε", f"{1 - found.attained.mean():.1%}"),
            ("Realised volatility", f"{found.before.mean():.3g} → {found.after.mean():.3g}"),
            ("Mean size of its change", f"{np.abs(found.change).mean():.1%}"),
        ],
    )


def view(s: Scenario, job: Job) -> View:
    if found := obstacle(s):
        return View(found[0], offers=found[1], empty=True)
    method = model.bayesian(s, "epsilon")
    return rectification(model.law(s), method, s.N, s.seed, job, s.log and s.geometric)


def download(s: Scenario, job: Job) -> Download:
    paths = model.paths(s, job, SHOWN, "epsilon")
    columns = long_columns(paths.rectified()) | {"unrectified": paths.values.ravel()}
    return Download.table("rectified.csv", columns)


def python(s: Scenario, job: Job) -> str:
    return words.sampling(
        s, SHOWN, "epsilon", "rectified = paths.rectified()", "bv.plot.rectification(paths)"
    )


TAB = Tab("Rectification", Scenario, controls, view, download, python)

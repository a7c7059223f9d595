"""The same Method 2 paths before and after rectification."""

import numpy as np

from bridgeviz import plot
from bridgeviz._app import model
from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._studies.rectification import cost
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Plot, View
from bridgeviz.plot._charts import scatter_figure

SHOWN, MEASURED = 2, 300


def rectification(law: Law, method: Bayesian, steps: int, seed: int, job: Job) -> View:
    name, epsilon = law._given.names[0], method.epsilon or 0.0
    level = getattr(law._given, name)
    found = cost(law, method, MEASURED, steps, seed, job.tick)
    paths = law.sample(SHOWN, steps, seed=seed, method=method)
    figure = plot.rectification(paths)
    costs = scatter_figure(
        found.miss, 100 * found.change, f"Miss at the {name}", "Change in volatility, %"
    )
    return View(
        f"The paper's Method 2 counts the {name} as attained once a path is within ε = {epsilon:g} "
        f"of {level:g}. Rectification then stretches the path until it touches, keeping its ends.",
        [
            Plot(figure, f"{SHOWN} paths, before and after", "most"),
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
    return rectification(model.method_two_law(s), model.bayesian(s, "epsilon"), s.N, s.seed, job)


def download(s: Scenario, job: Job) -> Download:
    paths = model.method_two_law(s).sample(
        SHOWN, s.N, seed=s.seed, method=model.bayesian(s, "epsilon")
    )
    columns = {
        "path": np.arange(SHOWN).repeat(s.N + 1),
        "t": np.tile(paths.times, SHOWN),
        "value": paths.rectified().values.ravel(),
        "unrectified": paths.values.ravel(),
    }
    return Download.table("rectified.csv", columns)


def python(s: Scenario, job: Job) -> str:
    return model.python(s, SHOWN, "epsilon") + "rectified = paths.rectified()\n"


TAB = Tab(view, download, python)

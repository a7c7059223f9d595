"""Results as plotly figures. The dashboard draws with these same functions.

>>> import bridgeviz as bv
>>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
>>> figure = bv.plot.paths(law.sample(20, seed=0), at=1.0)
>>> figure.update_layout(title="Twenty paths").layout.title.text
'Twenty paths'

Every band and curve comes from theory, never from the samples beside it. To redraw a figure as a
slider moves, show it in a `bridgeviz.LivePlot`.
"""

from bridgeviz.plot._candles import candles, imputed
from bridgeviz.plot._compare import compare
from bridgeviz.plot._densities import argmax, distribution
from bridgeviz.plot._exits import exits
from bridgeviz.plot._paths import law, paths, rectification

__all__ = [
    "argmax",
    "candles",
    "compare",
    "distribution",
    "exits",
    "imputed",
    "law",
    "paths",
    "rectification",
]

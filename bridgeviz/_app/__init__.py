"""The pages: a scenario, pure functions from it to views, and one widget that shows them."""

from importlib.metadata import distribution
from pathlib import Path

PLOTLY = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))

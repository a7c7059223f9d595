"""Controls, live plots and their scripts. Nothing here knows of paths."""

from importlib.metadata import distribution
from pathlib import Path

PLOTLY = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))

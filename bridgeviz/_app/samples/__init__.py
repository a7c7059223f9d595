"""Two small tables that come with the package. README.md gives their sources."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Example(NamedTuple):
    title: str
    credit: str


EXAMPLES = {
    "ibm": Example("IBM", "Quandl WIKI Prices"),
    "co2": Example(
        "CO₂ at Mauna Loa", "Keeling and Whorf (2004), CDIAC, Oak Ridge National Laboratory"
    ),
}


def example_table(name: str = "ibm") -> "pd.DataFrame":
    """A table to try things on: "ibm", daily bars of 2012, or "co2", a weekly series with gaps.

    >>> import bridgeviz as bv
    >>> bv.example_table("ibm").shape
    (250, 4)
    """
    from bridgeviz._reading.read import read_series

    if name not in EXAMPLES:
        raise ValueError(f"name={name!r}: must be {' or '.join(map(repr, EXAMPLES))}")
    return read_series(Path(__file__).with_name(f"{name}.csv"))

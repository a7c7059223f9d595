"""Read numbers back out of a figure."""

import numpy as np


def trace(figure, name):
    (found,) = [one for one in figure.data if one.name == name]
    return found


def rows(values):
    """The lines that one trace holds, which gaps keep apart."""
    values = np.asarray(values, float)
    pieces = np.split(values, np.flatnonzero(np.isnan(values)))
    return [piece[~np.isnan(piece)] for piece in pieces if not np.isnan(piece).all()]


def legend(figure):
    return [one.name for one in figure.data if one.showlegend is not False]


def labels(figure):
    """The words that stand on the plot itself."""
    return [text for one in figure.data for text in one.text or ()]


def band_edges(figure, name):
    """The x, the lower edge and the upper edge of a band."""
    (x,), (y,) = rows(trace(figure, name).x), rows(trace(figure, name).y)
    half = len(x) // 2
    return x[:half], y[:half], y[half:][::-1]

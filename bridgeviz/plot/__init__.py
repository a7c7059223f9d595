"""Arrays to plotly figures, as plain dictionaries: neither plotly nor widgets are imported."""

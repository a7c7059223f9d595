"""One function a tab, from a scenario to a view."""

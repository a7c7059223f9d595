"""Numerical experiments that the dashboard and the notebooks show."""

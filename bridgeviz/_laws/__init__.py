"""Densities and distribution functions, on plain numbers."""

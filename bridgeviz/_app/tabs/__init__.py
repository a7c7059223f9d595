"""One file a tab. Each ends in a `TAB`, which `dashboard.py` lists; `exits.py` is a short model."""

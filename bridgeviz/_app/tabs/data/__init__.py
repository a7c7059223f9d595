"""The work of the tab "Your data", whose controls are in `data_tab.py`.

`source` reads the table, `filling` models it, and `answers` makes a view of `levels` and `plots`.
"""

"""The work of the tab "Your data". Each file imports only those named before it here.

`settings` has the controls, `source` reads the table, and `filling` models it. `ahead` fits it to
go on from its last row. `answers` makes a view of that, and of `levels` and `plots` of a past bar.
"""

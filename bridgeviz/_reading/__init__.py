"""From a file to a table. Nothing here knows of paths.

`read.read_series` calls the others in this order:

    sources       a path, buffer, archive or frame  ->  columns
                  (text, nested, workbook, arrow, layout)
    time_columns  which columns hold the time       ->  times     (months, dates, counts, stated)
    series        which rows belong to one series
    roles         which columns are the open, high, low and close (words, behaviour)
    numerals      their cells                       ->  floats
    zones         the times                         ->  the index
    repair        order, duplicates, placeholders, gaps

Each tells the user what it did through `notes`, and raises `ReadError` rather than guess.
"""

"""From a table to paths through it: intervals, fit, fill and export."""

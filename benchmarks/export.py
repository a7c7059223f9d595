"""Daily scenarios to a workbook, against giving each cell to XlsxWriter, and their table."""

import io

import pandas as pd
import xlsxwriter
from common import best, numpy_bridge, report

import bridgeviz as bv

PATHS = 2_000


def law():
    days = pd.bdate_range("2027-01-04", periods=253)
    return bv.condition(bv.GeometricBrownian(0.25), start=100, minimum=70, dates=days)


def cell_by_cell():
    with xlsxwriter.Workbook(io.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, values in enumerate(law().sample(PATHS).values.T.tolist()):
            for column, value in enumerate(values):
                sheet.write_number(row, column, value)


def main():
    def export():
        return bv.Export(law(), "paths.xlsx", PATHS, wide=True).to_bytes()

    ours, plain = best(export, cell_by_cell, rounds=2)
    report(f"{PATHS:,} × 253 to xlsx / XlsxWriter alone", ours / plain, 0.5, f"{ours:.1f} s")
    table, unit = best(lambda: law().describe(), numpy_bridge, rounds=3)
    report("describe 253 dates, in B", table / unit, 50, f"{table:.1f} s")


if __name__ == "__main__":
    main()

"""A table written in the many ways in which people save one."""

import csv
import gzip
import io

import openpyxl
from hypothesis import strategies as st

NAMES = ["007", "NA", "Café", "a b", "x;y", "1e3", 'say "hi"', "p,q", "=1+1"]

styles = st.fixed_dictionaries(
    {
        "form": st.sampled_from([",", ";", "\t", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n"]),
        **dict.fromkeys(("comma", "minus", "title", "gaps", "trailing", "gzip"), st.booleans()),
    }
)


def workbook(rows, **other_sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheets = {book.active: rows} | {book.create_sheet(k): v for k, v in other_sheets.items()}
    for sheet, content in sheets.items():
        for row in content:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value == "=1+1"):
            cell.data_type = "s"
    book.save(file)
    return file.getvalue()


def saved(rows, style):
    """The bytes of `rows`, whose numbers are floats and whose blanks are None."""
    rows = [["Survey of 3 May, lab 2"], []] * style["title"] + rows
    if style["gaps"]:
        rows = [part for row in rows for part in (row, [None, None])]
    if style["form"] == "xlsx":
        return workbook(rows)

    def text(cell):
        if not isinstance(cell, float):
            return cell
        shown = repr(cell).replace(".", "," if style["comma"] and style["form"] == ";" else ".")
        return (
            shown.replace("-", "\u2212") if style["minus"] and "utf" in style["encoding"] else shown
        )

    file = io.StringIO()
    writer = csv.writer(file, delimiter=style["form"], lineterminator=style["line_end"])
    writer.writerows([*map(text, row), *[""] * style["trailing"]] for row in rows)
    data = file.getvalue().encode(style["encoding"])
    return gzip.compress(data) if style["gzip"] else data

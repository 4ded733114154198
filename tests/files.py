"""Small files for the tests of the reader, written as teams write them."""

import csv
import io

import openpyxl
import pytest

import kpsize_core as kp
from kpsize_core.tables.reader import examine_table
from kpsize_core.tables.reading.settings import Settings

HISTORIES = {
    (1, 0, 0): 84,
    (0, 1, 0): 56,
    (0, 0, 1): 36,
    (1, 1, 0): 21,
    (1, 0, 1): 14,
    (0, 1, 1): 9,
    (1, 1, 1): 4,
}
OTHER_TOWN = {
    (1, 0, 0): 131,
    (0, 1, 0): 47,
    (0, 0, 1): 62,
    (1, 1, 0): 18,
    (1, 0, 1): 27,
    (0, 1, 1): 11,
    (1, 1, 1): 6,
}
LISTS = ["clinic", "outreach", "survey"]
PEOPLE = [history for history, count in HISTORIES.items() for _ in range(count)]


def text(rows, separator=",", ending="\n"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator=ending).writerows(rows)
    return buffer.getvalue()


def xlsx(*sheets, merged=(), hidden=()):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    for cells in merged:
        sheet.merge_cells(cells)
    for row in hidden:
        sheet.row_dimensions[row].hidden = True
    book.save(buffer)
    return buffer.getvalue()


def as_bytes(content):
    content = text(content) if isinstance(content, list) else content
    return content if isinstance(content, bytes) else content.encode()


def read(content, kind, **settings):
    return kp.read_table("file.csv", kind, content=as_bytes(content), **settings)


def refusal(content, kind, **settings):
    with pytest.raises(kp.DataError) as error:
        read(content, kind, **settings)
    return str(error.value)


def answered(content, kind, choice=0):
    """The table after answering each doubt alike, as a page would. There must be a doubt."""
    reading = examine_table("file.csv", kind, Settings(), as_bytes(content))
    assert reading.doubts, reading.problems or "nothing was asked"
    settings = reading.settings
    for doubt in reading.doubts:
        settings = settings.answered(doubt.choices[choice].settings)
    return examine_table("file.csv", kind, settings, as_bytes(content)).require_table()


def histories(table):
    """A table of lists as {history: people}, with the stratum first if there is one."""
    return {tuple(row[:-1]): row[-1] for row in table.to_numpy().tolist() if row[-1]}


def warned(table):
    return " ".join(table.attrs["warnings"])

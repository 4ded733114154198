"""A statistical program's variables as a sheet, whose first row is their names."""

from typing import Any

from kpsize_core.tables.formats.sheet import Sheet


def sheet_of(names: list[str], columns: list[list[Any]], labels: dict[int, dict[Any, str]]) -> Sheet:
    rows = [names, *map(list, zip(*columns, strict=True))]
    labelled = {column: codes for column, codes in labels.items() if codes}
    return Sheet("", rows, range(len(rows)), has_names=True, value_labels=labelled)

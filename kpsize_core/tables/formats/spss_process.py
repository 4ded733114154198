"""Run as a program by spss.py: an SPSS file comes in on standard input, and its contents go out, pickled.

It imports nothing from kpsize, so that it starts quickly.
"""

import io
import pickle
import sys
from typing import Any

import pyreadstat


def main(most_rows: int, most_cells: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash must not leave the data on disk
    content = sys.stdin.buffer.read()
    try:
        contents = _read(content, None, most_rows, most_cells)
    except (pyreadstat.ReadstatError, UnicodeError):
        # Older files name no encoding, or the wrong one.
        contents = _read(content, "WINDOWS-1252", most_rows, most_cells) | {"encoding_guessed": True}
    pickle.dump(contents, sys.stdout.buffer)


def _read(content: bytes, encoding: str | None, most_rows: int, most_cells: int) -> dict[str, Any]:
    """The names, the number of rows and, unless there are too many, the columns and their labels."""
    options: dict[str, Any] = {"encoding": encoding, "user_missing": True, "output_format": "dict"}
    _, header = pyreadstat.read_sav(io.BytesIO(content), metadataonly=True, **options)
    names = [variable or "" for variable in header.column_names]
    most_rows = min(most_rows, most_cells // len(names))
    if not header.number_rows:
        # The header need not count the rows. One more than the limit is enough to refuse the file.
        options["row_limit"] = most_rows + 1
    elif header.number_rows > most_rows:
        return {"names": names, "rows": header.number_rows}
    try:
        table, about = pyreadstat.read_sav(io.BytesIO(content), **options)
    except (OverflowError, ValueError):
        # One impossible date need not cost the whole file.
        table, about = pyreadstat.read_sav(io.BytesIO(content), disable_datetime_conversion=True, **options)

    columns, labels = [], {}
    for at, variable in enumerate(about.column_names):
        missing = about.missing_ranges.get(variable, [])
        columns.append(["" if _is_missing(value, missing) else value for value in table.pop(variable)])
        codes = about.variable_value_labels.get(variable, {})
        labels[at] = {code: label for code, label in codes.items() if not _is_missing(code, missing)}
    return {"names": names, "rows": len(columns[0]), "columns": columns, "labels": labels}


def _is_missing(value: Any, ranges: list[Any]) -> bool:
    """Whether a value is system-missing (None or NaN), or lies in a range that the user has declared missing."""
    if value is None or value != value:
        return True
    return bool(ranges) and any(span["lo"] <= value <= span["hi"] for span in ranges)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

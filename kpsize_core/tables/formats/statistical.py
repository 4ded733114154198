"""The data files of Stata and SPSS, with their value labels. They are read in memory, and never reach the disk."""

import warnings

from kpsize_core.errors import DataError
from kpsize_core.tables.formats import spss, stata
from kpsize_core.tables.formats.sheet import Sheet


def is_statistical(content: bytes) -> bool:
    return stata.is_stata(content) or spss.is_spss(content)


def sheet(content: bytes, name: str) -> Sheet:
    program, read = ("SPSS", spss.sheet) if spss.is_spss(content) else ("Stata", stata.sheet)
    # The libraries' warnings and errors can quote a cell, so neither is passed on.
    try:
        with warnings.catch_warnings(action="ignore"):
            return read(content, name)
    except DataError:
        raise
    except Exception:
        raise DataError(
            f"{name} cannot be opened: it looks like a file from {program}, but is damaged or cut short. "
            f"Open it in {program} and save a new copy, or export it as CSV."
        ) from None

"""The command, and the row of a plan, that repeat a run."""

import os
import re
import shlex
from collections.abc import Mapping
from typing import Any

from kpsize_core.notebooks import course_notebooks, read_notebook
from kpsize_core.parameters import Parameter, parameters_of
from kpsize_core.tables.cells import tidy

_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z][A-Za-z0-9_]*|[1-9]\d*|0")
# Between double quotes, one of these is a command in cmd, in PowerShell or in a Unix shell.
_SPECIAL_IN_QUOTES = re.compile(r'["$%`!\\“”„\x00-\x1f]')


def workbook_parameters(kind: str) -> dict[str, Parameter]:
    return parameters_of(read_notebook(course_notebooks()[f"your_data/{kind}"]))


def choices_made(kind: str, settings: Mapping[str, Any]) -> dict[str, str]:
    """The parameters that differ from the workbook's defaults, as they would be typed."""
    return {
        name: str(value) if isinstance(value, bool | str) else tidy(value)
        for name, parameter in workbook_parameters(kind).items()
        if (value := settings.get(name, parameter.default)) != parameter.default
    }


def command(kind: str, choices: Mapping[str, str], any_system: bool = False) -> str:
    """It is "" where some text cannot be quoted safely. No quoting suits both of Windows' terminals."""
    words = ["kpsize", "run", f"your_data/{kind}"]
    for name, text in choices.items():
        if _NEEDS_NO_QUOTES.fullmatch(text):
            words += ["-p", name, text]
        elif not _SPECIAL_IN_QUOTES.search(text):
            words += ["-p", name, f'"{text}"']
        elif os.name != "nt" and not any_system:
            words += ["-p", name, shlex.quote(text)]
        else:
            return ""
    return " ".join([*words, "--out", "results"])


def plan_row(kind: str, choices: Mapping[str, str]) -> dict[str, str]:
    return {"name": kind, "workbook": f"your_data/{kind}", **choices}

"""Make one run in this process, with no kernel. As a program, it reads its task from standard input."""

import json
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from kpsize_core.errors import DataError
from kpsize_core.models import progress
from kpsize_core.running import engine
from kpsize_core.running.destination import RECORD
from kpsize_core.running.execution import run_into
from kpsize_core.running.task import Task


def work(task: Task) -> None:
    """Leave the outputs in the task's folder, with a record of their rows or of the failure."""
    source, out = Path(task.source), Path(task.out)
    os.chdir(task.folder)
    np.random.seed()  # noqa: NPY002 (a forked or warm process would inherit the state of the global generator)
    progress.shown_on = sys.stderr if task.progress else None
    try:
        rows = run_into(
            out, source.name, source, task.values, engine_name=engine.NAME, progress_bar=task.progress
        )
        outcome: dict[str, Any] = {"rows": rows}
    except DataError as error:
        outcome = {"failure": str(error)}
    except OSError as error:
        outcome = {
            "failure": f"The results could not be written ({error.strerror or error}). Is the disk full?"
        }
    (out / RECORD).write_text(json.dumps(outcome), encoding="utf-8")


if __name__ == "__main__":
    work(Task(*json.load(sys.stdin)))

"""Execute one notebook with papermill, and write what it found."""

import logging
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kpsize_core.running import quick_jsonschema  # noqa: F401

# isort: split
import papermill

from kpsize_core.display.outputs import STUDY_FILES, write_outputs
from kpsize_core.display.pages import notebook_blocks
from kpsize_core.errors import DataError
from kpsize_core.notebooks import (
    drop_widgets,
    notebook_title,
    read_notebook,
    recorded,
    reports_handed_over,
    results_handed_over,
    write_notebook,
)
from kpsize_core.running.kernel import OwnKernel


def execute(source: Path, values: Mapping[str, Any], **options: Any) -> tuple[dict[str, Any], str]:
    """The executed notebook, and the cause of its failure or ""."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        # papermill reads braces in a path as a template, so it never sees the user's own paths.
        copy, done = Path(scratch) / "in.ipynb", Path(scratch) / "out.ipynb"
        copy.write_bytes(source.read_bytes())
        failure = ""
        try:
            papermill.execute_notebook(
                copy, done, dict(values), kernel_name="python3", kernel_manager_class=OwnKernel,
                request_save_on_cell_execute=False, autosave_cell_every=0,
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"], **options,
            )  # fmt: skip
        except papermill.PapermillExecutionError as error:
            failure = error.evalue
            if error.ename != "DataError":
                failure = f"Cell {error.exec_count} stopped with {error.ename}: {error.evalue}"
        except RuntimeError as error:
            failure = f"Python stopped while running the notebook ({error}). It may have run out of memory."
        notebook = read_notebook(done if done.exists() else copy)
    for key in ("input_path", "output_path"):
        notebook["metadata"].get("papermill", {}).pop(key, None)
    drop_widgets(notebook)
    return notebook, failure


def run_into(
    folder: Path, executed_name: str, source: Path, values: Mapping[str, Any], **options: Any
) -> list[dict[str, Any]]:
    """Write the executed notebook and, if it ran to its end, the report and the results. Returns their rows."""
    with reports_handed_over() as reports:
        with results_handed_over() as unhidden:
            notebook, failure = execute(source, values, **options)
        write_notebook(notebook, folder / executed_name)
        if failure:
            raise DataError(failure)
        rows = [unhidden.get(row["quantity"], row) for rows in recorded(notebook, "results") for row in rows]
        write_outputs(folder, notebook_title(notebook), notebook_blocks(notebook), rows)
        written = list(reports.iterdir())
        if len(written) == 1:  # with several, no one of them would be the whole notebook's report
            for name in ("report.html", *STUDY_FILES):
                shutil.copyfile(written[0] / name, folder / name)
    return rows

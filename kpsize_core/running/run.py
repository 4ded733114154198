"""One run from the command line: check it, execute it, and put its outputs in place."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kpsize_core.display.outputs import FILES, STUDY_FILES
from kpsize_core.errors import DataError
from kpsize_core.notebooks import read_notebook
from kpsize_core.parameters import convert_all, files_named, parameters_of
from kpsize_core.running import destination, worker
from kpsize_core.running.destination import set_aside as set_aside  # released under this module's name
from kpsize_core.running.inputs import Inputs, files_read, find_source
from kpsize_core.running.lock import locked
from kpsize_core.running.plain import is_plain
from kpsize_core.tables.files import require_file


def run(name: str, written: Mapping[str, str], out: Path, progress: bool = False) -> list[dict[str, Any]]:
    """Run a notebook in the caller's folder, so that a relative path means what the caller meant."""
    with destination.before_any_change(out):
        source = find_source(name)
        notebook = read_notebook(source)
        values = convert_all(notebook, written)
        for file in files_named(parameters_of(notebook), values).values():
            require_file(Path(os.path.expanduser(file)))
        inputs = Inputs(files_read(source, values, Path()))
        destination.check_path(out)
        destination.check(out, [*FILES, *STUDY_FILES], inputs)
    with locked(out), destination.stage(out) as staged:
        executed = destination.executed_name(out, source, inputs)
        if executed != source.name:
            print(f"{out / source.name} stays as it is. The executed notebook will be {executed}.")
        outputs = [*FILES, *STUDY_FILES, executed]
        # A batch's record of this folder would vouch for results that are no longer the batch's.
        record = [] if inputs.at(out / destination.RECORD) else [destination.RECORD]
        destination.retire(out, outputs + record)
        try:
            rows = _execute(source, values, staged, executed, progress)
        except DataError:
            destination.deliver(staged, out, [executed])
            raise
        destination.deliver(staged, out, outputs)
    return rows


def _execute(
    source: Path, values: dict[str, Any], staged: Path, executed: str, progress: bool
) -> list[dict[str, Any]]:
    """A plain notebook is spared the start of a kernel. Any other may rely on one."""
    if not is_plain(read_notebook(source)):
        from kpsize_core.running.execution import run_into

        return run_into(staged, executed, source, values, progress_bar=progress)
    outcome = worker.run_alone(source, values, staged, progress)
    if (staged / source.name).exists():
        (staged / source.name).replace(staged / executed)
    if "failure" in outcome:
        raise DataError(outcome["failure"])
    return list(outcome["rows"])

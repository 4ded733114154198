"""One run of a batch, in a process of its own that can be stopped. It leaves its outputs in a folder."""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from kpsize_core.errors import DataError
from kpsize_core.running import engine
from kpsize_core.running.destination import RECORD
from kpsize_core.running.run import run_into

OUTCOME = RECORD
# One thread for each run: the runs fill the cores, and sums come out the same however many there are.
SETTINGS = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
SETTINGS["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"


def work(source: str, values: dict[str, Any], folder: str, out: str) -> None:
    os.chdir(folder)
    try:
        rows = run_into(
            Path(out), Path(source).name, Path(source), values, engine_name=engine.NAME, progress_bar=False
        )
        outcome: dict[str, Any] = {"rows": rows}
    except DataError as error:
        outcome = {"failure": str(error)}
    (Path(out) / OUTCOME).write_text(json.dumps(outcome), encoding="utf-8")


def _outcome(out: Path, late: bool, seconds: float) -> dict[str, Any]:
    if late:
        return {"failure": f"Stopped at the time limit of {seconds:g} seconds. Raise --timeout."}
    if not (out / OUTCOME).exists():
        return {
            "failure": "Python stopped before the run ended. It may have run out of memory; try fewer --workers."
        }
    return dict(json.loads((out / OUTCOME).read_text(encoding="utf-8")))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_here(source: Path, values: dict[str, Any], folder: Path, out: Path, seconds: float) -> dict[str, Any]:
    """Where the system can fork, each run starts from a process that has the libraries loaded already."""
    os.environ.update(SETTINGS)
    if sys.platform == "linux":
        context: Any = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["kpsize_core.running.preload"])
    else:
        context = multiprocessing.get_context("spawn")
    process = context.Process(target=work, args=(str(source), values, str(folder), str(out)), daemon=True)
    process.start()
    process.join(seconds)
    if late := process.is_alive():
        process.kill()
        process.join()
    process.close()
    return _outcome(out, late, seconds)


def run_shipped(
    notebook: tuple[str, bytes], data: dict[str, tuple[str, bytes]], values: dict[str, Any], seconds: float
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """On a Dask worker, which shares no disk with us: inputs and outputs travel as bytes.

    Dask's workers may not fork, so this starts a new Python.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch) / "in", Path(scratch) / "out"
        folder.mkdir()
        out.mkdir()
        (folder / notebook[0]).write_bytes(notebook[1])
        for key, (name, content) in data.items():
            path = Path(name) if key == "data" else Path(key, name)  # two files may share a name
            (folder / path).parent.mkdir(exist_ok=True)
            (folder / path).write_bytes(content)
            values = values | {key: str(path)}
        arguments = [str(folder / notebook[0]), values, str(folder), str(out)]
        late = False
        try:
            line = [sys.executable, "-P", "-m", __name__]
            subprocess.run(
                line, input=json.dumps(arguments).encode(), timeout=seconds, env=os.environ | SETTINGS
            )
        except subprocess.TimeoutExpired:
            late = True
        return _outcome(out, late, seconds), {path.name: path.read_bytes() for path in out.iterdir()}


if __name__ == "__main__":
    work(*json.load(sys.stdin))

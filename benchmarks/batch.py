"""Runs and batches beside their baselines, and the reader on a million people. Linux only.

python benchmarks/batch.py [start] [batch] [files] [--runs 20] [--rounds 3]

The contenders take turns in each round, so that a busy machine slows them alike. Tables give medians.
"""

import argparse
import ctypes
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from common import print_table, timed

from kpsize_core.notebooks import course_notebooks

PR_SET_CHILD_SUBREAPER = 36  # see prctl(2)
KPSIZE = [sys.executable, "-m", "kpsize_core"]
PAPERMILL = [sys.executable, "-m", "papermill", str(course_notebooks()["solutions/zaluso"]), "out.ipynb"]
FIRST_WIDGET = """
import kpsize_core as kp
import kpsize_core.display as show
from kpsize_core.teaching import Quiz

Quiz("methods/two_lists")
show.sliders(lambda both=50: show.compare({"size": kp.petersen(200, 300, both)}, "Size"), both=(40, 60, 1))
"""
LOAD_EVERYTHING = "".join(f"from kpsize_core{part} import *\n" for part in ("", ".display", ".teaching"))


class Cost(NamedTuple):
    wall: float
    cpu: float


def cost_of(line: list[str]) -> Cost:
    """Seconds for a command in an empty folder. The CPU time counts every process that it started."""
    with tempfile.TemporaryDirectory() as folder:
        before, start = os.times(), time.perf_counter()
        subprocess.run(line, cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wall = time.perf_counter() - start
        with suppress(ChildProcessError):
            while True:
                os.wait()  # for those that outlive the command, such as a fork server
        after = os.times()
    return Cost(
        wall, after.children_user + after.children_system - before.children_user - before.children_system
    )


def race(title: str, lines: dict[str, list[str]], rounds: int) -> None:
    costs = defaultdict(list)
    for _ in range(rounds):
        for name, line in lines.items():
            costs[name].append(cost_of(line))
    rows = [
        [name, statistics.median(cost.wall for cost in own), statistics.median(cost.cpu for cost in own)]
        for name, own in costs.items()
    ]
    print_table([title, "Seconds", "CPU seconds"], rows)


def start(rounds: int) -> None:
    lines = {
        "kpsize --help": [*KPSIZE, "--help"],
        "Loading the whole library": [sys.executable, "-c", LOAD_EVERYTHING],
        "A lesson's first widget": [sys.executable, "-c", FIRST_WIDGET],
        "The same, after loading the whole library": [sys.executable, "-c", LOAD_EVERYTHING + FIRST_WIDGET],
        "kpsize run solutions/zaluso": [*KPSIZE, "run", "solutions/zaluso", "--out", "out"],
        "papermill, on the same notebook": PAPERMILL,
    }
    race("From a cold start", lines, rounds)


def batch(folder: Path, runs: int, rounds: int, loop: bool) -> None:
    """With one worker, as the loop has."""
    plan = folder / "plan.csv"
    rows = "".join(f"run{n},solutions/zaluso,{50 + n % 100}\n" for n in range(runs))
    plan.write_text(f"name,workbook,recaptures\n{rows}", encoding="utf-8")
    line = [*KPSIZE, "batch", str(plan), "--out", "out", "--workers", "1"]
    ways = {
        "fork": "Forked, as on Linux",
        "warm": "Warm, as on Windows and macOS",
        "fresh": "A new Python each run",
    }
    lines = {name: ["env", f"KPSIZE_START={way}", *line] for way, name in ways.items()}
    if loop:
        script = f'for n in $(seq 50 {49 + runs}); do "$@" -p recaptures $n || exit 1; done'
        lines["Shell loop over papermill"] = ["sh", "-c", script, "sh", *PAPERMILL]
    race(f"{runs} runs of Zaluso", lines, rounds)


def files(folder: Path) -> None:
    import numpy as np
    import pandas as pd

    import kpsize_core as kp

    on = np.random.default_rng(1).integers(1, 8, 10**6)
    people = pd.DataFrame({"name": [f"Person {i}" for i in range(len(on))]})
    people = people.assign(**{source: np.where(on >> j & 1, "yes", "no") for j, source in enumerate("abc")})
    people.to_csv(folder / "people.csv", index=False)
    people.to_excel(folder / "people.xlsx", index=False)
    baselines = {
        "people.csv": pd.read_csv,
        "people.xlsx": lambda path: pd.read_excel(path, engine="calamine"),
    }
    rows = []
    for file, read in baselines.items():
        ours, _ = timed(partial(kp.read_table, folder / file, "lists"))
        theirs, _ = timed(partial(read, folder / file))
        rows.append([file, ours, theirs])
    print_table(["A million people", "kp.read_table, seconds", "pandas, with no checks"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["start", "batch", "files"])
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--no-loop", action="store_true", help="leave out the slow loop over papermill")
    options = parser.parse_args()
    ctypes.CDLL(None).prctl(
        PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0
    )  # orphans become our children, and are counted
    with tempfile.TemporaryDirectory() as scratch:
        if "start" in options.parts:
            start(options.rounds)
        if "batch" in options.parts:
            batch(Path(scratch), options.runs, options.rounds, loop=not options.no_loop)
        if "files" in options.parts:
            files(Path(scratch))

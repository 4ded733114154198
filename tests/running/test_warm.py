"""Batches as Windows and macOS run them, in workers that are used again."""

import json
import re
import sys

import pytest
from own_notebooks import own_notebook

from kpsize_core.notebooks import course_notebooks, read_notebook
from kpsize_core.running.plain import is_plain

# Plain code can reach os and matplotlib only through another module, but then they too must be put back.
PLAIN = """
import numpy as np
from kpsize_core.display.canvas import matplotlib
from kpsize_core.notebooks import os
from kpsize_core.parameters import KINDS
"""
LOOK = """
print(os.getpid(), np.random.random())
state = [len(KINDS), os.environ.get("LEFT"), os.getcwd(), matplotlib.rcParams["font.size"], np.pi]
print(state, np.geterr(), "left" in globals(), len(Out))
"""
MEDDLE = """
left = KINDS["left"] = os.environ["LEFT"] = "behind"
os.chdir("..")
matplotlib.rcParams["font.size"] = 30
np.random.seed(1)
left
"""


def run_plan(kpsize, folder, rows, *options):
    (folder / "plan.csv").write_text("\n".join(["name,workbook,pause", *rows]))
    return kpsize("batch", "plan.csv", "--out", "out", "--workers", "1", *options)


def printed(folder):
    cells = read_notebook(next(folder.glob("*.ipynb")))["cells"]
    return "".join("".join(output.get("text", "")) for cell in cells for output in cell.get("outputs", []))


@pytest.fixture(autouse=True)
def warm(monkeypatch):
    monkeypatch.setenv("KPSIZE_START", "warm")


def test_every_notebook_of_the_course_is_plain():
    assert [name for name, path in course_notebooks().items() if not is_plain(read_notebook(path))] == []


@pytest.mark.parametrize(
    "code",
    [
        "import my_helpers",
        "import matplotlib.pyplot as plt",
        "from os import chdir",
        "from pandas import set_option",
        "np.pi = 3",
        "del kp.petersen",
        "setattr(np, 'pi', 3)",
        "np.__dict__['pi'] = 3",
        "pd.set_option('display.precision', 1)",
        "pd.api.extensions.register_series_accessor('mine')",
        "raise SystemExit",
        "%cd ..",
        "!ls",
    ],
)
def test_code_that_could_leave_a_trace_or_need_a_kernel_is_not_plain(code):
    assert not is_plain({"cells": [{"cell_type": "code", "source": code}]})


def test_no_state_passes_from_one_run_to_the_next(kpsize, tmp_path):
    own_notebook(tmp_path / "plain.ipynb", PLAIN, LOOK, MEDDLE)
    own_notebook(tmp_path / "patch.ipynb", PLAIN, LOOK, MEDDLE, "np.pi = 3\nnp.seterr(all='raise')")
    rows = ["a,plain.ipynb,", "b,plain.ipynb,", "patch,patch.ipynb,", "c,plain.ipynb,"]
    done = run_plan(kpsize, tmp_path, rows)
    assert (done.returncode, done.stderr) == (0, "")
    seen = [printed(tmp_path / "out" / name).split(maxsplit=2) for name in ("a", "b", "c", "patch")]
    processes, draws, states = zip(*seen, strict=True)
    assert len(set(processes[:3])) == 1 and len(set(processes)) == 2
    assert len(set(draws)) == 4 and len(set(states)) == 1


def test_a_crash_or_a_slow_run_costs_only_that_run(kpsize, tmp_path):
    own_notebook(tmp_path / "crash.ipynb", PLAIN, "os.kill(os.getpid(), 9)")
    own_notebook(tmp_path / "slow.ipynb", "from kpsize_core.display.outputs import time\ntime.sleep(pause)")
    rows = ["crash,crash.ipynb,", "slow,slow.ipynb,600", "quick,slow.ipynb,0"]
    done = run_plan(kpsize, tmp_path, rows, "--timeout", "8")
    assert re.fullmatch(
        "crash failed: Python stopped.*\nslow failed: Stopped at the time limit.*\n", done.stderr
    )
    assert json.loads((tmp_path / "out/quick/run.json").read_text())["rows"] == []


def test_results_do_not_depend_on_how_workers_start(kpsize, tmp_path, monkeypatch):
    plan = "a,your_data/visits,\nb,solutions/zaluso,0\nc,solutions/zaluso,50\nd,your_data/visits,"
    (tmp_path / "plan.csv").write_text("name,workbook,recaptures\n" + plan)
    assert (
        "b failed: recaptures is 0" in kpsize("batch", "plan.csv", "--out", "warm", "--workers", "1").stderr
    )
    monkeypatch.setenv("KPSIZE_START", "fresh" if sys.platform != "linux" else "fork")
    kpsize("batch", "plan.csv", "--out", "other", "--workers", "1")
    for name in ("results.csv", "index.html", "c/report.html", "d/report.html"):
        assert (tmp_path / "warm" / name).read_bytes() == (tmp_path / "other" / name).read_bytes()

    monkeypatch.setenv("KPSIZE_START", "worm")
    assert "Did you mean 'warm'" in kpsize("batch", "plan.csv", "--out", "out").stderr

import re
import subprocess
import sys

import pandas as pd
import pytest
from own_notebooks import own_notebook

import kpsize_core as kp
from kpsize_core.notebooks import course_notebooks, read_notebook, recorded
from kpsize_core.parameters import convert_all, parameters_of
from kpsize_core.running.execution import run_into
from kpsize_core.running.run import run

CELL = 'flag = False  # a = b\ncode = "1"\nshare: float = 1\nsize = 3\ndata: str | None = None'
NOTEBOOK = {"cells": [{"metadata": {"tags": ["parameters"]}, "source": CELL}]}


def test_a_run_then_a_failure_in_the_same_folder(kpsize, tmp_path):
    out = tmp_path / "résultats {1}"
    done = kpsize("run", "solutions/zaluso", "-p", "recaptures", "50", "--out", out)
    assert (done.returncode, done.stderr) == (0, "")
    assert "In Excel, open" in done.stdout and "results.xlsx" in done.stdout
    assert (out / "results.csv").read_bytes().startswith(b"quantity,")  # no byte-order mark
    results = pd.read_csv(out / "results.csv", index_col="quantity")
    assert list(results.columns[:5]) == ["estimate", "lower", "upper", "interval", "method"]
    assert results.loc["msm", "estimate"] == pytest.approx(633 * 0.76 * 587 * 0.63 / 50, rel=1e-12)
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "<mfrac>" in report and "data:image/png" in report and "about 3,600" in report
    assert not re.search(r"<script|<link|src=\"http|kp\.petersen\(|\\frac", report)

    failed = kpsize("run", "solutions/zaluso", "-p", "recaptures", "0", "--out", out)
    assert failed.returncode == 1 and "recaptures is 0" in failed.stderr and "Traceback" not in failed.stderr
    assert not (out / "results.csv").exists() and not (out / "report.html").exists()
    (kept,) = out.glob("earlier/*/results.csv")
    assert "Moved the earlier results.csv" in failed.stdout and kept.parent.name in failed.stdout
    assert sorted(path.name for path in kept.parent.iterdir()) == [
        "report.html",
        "results.csv",
        "results.xlsx",
        "zaluso.ipynb",
    ]


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("solutions/zaluso", {"recapture": "5"}, "Did you mean 'recaptures'"),
        ("solutions/zaluso", {"recaptures": "many"}, "takes a whole number"),
        ("solutions/zaluso", {"recaptures": "9.5"}, "takes a whole number"),
        ("solutions/zaluso", {"response_first": "nan"}, "takes a number"),
        ("solution/zaluzo", {}, "Did you mean 'solutions/zaluso'"),
        ("your_data/lists", {"data": "gone.csv"}, "no file 'gone.csv'"),
        ("your_data/lists", {"data": "C:Usersanalists.csv"}, "backslashes the terminal removed"),
        ("C:Usersanamine.ipynb", {}, "backslashes the terminal removed"),
    ],
)
def test_refusals_come_before_the_run(tmp_path, name, values, message):
    (tmp_path / "results.csv").write_text("old")
    with pytest.raises(kp.DataError, match=message):
        run(name, values, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["results.csv"]


def test_values_take_the_kind_of_their_parameter():
    written = {"flag": "false", "code": "007", "share": "0.5", "size": "1e3", "data": "12"}
    assert convert_all(NOTEBOOK, written) == {
        "flag": False,
        "code": "007",
        "share": 0.5,
        "size": 1000,
        "data": "12",
    }
    assert parameters_of(NOTEBOOK)["flag"].help == "a = b"


def test_a_notebook_run_into_its_own_folder_is_left_alone(tmp_path):
    mine = tmp_path / "mine.ipynb"
    mine.write_bytes(original := course_notebooks()["exercises/zaluso"].read_bytes())
    run(str(mine), {}, tmp_path)
    assert mine.read_bytes() == original and (tmp_path / "mine.executed.ipynb").exists()


def test_list_shows_parameters(kpsize):
    assert re.search(r"solutions/zaluso.*recaptures = 97", (listed := kpsize("list").stdout), re.S)
    assert re.search(r"fsw_data = '' +\[file\] the same", listed)


def test_plain_papermill(tmp_path):
    line = [sys.executable, "-m", "papermill", course_notebooks()["solutions/kashmina"], "out.ipynb"]
    subprocess.run([*line, "-p", "arrests", "2157"], cwd=tmp_path, check=True, capture_output=True)
    (rows,) = recorded(read_notebook(tmp_path / "out.ipynb"), "results")
    assert {row["quantity"]: row["estimate"] for row in rows}["from_arrests"] == pytest.approx(5000)


def test_a_warning_names_its_result(kpsize, tmp_path):
    done = kpsize("run", "solutions/zaluso", "-p", "recaptures", "4", "--out", tmp_path)
    assert done.returncode == 0 and "Warning for msm" in done.stderr and "overlap of only 4" in done.stderr


def test_a_run_with_no_kernel_gives_what_a_kernel_gives(tmp_path):
    own_notebook(tmp_path / "mine.ipynb", "print('a')\ndisplay(1)\nprint('b')\n2")
    for source in (course_notebooks()["solutions/zaluso"], tmp_path / "mine.ipynb"):
        without, kernel = tmp_path / source.stem, tmp_path / f"{source.stem} in a kernel"
        kernel.mkdir()
        assert run(str(source), {}, without) == run_into(kernel, source.name, source, {}, progress_bar=False)
        assert (without / "report.html").read_bytes() == (kernel / "report.html").read_bytes()
        numbers = [
            [output.get("execution_count") for cell in cells for output in cell.get("outputs", [])]
            for cells in (read_notebook(folder / source.name)["cells"] for folder in (without, kernel))
        ]
        assert numbers[0] == numbers[1]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import sys, helper\nsys.exit(helper.read('note.txt'))", "SystemExit: beside the caller"),
        ("raise ValueError(open('note.txt').read())", "Cell 2 stopped with ValueError: beside the caller"),
        ("from kpsize_core.notebooks import os\nos.kill(os.getpid(), 9)", "Python stopped"),
    ],
)
def test_a_users_notebook_works_in_the_callers_folder_and_ends_with_a_message(
    kpsize, tmp_path, code, message
):
    (tmp_path / "elsewhere").mkdir()
    own_notebook(tmp_path / "elsewhere/mine.ipynb", code)
    (tmp_path / "note.txt").write_text("beside the caller")
    (tmp_path / "helper.py").write_text("def read(name): return open(name).read()")
    done = kpsize("run", "elsewhere/mine.ipynb", "--out", "out")
    assert done.returncode == 1 and message in done.stderr and "Traceback" not in done.stderr


def test_a_slow_fit_shows_its_progress_to_someone_who_is_watching(tmp_path, capfd):
    fit = "from kpsize_core.models.progress import progress\nprogress(2, 'Strata').refresh()"
    own_notebook(tmp_path / "slow.ipynb", fit)
    for watching in (True, False):
        run(str(tmp_path / "slow.ipynb"), {}, tmp_path / str(watching), progress=watching)
        assert ("Strata:" in capfd.readouterr().err) == watching

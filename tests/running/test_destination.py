"""An output folder that holds the user's own files, the inputs, or another command at work."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import kpsize_core as kp
from kpsize_core.display.outputs import FILES, dated_folder, write_outputs
from kpsize_core.notebooks import course_notebooks
from kpsize_core.running import destination, lock
from kpsize_core.running.batch import batch
from kpsize_core.running.lock import LOCK, locked
from kpsize_core.running.ownership import written_by_kpsize
from kpsize_core.running.run import run
from kpsize_core.workshop.collect import collect

VISITS = "visits,count\n1,300\n2,100\n"  # Chao's estimate is 400 + 300**2 / (2 * 100) = 850
BAD_VISITS = "visits,count\n1,300\n2,-100\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def put(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def contents():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_users_files_stay_until_there_are_results(capsys):
    put(
        {name: f"my {name}" for name in [*FILES, "visits.ipynb"]}
        | {"bad.csv": BAD_VISITS, "good.csv": VISITS}
    )
    before = contents()
    with pytest.raises(kp.DataError, match="bad.csv"):
        run("your_data/visits", {"data": "bad.csv"}, Path())
    assert before.items() <= contents().items() and set(contents()) - set(before) == {"visits.executed.ipynb"}
    assert "Moved" not in capsys.readouterr().out

    run("your_data/visits", {"data": "good.csv"}, Path())
    assert (
        pd.read_csv("results.csv").estimate[0] == 850
        and Path("visits.ipynb").read_text() == "my visits.ipynb"
    )
    (kept,) = Path().glob("earlier/*/results.csv")
    assert [(kept.parent / name).read_text() for name in FILES] == [f"my {name}" for name in FILES]
    moved = f"Moved your own results.csv, your own results.xlsx, your own report.html to {kept.parent}"
    assert moved in capsys.readouterr().out
    assert not list(Path().rglob(".*"))


def test_a_refusal_moves_nothing_and_disowns_earlier_results():
    write_outputs(Path(), "Earlier", [], [])
    before = contents()
    assert all(written_by_kpsize(Path(name)) for name in FILES)
    with pytest.raises(kp.DataError, match="Nothing was run or moved: results.csv is from an earlier run"):
        run("your_data/visits", {"data": "gone.csv"}, Path())
    with pytest.raises(kp.DataError, match="(?s)no file 'plan.csv'.*from an earlier run"):
        batch(Path("plan.csv"), Path())
    assert contents() == before


@pytest.mark.parametrize("data", ["out/results.csv", "out/report.html/a.csv", "out/.kpsize-running/a.csv"])
def test_a_run_never_displaces_its_data(data):
    put({data: VISITS})
    with pytest.raises(kp.DataError, match="The input .* has the name of an output"):
        run("your_data/visits", {"data": data}, Path("out").resolve())
    assert list(contents()) == [data]


def test_an_input_is_known_through_a_link_and_as_a_default():
    put({"out/results.csv": VISITS})
    os.link("out/results.csv", "visits.csv")
    cell = '{"metadata": {"tags": ["parameters"]}, "source": "table = \'visits.csv\'"}'
    put({"mine.ipynb": f'{{"cells": [{cell}]}}'})
    with pytest.raises(kp.DataError, match="The input visits.csv has the name of an output"):
        run("mine.ipynb", {}, Path("out"))


@pytest.mark.parametrize(
    ("plan", "data"),
    [
        ("results.csv", "a.csv"),
        ("plan.csv", "results.csv"),
        ("plan.csv", "north/results.csv"),
        ("plan.csv", "south/run.json"),
        ("plan.csv", "north"),
        ("north/results.csv", "a.csv"),
    ],
)
def test_a_batch_never_displaces_its_inputs(plan, data):
    rows = [f"{name},your_data/visits,{Path(data).resolve()}" for name in ("north", "south")]
    put({plan: "\n".join(["name,workbook,data", *rows]), data: VISITS})
    before = contents()
    with pytest.raises(kp.DataError, match="Rename or move it, or choose another --out"):
        batch(Path(plan), Path())
    assert contents() == before


def test_a_batch_works_among_its_inputs_and_the_users_files(kpsize):
    put({"plan.csv": "name,workbook,data\nnorth,north/visits.ipynb,north/a.csv\n", "north/a.csv": BAD_VISITS})
    put({"results.csv": "mine", "north/report.html": "my report", "north/run.json": "{}"})
    shutil.copy(course_notebooks()["your_data/visits"], "north")
    before = contents()
    failed = kpsize("batch", "plan.csv", "--out", ".")
    assert failed.returncode == 1 and "stay as they are" in failed.stdout
    assert before.items() <= contents().items()

    put({"north/a.csv": VISITS})
    done = kpsize("batch", "plan.csv", "--out", ".")
    assert "Moved your own results.csv" in done.stdout and "your own report.html" in done.stdout
    assert pd.read_csv("results.csv").estimate[0] == 850
    assert contents()["north/visits.ipynb"] == before["north/visits.ipynb"]
    assert written_by_kpsize(Path("north/visits.executed.ipynb")) and not list(Path().rglob(".*"))


def test_collect_says_what_it_moved(capsys):
    shutil.copy(course_notebooks()["exercises/zaluso"], ".")
    put({"answers.html": "mine"})
    assert collect(Path(), Path("answers.html")) == (1, [])
    assert "Moved your own answers.html" in capsys.readouterr().out
    assert [path.read_text() for path in Path().glob("earlier/*/*")] == ["mine"]


def test_a_file_that_is_open_in_excel_stops_every_move(monkeypatch):
    write_outputs(Path(), "Earlier", [], [])
    before, rename = contents(), Path.rename

    def as_on_windows(path, target):
        if path.suffix == ".xlsx":
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with pytest.raises(kp.DataError, match="results.xlsx must make way.*Close it"):
        destination.retire(Path(), FILES)
    assert contents() == before


def test_the_second_command_is_told_and_a_killed_one_locks_nothing():
    holding = "with locked(Path('out')): print(flush=True); input()"
    line = f"from pathlib import Path\nfrom kpsize_core.running.lock import locked\n{holding}"
    with subprocess.Popen(
        [sys.executable, "-c", line], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as first:
        try:
            first.stdout.readline()
            with pytest.raises(
                kp.DataError, match="Another kpsize run or batch is writing to the folder 'out'"
            ):
                run("solutions/zaluso", {}, Path("out"))
        finally:
            first.kill()
    assert os.listdir("out") == [LOCK]
    with locked(Path("out")):
        pass
    assert os.listdir("out") == []


def test_a_batch_is_refused_while_a_run_is_in_one_of_its_folders():
    put({"plan.csv": "name,workbook\nnorth,solutions/zaluso\n"})
    write_outputs(Path(), "Earlier", [], [], batch=True)
    with locked(Path("north")), pytest.raises(kp.DataError, match="folder 'north', which is locked"):
        batch(Path("plan.csv"), Path())
    assert Path("results.csv").exists()


def test_new_folders_are_distinct_and_as_open_as_any_other():
    Path("plain").mkdir()
    with destination.stage(Path()) as staged:
        folders = [staged, dated_folder(Path("earlier")), dated_folder(Path("earlier"))]
        assert len(set(folders)) == 3
        assert {folder.stat().st_mode for folder in folders} == {Path("plain").stat().st_mode}


@pytest.mark.skipif(os.name == "nt", reason="on Windows the other tests meet the real msvcrt")
def test_the_lock_as_windows_takes_it(monkeypatch):
    """msvcrt is imitated: it refuses a held file with EACCES."""
    import fcntl

    def locking(handle, mode, _length):
        try:
            fcntl.flock(handle, mode)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB, LK_UNLCK=fcntl.LOCK_UN)
    with monkeypatch.context() as windows:
        windows.setitem(sys.modules, "msvcrt", msvcrt)
        windows.setattr(sys, "platform", "win32")
        hold = runpy.run_path(lock.__file__)["locked"]
        with hold(Path("out")), pytest.raises(kp.DataError, match="Another kpsize run"), hold(Path("out")):
            pass
    assert os.listdir("out") == []

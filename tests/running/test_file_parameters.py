"""Parameters that name a file."""

import pytest
from own_notebooks import own_notebook

import kpsize_core as kp
from kpsize_core.parameters import files_named, parameters_of
from kpsize_core.running.plan import read_plan
from kpsize_core.running.run import run
from kpsize_core.running.worker import run_shipped

CELL = """known = r""  # [file] the known groups
areas = "areas.csv"  # [file]
title = "areas.csv"  # not a [file]
data = "as saved.csv"
"""


def parameters(source):
    return parameters_of({"cells": [{"metadata": {"tags": ["parameters"]}, "source": source}]})


def test_the_mark_declares_a_file_and_data_needs_none():
    found = parameters(CELL)
    assert [name for name, item in found.items() if item.is_file] == ["known", "areas", "data"]
    assert (found["known"].kind, found["known"].help) == ("str", "the known groups")
    assert files_named(found, {}) == {"areas": "areas.csv"}
    assert files_named(found, {"areas": "", "data": "a.csv", "title": "b"}) == {"data": "a.csv"}
    with pytest.raises(kp.DataError, match="size is marked"):
        parameters("size = 3  # [file]")


def test_a_declared_file_is_checked_watched_and_shipped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine, plan = tmp_path / "mine.ipynb", tmp_path / "plan.csv"
    own_notebook(mine, "print(open(known).read(), 'in', open(areas).read())", parameters=CELL)
    plan.write_text("name,workbook,known\none,mine.ipynb,known.csv\n")
    with pytest.raises(kp.DataError, match="(?s)no file 'known.csv'.*no file 'areas.csv'"):
        read_plan(plan)
    with pytest.raises(kp.DataError, match="no file 'known.csv'"):
        run("mine.ipynb", {"known": "known.csv"}, tmp_path / "out")

    (tmp_path / "known.csv").write_text("teachers")
    (tmp_path / "areas.csv").write_text("north")
    (job,) = read_plan(plan)
    before = job.fingerprint()
    (tmp_path / "areas.csv").write_text("south")
    assert job.fingerprint() != before

    files = {key: (path.name, path.read_bytes()) for key, path in job.files.items()}
    outcome, made = run_shipped((mine.name, mine.read_bytes()), files, job.values, 120)
    assert outcome == {"rows": []} and b"teachers in south" in made["report.html"]

import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from own_notebooks import own_notebook

import kpsize_core as kp
from kpsize_core.notebooks import course_notebooks, course_root
from kpsize_core.running.plan import read_plan
from kpsize_core.running.worker import run_shipped
from kpsize_core.workshop.templates import write_template

PLAN = """name;workbook;recaptures;response_first;data
few;solutions/zaluso;50;0,8;
none;solutions/zaluso;0;;
=1+1;your_data/visits;;;tables/visits.csv
"""


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plans/tables").mkdir(parents=True)
    (tmp_path / "plans/tables/visits.csv").write_text("visits,count\n1,300\n2,100\n")
    (tmp_path / "plans/plan.csv").write_text(PLAN)
    return tmp_path / "plans/plan.csv"


def test_a_batch_goes_past_failures_and_redoes_only_what_changed(kpsize, plan, tmp_path):
    done = kpsize("batch", plan, "--out", "out")
    assert (
        done.returncode == 1
        and "none failed: recaptures is 0" in done.stderr
        and "Traceback" not in done.stderr
    )
    combined = pd.read_csv(tmp_path / "out/results.csv")
    assert list(combined.columns[:6]) == ["quantity", "estimate", "lower", "upper", "interval", "method"]
    assert list(combined.name.unique()) == ["few", "'=1+1"] and combined.estimate.iloc[-1] == 850
    index = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert 'href="%3D1%2B1/report.html"' in index and 'href="results.xlsx"' in index

    kpsize(
        "run", "solutions/zaluso", "-p", "recaptures", "50", "-p", "response_first", "0.8", "--out", "alone"
    )
    for name in ("results.csv", "report.html"):
        assert (tmp_path / "alone" / name).read_bytes() == (tmp_path / "out/few" / name).read_bytes()

    plan.write_text(PLAN.replace(";0;;", ";90;;"))
    (plan.parent / "tables/visits.csv").write_text("visits,count\n1,200\n2,100\n")
    again = kpsize("batch", plan, "--out", "out")
    assert again.returncode == 0 and "2 done, 1 already up to date" in again.stdout
    kpsize("batch", plan, "--out", "serial", "--workers", "1")
    assert (tmp_path / "serial/results.csv").read_bytes() == (tmp_path / "out/results.csv").read_bytes()


@pytest.mark.skipif(os.name == "nt", reason="kills a process group")
def test_a_killed_batch_resumes_and_a_slow_run_is_stopped(kpsize, tmp_path):
    drawing = "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nprint('drawn')"
    own_notebook(tmp_path / "mine.ipynb", "import time\ntime.sleep(pause)", drawing)
    (tmp_path / "plan.csv").write_text("name,workbook,pause\nquick,mine.ipynb,0\nslow,mine.ipynb,600\n")
    line = [sys.executable, "-m", "kpsize_core", "batch", "plan.csv", "--out", "out"]
    first = subprocess.Popen(line, cwd=tmp_path, start_new_session=True)
    try:
        for _ in range(600):
            if (tmp_path / "out/quick/run.json").exists():
                break
            time.sleep(0.1)
        second = kpsize("batch", "plan.csv", "--out", "out")
        assert second.returncode == 1 and "Another kpsize run or batch is writing" in second.stderr
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
    done = kpsize("batch", "plan.csv", "--out", "out", "--timeout", "2")
    assert (
        "0 done, 1 already up to date, 1 failed" in done.stdout and "time limit of 2 seconds" in done.stderr
    )
    report = (tmp_path / "out/quick/report.html").read_text(encoding="utf-8")
    assert "drawn" in report and "data:image/png" in report
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "index.html",
        "quick",
        "results.csv",
        "results.xlsx",
        "slow",
    ]


def test_the_whole_plan_is_checked_first(plan):
    extra = [
        "../up;solutions/zaluso;;;",
        "FEW;solutions/zalusu;;;",
        "c;solutions/zaluso;1.234;;",
        "d;your_data/visits;5;;gone.csv",
    ]
    plan.write_text(PLAN + "\n".join(extra))
    with pytest.raises(kp.DataError) as error:
        read_plan(plan)
    for expected in ("6 problems", "row 5: the name '../up'", "rows 2 and 6", "Did you mean 'solutions/zaluso'",
                     "row 7: recaptures ('1.234')", "row 8: There is no parameter 'recaptures'", "no file 'gone.csv'"):  # fmt: skip
        assert expected in str(error.value)


def test_the_shipped_plan_has_every_exercise_and_case(tmp_path):
    write_template("plan", tmp_path / "plan.xlsx")
    for path in (course_root() / "workbooks/rerun_all.csv", tmp_path / "plan.xlsx"):
        assert {job.workbook for job in read_plan(path)} == {
            n for n in course_notebooks() if n.startswith(("solutions/", "cases/"))
        }


def test_a_dask_cluster_gets_its_data_without_a_shared_disk(kpsize, plan, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    settings = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**settings) as cluster:
        done = kpsize("batch", plan, "--out", "out", "--scheduler", cluster.scheduler_address)
    assert done.returncode == 1 and "2 done" in done.stdout and "recaptures is 0" in done.stderr
    assert pd.read_csv(tmp_path / "out/=1+1/results.csv").estimate[0] == 850
    executed = json.loads((tmp_path / "out/=1+1/visits.ipynb").read_text(encoding="utf-8"))
    assert executed["metadata"]["papermill"]["parameters"] == {"data": "visits.csv"}  # the worker's own copy


def test_a_second_data_file_is_checked_watched_and_shipped(tmp_path):
    for group in ("msm", "fsw"):
        (tmp_path / group).mkdir()
        (tmp_path / group / "sites.csv").write_text(group)
    plan = tmp_path / "plan.csv"
    plan.write_text("name,workbook,data,fsw_data\nboth,cases/eswatini,msm/sites.csv,fsw/sites.csv\n")
    (job,) = read_plan(plan)
    before = job.fingerprint()
    (tmp_path / "fsw/sites.csv").write_text("corrected")
    assert job.fingerprint() != before

    own_notebook(tmp_path / "mine.ipynb", "print(open(data).read(), 'and', open(fsw_data).read())")
    files = {key: (path.name, path.read_bytes()) for key, path in job.files.items()}
    outcome, made = run_shipped(
        ("mine.ipynb", (tmp_path / "mine.ipynb").read_bytes()), files, job.values, 120
    )
    assert outcome == {"rows": []} and b"msm and corrected" in made["report.html"]

    (tmp_path / "fsw/sites.csv").unlink()
    with pytest.raises(kp.DataError, match="no file 'fsw/sites.csv'"):
        read_plan(plan)

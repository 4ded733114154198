"""nbval reruns every notebook against its saved outputs. These tests check what was saved."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbval_rules import agree

import kpsize_core as kp
from kpsize_core.notebooks import course_notebooks, read_notebook, recorded, tags
from kpsize_core.tables.published import meets, published

ROOT = Path(__file__).parents[1]
PATHS = course_notebooks()


@pytest.mark.parametrize("name", PATHS)
def test_notebooks_are_saved_whole_small_and_clean(name):
    written = PATHS[name].read_text(encoding="utf-8")
    nbformat.validate(nbformat.reads(written, as_version=4))
    assert len(written) < 700_000
    assert not re.search(
        r"/(home|root|tmp|opt|work|Users)/|[A-Z]:\\\\Users", re.sub(r"base64,[^\"]+", "", written)
    )
    for cell in read_notebook(PATHS[name])["cells"]:
        if cell["cell_type"] == "code":
            assert cell["execution_count"], "nbval skips a cell that was never run"
            assert not any(o["output_type"] == "error" or o.get("name") == "stderr" for o in cell["outputs"])


@pytest.mark.parametrize("name", sorted(set(kp.dataset("published")["workbook"]) & set(PATHS)))
def test_published_values_are_met(name):
    results = {
        row["quantity"]: row for rows in recorded(read_notebook(PATHS[name]), "results") for row in rows
    }
    assert [row["quantity"] for row in published(name) if not meets(row, results[row["quantity"]])] == []


def test_few_outputs_go_unchecked():
    """Only output that is mostly chance, such as a simulation with three replicates. Never the results."""
    skipped = [
        c
        for path in PATHS.values()
        for c in read_notebook(path)["cells"]
        if any(t.startswith("nbval") for t in tags(c))
    ]
    assert len(skipped) <= 6 and not list(recorded({"cells": skipped}, "results"))


@pytest.mark.parametrize(
    ("fresh", "same"),
    [
        ("about 22,000 (95% credible interval 17,100 to 31,200), 2,400 effective draws, mean 0.42", True),
        ("about 25,000 (95% credible interval 16,900 to 31,900), 2,100 effective draws, mean 0.41", False),
        ("about 22,000 (95% credible interval 16,900 to 36,000), 2,100 effective draws, mean 0.41", False),
        ("about 22,000 (95% credible interval 16,900 to 31,900), 2,100 effective draws, mean 0.45", False),
        ("about 22,000 (95% confidence interval 16,900 to 31,900), 2,100 effective draws, mean 0.41", False),
    ],
)
def test_sampled_cells_allow_noise_and_no_more(fresh, same):
    assert (
        agree(
            "about 22,000 (95% credible interval 16,900 to 31,900), 2,100 effective draws, mean 0.41", fresh
        )
        == same
    )


def test_our_table_of_published_values_is_the_reference_one(shared):
    theirs = pd.read_csv(shared / "reference/published.csv").drop(columns=["note", "source"])
    pd.testing.assert_frame_equal(kp.dataset("published")[theirs.columns], theirs)


def test_bangladesh_also_gives_its_unanchored_total_with_a_ceiling():
    (rows,) = recorded(read_notebook(PATHS["cases/bangladesh"]), "results")
    capped = next(row for row in rows if row["quantity"] == "without_both_lists_capped")
    assert (capped["estimate"], capped["upper"]) == pytest.approx((66_800, 240_000), rel=0.1)


def test_nbval_fails_on_a_changed_number(tmp_path):
    written = PATHS["solutions/zaluso"].read_text(encoding="utf-8")
    assert "Right: 1,834" in written
    (tmp_path / "changed.ipynb").write_text(written.replace("Right: 1,834", "Right: 1,835"), encoding="utf-8")
    line = [
        sys.executable,
        "-m",
        "pytest",
        "-c",
        "pyproject.toml",
        "-p",
        "no:cacheprovider",
        tmp_path / "changed.ipynb",
    ]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and " 1 failed" in done.stdout and "1,835" in done.stdout

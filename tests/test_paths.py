"""Paths as people paste them, above all on Windows."""

import os
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import kpsize_core as kp
from kpsize_core.delivery.lab import KERNEL_STARTUP
from kpsize_core.parameters import parameters_of
from kpsize_core.running.kernel import OwnKernel
from kpsize_core.running.plan import read_plan
from kpsize_core.running.run import run
from kpsize_core.tables.files import file_content

elsewhere = pytest.mark.skipif(os.name == "nt", reason="such a path is sound on Windows")


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("C:\new\table.csv", r"no file 'C:\new\table.csv'. Python read a backslash"),
        ("D:\2024\01.csv", "Put r before the opening quotation mark"),
        ("D:\0.csv", r"no file 'D:\0.csv'. Python read a backslash"),
        ("C:Usersanalists.csv", "backslashes the terminal removed"),
        (r'"C:\Users\ana\lists.csv"', r"so that the path is: C:\Users\ana\lists.csv"),
        ("\u202aC:\\Users\\ana\\lists.csv", "An invisible character"),
        pytest.param(r"C:\Users\ana\lists.csv", "not running on Windows", marks=elsewhere),
        pytest.param(r"tables\lists.csv", "Use forward slashes", marks=elsewhere),
        ("list.csv", "Did you mean 'lists.csv'?"),
        ("x" * 5000, "Check the name and the folder."),
        (".", "is a folder"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_path_that_leads_nowhere_gets_its_own_remedy(written, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lists.csv").write_bytes(b"a,b")
    with pytest.raises(kp.DataError) as error:
        file_content(Path(written))
    assert expected in str(error.value)
    assert file_content(Path("lists.csv")) == b"a,b"


@pytest.mark.parametrize(
    ("line", "hinted"),
    [
        (r'data = "C:\Users\ana\lists.csv"', True),
        (r'data = r""C:\Users\ana\lists.csv""', True),
        (r"data = C:\lists.csv", True),
        ('data = "lists.csv', False),
    ],
)
def test_a_parameters_cell_with_a_pasted_path(line, hinted):
    with pytest.raises(kp.DataError, match="Line 2 of the parameters cell") as error:
        parameters_of({"cells": [{"metadata": {"tags": ["parameters"]}, "source": f"seed = 1\n{line}"}]})
    assert ("with r in front" in str(error.value)) == hinted


def test_the_kernels_of_kpsize_lab_give_the_hint(monkeypatch):
    monkeypatch.setenv("PYTHONSTARTUP", str(KERNEL_STARTUP))
    sources = [r'data = "C:\Users\ana\lists.csv"', "data = ("]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    NotebookClient(notebook, kernel_manager_class=OwnKernel, allow_errors=True).execute()
    assert ["with r in front" in str(cell.outputs) for cell in notebook.cells] == [True, False]


def test_a_plan_with_pasted_paths(tmp_path):
    rows = [r'a,your_data/lists,"""C:\Users\ana\lists.csv"""', r"b,your_data/lists,tables\gone.csv"]
    (tmp_path / "plan.csv").write_text("\n".join(["name,workbook,data", *rows]))
    with pytest.raises(kp.DataError, match=r"(?s)row 2.*Copy as path.*row 3.*from the plan's folder"):
        read_plan(tmp_path / "plan.csv")


def test_no_folder_is_made_from_a_damaged_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(kp.DataError, match="backslashes the terminal removed"):
        run("solutions/zaluso", {}, Path("C:Usersanaout"))
    assert not list(tmp_path.iterdir())

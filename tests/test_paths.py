"""Paths as people paste them, above all on Windows."""

import os
from pathlib import Path

import pytest

import kpsize_core as kp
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

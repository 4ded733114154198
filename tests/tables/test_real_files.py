"""Files that others made, from ../shared/real: each gives the right table, or a question."""

import pandas as pd
import pytest
from conftest import ROOT
from files import answered, warned

import kpsize_core as kp

FOLDER = ROOT.parent / "shared/real"
EXPECTED = pd.read_csv(FOLDER / "files/expected.csv").fillna("") if FOLDER.is_dir() else pd.DataFrame()
pytestmark = pytest.mark.skipif(EXPECTED.empty, reason="the real files in ../shared are not here")


def values(table):
    return sorted(map(str, table.to_numpy().tolist()))


@pytest.mark.parametrize("case", list(EXPECTED.itertuples()), ids=lambda case: case.file)
def test_each_expected_outcome(case):
    path, kind = FOLDER / "files" / case.file, case.workbook.removeprefix("your_data/")
    try:
        table, said = kp.read_table(path, kind), ""
    except kp.DataError as error:
        table, said = None, str(error)
    assert "PRIVATE" not in said + str(table is not None and (table.to_csv(), table.attrs))
    if table is None:
        assert case.outcome in ("right or asks", "stops", "warns") and case.words in said
        if case.outcome != "right or asks":
            return
        table = answered(path.read_bytes(), kind)
    assert case.outcome != "stops"
    if case.outcome in ("warns", "keeps"):
        assert case.words in (warned(table) if case.outcome == "warns" else table.to_csv())
    if case.same_as.endswith(".csv"):
        clean = values(kp.read_table(FOLDER / "files" / case.same_as, kind))
        assert values(table) == clean
        if case.setting:
            assert values(kp.read_table(path, kind, **dict([case.setting.split("=")]))) == clean


@pytest.mark.parametrize(
    ("name", "people"),
    [("allegheny", 2185), ("kampala_fsw", 2688), ("kampala_msm", 1443), ("uk", 2744), ("western_us", 345)],
)
def test_published_tables_need_no_setting(name, people):
    assert kp.read_table(FOLDER / f"lists/{name}.csv", "lists")["count"].sum() == people


def test_scotland_needs_only_the_setting_that_it_suggests():
    assert answered((FOLDER / "lists/scotland.csv").read_bytes(), "lists")["count"].sum() == 5670


@pytest.mark.parametrize(
    ("file", "chao"),
    [
        ("lists/netherlands_visits.csv", 9274),
        ("files/visits_by_person.csv", 86.5),
        ("files/visits_5_plus.csv", 896),
    ],
)
def test_visits(file, chao):
    assert kp.chao(kp.read_table(FOLDER / file, "visits")).value == pytest.approx(chao, rel=1e-4)


def test_a_weighted_share_through_the_command(kpsize, tmp_path):
    done = kpsize(
        "run", "your_data/multipliers", "-p", "data", FOLDER / "files/share_with_limits.csv", "--out", "out"
    )
    assert done.returncode == 0, done.stderr
    row = pd.read_csv(tmp_path / "out/results.csv").iloc[0]
    assert row[["estimate", "lower", "upper"]].astype(float).round().tolist() == [3000, 2368, 4091]

"""Each workbook's analysis, without its notebook: a table in, findings out, and then the hiding."""

import pandas as pd
import pytest

import kpsize_core as kp
from kpsize_core.studies import consensus, districts, lists, multipliers, rounds, sites, visits
from kpsize_core.studies.findings import ESTIMATE, SENSITIVITY, SIDE_BY_SIDE, Estimates, Guarded, Notice, Rows
from kpsize_core.studies.privacy import HIDDEN, Hiding


def analyses(findings):
    return next(block.results for block in findings.sections[SENSITIVITY] if isinstance(block, Estimates))


def test_visits_keep_the_methods_that_the_data_allow():
    table = pd.DataFrame({"visits": [1, 2, 3], "count": [300, 100, 20]})
    assert visits.analyse(table)["size"].value == 420 + 300**2 / 200
    no_twice = visits.analyse(table.drop(1), method="truncated_poisson")
    assert list(no_twice.sections[SIDE_BY_SIDE][-1].results) == ["Truncated Poisson"]
    with pytest.raises(kp.DataError, match="Did you mean 'zelterman'"):
        visits.analyse(table, method="zeltermann")


def test_a_benchmark_with_no_overlap_is_noted_and_the_others_go_on():
    rows = [("clinic", 900, 300, 90), ("event", 50, 300, 0), ("objects", 400, 300, 120)]
    findings = multipliers.analyse(
        pd.DataFrame(rows, columns=["name", "benchmark", "survey_size", "overlap"])
    )
    assert {name: size.value for name, size in findings.quantities.items()} == {
        "size:clinic": 3000,
        "size:objects": 1000,
    }
    assert "overlap is 0" in findings.notes[0] and "do not overlap" in findings.notes[1]


def test_lists_by_stratum_in_one_table_when_there_are_many():
    rows = [
        (f"T{n}", *history, count)
        for n in range(7)
        for history, count in (((1, 0), 60), ((0, 1), 40), ((1, 1), 20))
    ]
    findings = lists.analyse(pd.DataFrame(rows, columns=["stratum", "a", "b", "count"]))
    assert findings["size"].value == pytest.approx(7 * (81 * 61 / 21 - 1)) and len(findings.quantities) == 8
    assert len(findings.sections[SIDE_BY_SIDE]) == 1 and "Chapman" in findings.methods


def test_rounds_show_how_much_hangs_on_p():
    found = analyses(rounds.analyse(kp.dataset("taipei"), p=0.05))
    assert found["The first round may have found half as many"].value > 1.5 * found["As reported"].value


def test_the_consensus_shows_both_spreads_and_the_bias_that_cannot_be_seen():
    table = kp.dataset("example_consensus")
    findings = consensus.analyse(table)
    assert findings["size"].value == kp.consensus(table, spread="field").value
    assert (
        findings.sections[consensus.TWO_WAYS][1].results["The Triangulator"].value
        == kp.consensus(table).value
    )
    assert isinstance(findings.sections[consensus.METHOD_DIFFERENCES][-1], Notice)


def test_districts_take_a_covariate_as_the_user_spells_it():
    table = (
        kp.dataset("bangladesh").head(12).rename(columns={"area_km2": "land_area"}).drop(columns="guess_rsa")
    )
    findings = districts.analyse(table, covariates=["Land area"], draws=200)
    assert findings.sections[ESTIMATE][0].inputs["covariates"] == ["land_area"]
    assert findings["total"].value >= findings["size:Dhaka"].value > 3436


def test_plain_multipliers_stand_beside_the_model_and_hide_small_counts():
    rows = [
        ("A", 100, "clinic", 200, 40, None),
        ("A", 100, "event", 30, 3, None),
        ("B", 80, "clinic", 20, 0, None),
        ("A", 100, "objects", 300, 30, "both"),
        ("B", 80, "objects", 300, 15, "both"),
    ]
    table = pd.DataFrame(rows, columns=["site", "survey_size", "source", "source_total", "overlap", "pool"])
    fit = kp.sites(table.assign(population=20_000), draws=300)
    found = Rows(sites.plain_multipliers(fit, table.assign(population=20_000)))

    def shown(limit):
        return Hiding(limit).blocks(found)[0].rows

    clinic, event, unmatched, pooled = shown(5)
    assert (clinic["plain multiplier"].value, clinic["model"]) == (500, fit["size:A"])
    assert (event["plain multiplier"], unmatched["plain multiplier"]) == (HIDDEN, "none")
    assert (pooled["site"], pooled["plain multiplier"].value) == ("A + B", 1200)
    assert pooled["model"].value == pytest.approx(fit.value)
    assert shown(0)[1]["plain multiplier"].value == 1000 and shown(20)[3]["plain multiplier"] == HIDDEN


def test_a_guarded_block_goes_with_its_places_small_limit():
    assert Hiding(5).blocks(Guarded("words", size=kp.Estimate(40, 3, 90, "credible"))) == []
    assert Hiding(5).blocks(Guarded("words", [0, 5], kp.Estimate(40, 5, 90, "credible"))) == ["words"]

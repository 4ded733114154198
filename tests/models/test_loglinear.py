import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kpsize_core as kp
from kpsize_core.methods.histories import patterns
from kpsize_core.methods.loglinear.designs import design, hierarchical_models, name_of
from kpsize_core.methods.loglinear.poisson import fit_poisson, intercept_exists

TABLES = ["brighton_total", "hiv_rome", "kosovo", "hare", "brighton_total_3lists", "hiv_rome_3lists"]


def table_of(counts):
    lists = len(counts).bit_length()
    return pd.DataFrame(patterns(lists)[1:], columns=list("abcdefgh"[:lists])).assign(count=counts)


@pytest.fixture(params=TABLES)
def peer(request, shared, peers):
    return pd.read_csv(shared / f"reference/peers/{request.param}.csv"), peers["capture_recapture"][
        request.param
    ]


def test_models_and_profile_limits_match_rcapture(peer):
    table, theirs = peer
    for model, expected in [*theirs["closedp"].items(), *theirs["closedpCI"].items()]:
        fit = kp.loglinear(table, model)
        assert fit.value == pytest.approx(expected["abundance"], rel=1e-6), model
        assert fit.diagnostics["standard_error"] == pytest.approx(expected["stderr"], rel=1e-3)
        for key in ("deviance", "df", "aic", "bic"):
            assert fit.diagnostics[key] == pytest.approx(expected[key], rel=1e-6, abs=1e-6)
        if profile := expected.get("profile"):
            assert fit.lower == pytest.approx(profile["lower"], rel=1e-3), model
            assert (
                fit.upper == pytest.approx(profile["upper"], rel=1e-3)
                if profile["upper"]
                else fit.upper > 3 * fit.value
            )


def test_rankings_match_rcapture(peer):
    table, theirs = peer
    if "closedpMS" not in theirs:
        with pytest.raises(kp.DataError, match="too many to rank"):
            kp.rank_models(table)
        return
    for by in ("bic", "aic"):
        tables = kp.rank_models(table, by).tables
        best = (
            theirs["closedpMS"].get(f"best5_by_{by}")
            or sorted(theirs["closedpMS"]["all_by_bic"], key=lambda row: row[by])[:5]
        )
        assert len(tables["ranking"]) + len(tables["no estimate"]) == theirs["closedpMS"]["n_models"]
        assert list(tables["ranking"]["model"][:5]) == [row["model"] for row in best]
        assert list(tables["ranking"]["size"][:5]) == pytest.approx(
            [row["abundance"] for row in best], rel=1e-6
        )


@pytest.mark.parametrize("name", [name for name in TABLES if name != "hare"])
def test_averaging_over_graphs_matches_dga(shared, peers, name):
    table = pd.read_csv(shared / f"reference/peers/{name}.csv")
    for theirs in peers["capture_recapture"][name]["dga"]:
        prior = (
            (theirs["prior_median"], theirs["prior_q90"])
            if theirs["prior_N"] == "lognormal"
            else theirs["prior_N"]
        )
        fit = kp.average_over_graphs(
            table, delta=theirs["delta"], size_prior=prior, complete_graph=theirs["include_saturated"]
        )
        assert (fit.lower, fit.value) == pytest.approx((theirs["q025"], theirs["q50"]), abs=1)
        assert fit.upper == pytest.approx(theirs["q975"], abs=1)
        ours = dict(fit.tables["graphs"].to_numpy())
        assert [ours[graph] for graph in theirs["top_graphs"]] == pytest.approx(
            list(theirs["top_graphs"].values()), abs=1e-3
        )


def test_the_numbers_of_models_and_graphs_are_the_known_ones():
    from kpsize_core.methods.graphs import _graphs

    assert [len(hierarchical_models(t, t - 1)) for t in (2, 3, 4, 5)] == [
        1,
        8,
        113,
        6893,
    ]  # OEIS A006126, less one
    assert [len(_graphs(t)[0]) for t in (2, 3, 4, 5)] == [2, 8, 61, 822]  # OEIS A058862


@given(
    st.lists(st.integers(0, 3), min_size=7, max_size=7).filter(any),
    st.sampled_from(hierarchical_models(3, 2)),
)
def test_an_estimate_exists_exactly_when_filling_empty_cells_cannot_move_it(counts, terms):
    columns, counts = design(name_of(terms), 3)[0][1:], np.array(counts)
    fills = 10 ** np.random.default_rng(1).uniform(-7, -4, (12, 7))
    intercepts = fit_poisson(
        columns, np.where(counts, counts, fills), np.ones((1, columns.shape[1]), bool)
    ).coefficients[:, 0]
    assert intercept_exists(columns, counts) == (np.ptp(intercepts) < 0.1)


@given(st.lists(st.integers(1, 500), min_size=7, max_size=7))
def test_closed_forms_for_three_lists(c):
    a, b, ab, z, az, bz, abz = c
    assert kp.loglinear(table_of(c), "[12,13,23]").value == pytest.approx(
        sum(c) + abz * a * b * z / (ab * az * bz), rel=1e-6
    )
    assert kp.loglinear(table_of(c[:3]), "Mt").value == pytest.approx((a + ab) * (b + ab) / ab, rel=1e-6)


@pytest.mark.parametrize(
    "counts", [[50, 40, 0, 30, 6, 5, 2], [50, 40, 8, 30, 6, 5, 0]]
)  # 1e13, and the people seen
def test_sparse_tables_give_no_number_and_stay_out_of_rankings(counts):
    with pytest.raises(kp.DataError, match="gives no estimate"):
        kp.loglinear(table_of(counts), "[12,13,23]")
    tables = kp.rank_models(table_of(counts)).tables
    assert "[12,13,23]" in list(tables["no estimate"]["model"]) and tables["ranking"]["size"].max() < 1e4


def test_warnings_on_hard_data(shared):
    rome = pd.read_csv(shared / "reference/peers/hiv_rome.csv")
    assert any("prior drives" in text for text in kp.average_over_graphs(rome, delta=0.5).warnings)
    assert any(
        "equally well" in text for text in kp.rank_models(table_of([60, 50, 12, 40, 2, 3, 2]), "aic").warnings
    )
    assert "fits badly" in kp.loglinear(pd.read_csv(shared / "reference/peers/kosovo.csv")).warnings[0]


def test_eight_lists_fit_and_refuse_a_search():
    rng = np.random.default_rng(1)
    people = pd.DataFrame(rng.random((3000, 8)) < 0.08, columns=list("abcdefgh"))
    people = people[people.any(axis=1)]
    assert kp.loglinear(people).covers(3000)
    for search in (kp.rank_models, kp.average_over_graphs):
        with pytest.raises(kp.DataError, match="too many"):
            search(people)


@pytest.mark.parametrize(
    ("model", "message"), [("Mht", "Did you mean 'M"), ("[12,5]", "1 to 3"), ("[123]", "links all the lists")]
)
def test_bad_models(model, message):
    with pytest.raises(kp.DataError, match=message):
        kp.loglinear(table_of([5] * 7), model)


@given(st.lists(st.integers(0, 50), min_size=15, max_size=15))
def test_rounds_of_answers_give_back_the_histories(counts):
    truth = table_of(counts)
    rounds = [
        truth[truth[name] == 1].assign(**dict.fromkeys("abcd"[k + 1 :], np.nan))
        for k, name in enumerate("abcd")
    ]
    assert list(kp.histories_from_rounds(pd.concat(rounds, ignore_index=True))["count"]) == counts


def test_too_many_recaptures_are_refused():
    answers = pd.DataFrame({"first": [1, 1, 0], "second": [None, 1, 1], "count": [10, 12, 30]})
    with pytest.raises(kp.DataError, match="in first than were met"):
        kp.histories_from_rounds(answers)


def test_strata_remove_the_bias_of_unequal_groups():
    table = pd.concat(
        [table_of([160, 160, 640]).assign(stratum="seen"), table_of([360, 360, 40]).assign(stratum="hidden")]
    )
    assert kp.compare_lists(table).value == pytest.approx(5000, rel=0.02)
    assert kp.compare_lists(table.drop(columns="stratum")).value < 2200
    thin = kp.compare_lists(pd.concat([table, table_of([3, 4, 0]).assign(stratum="tiny")]))
    assert "as one" in thin.warnings[0] and "size:tiny" not in thin.parts

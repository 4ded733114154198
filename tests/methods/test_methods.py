"""Visits, samples, scale-up, compartments, consensus and planning."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import kpsize_core as kp


def visits_of(*counts):
    return pd.DataFrame({"visits": range(1, len(counts) + 1), "count": counts})


@pytest.mark.parametrize(
    ("method", "key"), [(kp.zelterman, "zelterman"), (kp.chao, "chao"), (kp.truncated_poisson, "ztpoisson")]
)
def test_visits_match_singlercapture(shared, peers, method, key):
    theirs, fit = (
        peers["frequency"]["farm_submissions"][key],
        method(pd.read_csv(shared / "reference/peers/farm_submissions.csv")),
    )
    assert fit.value == pytest.approx(theirs["abundance"], rel=1e-6)
    assert [fit.diagnostics["standard_error"], fit.lower, fit.upper] == pytest.approx(
        [theirs["stderr"], *theirs["ci_lognormal"]], rel=1e-3
    )
    assert bool(fit.warnings) == (key == "ztpoisson")  # farms differ greatly


@given(st.lists(st.integers(1, 5000), min_size=2, max_size=40))
def test_visits_never_fall_below_the_people_seen(counts):
    for method in (kp.zelterman, kp.chao, kp.truncated_poisson):
        fit = method(visits_of(*counts))
        assert sum(counts) <= fit.lower <= fit.value + 1e-6 <= fit.upper + 2e-6


@pytest.mark.parametrize(
    ("method", "counts"), [(kp.chao, (50, 0, 3)), (kp.zelterman, (0, 5)), (kp.truncated_poisson, (50,))]
)
def test_visits_with_no_answer(method, counts):
    with pytest.raises(kp.DataError, match="Nobody came"):
        method(visits_of(*counts))


def test_a_sample_of_sites_is_unbiased_in_total_and_variance():
    sites = np.array([3, 9, 14, 20, 41, 55])
    fits = [
        kp.site_sample(
            pd.DataFrame(
                [{"stratum": "a", "sites": 6, "sampled": 3, "mean": np.mean(s), "sd": np.std(s, ddof=1)}]
            )
        )
        for s in itertools.combinations(sites, 3)
    ]
    assert np.mean([fit.value for fit in fits]) == pytest.approx(sites.sum())
    assert np.mean([fit.diagnostics["standard_error"] ** 2 for fit in fits]) == pytest.approx(
        np.var([fit.value for fit in fits])
    )


def test_the_wards_have_the_reference_margin():
    wards = pd.DataFrame(
        {
            "stratum": list("hml"),
            "sites": [29, 22, 49],
            "sampled": 10,
            "mean": [839.6, 320.3, 71.9],
            "sd": [140.5, 44.3, 28.5],
        }
    )
    assert 1.96 * kp.site_sample(wards).diagnostics["standard_error"] == pytest.approx(2230, abs=5)


def test_a_survey_that_finds_nobody_gives_an_upper_limit():
    fit = kp.population_survey(10**6, 0, 2000)
    assert (
        fit.upper == pytest.approx(10**6 * stats.binomtest(0, 2000).proportion_ci(method="wilson").high)
        and fit.warnings
    )


def test_scale_up_matches_nsum(shared, peers):
    table, theirs = (
        pd.read_csv(shared / "reference/peers/scaleup_totals.csv"),
        peers["scale_up"]["household_survey"],
    )
    known, hidden = table.dropna(subset="known_size"), table[table.known_size.isna()].set_index("group")
    for column, sizes in theirs["killworth"].items():
        for group, size in sizes.items():
            assert kp.scale_up(
                known.assign(reported=known[column]), hidden[column][group]
            ).value == pytest.approx(size, rel=1e-6)
    fit = kp.scale_up(known.assign(reported=known.reported_capped), 100, visibility=0.5)
    assert dict(fit.tables["leave one out"][["group", "estimated"]].to_numpy()) == pytest.approx(
        theirs["leave_one_out_reported_capped"]
    )
    assert fit.value == 2 * kp.scale_up(known.assign(reported=known.reported_capped), 100).value


def test_compartments_give_the_printed_bounds():
    fit = kp.in_both(800, 0.17, 2300, 0.12)
    assert (fit.lower, fit.upper) == pytest.approx((276, 412))


def test_consensus_matches_the_triangulator(shared, peers):
    theirs = peers["triangulator"]["documentation_example"]
    fit = kp.consensus(pd.read_csv(shared / "reference/peers/triangulator_example.csv"), prior=(3000, 4000))
    for source, tolerance in (("quadrature", 0.001), ("stan", 0.01)):
        assert [fit.lower, fit.value, fit.upper] == pytest.approx(
            [theirs[source][q] for q in ("q025", "q50", "q975")], rel=tolerance
        )


def test_conflicting_bounded_consensus_matches_weighting_prior_draws():
    table = pd.DataFrame(
        {
            "name": list("abc"),
            "estimate": [0.1, 0.3, 0.2],
            "lower": [0.08, 0.25, 0.1],
            "upper": [0.125, 0.36, 0.36],
        }
    )
    fit = kp.consensus(table, bounds=(0.12, 0.5), scale="logit", tau_multiplier=0.5)
    y, low, high = np.log(table.iloc[:, 1:] / (1 - table.iloc[:, 1:])).to_numpy().T
    rng = np.random.default_rng(1)
    theta, tau = (
        np.sort(rng.uniform(np.log(0.12 / 0.88), 0, 10**6)),
        np.abs(rng.standard_cauchy(10**6)) * 0.5 * y.std(ddof=1),
    )
    weights = np.cumsum(
        stats.norm.pdf(y, theta[:, None], np.hypot(tau[:, None], (high - low) / 3.92)).prod(1)
    )
    expected = 1 / (1 + np.exp(-np.interp([0.025, 0.5, 0.975], weights / weights[-1], theta)))
    assert [fit.lower, fit.value, fit.upper] == pytest.approx(expected, rel=0.01)
    assert "disagree" in fit.warnings[0]


def test_the_one_percent_rule():
    assert "WHO" in kp.share_of(kp.Estimate(900), 100_000, msm=True).warnings[0]
    assert (
        not kp.share_of(kp.Estimate(1100), 100_000, msm=True).warnings
        and not kp.share_of(kp.Estimate(900), 100_000).warnings
    )


@given(st.integers(5000, 100_000), st.floats(0.1, 0.6), st.floats(0.15, 0.5))
def test_a_planned_study_is_just_precise_enough(size, share, margin):
    def reached(benchmark, respondents):
        fit = kp.multiplier(benchmark, respondents, proportion=benchmark / size, design_effect=2)
        return (fit.upper - fit.lower) / 2 / size

    n = kp.respondents_needed(size, share * size, margin, 2).value
    assert reached(share * size, n) <= margin < reached(share * size, n - 1)
    objects = kp.objects_needed(size, 400, margin, 2).value
    assert reached(objects, 400) <= margin < reached(objects - 1, 400)


def test_power_matches_the_normal_approximation_for_two_lists():
    error = np.sqrt((1 - 0.2) * (1 - 0.25) / (10_000 * 0.2 * 0.25))
    assert kp.power(10_000, [2000, 2500], 0.05, replicates=1000).value == pytest.approx(
        2 * stats.norm.cdf(0.05 / error) - 1, abs=0.035
    )
    assert "no estimate" in kp.power(5000, [100, 100, 100], 0.2, "[12,13,23]", replicates=40).warnings[0]

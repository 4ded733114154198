import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import kpsize_core as kp


@given(st.integers(2, 3000), st.floats(0, 1))
def test_multiplier_limits_invert_scipys_wilson_interval(size, share):
    overlap = max(1, int(size * share))
    low, high = stats.binomtest(overlap, size).proportion_ci(method="wilson")
    result = kp.multiplier(5000, size, overlap)
    assert (result.lower, result.upper) == pytest.approx((5000 / high, 5000 / low))


def test_design_effect_is_a_smaller_survey():
    clustered, small = kp.multiplier(3500, 600, 404, design_effect=2), kp.multiplier(3500, 300, 202)
    assert (clustered.lower, clustered.upper) == pytest.approx((small.lower, small.upper))


def test_an_uncertain_benchmark_matches_simulation():
    rng = np.random.default_rng(1)
    draws = 1000 * np.exp(rng.normal(0, np.log(1.25) / 1.96, 10**5)) / rng.beta(120.5, 280.5, 10**5)
    result = kp.multiplier(1000, 400, 120, benchmark_range=(800, 1250))
    assert result.interval == "plausible range"
    assert (result.lower, result.upper) == pytest.approx(np.quantile(draws, [0.025, 0.975]), rel=0.01)


def test_no_survey_size_means_no_interval():
    result = kp.multiplier(700, proportion=0.3)
    assert (round(result.value), result.interval, len(result.warnings)) == (2333, "none", 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: kp.multiplier(100, 57, 61), "larger than survey_size"),
        (lambda: kp.multiplier(10, 57, 20), "larger than benchmark"),
        (lambda: kp.multiplier(100, 57, 0), "overlap is 0"),
        (lambda: kp.multiplier(100, 57, proportion=76), "write 0.76"),
        (lambda: kp.multiplier(100, 57), "either overlap"),
        (lambda: kp.proportion(76, 300, "response"), "response is 76"),
        (lambda: kp.plausible(1, 2, 3), "outside its range"),
        (lambda: 5 / kp.proportion(0, 300, "share"), "divides by 0"),
    ],
)
def test_impossible_values_name_the_cause(call, cause):
    with pytest.raises(kp.DataError, match=cause):
        call()


def test_single_inputs_have_their_textbook_intervals():
    share = kp.proportion(0.12, 300).estimate(unit="share")
    assert (share.lower, share.upper) == pytest.approx(stats.beta(36.5, 264.5).interval(0.95), rel=0.002)
    events = kp.count(50).estimate()
    assert (events.lower, events.upper) == pytest.approx(stats.gamma(50.5).interval(0.95), rel=0.002)
    carried = kp.carry(kp.Estimate(100, 70, 200, "credible")).estimate()
    assert (carried.lower, carried.upper) == pytest.approx((70, 200), rel=0.002)
    assert (share.interval, carried.interval) == ("confidence", "credible")


def test_a_chain_matches_independent_simulation_and_finds_its_driver():
    chain = (
        kp.count(494, "admissions") * kp.plausible(0.8, 0.7, 0.9, "once") / kp.proportion(0.12, 300, "share")
    )
    rng, n = np.random.default_rng(2), 400_000
    draws = rng.gamma(494.5, size=n) * rng.triangular(0.7, 0.8, 0.9, n) / rng.beta(36.5, 264.5, n)
    result = chain.estimate()
    assert result.value == pytest.approx(494 * 0.8 / 0.12)
    assert (result.lower, result.upper) == pytest.approx(np.quantile(draws, [0.025, 0.975]), rel=0.01)
    assert result.interval == "plausible range"
    assert result.tables["drivers"]["input"].iloc[0] == "share"


def test_an_input_used_twice_is_one_input():
    share = kp.proportion(0.3, 20)
    result = (np.float64(100) * share + 100 * (1 - share)).estimate()
    assert (result.lower, result.upper) == pytest.approx((100, 100))


def test_inputs_that_are_probably_slips_are_warned_of():
    assert "too narrow" in " ".join(kp.multiplier(100, 200, 20, design_effect=0.01).warnings)
    assert "give it as proportion" in " ".join(kp.multiplier(100, 200, 0.25).warnings)

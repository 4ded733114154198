import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import kpsize_core as kp
from kpsize_core.models.rounds.simulate import simulate_rounds

RAW = kp.dataset("taipei")
SMALL = pd.DataFrame({"period": list("abc"), "tested": [20, 30, 15], "positive": [6, 2, 3]})


def enumerated(survival, low, high):
    """Each round's distribution function, over every ordered triple of sizes and 200 values of p."""
    sizes = np.array(list(itertools.product(range(60), repeat=3)))
    sizes = sizes[(sizes[:, 1:] >= np.floor(survival * sizes[:, :-1] + 0.5)).all(1)]
    found = [0, int(survival * 6 + 0.5)]
    found.append(int(survival * (found[1] + 2) + 0.5))
    p = low + (np.arange(200) + 0.5) / 200 * (high - low)
    each = [
        np.nan_to_num(stats.binom.pmf(u, np.arange(60)[:, None] - m, p * n / 20))
        for u, m, n in zip(SMALL.positive, found, SMALL.tested, strict=True)
    ]
    mass = np.einsum("ip,jp,kp->ijk", *each, optimize=True)[tuple(sizes.T)]
    return [np.cumsum(np.bincount(column, mass)) / mass.sum() for column in sizes.T]


@pytest.mark.parametrize("survival", [1, 0.8])
@pytest.mark.parametrize("engine", ["exact", "gibbs"])
def test_both_engines_match_enumeration(engine, survival):
    fit = kp.rounds(SMALL, survival=survival, p_bounds=(0.3, 0.6), engine=engine, draws=2000)
    for size, below in zip(fit.group("infected").values(), enumerated(survival, 0.3, 0.6), strict=True):
        assert [np.mean(size.draws <= n) for n in range(len(below))] == pytest.approx(below, abs=0.04)
        if engine == "exact":
            assert [size.lower, size.value, size.upper] == list(np.searchsorted(below, [0.025, 0.5, 0.975]))


def test_calibration_gives_the_printed_slope_and_never_lowers_a_count():
    fit = kp.calibrate(RAW, ["2001 H1"])
    assert fit.value == pytest.approx(0.65943, abs=1e-5)
    assert list(fit.tables["rounds"].positive) == [7, 24, 11, 12, 19, 13]
    assert kp.calibrate(RAW, ["2002 H1"])["corrected:2002 H1"].value == 19


def test_the_floor_sets_the_answer_and_the_result_says_so():
    fit = kp.rounds(kp.calibrate(RAW, ["2001 H1"]).tables["rounds"])
    assert [size.value for size in fit.group("infected").values()] == [56, 72, 86, 97, 110, 118]
    assert "leans on the lower bound" in fit.warnings[0]
    assert list(fit.tables["bounds"].infected) == [167, 97]  # the reference's alpha / 8 and alpha / 2
    assert fit["undetected:2002 H2"].value == 118 - 86 and fit["missed:2002 H2"].value == 118 - 13


def test_leaning_is_reported_only_for_a_bound_that_binds():
    halving = pd.DataFrame({"period": range(4), "tested": 5000, "positive": [1000, 500, 250, 125]})
    assert "upper bound" in kp.rounds(halving, p_bounds=(0.2, 0.3)).warnings[0]
    assert not any("lower bound" in text for text in kp.rounds(halving, p_bounds=(0.2, 0.3)).warnings)


def test_sizes_of_a_hundred_thousand_are_recovered():
    truth = [60_000, 75_000, 90_000, 100_000]
    fit = kp.rounds(simulate_rounds(truth, [9000] * 4, 0.03, np.random.default_rng(1)), p=0.03)
    assert [size.value for size in fit.group("infected").values()] == pytest.approx(truth, rel=0.06)


def test_the_population_carries_the_prevalences_uncertainty():
    fit = kp.rounds(RAW, p=0.035)
    infected, everyone = fit["infected:2002 H2"], fit["population:2002 H2"]
    assert everyone.value == pytest.approx(infected.value * 265 / 13, rel=0.03)
    assert everyone.upper / everyone.lower > 1.5 * infected.upper / infected.lower


@settings(max_examples=25)
@given(st.lists(st.integers(0, 60), min_size=2, max_size=7).filter(any), st.floats(0.02, 0.5))
def test_draws_are_ordered_and_hold_everyone_found(positives, p):
    table = pd.DataFrame({"period": range(len(positives)), "tested": 100, "positive": positives})
    fit = kp.rounds(table, p_bounds=(p, 1.5 * p), draws=100)
    sizes = np.array([size.draws for size in fit.group("infected").values()])
    assert (np.diff(sizes, axis=0) >= 0).all() and (sizes >= np.cumsum(positives)[:, None]).all()
    assert len(fit.group("population")) == np.count_nonzero(positives)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (SMALL.assign(positive=[2, 9, 3]), {}, "went from 10% in a to 30% in b. Give bounds"),
        (SMALL.assign(positive=[0, 0, 3]), {}, "Give bounds"),
        (SMALL.assign(positive=[21, 2, 3]), {}, r"row 1: positive \(21\) is larger than tested"),
        (SMALL.head(1), {}, "single round"),
        (SMALL.assign(period=list("aba")), {}, "rows 1 and 3: period 'a' is repeated"),
        (SMALL, {"p": 0.7}, "too high"),
        (SMALL, {"p": 1e-7}, "Raise the lower bound"),
        (SMALL, {"survival": 95}, "write 0.95"),
    ],
)
def test_errors(table, options, message):
    with pytest.raises(kp.DataError, match=message):
        kp.rounds(table, **options)

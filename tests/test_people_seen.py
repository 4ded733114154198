"""No estimate, limit or rounded figure falls below the different people who were seen."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kpsize_core as kp

CELLS = st.integers(0, 40) | st.integers(0, 4000)
SEEDS = range(6)


def holds(result, seen):
    assert result.seen == pytest.approx(seen)
    assert seen - 1e-6 <= result.lower <= result.value + 1e-6
    assert result.upper is None or result.value <= result.upper + 1e-6
    value, span = result.rounded()
    for text in (value, span.removeprefix("from ").split()[0]):
        assert float(text.replace(",", "")) >= np.floor(seen)


@given(CELLS, CELLS, CELLS, st.floats(0.5, 6), st.floats(0.3, 1))
def test_multipliers_and_two_lists(only_first, only_second, both, design_effect, low):
    both += 1
    first, second, seen = only_first + both, only_second + both, only_first + only_second + both
    for limits in ("auto", "exact"):
        holds(kp.petersen(first, second, both, limits), seen)
    textbook = kp.petersen(first, second, both, "normal")
    assert textbook.lower >= seen or any("textbook limits fail" in text for text in textbook.warnings)
    assert not any("limits=" in warning for warning in kp.petersen(first, second, both).warnings)
    holds(kp.chapman(first, second, both), seen)
    holds(kp.multiplier(first, second, both, design_effect=design_effect), seen)
    holds(kp.multiplier(first, second, both, proportion_limits=(low * both / second, 1)), seen)
    holds(kp.multiplier(first, second, proportion=low, design_effect=design_effect), max(first, second))
    holds(kp.multiplier(first, proportion=low, proportion_limits=(low / 2, 1)), first)
    least = max(1, round(low * first))
    ranged = kp.multiplier(first, second, both, benchmark_range=(least, 2 * first))
    holds(ranged, max(least, both) + only_second)
    carried = kp.carry(kp.multiplier(first, second, both)).estimate(unit="count")
    holds(carried, seen)
    assert carried.draws.min() >= seen


def test_a_proportion_that_the_benchmark_cannot_hold_draws_a_warning():
    assert "raised to the survey's size" in kp.multiplier(50, 400, proportion=0.5).warnings[0]


def test_real_multipliers(shared):
    rows = pd.read_csv(shared / "real/africa/two_source_counts.csv")[["benchmark", "survey_size", "overlap"]]
    rows = rows[rows["overlap"].between(1, rows[["benchmark", "survey_size"]].min(axis=1))]
    assert len(rows) == 84
    for benchmark, survey, overlap in rows.to_numpy():
        holds(kp.multiplier(benchmark, survey, overlap), benchmark + survey - overlap)


@pytest.mark.parametrize(("size", "benchmark", "survey"), [(120, 50, 90), (300, 40, 250), (2000, 400, 300)])
def test_the_floor_keeps_the_multipliers_coverage(size, benchmark, survey):
    overlaps = np.random.default_rng(1).hypergeometric(benchmark, size - benchmark, survey, 2000)
    assert np.mean([kp.multiplier(benchmark, survey, overlap).covers(size) for overlap in overlaps]) > 0.94


@given(CELLS, CELLS, CELLS)
def test_visits(once, twice, thrice):
    table = pd.DataFrame({"visits": [1, 2, 3], "count": [once + 1, twice + 1, thrice]})
    for method in (kp.chao, kp.zelterman, kp.truncated_poisson):
        holds(method(table), table["count"].sum())


@given(CELLS, CELLS, CELLS, st.floats(1, 6))
def test_samples_of_people_and_of_sites(yes, no, unasked, design_effect):
    asked = yes + no + 1
    holds(kp.population_survey(asked + unasked, yes / asked, asked, design_effect), yes)
    strata = pd.DataFrame(
        {"stratum": ["a"], "sites": [3 + unasked], "sampled": [3], "mean": [yes], "sd": [no]}
    )
    holds(kp.site_sample(strata), 3 * yes)


def test_a_chain_takes_the_people_seen_when_told():
    chain = 100 / kp.proportion(0.5, 20)
    assert chain.estimate().lower < 180
    holds(chain.estimate(seen=180), 180)
    assert "raised to the people seen" in chain.estimate(seen=250).warnings[0]
    assert (kp.carry(kp.multiplier(100, 90, 80)) / 2).estimate().seen == 0


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("pool", [None, "both"])
def test_sites(seed, pool):
    rng = np.random.default_rng(seed)
    survey = rng.integers(100, 1500, 2)
    overlap, outside = rng.binomial(survey, rng.uniform(0.8, 1)), rng.integers(0, 30, 2)
    totals = (overlap + outside).sum() if pool else overlap + outside
    table = pd.DataFrame(
        {"site": ["A", "B"], "population": 50_000, "survey_size": survey, "source": "clinic"}
    )
    fit = kp.sites(table.assign(source_total=totals, overlap=overlap, pool=pool), draws=300)
    holds(fit, (survey + outside).sum())
    for site, seen in zip("AB", survey if pool else survey + outside, strict=True):
        holds(fit[f"size:{site}"], seen)


@pytest.mark.parametrize("seed", SEEDS)
def test_districts(seed):
    rng = np.random.default_rng(seed)
    both, first, second = rng.integers(900, 2000, 3), rng.integers(0, 40, 3), rng.integers(0, 40, 3)
    table = pd.DataFrame({"district": list("ABC"), "region": list("NNS"), "population": 90_000})
    table = table.assign(count_a=both + first, count_b=both + second, overlap_a_b=both)
    fit, seen = kp.districts(table, draws=100, max_proposals=3000), both + first + second
    for name, rows in {"total": [0, 1, 2], "region_size:N": [0, 1], "size:A": [0], "size:C": [2]}.items():
        holds(fit[name], seen[rows].sum())


@pytest.mark.parametrize("seed", SEEDS)
def test_rounds(seed):
    positive = np.random.default_rng(seed).integers([90, 10, 1], [140, 30, 6])
    table = pd.DataFrame({"period": list("abc"), "tested": 400, "positive": positive})
    fit = kp.rounds(table, p_bounds=(0.7, 0.98), draws=300)
    for period, found, new in zip("abc", positive.cumsum(), positive, strict=True):
        holds(fit[f"infected:{period}"], found)
        holds(fit[f"population:{period}"], found + 400 - new)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import kpsize_core as kp


def test_petersen_gives_the_printed_limits():
    result = kp.petersen(633 * 0.76, 587 * 0.63, 97)
    assert [round(x) for x in (result.value, result.lower, result.upper)] == [1834, 1554, 2114]
    small = kp.petersen(12, 70, 6, limits="normal")  # Datta et al., Table 8
    assert [round(x) for x in (small.value, small.lower, small.upper)] == [140, 64, 216]
    assert any("textbook" in text for text in small.warnings)


def test_exact_limits_match_a_search_over_scipys_hypergeometric():
    sizes = np.arange(90, 5000)
    tail = stats.hypergeom.sf(5, sizes, 40, 55) + stats.hypergeom.pmf(5, sizes, 40, 55) / 2
    inside = sizes[(tail > 0.025) & (tail < 0.975)]
    result = kp.chapman(40, 55, 5)
    assert (result.lower, result.upper) == pytest.approx((inside[0], inside[-1]), abs=1)


def test_chapman_is_unbiased_when_the_samples_outnumber_the_population():
    overlaps = np.arange(10, 51)
    values = [kp.chapman(60, 50, m).value for m in overlaps]
    assert stats.hypergeom.pmf(overlaps, 100, 60, 50) @ values == pytest.approx(100)


@pytest.mark.parametrize(("size", "first", "second"), [(1000, 60, 60), (500, 50, 80), (5000, 300, 200)])
def test_coverage_by_enumeration_with_small_overlaps(size, first, second):
    overlaps = np.arange(45)
    covered = [kp.chapman(first, second, m).covers(size) for m in overlaps]
    assert 0.93 <= stats.hypergeom.pmf(overlaps, size, first, second) @ covered <= 0.99


@given(st.integers(1, 10**6), st.integers(1, 10**6), st.floats(0, 1))
def test_estimates_are_symmetric_and_never_below_the_people_seen(first, second, share):
    both = max(1, int(share * min(first, second)))
    for method in (kp.petersen, kp.chapman):
        result, swapped = method(first, second, both), method(second, first, both)
        assert first + second - both - 1e-6 <= result.lower <= result.value <= result.upper
        assert (swapped.lower, swapped.upper) == pytest.approx((result.lower, result.upper), rel=1e-5)


def test_no_overlap_gives_a_lower_limit_only():
    result = kp.chapman(100, 100, 0)
    assert result.upper is None and result.warnings and "no upper limit" in str(result)


@pytest.mark.parametrize(
    ("counts", "cause"),
    [((50, 60, 0), "no recaptures"), ((50, 60, 55), "larger than the first"), ((50, 60, -1), "at least 0"),
     (("50", 60, 5), "not a number"), ((float("nan"), 60, 5), "not a number")],
)  # fmt: skip
def test_impossible_counts_name_the_cause(counts, cause):
    with pytest.raises(kp.DataError, match=cause):
        kp.petersen(*counts)

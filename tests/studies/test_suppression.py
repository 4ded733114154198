"""No hidden number can be found by subtraction. The reader's side is played by brute force."""

import itertools

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

import kpsize_core as kp
from kpsize_core.studies.findings import Findings, Places
from kpsize_core.studies.privacy import HIDDEN, Hiding, StrataCounts
from kpsize_core.studies.suppression import Sum, with_partners

HISTORIES = [(1, 0), (0, 1), (1, 1)]


def by_stratum(counts):
    rows = [(f"T{at}", *on, n) for at, row in enumerate(counts) for on, n in zip(HISTORIES, row, strict=True)]
    return pd.DataFrame(rows, columns=["stratum", "a", "b", "count"])


def tables_with_the_same_totals(counts):
    """Every table of three columns that differs by at most 1 in its free cells."""
    rows = len(counts)
    for steps in itertools.product((-1, 0, 1), repeat=2 * (rows - 1)):
        change = np.zeros((rows, 3), int)
        change[:-1, :2] = np.reshape(steps, (rows - 1, 2))
        change[:, 2] = -change.sum(1)
        change[-1] = -change.sum(0)
        if (counts + change >= 0).all():
            yield counts + change


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 2, 4, 5, 9, 40])] * 3), min_size=1, max_size=3))
def test_another_table_always_fits_what_is_shown(small_towns):
    counts = np.array([*small_towns, (80, 60, 20)])
    shown = StrataCounts.of(by_stratum(counts), 5).shown()
    hidden = np.array([[shown[f"T{at}", on] == HIDDEN for on in HISTORIES] for at in range(len(counts))])
    small = (counts > 0) & (counts < 5)
    assert hidden[small].all() and hidden.any() == small.any()
    fitting = [other for other in tables_with_the_same_totals(counts) if (other == counts)[~hidden].all()]
    assert np.any([other != counts for other in fitting], axis=0)[small].all()


def test_one_small_count_costs_three_more_and_no_large_one():
    counts = dict(np.ndenumerate([(400, 300, 90), (30, 20, 3), (50, 12, 8)]))
    sums = [Sum([cell for cell in counts if cell[axis] == at]) for axis in (0, 1) for at in range(3)]
    assert with_partners(counts, sums, [(1, 2)]) == {(1, 1), (1, 2), (2, 1), (2, 2)}


def test_a_single_place_hides_a_second_count_because_its_total_is_shown():
    table = pd.DataFrame(
        [("A", 1, 0, 0, 30), ("A", 0, 1, 0, 20), ("A", 0, 1, 1, 3)], columns=["stratum", *"abc", "count"]
    )
    assert list(StrataCounts.of(table, 5).shown().values()) == [30, HIDDEN, HIDDEN]


def test_with_two_lists_no_count_is_left_for_chapmans_formula():
    assert set(StrataCounts.of(by_stratum([(40, 25, 3)]), 5).shown().values()) == {HIDDEN}


def hiding_for(sizes, sums, **more):
    quantities = {name: kp.Estimate(*size, "credible") for name, size in sizes.items()}
    return quantities, Hiding(5).knowing(Findings(quantities, {}, "", [], sums=sums, **more), pd.DataFrame())


def test_a_small_place_takes_the_next_smallest_with_it():
    sizes = {"total": (543, 400, 700), "size:A": (500, 400, 600), "size:B": (40, 20, 90), "size:C": (3, 1, 7)}
    quantities, hiding = hiding_for(sizes, [Sum(["size:A", "size:B", "size:C"])])
    figure, table = hiding.blocks(Places({name: quantities[f"size:{name}"] for name in "ABC"}, "site"))
    assert list(figure.results) == ["A"] and [row["size"] for row in table.rows[1:]] == [HIDDEN, "<5"]
    assert hiding.stored({"quantity": "size:B", "estimate": 40, "lower": 20, "upper": 90})["estimate"] is None


def test_a_region_of_one_small_district_hides_another_region_and_a_district_in_it():
    values = {"a": 3, "b": 40, "c": 60, "d": 900, "north": 3, "south": 100, "west": 900, "total": 1003}
    sums = [Sum(["a"], "north"), Sum(["b", "c"], "south"), Sum(["d"], "west"), Sum(list("abcd"))]
    _, hiding = hiding_for({name: (value, value, value) for name, value in values.items()}, sums)
    assert hiding.partners == {"b", "south"}


def test_a_small_lower_limit_needs_a_partner_only_where_limits_are_added():
    sizes = {"size": (580, 423, 800), "A": (500, 400, 600), "B": (40, 20, 90), "C": (40, 3, 110)}
    assert hiding_for(sizes, [Sum(list("ABC"))], limits_add=True)[1].partners == {"B"}
    assert not hiding_for(sizes, [Sum(list("ABC"))])[1].partners

import numpy as np
import pandas as pd
import pytest

import kpsize_core as kp

AREAS = pd.DataFrame({"area": list("ABCDE"), "population": 100_000, "region": ["West"] * 4 + ["East"]})
LINE = [("A", "B"), ("B", "C"), ("C", "D"), ("D", "E")]


def share(value):
    return kp.Estimate.from_draws(np.full(500, value), "", unit="share")


def shares(**options):
    fit = kp.extrapolate(AREAS, LINE, {"A": share(0.01), "D": share(0.04)}, elsewhere=share(0.1), **options)
    return [part.value for part in fit.group("share").values()], fit


def test_the_order_free_rule_is_a_straight_line_and_stops_at_the_border():
    found, fit = shares()
    assert found == pytest.approx([0.01, 0.02, 0.03, 0.04, 0.1])
    assert fit["region_size:West"].value == pytest.approx(10_000, rel=0.002)


def test_the_papers_rule_depends_on_the_order():
    assert shares(rule="in order", order=["B", "C"])[0][1:3] == pytest.approx([0.01, 0.025])
    assert shares(rule="in order", order=["C", "B"])[0][1:3] == pytest.approx([0.025, 0.04])


def test_mistakes_are_named():
    with pytest.raises(kp.DataError, match="No path leads from E"):
        kp.extrapolate(AREAS, LINE, {"A": share(0.01)})
    with pytest.raises(kp.DataError, match="no area 'F'"):
        kp.extrapolate(AREAS, [("A", "F")], {"A": share(0.01)})

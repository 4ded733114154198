"""The recommended estimate from lists: against a known truth, a brute-force posterior, and real tables."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

import kpsize_core as kp
from kpsize_core.methods.histories import patterns
from kpsize_core.models.lists.simulate import simulate_lists

KAMPALA = kp.dataset("kampala_msm")
WORLDS = {
    "independent": {},
    "one link": {"links": {(0, 1): 2.5}},
    "two links": {"links": {(0, 1): 2, (1, 2): 3}},
    "mild": {"visibility_sd": 0.5},
    "strong": {"visibility_sd": 1},
}


def quick(table, **settings):
    return kp.compare_lists(table, slow_methods=False, **settings)


@pytest.mark.parametrize("world", WORLDS)
def test_it_seldom_misses_in_silence(world):
    rng = np.random.default_rng(list(WORLDS).index(world))
    fits = [
        (size, kp.average_over_models(simulate_lists(size, [0.25, 0.2, 0.15], rng, **WORLDS[world])))
        for size in (500, 4000, 20_000)
        for _ in range(20)
    ]
    assert np.mean([not fit.covers(size) and not fit.warnings for size, fit in fits]) <= 0.1
    assert all(fit.seen <= fit.lower <= fit.value <= fit.upper for _, fit in fits)
    if world == "independent":
        assert np.mean([bool(fit.warnings) for _, fit in fits]) <= 0.15
        assert np.median([fit.upper / fit.lower for size, fit in fits if size == 4000]) < 1.8


def test_it_matches_weighting_draws_from_the_priors():
    """No Laplace approximation here: links and visibility come from their priors, and are weighted by the likelihood."""
    counts, on, rng, draws = (
        np.array([60, 48, 22, 41, 15, 12, 7]),
        patterns(3),
        np.random.default_rng(1),
        1_500_000,
    )
    k, rough = on.sum(1), np.log([22 / 48, 22 / 60, 15 / 60]) - 0.3
    reach = rng.normal(rough, 0.6, (draws, 3))
    proposal = (((reach - rough) / 0.6) ** 2 / 2 - (reach / 5) ** 2 / 2).sum(1)
    links = rng.normal(0, 1, (draws, 3)) * (rng.random((draws, 3)) < 0.25)
    strength = np.abs(rng.normal(0, 0.8, draws)) * (rng.random(draws) < 0.8)
    first_bend = rng.choice(
        [0, 0.5, 1, 1.506], draws, p=[0.1, 0.25, 0.4, 0.25]
    )  # of Chao, Poisson2, Darroch and Gamma3.5
    bend = first_bend[:, None] * np.maximum(k - 1, 0) + (k == 3)
    pairs = np.column_stack([on[:, 0] * on[:, 1], on[:, 0] * on[:, 2], on[:, 1] * on[:, 2]])
    log_odds = reach @ on.T + links @ pairs.T + strength[:, None] * bend
    seen_odds = np.exp(log_odds[:, 1:]).sum(1)
    means = rng.gamma(counts.sum(), 1, draws) / seen_odds * np.exp(rng.normal(0, 0.2 * strength))
    weights = softmax(
        log_odds[:, 1:] @ counts - counts.sum() * np.log(seen_odds) + proposal - np.log(counts.sum() + means)
    )
    sizes = counts.sum() + rng.poisson(rng.choice(means, 100_000, p=weights))
    fit = kp.average_over_models(pd.DataFrame(on[1:], columns=list("abc")).assign(count=counts))
    assert [fit.lower, fit.value, fit.upper] == pytest.approx(
        np.quantile(sizes, [0.025, 0.5, 0.975]), rel=0.06
    )


def test_kampala_is_not_the_number_seen():
    fit = quick(KAMPALA)
    assert fit.lower > 2 * 1443 and "fits these data badly" in fit.warnings[0] and "abstract" in str(fit)
    assert fit["method:Average over graphs"].value == pytest.approx(14_009, abs=1)  # as dga gives it
    assert "complete graph" in kp.average_over_graphs(KAMPALA).warnings[0]
    assert not any(
        "complete graph" in w for w in kp.average_over_graphs(kp.dataset("example_lists")).warnings
    )


@pytest.mark.parametrize(
    ("name", "published", "warns"),
    [
        ("kampala_fsw", 8848, True),
        ("allegheny", 7031, True),
        ("uk", 11_313, False),
        ("western_us", 2483, False),
    ],
)
def test_real_tables(shared, name, published, warns):
    fit = quick(kp.read_table(shared / f"real/lists/{name}.csv", "lists"))
    assert fit.covers(published) and (fit.warnings or not warns)
    said = " ".join(
        [
            *fit.diagnostics["refused"].values(),
            *(w for part in (fit, *fit.parts.values()) for w in part.warnings),
        ]
    )
    assert not re.search(r"kp\.|\w_\w|from ([\d,]+) to \1\b", said)


def test_the_user_can_choose_and_is_told_of_the_difference():
    fit = quick(KAMPALA, method="independent")
    assert fit.value == kp.loglinear(KAMPALA).value and "The recommended method" in fit.warnings[-1]
    assert quick(KAMPALA, method="[13,23]").value == pytest.approx(1443 + 374 * 458 / 13)
    with pytest.raises(kp.DataError, match="Did you mean 'graphs'"):
        quick(KAMPALA, method="graph")
    with pytest.raises(kp.DataError, match="did not converge"):
        quick(KAMPALA, method="latent_classes", max_sweeps=200)


def test_many_strata_leave_out_slow_methods_and_keep_their_shared_doubt():
    rng = np.random.default_rng(1)
    towns = [
        simulate_lists(800, [0.2] * 3, rng, visibility_sd=0.7).assign(stratum=f"T{n}") for n in range(12)
    ]
    fit = kp.compare_lists(pd.concat(towns))
    assert fit.diagnostics["left out"] == ["Latent classes"] and fit.covers(12 * 800)
    assert fit.value == sum(size.value for size in fit.group("size").values())


@pytest.mark.parametrize("lists", [3, 4, 6, 8])
def test_no_rounded_figure_is_below_the_people_seen(lists):
    table = simulate_lists(1449, [0.85] * lists, np.random.default_rng(lists))
    fit = kp.average_over_models(table)
    assert min(int(n.replace(",", "")) for n in re.findall(r"[\d,]{4,}", str(fit))) >= table["count"].sum()

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from scipy.special import expit, gammaln

import kpsize_core as kp
from kpsize_core.methods.histories import patterns
from kpsize_core.models.diagnostics import convergence_warnings, nested_diagnostics
from kpsize_core.models.latent_classes.gradient import Gradient
from kpsize_core.models.latent_classes.jumps import renew_tail, reorder
from kpsize_core.models.latent_classes.likelihood import Table
from kpsize_core.models.latent_classes.model import log_prior, log_weights
from kpsize_core.models.latent_classes.starts import starting_points

# Histories worked from the abstract of Doshi et al. (2019), in the order 100, 010, 110, 001, 101, 011, 111.
# The quantiles are LCMCR 0.4.14's, from four chains of 2.5 million sweeps (men) and 1.5 million (sex workers).
KAMPALA = {
    "men": ([374, 458, 13, 397, 98, 46, 57], [3273, 9851, 12867, 16435, 26157]),
    "sex workers": ([520, 544, 207, 1077, 126, 105, 109], [4265, 7683, 8587, 9704, 14964]),
}
LEVELS = np.array([0.025, 0.25, 0.5, 0.75, 0.975])


def table_of(counts):
    lists = len(counts).bit_length()
    return pd.DataFrame(patterns(lists)[1:], columns=list("abcdefgh")[:lists]).assign(count=counts)


def prior_weights(classes, draws, rng):
    """The paper's stick-breaking, done plainly."""
    left_over = rng.random((classes, draws)) ** (1 / np.maximum(rng.gamma(0.25, 4, draws), 1e-12))
    left_over[-1] = 0
    return (1 - left_over) * np.vstack([np.ones(draws), np.cumprod(left_over[:-1], axis=0)])


@pytest.mark.parametrize("name", ["brighton_total", "hare"])
def test_complete_histories_match_lcmcr(shared, peers, name):
    theirs = peers["capture_recapture"][name]["lcmcr"]
    fit = kp.latent_classes(pd.read_csv(shared / f"reference/peers/{name}.csv"), draws=1500)
    assert not fit.warnings
    for key, ours in (("q025", fit.lower), ("q50", fit.value), ("q975", fit.upper)):
        expected = theirs["pooled"][key]
        assert ours == pytest.approx(
            expected, abs=max(0.02 * expected, 2, 3 * theirs["across_seeds"][key]["sd"])
        )


@pytest.mark.parametrize("name", KAMPALA)
def test_kampala_converges_to_the_quantiles_of_long_lcmcr_runs(name):
    counts, quantiles = KAMPALA[name]
    fit = kp.latent_classes(table_of(counts))
    assert "not converged" not in [w.kind for w in fit.warnings]
    assert fit.diagnostics["rhat"] <= 1.02 and fit.diagnostics["effective_draws"] >= 400
    below = np.mean(fit.draws[:, None] <= quantiles, axis=0)
    error = np.sqrt(LEVELS * (1 - LEVELS) * 2 / 400)  # each side has 400 effective draws or more
    assert (np.abs(below - LEVELS) < 3 * error).all()


@pytest.mark.parametrize("counts", [[6, 4, 1, 5, 0, 1, 3], [30, 25, 1]], ids=["three lists", "at the cap"])
def test_whole_histories_match_weighting_draws_from_the_prior(counts):
    """The paper's multinomial likelihood over N, averaged over the prior, for each N up to the cap."""
    fit = kp.latent_classes(table_of(counts), classes=3, draws=5000)
    rng, draws, seen, rows = (
        np.random.default_rng(1),
        400_000,
        sum(counts),
        patterns(len(counts).bit_length()),
    )
    weights, catch = prior_weights(3, draws, rng), rng.random((rows.shape[1], 3, draws))
    chances = np.array(
        [(weights * np.where(row[:, None, None], catch, 1 - catch).prod(0)).sum(0) for row in rows]
    )
    known = np.dot(counts, np.log(chances[1:]))
    shape = known - seen * np.log1p(-chances[0])
    matter = shape > shape.max() - 12
    known, missed = known[matter], np.log(chances[0, matter])
    sizes = np.arange(seen, 21 * seen + 1)
    mass = [np.exp(gammaln(n) - gammaln(n - seen + 1) + known + (n - seen) * missed).sum() for n in sizes]
    below = np.cumsum(mass) / np.sum(mass)
    assert seen <= fit.draws.min() and fit.draws.max() <= 21 * seen
    for at in np.searchsorted(below, LEVELS):
        error = np.sqrt(below[at] * (1 - below[at]) / 3000)
        assert np.mean(fit.draws <= sizes[at]) == pytest.approx(below[at], abs=3 * error)


@pytest.mark.parametrize(("lists", "classes"), [(2, 2), (3, 10), (5, 4)])
def test_gradient_matches_finite_differences(lists, classes):
    rng = np.random.default_rng(1)
    table = Table(patterns(lists), np.r_[0, rng.poisson(30, 2**lists - 2), 0], classes)
    position = rng.normal(size=(table.parameters, 6))

    def density(at):
        return table.fit(at).log_likelihood + log_prior(at, classes)

    nudges = 1e-5 * np.eye(table.parameters)[:, :, None]
    expected = [(density(position + nudge) - density(position - nudge)) / 2e-5 for nudge in nudges]
    assert Gradient(table, 6)(position.astype(np.float32)) == pytest.approx(np.array(expected), abs=2e-3)


def test_likelihood_is_the_sum_over_every_size_up_to_the_cap():
    counts = np.array([0, 9, 7, 2])
    table, sizes = Table(patterns(2), counts, 2), np.arange(18, 21 * 18 + 1)
    found, expected = [], []
    for odds in (-4.0, -3.6, -3.0, 0.0):
        one = stats.bernoulli.pmf(patterns(2), expit(odds)).prod(1)
        terms = [stats.multinomial.pmf([n - 18, *counts[1:]], n, one) / n for n in sizes]
        expected.append(np.log(np.sum(terms)))
        found.append(table.fit(np.full((table.parameters, 1), odds)).log_likelihood[0])
    assert np.diff(found) == pytest.approx(np.diff(expected))


def test_a_path_that_ends_where_nobody_is_seen_is_refused():
    """There 1 - p_0 rounds to 0, and dividing by it would hold a chain at the cap for good."""
    table = Table(patterns(3), np.r_[0, KAMPALA["sex workers"][0]], 2)
    log_odds = np.tile([-2.0, -15, -25, -38, -80, -600], (table.parameters, 1))
    sensible, *absurd = table.fit(log_odds).log_likelihood
    assert max(absurd) < sensible < 0


@pytest.mark.parametrize("classes", [2, 5])
def test_jumps_keep_the_prior(classes):
    rng, chains = np.random.default_rng(1), 20_000
    position = renew_tail(np.zeros((2 * classes - 1, chains)), classes, np.zeros(chains, int), rng)
    for _ in range(5):
        position = renew_tail(position, classes, rng.integers(classes - 1, size=chains), rng)
        position = reorder(reorder(position, classes, rng), classes, rng)
    ours, theirs = np.exp(log_weights(position[: classes - 1])), prior_weights(classes, chains, rng)
    for cut in (0.01, 0.5, 0.9):
        assert (ours > cut).mean(1) == pytest.approx((theirs > cut).mean(1), abs=0.015)


def test_starts_cover_one_class_and_several():
    """R-hat can only notice a mode that some chains start in and others do not."""
    table = Table(patterns(3), np.r_[0, KAMPALA["men"][0]], 10)
    weights = np.exp(log_weights(starting_points(table, 16, np.random.default_rng(1))[:9]))
    assert {1, 2, 3} <= set((weights > 0.002).sum(0))


def short_chains(memory, draws, seed=1):
    """128 stationary autoregressive chains. Each draw is worth (1 - memory) / (1 + memory) independent ones."""
    noise = np.random.default_rng(seed).normal(size=(128, draws + 500))
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 500:]


def test_nested_diagnostics_pass_short_chains_and_count_their_draws():
    found = nested_diagnostics(short_chains(0.9, 300), 16)
    assert not convergence_warnings(found, 400)
    assert found["effective_draws"] == pytest.approx(128 * 300 / 19, rel=0.25)


@pytest.mark.parametrize(
    "fault",
    [np.repeat([1.0] + [0.0] * 15, 8)[:, None], np.linspace(0, 1, 300)],
    ids=["one group apart", "shared drift"],
)
def test_nested_diagnostics_catch(fault):
    assert convergence_warnings(nested_diagnostics(short_chains(0.5, 300) + fault, 16), 50)


def test_a_seed_repeats_and_max_sweeps_bounds_the_work():
    table = table_of(KAMPALA["men"][0])
    first, again, other = (kp.latent_classes(table, max_sweeps=200, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.draws, again.draws) and not np.array_equal(first.draws, other.draws)
    assert first.diagnostics["sweeps"] <= 200 and first.diagnostics["monte_carlo_error"] > 0
    assert first.warnings[0].kind == "not converged" and "Python function" in first.warnings[0]


@pytest.mark.parametrize(
    ("counts", "classes"),
    [([0, 0, 1], 10), ([10**7, 10**7, 10**6], 10), ([5000, 5000, 1], 10), ([3] * 255, 10), ([9] * 7, 50)],
    ids=["one person", "millions", "far beyond the cap", "eight lists", "fifty classes"],
)
def test_extreme_tables_give_sizes_within_bounds(counts, classes):
    fit = kp.latent_classes(table_of(counts), classes=classes, max_sweeps=200)
    assert sum(counts) <= fit.draws.min() and fit.draws.max() <= 21 * sum(counts)


def test_survey_histories_match_weighting_draws_from_the_prior():
    """Two classes and a tiny table: the likelihood is summed over the unknown cells for each prior draw."""
    inside = {(0, 0): 3, (1, 0): 4, (0, 1): 2, (1, 1): 5}
    histories = pd.DataFrame(
        [(1, *key, n) for key, n in inside.items()], columns=["survey", "a", "b", "count"]
    )
    fit = kp.latent_classes(histories, totals={"a": 13, "b": 10}, classes=2, draws=2500)

    rng, draws = np.random.default_rng(1), 150_000
    first = 1 - rng.random(draws) ** (1 / np.maximum(rng.gamma(0.25, 4, draws), 1e-12))
    p = rng.random((3, 2, draws))

    def chance(*history):
        each = np.prod([p[j] if on else 1 - p[j] for j, on in enumerate(history)], axis=0)
        return np.log(first * each[0] + (1 - first) * each[1])

    known = sum(n * chance(1, *key) for key, n in inside.items())
    outside = [chance(0, *key) for key in ((1, 1), (1, 0), (0, 1), (0, 0))]
    sizes, mass = np.arange(18, 200), []
    for size in sizes:
        tables = [t for k in range(4) if min(t := (k, 4 - k, 3 - k, size - 21 + k)) >= 0]
        terms = [gammaln(size) - gammaln(np.add(t, 1)).sum() + known + np.dot(t, outside) for t in tables]
        mass.append(np.exp(terms).sum())
    below = np.cumsum(mass) / np.sum(mass)
    for size in (20, 23, 28):
        assert np.mean(fit.draws <= size) == pytest.approx(below[size - 18], abs=0.04)


def test_weak_cases_say_so():
    two = pd.DataFrame({"a": [1, 1, 0], "b": [1, 0, 1], "count": [20, 50, 60]})
    assert [w.kind for w in kp.latent_classes(two, max_sweeps=200).warnings][::-1][0] == "prior"
    assert kp.latent_classes(two, max_sweeps=200).warnings[0].kind == "not converged"
    with pytest.raises(kp.DataError, match="Nobody is on more than one list"):
        kp.latent_classes(two.iloc[1:])
    with pytest.raises(kp.DataError, match="survey column"):
        kp.latent_classes(two, totals={"b": 200})

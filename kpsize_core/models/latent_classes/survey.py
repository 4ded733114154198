"""The model when only a survey's histories are known, with each other list's total (Datta et al. 2020, section 7).

The histories of the people outside the survey are unknown, so this is the paper's Gibbs sampler, which draws
them and everyone's class. Formulas are numbered as in `model`.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import betaln

from kpsize_core.errors import DataError, require_choice, require_whole, require_within
from kpsize_core.methods.histories import Histories
from kpsize_core.models.diagnostics import convergence_warnings, run_until_converged
from kpsize_core.models.latent_classes.jumps import accepts
from kpsize_core.models.latent_classes.model import ALPHA_RATE, ALPHA_SHAPE, CAP
from kpsize_core.models.latent_classes.schedule import Run
from kpsize_core.models.urns import cross, exchange

_CHAINS = 16
_THINNING = 10
_FIRST_UNSEEN = (0.2, 3)  # the range of the chains' first guesses, as multiples of the most that can be seen
_FIRST_CONCENTRATION = 0.1  # of the Dirichlet that gives the first weights: a few large classes
_ALPHA_STEP = 2.5  # the SD of a proposed change in log α
_SLIDE_LOG10_STEPS = (-1.3, 0.3)  # a slide's SD is between 0.05 and 2
_SWAP_LEANING, _SLIDE_LEANING = 3, 4  # powers of a uniform draw, to favour the first and largest classes
_RIDGE_CHANCE = 0.5
_LEAST_SHARE = 1e-6  # keeps a draw of the unseen finite


def outside_survey(data: Histories, totals: Mapping[str, int]) -> dict[int, int]:
    """For each list but the survey, how many of its people are outside the survey."""
    reached = dict(zip(data.names, data.counts @ data.patterns, strict=True))
    for name, total in totals.items():
        inside = reached[require_choice("list", name, data.names)]
        require_within(
            f"The survey's overlap with {name}",
            inside,
            "its total",
            require_whole(f"The total of {name}", total),
        )
    rest = [name for name in data.names if name not in totals]
    if len(rest) != 1 or reached[rest[0]] != data.seen:
        raise DataError(
            "Give a total for every list but the survey, and a survey column that is 1 on every row."
        )
    return {at: int(totals[name] - reached[name]) for at, name in enumerate(data.names) if name in totals}


class SurveyChains:
    """`table` is (chains, histories), with the unseen first. `split` divides it further, by class."""

    def __init__(
        self, data: Histories, outside: dict[int, int], classes: int, rng: np.random.Generator
    ) -> None:
        self.rng, self.classes, self.patterns = rng, classes, data.patterns.astype(float)
        most = data.seen + sum(outside.values())
        self.cap = CAP * most
        cells = np.rint(most * rng.uniform(*_FIRST_UNSEEN, (_CHAINS, 1))).astype(np.int64) + most - data.seen
        numbers = np.zeros(1, np.intp)
        for at, taken in outside.items():
            cells, numbers = cross(cells, np.full(_CHAINS, taken), rng), np.r_[numbers, numbers | 1 << at]
        self.table = np.tile(data.counts, (_CHAINS, 1))
        self.table[:, numbers] = cells
        # For each list whose people outside the survey must be imputed: the histories without it, and with it.
        self.moves = [
            (off := numbers[numbers >> at & 1 == 0], off | 1 << at) for at in outside if len(outside) > 1
        ]
        self.alpha = np.ones((_CHAINS, 1))
        self.alpha_shape = ALPHA_SHAPE + classes - 1  # given all the sticks, by (5)
        # Large classes start first. A chain whose largest class is the last one is slow to escape.
        start = -np.sort(-rng.dirichlet(np.full(classes, _FIRST_CONCENTRATION), _CHAINS))
        self.split = rng.multinomial(self.table, start[:, None])

    def sample(self, wanted: int, max_sweeps: int) -> Run:
        """Draw N until it converges with `wanted` effective draws, or `max_sweeps` is spent."""
        kept, found = run_until_converged(self._sweep, 1, wanted, max_sweeps, _THINNING, "Latent classes")
        return Run(kept[0], found, convergence_warnings(found, wanted))

    def _sweep(self) -> np.ndarray:
        self._loosen()
        joint = self._slide(*self._draw_parameters())
        chances = joint.sum(2)
        self._draw_histories(chances)
        seen = self.table[:, 1:].sum(1)
        proposed = self.rng.negative_binomial(seen, np.maximum(1 - chances[:, 0], _LEAST_SHARE))
        self.table[:, 0] = np.where(seen + proposed <= self.cap, proposed, self.table[:, 0])
        self.split = self.rng.multinomial(self.table, joint / chances[..., None])
        return np.asarray(seen + self.table[:, 0])[None]

    def _loosen(self) -> None:
        """Metropolis steps on log α and on the classes' order, with the weights integrated out.

        Plain Gibbs steps can hold α near 0 for thousands of sweeps.
        """
        members = self.split.sum(1)

        def log_density(members: np.ndarray, alpha: np.ndarray) -> np.ndarray:
            # Each stick integrates to α B(1 + the class's people, α + the people in later classes).
            sticks = betaln(1 + members[:, :-1], alpha + _later(members)).sum(1, keepdims=True)
            return np.asarray(sticks + self.alpha_shape * np.log(alpha) - ALPHA_RATE * alpha)

        proposed = self.alpha * self.rng.lognormal(0, _ALPHA_STEP, self.alpha.shape)
        now, then = log_density(members, self.alpha), log_density(members, proposed)
        moved = accepts(then - now, self.rng)
        self.alpha, now = np.where(moved, proposed, self.alpha), np.where(moved, then, now)
        order, at = np.arange(self.classes), int((self.classes - 1) * self.rng.random() ** _SWAP_LEANING)
        order[at : at + 2] = at + 1, at
        swapped = accepts(log_density(members[:, order], self.alpha) - now, self.rng)[:, 0]
        self.split[swapped] = self.split[swapped][..., order]

    def _draw_parameters(self) -> tuple[np.ndarray, np.ndarray]:
        """λ, V and α given everyone's class. Returns log π and the log odds of λ."""
        rng, members = self.rng, self.split.sum(1)
        caught = self.split.transpose(0, 2, 1) @ self.patterns
        later = _later(members)
        # Betas as logs of gamma variates, since the weight of an empty class underflows.
        hit, miss = np.log(rng.standard_gamma(np.stack([1 + caught, 1 + members[..., None] - caught])))
        stay, go = np.log(rng.standard_gamma(np.stack([1 + members[:, :-1], 1 + self.alpha + later])))
        go -= rng.standard_exponential(go.shape) / (self.alpha + later)  # takes 1 off the gamma's shape
        stick = np.logaddexp(stay, go)
        log_weights = np.zeros(members.shape)
        log_weights[:, 1:] = np.cumsum(go - stick, axis=1)
        log_weights[:, :-1] += stay - stick
        self.alpha = rng.standard_gamma(self.alpha_shape, (_CHAINS, 1)) / (ALPHA_RATE - log_weights[:, -1:])
        return log_weights, hit - miss

    def _slide(self, log_weights: np.ndarray, odds: np.ndarray) -> np.ndarray:
        """A Metropolis step on one class, with memberships summed out. Returns P(history and class).

        It either reweighs the class, or makes it larger and harder to find (or the reverse) while as many of
        its people are seen. Gibbs steps only creep along those two ridges.
        """
        rng, observed = self.rng, self.table[:, 1:]
        seen, at = observed.sum(1), int(self.classes * rng.random() ** _SLIDE_LEANING)
        step = rng.normal(0, 10 ** rng.uniform(*_SLIDE_LOG10_STEPS, _CHAINS))
        now, then = 0, 1  # the first axis, from here on
        weights, odds = np.stack([log_weights, log_weights]), np.stack([odds, odds])
        if rng.random() < _RIDGE_CHANCE:
            odds[then, :, at] += step[:, None]
            found = np.log(-np.expm1(-np.logaddexp(0, odds[:, :, at]).sum(2)))
            step = found[now] - found[then]
        weights[then, :, at] += step
        missed = -np.logaddexp(0, odds).sum(3)
        tails = np.logaddexp.accumulate(weights[..., ::-1], axis=2)[..., ::-1]
        joint = np.exp(self.patterns @ odds.swapaxes(2, 3) + (weights - tails[..., :1] + missed)[:, :, None])
        chances = joint.sum(3)
        any_list = np.maximum(1 - chances[..., 0], _LEAST_SHARE)
        # The likelihood (4), then the priors of the log weights given α, and of the class's log odds.
        log_density = (observed * np.log(chances[..., 1:])).sum(2) - seen * np.log(any_list)
        log_density += (weights - tails).sum(2) + self.alpha[:, 0] * (weights[..., -1] - tails[..., 0])
        log_density += odds[:, :, at].sum(2) + 2 * missed[:, :, at]
        unseen = rng.negative_binomial(seen, any_list[then])
        moved = accepts(log_density[then] - log_density[now], rng) & (seen + unseen <= self.cap)
        self.table[moved, 0] = unseen[moved]
        return np.where(moved[:, None, None], joint[then], joint[now])

    def _draw_histories(self, chances: np.ndarray) -> None:
        """Share each list's people outside the survey anew between pairs of histories, keeping its total."""
        for off, on in self.moves:
            pairs = self.rng.permutation(len(off)).reshape(-1, 2)
            off, on = off[pairs], on[pairs]
            room = self.table[:, off] + self.table[:, on]
            odds = np.log(chances[:, on] / chances[:, off])
            self.table[:, on] = exchange(self.table[:, on], room, odds, np.zeros_like(on), self.rng)
            self.table[:, off] = room - self.table[:, on]


def _later(members: np.ndarray) -> np.ndarray:
    """For each class but the last, the people in the classes after it."""
    return np.cumsum(members[:, :0:-1], axis=1)[:, ::-1]

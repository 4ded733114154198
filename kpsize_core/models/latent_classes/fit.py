"""`kp.latent_classes`: check the arguments, run a sampler, and report."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from kpsize_core.errors import require_whole
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.histories import Histories
from kpsize_core.methods.two_lists import CLOSED, MATCHED
from kpsize_core.models.latent_classes.likelihood import Table
from kpsize_core.models.latent_classes.model import CAP
from kpsize_core.models.latent_classes.schedule import sample
from kpsize_core.models.latent_classes.survey import SurveyChains, outside_survey

_NEAR_CAP = 0.8  # a size above this share of the cap is near it
_MOST_NEAR_CAP = 0.01  # with more of the draws there, the cap sets the upper limit
_FEWEST_ON_SEVERAL = 15


def latent_classes(
    histories: pd.DataFrame,
    *,
    totals: Mapping[str, int] | None = None,
    classes: int = 10,
    draws: int = 400,
    max_sweeps: int = 60_000,
    seed: int = 1,
) -> Estimate:
    """The size of a population whose members differ in how easily they are found (Manrique-Vallier 2016).

    Each person is in one of up to `classes` classes, with stick-breaking weights whose concentration is
    Gamma(¼, ¼). Capture probabilities are uniform and the size has a 1/N prior. The value is the median.

    With `totals`, only a survey's histories are known (Datta et al. 2020, section 7). `histories` then
    holds the respondents, with a column of 1s for the survey, and `totals` gives the size of every other list.

    Sampling goes on until it converges with at least `draws` effective draws. If `max_sweeps` is spent
    first, the result has a "not converged" warning. A sweep is one Gibbs step with `totals`, and otherwise
    five leapfrog steps of Hamiltonian Monte Carlo, which take about as long.
    """
    data = Histories(histories)
    data.require_overlap()
    classes = require_whole("classes", classes, 2, 50)
    draws, max_sweeps = require_whole("draws", draws, 50), require_whole("max_sweeps", max_sweeps, 200)
    rng = np.random.default_rng(require_whole("seed", seed))
    if totals:
        chains = SurveyChains(data, outside_survey(data, totals), classes, rng)
        run, cap = chains.sample(draws, max_sweeps), chains.cap
        method = "Latent classes, from survey histories and totals"
    else:
        run, cap = sample(Table(data.patterns, data.counts, classes), draws, max_sweeps, rng), CAP * data.seen
        method = "Latent classes"
    return Estimate.from_draws(
        run.sizes.ravel(),
        method,
        inputs={"lists": data.names, "classes": classes, "totals": totals, "seed": seed},
        assumptions=[
            "Within each hidden class, the lists are independent.",
            "No class is invisible to every list.",
            MATCHED,
            CLOSED,
        ],
        warnings=run.warnings + _prior_warnings(data, run.sizes, cap),
        working=[
            f"{data.seen:,} people with known histories, on {len(data.names)} lists",
            "The estimate is the median of the posterior.",
        ],
        citation="Manrique-Vallier (2016), Biometrics 72:1246-1254",
        diagnostics=run.diagnostics,
        label=data.label,
    )


def _prior_warnings(data: Histories, sizes: np.ndarray, cap: int) -> list[Caution]:
    texts = []
    if np.mean(sizes > _NEAR_CAP * cap) > _MOST_NEAR_CAP:
        texts.append(
            f"The estimate presses on its cap of {CAP} times the people seen. Report only the lower limit."
        )
    if len(data.names) == 2:
        texts.append(
            "Two lists cannot reveal classes, so the prior drives this result. "
            "Use Chapman's estimate (kp.chapman in Python), or add a list."
        )
    elif data.on_several < _FEWEST_ON_SEVERAL:
        texts.append("So few people are on several lists that the prior drives this result.")
    return [Caution(text, "prior", rules_out=True) for text in texts]

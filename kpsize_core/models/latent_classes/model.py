"""The model of Manrique-Vallier (2016), Biometrics 72:1246-1254, and the form in which it is sampled.

A history w says which of the lists j a person is on. It has count y_w, and n of the N people are seen.

(1) Each person is in class k = 1..K with chance π_k. List j then catches them with chance λ_jk, so

        p_w = Σ_k π_k Π_j λ_jk^w_j (1 - λ_jk)^(1 - w_j),    and p_0 is the chance of being on no list.

(2) The weights break a stick: π_k = V_k T_k, where T_k = Π_{h<k} (1 - V_h) is what is left, and V_K = 1.

(3) The priors are λ_jk ~ Uniform(0, 1), V_k ~ Beta(1, α), α ~ Gamma(shape a, rate b) and p(N) ∝ 1/N.
    As in the author's program LCMCR, N is at most `CAP` times n.

The paper draws every person's class. Here the classes, N and α are summed out, which changes no answer.

(4) Given p_0, the unseen N - n are negative binomial: the failures before n successes of chance 1 - p_0,
    cut off at the cap. With F(p_0) for the chance that the uncut count is within the cap, the sum over N is

        likelihood = F(p_0) Π_{w seen} (p_w / (1 - p_0))^y_w.

(5) By (3), each s_k = -log(1 - V_k) is exponential with rate α. So given the first m of them, α is
    Gamma(a + m, b + Σ_{k≤m} s_k). All K - 1 add up to -log π_K. On the scale of log odds, without α,

        prior = (b - log π_K)^-(a + K - 1) Π_{k<K} V_k Π_jk λ_jk (1 - λ_jk).

    As a density of the weights themselves, their part of it is (b - log π_K)^-(a + K - 1) / Π_k T_k.

(6) Class k expects y_w π_k Π_j(...) / p_w of the people with history w, taking y_0 = n p_0 / (1 - p_0).
    Apart from F, the slope of the log posterior along any log odds is then successes - trials × chance:

        λ_jk: 1 + the class's people on list j, in 2 + the class's people;
        V_k:  1 + the class's people, in 1 + E(α) + the people in this class and all later ones.

A `position` has a column for each chain. Its rows are the log odds of V_1..V_{K-1}, then those of λ, list by list.
"""

import numpy as np

ALPHA_SHAPE = 0.25  # a and b are the paper's, and LCMCR's defaults
ALPHA_RATE = 0.25
CAP = 21  # LCMCR redraws any count of the unseen above 20 n
_CERTAIN = 40.0  # log odds beyond which a chance is 0 or 1 to double precision


def softplus(log_odds: np.ndarray) -> np.ndarray:
    """-log(1 - chance), without overflow. It is several times as fast as `np.logaddexp`."""
    return np.asarray(np.maximum(np.log(1 + np.exp(np.clip(log_odds, -_CERTAIN, _CERTAIN))), log_odds))


def log_weights(sticks: np.ndarray) -> np.ndarray:
    """log π from the log odds of V, by (2). Classes are on the first axis."""
    logs = np.zeros((len(sticks) + 1, *sticks.shape[1:]))
    breaks = softplus(sticks)
    logs[1:] = -np.cumsum(breaks, axis=0)
    logs[:-1] += sticks - breaks
    return logs


def log_prior_of_last(log_last_weight: np.ndarray, classes: int) -> np.ndarray:
    """The factor of (5) that is left by summing out α."""
    return np.asarray(-(ALPHA_SHAPE + classes - 1) * np.log(ALPHA_RATE - log_last_weight))


def log_prior(position: np.ndarray, classes: int) -> np.ndarray:
    """Formula (5), for each chain."""
    log_miss = -softplus(position)
    log_hit = position + log_miss
    last = log_prior_of_last(log_miss[: classes - 1].sum(0), classes)
    return np.asarray(last + log_hit.sum(0) + log_miss[classes - 1 :].sum(0))

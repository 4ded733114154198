"""Profile likelihood intervals for the size (Cormack 1992)."""

import numpy as np
import scipy  # loads each of its parts on first use
from scipy.special import gammaln, xlogy

from kpsize_core.estimate import Z95
from kpsize_core.methods.loglinear.poisson import fit_model

DROP = Z95**2 / 2
_FARTHEST = 10_000  # times the estimate; beyond it we say that there is no upper limit


def profile_height(deviance: np.ndarray, seen: np.ndarray | float, unseen: np.ndarray | float) -> np.ndarray:
    """The multinomial log likelihood of a size, from the deviance of the table completed with the unseen."""
    size = seen + unseen
    return np.asarray(
        gammaln(size + 1) - gammaln(unseen + 1) + xlogy(unseen, unseen) - xlogy(size, size) - deviance / 2
    )


def profile_limits(
    columns: np.ndarray, counts: np.ndarray, not_negative: int, unseen: float
) -> tuple[float, float | None]:
    """`counts` covers every history, with anything in place 0. `unseen` is the Poisson estimate."""
    seen = float(counts[1:].sum())

    def height(missing: float) -> float:
        fit = fit_model(columns, np.r_[missing, counts[1:]], not_negative)
        return float(profile_height(fit.deviance[0], seen, missing))

    reach = 1.5 * (seen + unseen) - seen
    peak = scipy.optimize.minimize_scalar(
        lambda x: -height(x), bounds=(0, reach), method="bounded", options={"xatol": 1e-4 * unseen + 1e-6}
    )
    level = -peak.fun - DROP

    def limit(low: float, high: float) -> float:
        return seen + float(
            scipy.optimize.brentq(lambda x: height(x) - level, low, high, xtol=1e-6, rtol=1e-7)
        )

    lower, far = limit(0, peak.x) if height(0) < level else seen, reach
    while height(far) > level:
        if far > _FARTHEST * (seen + unseen):
            return lower, None
        far *= 4
    return lower, limit(peak.x, far)

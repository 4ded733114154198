"""Network scale-up: from whom the public knows to how many there are."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from kpsize_core.errors import DataError, require_positive, require_share
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.rounding import plain

_POOR_RECALL = 1.5  # the typical factor of error in the known groups that draws a warning; a judgement


def scale_up(
    known: pd.DataFrame, reported: float, *, visibility: float = 1, design_effect: float = 1
) -> Estimate:
    """N = reported × Σ known sizes / Σ reported in the known groups / visibility (Killworth et al. 1998).

    `known` has the columns group, known_size and reported: the contacts in that group, summed over all
    respondents. `visibility` is the share of contacts in the hidden group whom respondents know to be in it.

    `tables["leave one out"]` estimates each known group from the rest. The interval takes the hidden
    group's error to be like those errors on the log scale, and adds the chance in its own count.
    Many respondents may know one person, so the contacts reported are no floor under the size.
    """
    if not {"group", "known_size", "reported"} <= set(known.columns) or len(known) < 3:
        raise DataError(
            "Give three or more known groups, in a table with the columns group, known_size and reported."
        )
    sizes, contacts = (
        np.array(
            [
                require_positive(f"{name} of '{g}'", x)
                for g, x in zip(known["group"], known[name], strict=True)
            ]
        )
        for name in ("known_size", "reported")
    )
    require_positive("The contacts reported in the hidden group", reported)
    value = reported * sizes.sum() / contacts.sum() / require_share("visibility", visibility, zero=False)
    guessed = contacts * (sizes.sum() - sizes) / (contacts.sum() - contacts)
    error = math.sqrt(np.mean(np.log(guessed / sizes) ** 2))
    factor = math.exp(
        stdtrit(len(known) - 1, 0.975)
        * math.sqrt(error**2 + require_positive("design_effect", design_effect) / reported)
    )
    warnings = []
    if error > math.log(_POOR_RECALL):
        text = f"The survey misses the known groups by a typical factor of {math.exp(error):.1f}. Expect no better here."
        warnings.append(Caution(text, "model"))
    if visibility == 1:
        warnings.append(
            Caution(
                "This takes everyone's behaviour to be known to their contacts, so it is a minimum. Give visibility.",
                "model",
            )
        )
    return Estimate(
        value, value / factor, value * factor, "confidence", "Network scale-up",
        {"reported": reported, "visibility": visibility, "design_effect": design_effect},
        ["Members of the hidden group have networks of the usual size.", "The visibility is right.",
         "Respondents misjudge the hidden group no more than they do the known ones."],
        warnings, [f"{plain(reported)} × {plain(sizes.sum())} ÷ {plain(contacts.sum())} ÷ {plain(visibility)} = {plain(value)}"],
        "Killworth et al. (1998)",
        label=known.attrs.get("label", ""),
        tables={"leave one out": pd.DataFrame({"group": list(known["group"]), "known_size": sizes, "estimated": guessed})},
    )  # fmt: skip

import math
from types import SimpleNamespace

import numpy as np

from kpsize_core.errors import DataError, require_within
from kpsize_core.methods.two_lists import chapman, petersen
from kpsize_core.teaching.question import Question
from kpsize_core.teaching.questions.inputs import require_inputs


def vary(rng: np.random.Generator) -> dict[str, float]:
    """Plausible parameters for one group of a workshop."""
    numbers = {f"approached_{week}": int(rng.integers(480, 800)) for week in ("first", "second")}
    shares = {f"response_{week}": round(rng.uniform(0.6, 0.85), 2) for week in ("first", "second")}
    expected = math.prod([*numbers.values(), *shares.values()]) / rng.uniform(1400, 2800)
    return {
        **numbers,
        **shares,
        "recaptures": round(expected),
        "would_attend": round(rng.uniform(0.2, 0.45), 2),
    }


def questions(p: SimpleNamespace) -> dict[str, Question]:
    require_inputs(
        p,
        positive="approached_first approached_second",
        counts="recaptures",
        divisors="response_first response_second would_attend",
    )
    first, second = p.approached_first * p.response_first, p.approached_second * p.response_second
    if p.recaptures == 0:
        raise DataError(
            "recaptures is 0. With no overlap between the two samples there is no estimate, since any large "
            "population would fit. Check the count, or collect larger samples."
        )
    require_within("recaptures", p.recaptures, "the smaller sample", min(first, second))
    size, adjusted = petersen(first, second, p.recaptures, "normal"), chapman(first, second, p.recaptures)
    exact = petersen(first, second, p.recaptures, "exact")
    approached = p.approached_first * p.approached_second / p.recaptures
    variance = first * second * (first - p.recaptures) * (second - p.recaptures) / p.recaptures**3
    margin = 1.96 * variance**0.5
    return {
        "msm": Question(
            {"This is Petersen's estimate.": size.value, "This is Chapman's version.": adjusted.value},
            {
                "That is what you get from the men approached. How many took part?": approached,
                "You applied only one response rate. Each week has its own.": [
                    approached * p.response_first,
                    approached * p.response_second,
                ],
                "That counts the men who were seen. The method also counts those who were not.": [
                    first + second - p.recaptures,
                    first + second,
                ],
                "You scaled up for 'every third man'. The overlap already allows for the men not stopped.": [
                    3 * size.value,
                    9 * size.value,
                ],
            },
            [
                "Only a man who took part was given a pack. How many took part in each week?",
                "The share of the second sample who had a pack estimates the share of all the men who had one.",
                "Multiply the two samples together, and divide by the recaptures.",
            ],
        ),
        "upper_limit": Question(
            {
                "The lower limit is the same distance below the estimate.": size.value + margin,
                "This is the exact limit, a little higher than the textbook one.": exact.upper or 0,
            },
            {
                "That is the lower limit. Add the margin.": size.value - margin,
                "That is one standard error up. A 95% interval takes 1.96 of them.": size.value
                + variance**0.5,
                "You used the variance. Take its square root first.": size.value + 1.96 * variance,
                "That is the margin alone. Add it to the estimate.": margin,
            },
            [
                "Find the variance first. Write a cube as 5^3 and a root as sqrt(25). In a notebook, write 5**3 and 25**0.5.",
                "The standard error is the square root of the variance. Add 1.96 of them to the estimate.",
            ],
        ),
        "clinic_clients": Question(
            {"Treat it as a ceiling: fewer come than say they will.": size.value * p.would_attend},
            {
                "That covers only the men in the survey. The clinic is for the whole population.": [
                    (p.approached_first + p.approached_second) * p.would_attend,
                    (first + second) * p.would_attend,
                    (first + second - p.recaptures) * p.would_attend,
                ],
                "That starts from the men approached, not those who took part.": approached * p.would_attend,
                "You divided by the share. The clients are a part of the whole.": size.value / p.would_attend,
            },
            ["Which share said they would come?", "Apply that share to your estimate of all the men."],
            tolerance=0.01,
        ),
        "assumptions": Question(
            hints=[
                "Picture a man who comes every night and one who comes twice a year.",
                "Read the recapture question word for word. Who could say yes without being in the first sample?",
                "Anything that adds recaptures lowers the estimate. Anything that loses them raises it.",
            ]
        ),
        "advice": Question(hints=["Whom did the study count, and whom does the clinic hope to serve?"]),
    }

from types import SimpleNamespace

import numpy as np

from kpsize_core.errors import require_within
from kpsize_core.teaching.question import Question
from kpsize_core.teaching.questions.inputs import require_inputs


def vary(rng: np.random.Generator) -> dict[str, float]:
    """Plausible parameters for one group of a workshop."""
    people = rng.uniform(
        2600, 5500
    )  # all three benchmarks come from one population, so that they still agree
    ranges = {"used_exchange": (0.04, 0.08), "tried_detox": (0.1, 0.16), "tried_two_centres": (0.15, 0.25)}
    ranges |= {"was_imprisoned": (0.3, 0.45), "shared_needle": (0.45, 0.7)}
    shares = {name: round(rng.uniform(*ends), 2) for name, ends in ranges.items()}
    exchange, detox, released = (
        people
        * rng.uniform(0.93, 1.07, 3)
        * [shares[n] for n in ("used_exchange", "tried_detox", "was_imprisoned")]
    )
    admissions, weekly, in_prison = (
        detox / (1 - shares["tried_two_centres"]),
        int(rng.integers(50, 80)),
        round(released / 10),
    )
    counts = {
        "hospital_weekly": weekly,
        "hospital_patients": weekly + round(0.6 * admissions),
        "in_prison": in_prison,
    }
    counts |= {"friends_clients": round(0.15 * admissions), "samaritans_clients": round(0.25 * admissions)}
    return {
        **shares,
        **counts,
        "needles_given": round(exchange * 3 * 0.365) * 1000,
        "arrests": round(released) + in_prison,
    }


def questions(p: SimpleNamespace) -> dict[str, Question]:
    require_inputs(
        p,
        positive="needles_given injections_a_day hospital_patients arrests survey_size",
        counts="hospital_weekly friends_clients samaritans_clients in_prison",
        divisors="used_exchange tried_detox was_imprisoned shared_needle",
        shares="tried_two_centres",
    )
    require_within("hospital_weekly", p.hospital_weekly, "hospital_patients", p.hospital_patients)
    require_within("in_prison", p.in_prison, "arrests", p.arrests - 1)
    a_year = 365 * p.injections_a_day
    regulars = p.needles_given / a_year
    charities = p.friends_clients + p.samaritans_clients
    admissions = p.hospital_patients - p.hospital_weekly + charities
    once, released = 1 - p.tried_two_centres, p.arrests - p.in_prison
    from_needles = regulars / p.used_exchange
    from_detox = admissions * once / p.tried_detox
    from_arrests = released / p.was_imprisoned
    detox_each_twice = admissions / (1 + p.tried_two_centres) / p.tried_detox
    mean = sum([from_needles, from_detox, from_arrests]) / 3
    other_mean = mean + (detox_each_twice - from_detox) / 3
    sharers = mean * p.shared_needle * a_year
    multiplied = "You multiplied by the share. The count is the part, so divide to reach the whole."
    return {
        "from_needles": Question(
            {"The exchange's needles, turned into people and scaled up.": from_needles},
            {
                "You scaled up needles, not people. How many people do they supply?": p.needles_given
                / p.used_exchange,
                "That takes one needle a day for each person. How often do people inject?": from_needles
                * p.injections_a_day,
                "Those are the exchange's own clients. Now scale up to the whole city.": regulars,
                multiplied: regulars * p.used_exchange,
            },
            [
                "The exchange counts needles, and you need people. How many needles does one person use in a year?",
                "Which survey question is about the exchange?",
                "Divide the needles by 365 and by the injections a day. Then divide by the share who use the exchange.",
            ],
        ),
        "from_detox": Question(
            {
                "You took the repeaters off the admissions, as the 2003 report does.": from_detox,
                "You counted each repeater as two admissions, which is the more exact way.": detox_each_twice,
            },
            {
                "Some people went to two centres, and you have counted them twice.": admissions
                / p.tried_detox,
                "That includes patients on methadone maintenance. The survey asked about detoxification.": [
                    (p.hospital_patients + charities) * factor / p.tried_detox
                    for factor in (1, once, 1 / (1 + p.tried_two_centres))
                ],
                "That leaves out the hospital, which also offers detoxification.": [
                    charities * once / p.tried_detox,
                    charities / p.tried_detox,
                ],
                multiplied: admissions * once * p.tried_detox,
            },
            [
                "Three places offer detoxification. Use counts for a whole year, as the survey does.",
                "Take the hospital's weekly methadone patients to be on maintenance, and leave them out.",
                "Reduce the admissions for people who tried two centres, then divide by the share who tried at all.",
            ],
        ),
        "from_arrests": Question(
            {
                "This is the population outside prison.": from_arrests,
                "You added back those in prison, so this counts them too.": from_arrests + p.in_prison,
            },
            {
                "People who are still in prison could not be in the survey. Take them out first.": p.arrests
                / p.was_imprisoned,
                "That uses those in prison on one day. The survey asks about a whole year.": p.in_prison
                / p.was_imprisoned,
                multiplied: released * p.was_imprisoned,
            },
            [
                "Which of the people arrested could the survey have met on the street?",
                "Subtract those still in prison, then divide by the share who say they were imprisoned.",
            ],
        ),
        "mean_of_three": Question(
            {"The plain mean of the three.": mean, "The mean, with each repeater counted twice.": other_mean},
            {"That is their sum. All three estimate the same people.": 3 * mean},
            ["Add your three estimates and divide by 3."],
            tolerance=0.015,
        ),
        "agreement": Question(
            hints=[
                "What do all three calculations have in common?",
                "How many survey respondents stand behind the first estimate?",
            ]
        ),
        "needles_minimum": Question(
            {"Needles for those who share, on top of today's supply.": sharers + p.needles_given},
            {
                "The exchange must keep supplying its present clients too.": sharers,
                "That covers everyone, which is the next question. Here, cover those who share.": mean
                * a_year,
                "That is one needle a day. How often do people inject?": sharers / p.injections_a_day
                + p.needles_given,
            },
            [
                "How many people shared at their last injection, and how many needles would each need in a year?",
                "Add the needles that the exchange already gives out.",
            ],
            tolerance=0.015,
        ),
        "needles_all": Question(
            {"One new needle for every injection in the city.": mean * a_year},
            {
                "That is for one day. The budget is for a year.": mean * p.injections_a_day,
                "That is one needle a day. How often do people inject?": mean * 365,
                "Today's supply is already part of the total. Do not add it again.": mean * a_year
                + p.needles_given,
            },
            ["People, times injections a day, times days in a year."],
            tolerance=0.015,
        ),
        "council": Question(hints=["Compare the needles given out with the needles needed."]),
    }

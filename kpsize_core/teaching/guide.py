"""From a purpose, a population, the data at hand and the legal risk, to methods in order of merit.

The scores are our reading of chapter 5 of UNAIDS/FHI (2003), extended to the newer methods. They are
judgements, meant to start a discussion.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from kpsize_core.errors import require_choice

PURPOSES = ["a national figure", "local planning"]
POPULATIONS = [
    "sex workers",
    "clients of sex workers",
    "people who inject drugs",
    "men who have sex with men",
    "transgender women",
]
RISKS = ["low", "high"]
SURVEY = "a survey of the population"
SERVICE = "a service's count of people"
MAP = "a map or register of sites"
HOUSEHOLDS = "a household survey"
CLIENTS = "a survey of clients"
TWO = "two lists that can be matched"
THREE = "three or more lists that can be matched"
VISITS = "visits by each person"
DISTRICTS = "counts from many districts"
DATA = [SURVEY, SERVICE, MAP, HOUSEHOLDS, CLIENTS, TWO, THREE, VISITS, DISTRICTS]


@dataclass(frozen=True)
class _Method:
    name: str
    lesson: str
    needs: tuple[str, ...]
    purpose: tuple[int, int]  # merit from 0 to 3, in the order of PURPOSES
    population: tuple[int, ...]  # and of POPULATIONS; -1 rules the method out
    strength: str
    danger: str = ""  # why it must not be used where the legal risk is high


_MATCHING = "It links named or coded records of individuals."
_METHODS = [
    _Method("Census or sample of sites", "census_and_enumeration", (MAP,), (1, 3), (3, 0, 1, 1, 2),
            "Simple, and good wherever people can be seen at known places.", "A map of sites is also a map for raids."),
    _Method("Household survey", "population_surveys", (HOUSEHOLDS,), (3, 0), (0, 3, 0, 1, 0),
            "National and easy to defend, but only a minimum for a stigmatised behaviour."),
    _Method("Service multiplier", "multipliers", (SURVEY, SERVICE), (1, 3), (2, 0, 3, 2, 2),
            "Cheap, and needs totals rather than names."),
    _Method("Unique object multiplier", "multipliers", (SURVEY,), (0, 2), (2, 0, 2, 2, 2),
            "You make the benchmark yourself, just before the survey, so it works where no service does."),
    _Method("Balance of clients and workers", "multipliers", (SURVEY, HOUSEHOLDS, CLIENTS), (3, 1), (2, 2, -1, -1, -1),
            "A national cross-check from surveys that you may have already."),
    _Method("Network scale-up", "nomination_and_scale_up", (HOUSEHOLDS,), (3, 0), (1, 1, 2, 1, 1),
            "Needs extra questions in the household survey, but no contact with the population."),
    _Method("Nomination", "nomination_and_scale_up", (SERVICE,), (0, 0), (0, 0, 0, 1, 1),
            "Reaches hidden people, but only those linked to where you start.", "It collects the names of third parties."),
    _Method("Two lists", "two_lists", (TWO,), (0, 2), (2, 0, 1, 1, 1),
            "Simple, but it cannot test its own independence.", _MATCHING),
    _Method("Three or more lists", "three_or_more_lists", (THREE,), (1, 3), (3, 1, 3, 3, 3),
            "The only local method that can detect and allow for dependence.", _MATCHING),
    _Method("Three rounds of anonymous objects", "three_or_more_lists", (), (0, 2), (1, 0, 1, 1, 1),
            "New fieldwork with the strengths of three lists, and no names."),
    _Method("Repeat visits", "repeat_visits", (VISITS,), (0, 2), (1, -1, 2, 0, 0),
            "Almost free, but it counts only people who could use that service."),
    _Method("District model", "cases/bangladesh", (DISTRICTS, SURVEY, SERVICE), (3, 1), (3, 0, 3, 2, 2),
            "Turns patchy local data into a national figure with an interval."),
]  # fmt: skip


_STRONG, _WEAK = 3, 0
_VERDICTS = ["use", "possible, but weak", "needs more data", "avoid"]  # best first


class _Advice(NamedTuple):
    method: str
    verdict: str
    why: str
    lesson: str
    merit: int


def rank_methods(purpose: str, population: str, data: Collection[str], legal_risk: str) -> pd.DataFrame:
    """Methods that can be used now, then those that need more data, then those to avoid, each with its reason."""
    aim = PURPOSES.index(require_choice("purpose", purpose, PURPOSES))
    group = POPULATIONS.index(require_choice("population", population, POPULATIONS))
    dangerous = require_choice("legal risk", legal_risk, RISKS) == "high"
    have = {require_choice("kind of data", item, DATA) for item in data}
    if THREE in have:
        have.add(TWO)
    rows = [
        _advise(method, {purpose: method.purpose[aim], population: method.population[group]}, have, dangerous)
        for method in _METHODS
        if method.population[group] >= 0
    ]
    rows.sort(key=lambda advice: (_VERDICTS.index(advice.verdict), -advice.merit, advice.method))
    return pd.DataFrame(rows).drop(columns="merit")


def _advise(method: _Method, merits: dict[str, int], have: set[str], dangerous: bool) -> _Advice:
    """`merits` holds the method's score for the purpose and for the population."""
    why = method.strength
    for what, merit in merits.items():
        if merit in (_STRONG, _WEAK):
            why += f" {'Strong' if merit == _STRONG else 'Weak'} for {what}."
    lacking = [need for need in method.needs if need not in have]
    if dangerous and method.danger:
        verdict, why = "avoid", f"{method.danger} That could get people arrested."
    elif lacking:
        verdict, why = "needs more data", f"{why} You lack {' and '.join(lacking)}."
    elif _WEAK in merits.values():
        verdict = "possible, but weak"
    else:
        verdict = "use"
    return _Advice(method.name, verdict, why, method.lesson, sum(merits.values()))

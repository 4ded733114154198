"""your_data/lists: capture-recapture with two to eight lists."""

import re
from dataclasses import replace

import pandas as pd

from kpsize_core.estimate import Estimate
from kpsize_core.methods.histories import Histories, pairwise
from kpsize_core.models.lists import compare_lists
from kpsize_core.models.lists.average import METHOD as AVERAGE
from kpsize_core.models.lists.candidates import RECOMMENDED
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    SIDE_BY_SIDE,
    Block,
    Comparison,
    Estimates,
    Findings,
    Guarded,
    Overlaps,
    Places,
    Summary,
    counted,
    headline,
    label_of,
    sensitivity,
    some,
)
from kpsize_core.studies.suppression import Sum
from kpsize_core.tables.layouts import list_names
from kpsize_core.tables.problems import in_words

_MOST_STRATA_DRAWN = 6  # beyond this, one table holds every stratum's methods
_DESCRIBED = {
    "Chapman": "Chapman's estimator, with exact limits",
    AVERAGE: "a Bayesian average of log-linear models, with any links between pairs of lists and four forms of "
    "unequal visibility. The estimate is the posterior median, with a 95% credible interval",
}
_FEW_ON_SEVERAL = 30
_LIKELY = 0.75


def analyse(table: pd.DataFrame, *, method: str = RECOMMENDED, seed: int = 1) -> Findings:
    table = _under_own_labels(table)
    fit = compare_lists(table, method=method, seed=seed)
    strata = fit.group("size")
    used = fit if fit.group("method") else next(iter(strata.values()))
    methods = f"We estimated the people on no list by capture-recapture, using {method_in_words(used)}."
    if used is not fit:
        methods += " Each stratum was estimated alone, and the estimates were added."
    sizes = {f"size:{name}": size for name, size in strata.items()}
    return Findings(
        {"size": fit} | sizes,
        {
            ESTIMATE: headline(fit),
            SIDE_BY_SIDE: _all_methods(fit, _place(table)),
            SENSITIVITY: _what_if(table, fit),
        },
        methods,
        cite=[fit, *strata.values()],
        summary=_summary(table, fit),
        sums=[Sum(list(sizes))] if sizes else [],
        limits_add=True,
    )


def _what_if(table: pd.DataFrame, fit: Estimate) -> list[Block]:
    if len(pairs := pairwise(table)) > 1:
        each_pair = (
            "Here is the estimate from each pair of lists alone. A pair far below the others overlaps too much. "
            "If all are low, some people are much easier to find than others."
        )
        return sensitivity(pairs, each_pair)
    factors = {"The lists overlap 1.5 times as much as by chance": 1.5, "One match in ten was missed": 0.9}
    moved = {
        name: Estimate(max(factor * fit.value, fit.seen), label=fit.label) for name, factor in factors.items()
    }
    why = "The estimate moves in step with any fault in the overlap. These two faults are illustrations, not findings."
    return sensitivity({"As reported": fit, **moved}, why)


def _under_own_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Every method then names the lists as the user does."""
    labels = {name: label_of(table, name) for name in list_names(list(table.columns))}
    are_distinct = len({*labels.values(), "count", "stratum"}) == len(labels) + 2
    return table.rename(columns=labels) if are_distinct else table


def _place(table: pd.DataFrame) -> str:
    return label_of(table, "stratum")


def method_in_words(result: Estimate) -> str:
    """The method, with a log-linear model's links named and not numbered."""
    if result.method in _DESCRIBED:
        return _DESCRIBED[result.method]
    limits = f"with a {result.interval_name}"
    if "model" not in result.inputs:
        return f'the method "{result.method}", {limits}'
    model, names = result.inputs["model"], result.inputs["lists"]
    links = [in_words([names[int(digit) - 1] for digit in group]) for group in re.findall(r"\d{2,}", model)]
    features = [f"a link between {link}" for link in links]
    if re.match(r"Mt?h", model):
        shape = "".join(re.findall(r" ([A-Z][a-z]+)", model)[:1])
        features.append(f"unequal visibility ({shape}'s form)" if shape else "unequal visibility")
    allowing = f"that allows for {'; '.join(features)}" if features else "of independent lists"
    return f"a log-linear model {allowing}, {limits}"


def _summary(table: pd.DataFrame, fit: Estimate) -> Summary:
    data, strata = Histories(table), fit.group("size")
    people = {
        tuple(name for name, is_on in zip(data.names, history, strict=True) if is_on): int(count)
        for history, count in zip(data.patterns, data.counts, strict=True)
        if count
    }
    # With one stratum, the counts over all strata are that place's own.
    one_place = list(people.values()) if "stratum" in table and table["stratum"].nunique() == 1 else []
    totals = [
        f"{name} ({total:,} people)"
        for name, total in zip(data.names, data.counts @ data.patterns, strict=True)
    ]
    described: list[str | Guarded] = [
        f"We matched {len(data.names)} lists, which held {data.seen:,} different people.",
        Guarded(
            f"They were {in_words(totals)}, and {data.on_several:,} people were on more than one.", one_place
        ),
    ]
    if strata:
        described.append(
            f"The data were split by {_place(table)} into {counted(table['stratum'].nunique(), 'stratum', 'strata')}."
        )
    seen = Estimate(data.seen, label=fit.label, seen=data.seen)
    return Summary(
        {"size": fit},
        f"Capture-recapture with {len(data.names)} lists",
        Comparison(
            {"Found on a list": seen, "The estimate": fit}, "People found, and the estimate", compact=True
        ),
        described,
        blind_spot=_blind_spot(len(data.names)),
        to_collect=_to_collect(data, fit),
        scope=f"The lists found {data.seen:,} different people.",
        others=[size for size in _converged(fit).values() if size.method != fit.method and _fits(size)],
        doubts=["With only two lists, nothing can be checked."] if len(data.names) == 2 else [],
        places=Places(strata, _place(table)) if strata else None,
        pictures=[Guarded(Overlaps(data.names, people, fit.label), one_place)],
        notation=[
            "A model such as [13,2] numbers the lists from 1, in the order "
            f"{', '.join(data.names)}. Lists whose numbers stand together are linked."
        ]
        if len(data.names) > 2
        else [],
    )


def _fits(size: Estimate) -> bool:
    return not any(warning.rules_out for warning in size.warnings)


def _blind_spot(lists: int) -> str:
    if lists == 2:
        return (
            "Two lists cannot test whether they are independent. If people on one are more likely to be on the "
            "other, as is common, the true number is higher."
        )
    return "If many people are nearly out of reach of every list, the true number is higher."


def _to_collect(data: Histories, fit: Estimate) -> list[str]:
    steps = []
    if len(data.names) == 2:
        steps.append("Add a third list. With three, links between the lists can be found and allowed for.")
    if data.on_several < _FEW_ON_SEVERAL:
        steps.append(
            "Make the lists larger. The estimate rests on the people who are on several, and they are few."
        )
    if weak := [name for name, size in fit.group("size").items() if size.warnings]:
        steps.append(f"Collect more in {some(weak)}, where the estimate has warnings.")
    if links := _likely_links(fit):
        steps.append(
            f"Add a list that is gathered in another way than these linked ones: {'; '.join(links)}."
        )
    return [
        *steps,
        "Have a second person match a sample of the records, to see how often a match is missed or false.",
        "Make one estimate by another method, such as a multiplier, in a survey that reaches people away from services.",
    ]


def _likely_links(fit: Estimate) -> list[str]:
    links = fit.tables.get("links")
    return [] if links is None else list(links["lists"][links["probability"] > _LIKELY])


def _all_methods(fit: Estimate, kind_of_place: str) -> list[Block]:
    blocks = _side_by_side(fit, "") if fit.group("method") else []
    strata = fit.group("size")
    if len(strata) > _MOST_STRATA_DRAWN:
        beside: dict[str, dict[str, Guarded]] = {}
        for place, size in strata.items():
            for name, other in _converged(size).items():
                if other.method != size.method:
                    beside.setdefault(name, {})[place] = Guarded(other, size=other)
        blocks.append(Places(strata, kind_of_place, beside))
    elif strata:
        blocks.append(Places(strata, kind_of_place))
        for place, size in strata.items():
            smallest = min(size.group("method").values(), key=lambda other: other.lower or 0)
            shown = _side_by_side(size, f" in {place}")
            blocks += [Guarded(block, size=smallest, quantities=[f"size:{place}"]) for block in shown]
    if left_out := fit.diagnostics["left out"]:
        blocks.append(
            f"Left out, as too slow for this many strata: {'; '.join(left_out)}. Set method to run one."
        )
    return blocks


def _converged(result: Estimate) -> dict[str, Estimate]:
    return {_title(name): size for name, size in result.group("method").items() if size.has_converged}


def _title(method: str) -> str:
    """A model that the analyst typed is named in its notation, which belongs in the annex."""
    return "The chosen log-linear model" if method.startswith("Log-linear ") else method


def _side_by_side(result: Estimate, where: str) -> list[Block]:
    usable = _converged(result)
    far_apart = max(size.upper or 0 for size in usable.values()) > 5 * result.value
    reported = next((name for name, size in usable.items() if size.method == result.method), result.method)
    links = [
        f"The data suggest a link between {pair}: being on one changes the chance of being on the other."
        for pair in _likely_links(result)
    ]
    figure = (
        [Comparison(usable, f"Every method{where}", log=far_apart)] if len(usable) > 1 and not where else []
    )
    quiet = {reported: replace(usable[reported], warnings=[])} if reported in usable and not where else {}
    return [
        " ".join([f"Reported{where}: **{reported}**. {result.working[0]}", *links]),
        *figure,
        Estimates(usable | quiet, "method"),
        *(f"{name}: {why}" for name, why in result.diagnostics["refused"].items()),
        *(
            f"{name}: did not converge, so no number is given."
            for name in result.group("method")
            if _title(name) not in usable
        ),
    ]

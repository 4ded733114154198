"""Learn how far size estimates of one population disagree, and write the figures that kp.consensus ships.

python tools/learn_field_spread.py [size_estimates.csv]

The table has a row for each published estimate, with the columns iso3, study, year, population_group, area,
method, estimate, lower and upper. It is not distributed.
"""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import log_softmax, logsumexp, stdtrit

from kpsize_core.estimate import Z95
from kpsize_core.methods.consensus_field import FILE, FieldSpread

SOURCE = Path(__file__).resolve().parents[2] / "shared/real/africa/size_estimates.csv"
PLACE = ["iso3", "population_group", "area"]
CASE = [*PLACE, "study", "year"]
FAMILIES = {
    "place/mapping": "Mapping",
    "2s-crc": "Two lists",
    "3s-crc": "Three lists",
    "object multiplier": "Multiplier",
    "service multiplier": "Multiplier",
    "event multiplier": "Multiplier",
    "multiplier": "Multiplier",
    "ss-pse": "Successive sampling",
    "nsum": "Network scale-up",
}
START = FieldSpread(median=0.5, log_sd=0.5, no_limits_sd=0.3)
FEWEST_COUNTRIES = 3  # for a method to be compared with the others


def usable(path: Path = SOURCE) -> pd.DataFrame:
    """The single-method estimates above 0. Limits that no log-normal could have are taken as not given."""
    rows = pd.read_csv(path)
    rows = rows[(rows["estimate"] > 0) & ~rows["method"].str.startswith("multiple methods")]
    rows = rows.drop_duplicates([*CASE, "method", "estimate"]).copy()
    sound = (rows["lower"] > 0) & (rows["lower"] < rows["upper"])
    sound &= rows["estimate"].between(rows["lower"], rows["upper"])
    rows.loc[~sound, ["lower", "upper"]] = np.nan
    return rows


def cases(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """The sets of two or more estimates that one study gave of one population, in one place and year."""
    return [case for _, case in rows.groupby(CASE) if len(case) > 1]


def learn_spread(sets: list[pd.DataFrame]) -> FieldSpread:
    """Maximum likelihood, with each case's own size and τ integrated out.

    One study's cases share a team and its faults, and the figures are for a new study. So every study has
    the same weight, however many places it covered.
    """
    rows = pd.concat(sets)
    y, low, high = np.log(rows[["estimate", "lower", "upper"]].to_numpy(float).T)
    starts = np.cumsum([0, *map(len, sets[:-1])])
    weights = 1 / rows.iloc[starts].groupby(["iso3", "study"])["estimate"].transform("size").to_numpy()

    def by_case(terms: np.ndarray) -> np.ndarray:
        return np.add.reduceat(terms, starts, axis=1)

    def misfit(point: np.ndarray) -> float:
        spread = FieldSpread(*np.exp(point))
        prior = spread.prior()
        error = np.nan_to_num((high - low) / (2 * Z95), nan=spread.no_limits_sd)
        precision = 1 / (prior.tau[:, None] ** 2 + error**2)
        total = by_case(precision)
        squares = by_case(precision * y**2) - by_case(precision * y) ** 2 / total
        log_likelihood = (by_case(np.log(precision)) - np.log(total) - squares) / 2
        return -float(weights @ logsumexp(log_likelihood + log_softmax(prior.log_mass)[:, None], axis=0))

    start = np.log(list(asdict(START).values()))
    best = minimize(misfit, start, method="L-BFGS-B", bounds=[(-4, 1)] * len(start), options={"ftol": 1e-8})
    return FieldSpread(*(round(float(x), 3) for x in np.exp(best.x)))


def contrasts(rows: pd.DataFrame) -> pd.DataFrame:
    """For each place and method, the log of its estimate over those of the other methods there.

    Few studies both map a place and survey it, so these comparisons run across studies and years.
    """
    rows = rows.assign(family=rows["method"].map(FAMILIES), y=np.log(rows["estimate"]))
    each = rows.groupby([*PLACE, "family"], as_index=False)["y"].mean()
    at_place = each.groupby(PLACE)["y"]
    others = at_place.transform("size") - 1
    each["contrast"] = each["y"] - (at_place.transform("sum") - each["y"]) / others.where(others > 0)
    return each.dropna(subset="contrast")


def learn_methods(rows: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Each method's geometric mean ratio to the others, with limits from a jackknife over countries."""
    found = {}
    for family, own in contrasts(rows).groupby("family"):
        countries = own["iso3"].unique()
        if (n := len(countries)) < FEWEST_COUNTRIES:
            continue
        without = [own.loc[own["iso3"] != country, "contrast"].mean() for country in countries]
        margin = stdtrit(n - 1, 0.975) * np.sqrt((n - 1) * np.var(without))
        ratios = np.exp(own["contrast"].mean() + np.array([0, -margin, margin])).round(2).tolist()
        found[family] = dict(zip(("ratio", "lower", "upper"), ratios, strict=True))
        found[family] |= {"places": len(own), "countries": n}
    return dict(sorted(found.items(), key=lambda item: item[1]["ratio"]))


def figures(rows: pd.DataFrame) -> dict[str, object]:
    sets = cases(rows)
    return {
        "spread": asdict(learn_spread(sets)),
        "learned_from": {
            "cases": len(sets),
            "estimates": sum(map(len, sets)),
            "countries": len({case["iso3"].iloc[0] for case in sets}),
        },
        "methods": learn_methods(rows),
    }


if __name__ == "__main__":
    text = json.dumps(figures(usable(*map(Path, sys.argv[1:2]))), indent=2)
    FILE.write_text(text + "\n", encoding="utf-8")
    print(text)

from types import SimpleNamespace

from kpsize_core.teaching.question import Question


def questions(p: SimpleNamespace) -> dict[str, Question]:
    ranked = p.options.sort_values("variance removed", ascending=False)
    best = ranked.iloc[0]
    close = ranked[ranked["variance removed"] > 0.85 * best["variance removed"]]
    places = {f"Fieldwork in {name} is at or near the top.": name.lower() for name in close["district"]}
    others = {
        "Dhaka has the most people who inject, but it is also the best measured.": "dhaka",
        "Chandpur is already fairly well known from three sources.": "chandpur",
    }
    others |= {f"Fieldwork in {name} removes less of the variance.": name.lower() for name in ranked["district"]
               if name.lower() not in others.values()}  # fmt: skip
    kinds = {
        "A count alone cannot tell few people well counted from many people poorly counted.": "count",
        "Guesses scatter so widely that one more says little.": "guess",
        "Two lists with an overlap help less than another kind here.": "overlap",
    }
    kind, share = best["fieldwork"].split("_")[0], best["variance removed"]
    return {
        "district": Question(
            places,
            {why: name for why, name in others.items() if name not in places.values()},
            ["The total is uncertain where a district could be large and we cannot tell.",
             "Look for the largest number in the table, and read off its row."],
        ),
        "source": Question(
            {"It measures the size itself, and not just a part of it.": kind},
            {why: name for why, name in kinds.items() if name != kind},
            ["Which column holds the largest number?"],
        ),
        "narrowing": Question(
            {"One district cannot do much: the doubt is spread over many.": 100 * (1 - (1 - share) ** 0.5)},
            {"That is the fall in variance. Width goes with its square root.": 100 * share},
            ["If a share v of the variance goes, the width is multiplied by the square root of 1 − v.",
             "If the width is multiplied by 0.9, it falls by 10 percent."],
            tolerance=0.1,
            in_percent=True,
        ),
        "plan": Question(hints=["What does the model assume about districts with no data, and could this survey test it?"]),
    }  # fmt: skip

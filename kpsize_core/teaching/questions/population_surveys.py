from types import SimpleNamespace

from kpsize_core.teaching.question import Question


def questions(_: SimpleNamespace) -> dict[str, Question]:
    return {
        "effective_size": Question(
            {"The design effect is 2.5.": 6000 / (1 + 30 * 0.05)},
            {
                "Clustering makes a sample worth less, so divide.": 6000 * 2.5,
                "That is the design effect. Now apply it to the 6,000.": 2.5,
                "Subtract 1 from the cluster's size first.": 6000 / (1 + 31 * 0.05),
            },
            ["Work out the design effect first, and divide the sample by it."],
            "6,000 ÷ (1 + 30 × 0.05).",
        ),
        "chance_of_none": Question(
            {"So about one such survey in seven finds nobody.": (1 - 1 / 500) ** 1000},
            {
                "That is the chance of meeting at least one.": 1 - (1 - 1 / 500) ** 1000,
                "That is the number that you expect to meet.": 2,
            },
            [
                "What is the chance that one man does not have the behaviour?",
                "All 1,000 must not. To multiply a number by itself 1,000 times, write ^1000 after it, or in a notebook **1000.",
            ],
            "(499/500) to the power 1,000.",
            tolerance=0.04,
        ),
        "best_for": Question(
            {"They are many, mostly live at home, and often admit it.": "clients"},
            {
                "They are few, and many live where they work.": "sex workers",
                "The behaviour is rare and illegal, and many have no household.": "people who inject",
            },
            ["Which behaviour is common enough to turn up in a sample?"],
            "Clients: buying sex is common, and less stigmatised than the others in many countries.",
        ),
    }

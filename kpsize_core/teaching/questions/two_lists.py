from types import SimpleNamespace

from kpsize_core.teaching.question import Question


def questions(_: SimpleNamespace) -> dict[str, Question]:
    return {
        "chapman": Question(
            {"Well below Petersen's 1,920, as the overlap is so small.": 121 * 81 / 6 - 1},
            {"That is Petersen's estimate. Add 1 to each count.": 120 * 80 / 5},
            [
                "Add 1 to each of the three counts. Multiply the first two, divide by the third, and take away 1."
            ],
            "121 × 81 ÷ 6 − 1.",
        ),
        "direction": Question(
            {"It describes the daytime population only.": "too low"},
            {"Both lists draw on the same few people. What does that do to the overlap?": "too high"},
            ["Which of the four assumptions fails?"],
            "People who cannot be on either list are not estimated at all.",
        ),
        "expected_overlap": Question(
            {"One city had seven times this, and the other half of it.": 2700 * 3506 / 35_000},
            {"Those are the overlaps that were seen.": [1900, 139]},
            ["What share of the 35,000 is on the clinic's list? Apply it to the police list."],
            "2,700 × 3,506 ÷ 35,000.",
        ),
    }

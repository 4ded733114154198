from types import SimpleNamespace

from kpsize_core.teaching.question import Question


def questions(_: SimpleNamespace) -> dict[str, Question]:
    return {
        "present": Question(
            {"The count is three quarters of the whole.": 900 / 0.75},
            {
                "You added 25% of the count. The 25% missed is a share of everyone.": 900 * 1.25,
                "That makes the count smaller, but it missed people.": 900 * 0.75,
            },
            ["900 is 75% of what?"],
            "900 ÷ 0.75.",
        ),
        "standard_error": Question(
            {"So the total of 1,000 has a margin of about 300.": 40 * 12 * (0.75 / 10) ** 0.5},
            {
                "You left out the bracket: a quarter of the sites were seen.": 40 * 12 / 10**0.5,
                "That uses the spread of single sites, as the 2003 report does.": 40 * 12,
                "That is the variance. Take its square root.": 1600 * 144 * 0.075,
            },
            [
                "Put the numbers into the formula above.",
                "The standard error is the square root of the variance. For a square root, write sqrt(25), or 25**0.5.",
            ],
            "The square root of 40² × (1 − 10/40) × 12² ÷ 10.",
        ),
        "direction": Question(
            {"And the gap grows, so a falling count need not mean less sex work.": "too low"},
            {"Would a woman who works by phone be at a site when you count?": "too high"},
            ["Who is never at a site?"],
            "People who do not come to sites cannot be counted at them.",
        ),
    }

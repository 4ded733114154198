from types import SimpleNamespace

from kpsize_core.teaching.question import Question


def questions(_: SimpleNamespace) -> dict[str, Question]:
    mistakes = {
        "Those are the patients who are not women.": 250 * 0.6,
        "You divided. Multiply instead.": 250 / 0.4,
    }
    hints = ["40% is written 0.4, and * multiplies."]
    return {
        "women": Question(
            {"You are ready for the course.": 250 * 0.4},
            mistakes,
            hints,
            "250 × 0.4. In a notebook, that is `women = 250 * 0.4`.",
        )
    }

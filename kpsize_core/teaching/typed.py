"""Judge an answer that was typed into a box."""

import math
from dataclasses import dataclass, field, replace

from kpsize_core.errors import DataError
from kpsize_core.rounding import plain
from kpsize_core.teaching.arithmetic import Reading, readings
from kpsize_core.teaching.question import Answer, Question

_ROUNDING = 0.05


@dataclass(frozen=True)
class Verdict:
    """`status` is "right", "wrong", "not tried", "unread" or "unsure". With "unsure", `options` are the meanings."""

    status: str
    why: str
    value: Answer | None = None
    understood: str = ""
    options: list[Reading] = field(default_factory=list)


def judge_typed(question: Question, text: str, decimal: str = "") -> Verdict:
    """`decimal` is the learner's own choice, once they have been asked what a comma or a point meant."""
    if not text.strip():
        return Verdict(
            "not tried", "Choose an answer first." if question.choices else "Type your answer in the box."
        )
    if question.choices:
        return Verdict(*question.judge(text))
    if question.in_percent and text.count("%") == 1:
        text = text.strip().removesuffix("%")
    try:
        meanings = readings(text)
    except DataError as error:
        return Verdict("unread", str(error))
    if len(meanings) > 1:
        # 1,835 is one thing to a reader of English and another to a reader of French. Where just one meaning is
        # an answer that we know, right or wrong, that is what was meant.
        chosen = [meaning for meaning in meanings if meaning.decimal == decimal]
        known = chosen or [meaning for meaning in meanings if question.recognises(meaning.value)]
        if len(known) != 1:
            return Verdict(
                "unsure", "A comma or a point there could mark thousands or decimals.", options=meanings
            )
        meanings = known
    verdict = Verdict(*question.judge(meanings[0].value), understood=str(meanings[0]))
    return replace(verdict, why=f"{verdict.why} {_slip(text, meanings[0].value)}".strip())


def _slip(text: str, answer: float) -> str:
    """What to add where the sum before the last equals sign does not come to the number after it."""
    sides = [side for side in text.split("=") if side.strip()]
    try:
        sums = readings(sides[-2]) if len(sides) > 1 else []
    except DataError:  # a name, as in "N = 1835"
        return ""
    if not sums or any(math.isclose(item.value, answer, rel_tol=_ROUNDING) for item in sums):
        return ""
    return f"The two sides differ: your sum comes to {' or '.join(plain(item.value, 4) for item in sums)}."

"""One page from the groups' returned notebooks. It reads what they saved, and never runs their code."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kpsize_core.display.markdown import markdown_to_html
from kpsize_core.display.pages import page
from kpsize_core.display.view import table, warning
from kpsize_core.errors import DataError
from kpsize_core.notebooks import read_notebook, recorded
from kpsize_core.rounding import plain
from kpsize_core.running import destination
from kpsize_core.running.inputs import Inputs
from kpsize_core.running.lock import locked
from kpsize_core.teaching.exercises import WRITE_HERE, question_of
from kpsize_core.workshop.pack import EXERCISES, quiz_of

_MOST_BYTES = 30_000_000


@dataclass
class _Work:
    """One notebook: a cell of the table for each question with a number, and the written answers."""

    exercise: str
    group: str
    cells: dict[str, str]
    written: dict[str, str]
    stuck: dict[str, Any]


def collect(folder: Path, out: Path) -> tuple[int, list[str]]:
    """Returns how many notebooks are on the page, and why any others are not."""
    works, skipped = list[_Work](), []
    paths = sorted(path for path in folder.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
    destination.check(out.parent, [out.name], Inputs(filter(Path.is_file, paths)))
    for path in paths:
        place = path.relative_to(folder).as_posix()
        try:
            work = _read(path, place)
        except DataError as error:
            skipped.append(f"{place} was left out. {error}")
        except (AttributeError, KeyError, TypeError, ValueError):
            skipped.append(f"{place} was left out: its contents are damaged. Ask the group to save it again.")
        else:
            if any((other.exercise, other.group) == (work.exercise, work.group) for other in works):
                work.group += f" ({place})"
            works.append(work)
    if not works:
        raise DataError(
            " ".join([f"{folder} holds no saved exercise. Copy the groups' notebooks into it.", *skipped[:5]])
        )

    blocks = [markdown_to_html("# The groups' answers"), *(warning(line).html for line in skipped)]
    for exercise in EXERCISES:
        if not (mine := [work for work in works if work.exercise == exercise]):
            continue
        blocks += [
            markdown_to_html(f"## {exercise.title()}"),
            table([work.stuck for work in mine], "Who is where.").html,
        ]
        for start in range(0, len(mine), 5):
            rows = [
                {"question": key} | {work.group: work.cells[key] for work in mine[start : start + 5]}
                for key in mine[0].cells
            ]
            blocks.append(
                table(rows, "Each answer as last saved. A group's key is for its own numbers.").html
            )
        if written := [
            {"question": key, "group": work.group, "answer": words}
            for work in mine
            for key, words in work.written.items()
        ]:
            blocks.append(table(sorted(written, key=lambda row: row["question"]), "Written answers.").html)
    with locked(out.parent), destination.stage(out.parent) as staged:
        (staged / out.name).write_text(page("The groups' answers", blocks), encoding="utf-8")
        destination.deliver(staged, out.parent, [out.name])
    return len(works), skipped


def _read(path: Path, place: str) -> _Work:
    if path.stat().st_size > _MOST_BYTES:
        raise DataError(f"It is over {_MOST_BYTES // 10**6} MB. Clear its large outputs, and save it again.")
    notebook = read_notebook(path)
    named = re.search(
        rf'Quiz\("exercises/(?P<exercise>{"|".join(EXERCISES)})"',
        "\n".join(cell["source"] for cell in notebook["cells"]),
    )
    if not named:
        raise DataError("It is not one of the three workshop exercises.")
    number = notebook["metadata"].get("kpsize", {}).get("group")
    group = f"group {number}" if isinstance(number, int) else place.removesuffix(".ipynb")
    answers = {item["question"]: item for item in recorded(notebook, "answer")}
    hints = {item["question"]: int(item["taken"]) for item in recorded(notebook, "hint")}
    own_cells = {question_of(cell): cell for cell in notebook["cells"]}

    cells, written, stuck = {}, {}, None
    for key, question in quiz_of(named["exercise"], notebook).questions().items():
        cell = own_cells.get(key, {})
        if not question.answers:
            if (
                words := cell.get("source", "")
                .replace(WRITE_HERE, "")
                .removeprefix("**Your answer.**")
                .strip()
            ):
                written[key] = words[:3000]
            continue
        saved = answers.get(key, {})
        # The saved value is judged again, so a notebook cannot award itself marks.
        status, why, value = question.judge(saved.get("value"))
        errors = [
            str(output["ename"])[:60]
            for output in cell.get("outputs", [])
            if output["output_type"] == "error"
        ]
        if errors or (value is None and saved.get("status") == "wrong"):
            status, why, value = (
                "wrong",
                f"Their cell stops with {errors[0]}." if errors else "Their answer is not a number.",
                None,
            )
        usual = plain(float(next(iter(question.answers.values()))))
        given = f"{plain(value)}, " if isinstance(value, float) and math.isfinite(value) else ""
        cells[key] = f"{given}right" if status == "right" else f"{given}{status} (key {usual})"
        if status != "right" and (stuck is None or (status == "wrong" and not stuck["why"])):
            stuck = {
                "at": key,
                "why": why if status == "wrong" else "",
                "hints taken there": hints.get(key, 0),
            }
    right = f"{sum(text.endswith('right') for text in cells.values())} of {len(cells)}"
    return _Work(
        named["exercise"],
        group,
        cells,
        written,
        {"group": group, "right": right, **(stuck or {"at": "finished"})},
    )

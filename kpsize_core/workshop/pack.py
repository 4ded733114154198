"""A workshop pack: the three exercises with each group's own numbers, and the trainer's keys."""

import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from kpsize_core.display.markdown import markdown_to_html
from kpsize_core.display.pages import notebook_blocks, page
from kpsize_core.display.view import table
from kpsize_core.errors import DataError
from kpsize_core.notebooks import course_notebooks, notebook_title, read_notebook, tags, write_notebook
from kpsize_core.parameters import parameters_of
from kpsize_core.running import worker
from kpsize_core.tables.writing import write_csv
from kpsize_core.teaching.checklists import SOURCES
from kpsize_core.teaching.exercises import new_cell, question_of
from kpsize_core.teaching.fresh import as_not_yet_run
from kpsize_core.teaching.questions import kashmina, ulutani, zaluso
from kpsize_core.teaching.quiz import Quiz, worked_cells
from kpsize_core.workshop.templates import write_template

EXERCISES = {"ulutani": ulutani.vary, "zaluso": zaluso.vary, "kashmina": kashmina.vary}
_ROOM_TO_WRITE = '<div style="height:7em;border:1px solid #999;margin:.5em 0;break-inside:avoid"></div>'


def group_notebook(exercise: str, group: int, seed: int) -> dict[str, Any]:
    """A group's numbers depend on the seed and its own number only, so more groups can be added later."""
    notebook = read_notebook(course_notebooks()[f"exercises/{exercise}"])
    values = EXERCISES[exercise](np.random.default_rng([seed, group, list(EXERCISES).index(exercise)]))
    notebook["cells"] = [cell for cell in notebook["cells"] if "next" not in tags(cell)]
    for cell in notebook["cells"]:
        for name, value in values.items() if "parameters" in tags(cell) else ():
            cell["source"] = re.sub(rf"(?m)^({name}(: \w+)? = )\S+", rf"\g<1>{value}", cell["source"])
        cell["source"] = cell["source"].replace("globals())", "globals(), solutions=False)")
        cell["source"] = cell["source"].replace(", or False to True", "").replace(", solution=False)", ")")
    words = f"**Group {group}.** Your numbers are simulated. They differ from the report's and from the other groups'."
    notebook["cells"].insert(1, new_cell("markdown", "group", words))
    notebook["metadata"]["kpsize"] = {"format": 1, "group": group, "seed": seed}
    return notebook


def exercise_in(notebook: dict[str, Any]) -> str | None:
    """Which of the workshop's exercises this notebook is, if any."""
    code = "\n".join(cell["source"] for cell in notebook["cells"])
    return next((name for name in EXERCISES if f'Quiz("exercises/{name}"' in code), None)


def quiz_of(exercise: str, notebook: dict[str, Any]) -> Quiz:
    """The questions at a notebook's own parameters, which are read as text and not run."""
    return Quiz(
        f"exercises/{exercise}", {name: item.default for name, item in parameters_of(notebook).items()}
    )


def make_pack(groups: int, seed: int, out: Path) -> None:
    if out.exists() and any(out.iterdir()):
        raise DataError(f"{out} is not empty, and may hold a group's work. Choose a new folder with --out.")
    (out / "trainer").mkdir(parents=True)
    jobs = [(exercise, group) for exercise in EXERCISES for group in range(1, groups + 1)]
    with ThreadPoolExecutor(worker.cores()) as pool:
        exercises, numbers = zip(*jobs, strict=True)
        written = pool.map(partial(_write_exercise, seed=seed, out=out), exercises, numbers)
        made = list(tqdm(written, "Exercises", len(jobs), disable=None))
    keys = pd.DataFrame(
        [row for rows in made for row in rows],
        columns=["exercise", "question", "group", "answer", "approach"],
    )
    write_csv(keys, out / "trainer/keys.csv")

    blocks = [
        markdown_to_html(
            f"# Answer keys\n\nSeed {seed}. These are the usual answers; keys.csv has every approach that the checks accept."
        )
    ]
    for exercise, rows in keys.groupby("exercise", sort=False):
        usual = rows.drop_duplicates(["question", "group"])
        blocks.append(markdown_to_html(f"## {str(exercise).title()}"))
        for start in range(1, groups + 1, 6):
            some = usual[usual["group"].between(start, start + 5)].pivot(
                index="question", columns="group", values="answer"
            )
            blocks.append(table(some.loc[usual["question"].unique()].add_prefix("group ").reset_index()).html)
        blocks.append(markdown_to_html("Any figures in the working below are the 2003 report's."))
        for question in quiz_of(str(exercise), group_notebook(str(exercise), 1, seed)).questions():
            blocks.append(
                markdown_to_html("\n\n".join([f"### {question}", *worked_cells(str(exercise), question)]))
            )
    (out / "trainer/keys.html").write_text(page("Answer keys", blocks), encoding="utf-8")
    (out / "checklists").mkdir()
    for kind in SOURCES:
        write_template(kind, out / "checklists" / f"{kind}.xlsx")


def _write_exercise(exercise: str, group: int, seed: int, out: Path) -> list[tuple[Any, ...]]:
    """Run the blank exercise, so that its scenario shows this group's numbers. Returns its rows of the key."""
    with tempfile.TemporaryDirectory() as name:
        source, done = Path(name) / f"{exercise}.ipynb", Path(name) / "done"
        done.mkdir()
        write_notebook(group_notebook(exercise, group, seed), source)
        if failure := worker.run_here(source, {}, Path(name), done, 600).get("failure"):
            raise DataError(f"{exercise} could not be made for group {group}: {failure}")
        notebook = read_notebook(done / source.name)
    for part in (notebook, *notebook["cells"]):
        part["metadata"].pop("papermill", None)
    as_not_yet_run(notebook)
    folder = out / f"group-{group:02d}"
    folder.mkdir(exist_ok=True)
    write_notebook(notebook, folder / source.name)
    blocks = [
        block
        for cell in notebook["cells"]
        for block in ([_ROOM_TO_WRITE] if question_of(cell) else notebook_blocks({"cells": [cell]}))
    ]
    (folder / f"{exercise}.html").write_text(page(notebook_title(notebook), blocks), encoding="utf-8")
    questions = quiz_of(exercise, notebook).questions()
    return [
        (exercise, key, group, value, why)
        for key, question in questions.items()
        for why, value in question.answers.items()
    ]

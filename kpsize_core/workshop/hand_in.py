"""The one file in which a group hands in what it typed on the pages."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kpsize_core.errors import DataError
from kpsize_core.notebooks import read_notebook
from kpsize_core.parameters import parameters_of
from kpsize_core.teaching.answers import Answers
from kpsize_core.workshop.pack import exercise_in

KIND, FORMAT = "kpsize answers", 1


def handed_in(folder: Path, notebooks: Mapping[Path, str], name: str = "") -> tuple[str, dict[str, Any]]:
    """A file name, and its contents. `notebooks` maps each file to where its answers are kept in the course `folder`."""
    exercises = {}
    for file, key in sorted(notebooks.items()):
        try:
            notebook = read_notebook(file)
            exercise, parameters = exercise_in(notebook), parameters_of(notebook)
        except DataError:
            continue
        if isinstance(number := notebook["metadata"].get("kpsize", {}).get("group"), int):
            name = f"group {number}"
        answers = {question: asdict(answer) for question, answer in Answers(folder, key).all().items()}
        if exercise and (answers or exercise not in exercises):
            exercises[exercise] = {
                "parameters": {p.name: p.default for p in parameters.values()},
                "answers": answers,
            }
    name = " ".join(name.split())[:60]
    file_name = "-".join([*re.findall(r"\w+", name.lower()), "answers.json"])
    return file_name, {"kind": KIND, "format": FORMAT, "group": name, "exercises": exercises}

"""Which questions a learner has answered, kept in their own course folder."""

import contextlib
import json
import time
from pathlib import Path

from kpsize_core.display.view import View, table, text, together
from kpsize_core.notebooks import course_notebooks, notebook_title, read_notebook, recorded
from kpsize_core.teaching.answers import STATE as STATE
from kpsize_core.teaching.answers import write_json
from kpsize_core.teaching.route import LEARNING

PROGRESS = STATE / "progress.json"


def course_folder() -> Path | None:
    """The learner's folder, if we are running inside one."""
    return next((folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / STATE).is_dir()), None)


def load(folder: Path) -> dict[str, dict[str, str]]:
    """Each notebook's questions, as "right" or "wrong"."""
    try:
        stored = json.loads((folder / PROGRESS).read_text(encoding="utf-8"))["notebooks"]
        return {name: dict(questions) for name, questions in stored.items()}
    except (ValueError, KeyError, TypeError, AttributeError):  # damaged: keep it for repair, and start again
        (folder / PROGRESS).rename(folder / STATE / f"progress-damaged-{time.time_ns()}.json")
    except FileNotFoundError:
        pass
    return {}


def save(folder: Path, notebooks: dict[str, dict[str, str]]) -> None:
    write_json(folder / PROGRESS, {"format": 1, "notebooks": notebooks})


def note(notebook: str, question: str, status: str) -> None:
    """Once right, a question stays right. A folder that cannot be written never stops a check."""
    folder = course_folder()
    if folder and status != "not tried" and notebook in LEARNING:
        with contextlib.suppress(OSError):
            notebooks = load(folder)
            if notebooks.setdefault(notebook, {}).get(question) not in ("right", status):
                notebooks[notebook][question] = status
                save(folder, notebooks)


def show_progress() -> View:
    folder, paths = course_folder(), course_notebooks()
    done, rows = load(folder) if folder else {}, []
    if not done:
        return text("Nothing yet. Answer a question in any lesson, then run this cell again.")
    for name in LEARNING:
        notebook = read_notebook(paths[name])
        if asked := {item["question"] for item in recorded(notebook, "answer")}:
            right = sum(done.get(name, {}).get(question) == "right" for question in asked)
            state = "finished" if right == len(asked) else "started" if name in done else ""
            rows.append(
                {"notebook": notebook_title(notebook), "right": f"{right} of {len(asked)}", "": state}
            )
    upcoming = next((row["notebook"] for row in rows if row[""] != "finished"), None)
    return together(
        f"The first that you have not finished is **{upcoming}**."
        if upcoming
        else "You have finished them all.",
        table(rows),
    )

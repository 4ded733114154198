"""Where the course's notebooks are, and how to read what a notebook file holds."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kpsize_core.errors import DataError, require_choice

WIDGET = "application/vnd.jupyter.widget-view+json"
# Environment variables. Whatever runs a notebook for its results sets the first two, and our server the last.
RESULTS_FILE, REPORTS_FOLDER, COURSE_FOLDER = (
    "KPSIZE_RESULTS_FILE",
    "KPSIZE_REPORTS_FOLDER",
    "KPSIZE_COURSE_FOLDER",
)
FOLDERS = ("workbooks", "exercises", "solutions")


def course_root() -> Path:
    """The folder that holds the notebooks: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return package / "course" if (package / "course").is_dir() else package.parent


def course_notebooks() -> dict[str, Path]:
    """Each notebook by its name, such as "solutions/zaluso" or "cases/taipei"."""
    root = course_root()
    paths = (path for folder in FOLDERS for path in sorted((root / folder).rglob("*.ipynb")))
    return {
        path.relative_to(root).with_suffix("").as_posix().removeprefix("workbooks/"): path
        for path in paths
        if ".ipynb_checkpoints" not in path.parts
    }


def find_notebook(name: str, folder: Path = Path()) -> Path:
    """A course notebook by name, or any notebook by a path that starts from `folder`."""
    if name.endswith(".ipynb") and (folder / name).is_file():
        return folder / name
    known = course_notebooks()
    short = name.replace("\\", "/").removeprefix("workbooks/").removesuffix(".ipynb")
    return known[require_choice("notebook", short if short in known else name, known)]


def read_notebook(path: Path) -> dict[str, Any]:
    """A notebook as plain data, with each cell's source as one string. Nothing in it is run."""
    try:
        notebook = json.loads(path.read_text(encoding="utf-8-sig"))
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise DataError(f"{path.name} cannot be read as a notebook. Save it again from JupyterLab.") from None
    return dict(notebook)


def tags(cell: dict[str, Any]) -> list[str]:
    return list(cell.get("metadata", {}).get("tags", []))


def recorded(notebook: dict[str, Any], kind: str) -> Iterator[Any]:
    """The records of one kind, such as "results", that kpsize attached to the notebook's outputs."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            record = output.get("metadata", {}).get("kpsize", {})
            if kind in record:
                yield record[kind]


def hand_over_results(rows: list[dict[str, Any]]) -> None:
    """Pass results that the notebook must not store, such as a very small place's, to the command that runs it."""
    if path := os.environ.get(RESULTS_FILE):
        Path(path).write_text(json.dumps(rows), encoding="utf-8")


@contextmanager
def results_handed_over() -> Iterator[dict[str, dict[str, Any]]]:
    """Run a notebook inside this. Afterwards it holds the rows that the notebook handed over, by quantity."""
    rows: dict[str, dict[str, Any]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "results.json"
        os.environ[RESULTS_FILE] = str(path)
        try:
            yield rows
        finally:
            del os.environ[RESULTS_FILE]
        if path.exists():
            rows |= {row["quantity"]: row for row in json.loads(path.read_text(encoding="utf-8"))}


def folder_for_report() -> Path | None:
    """A new folder for a notebook's own report, if the command that runs the notebook is waiting for one."""
    parent = os.environ.get(REPORTS_FOLDER)
    return Path(tempfile.mkdtemp(dir=parent)) if parent else None


@contextmanager
def reports_handed_over() -> Iterator[Path]:
    """Run a notebook inside this. Each report that it writes is a folder in the one that is given."""
    with tempfile.TemporaryDirectory() as scratch:
        os.environ[REPORTS_FOLDER] = scratch
        try:
            yield Path(scratch)
        finally:
            del os.environ[REPORTS_FOLDER]


def notebook_title(notebook: dict[str, Any]) -> str:
    lines = (
        line for c in notebook["cells"] if c["cell_type"] == "markdown" for line in c["source"].splitlines()
    )
    return next((line.removeprefix("# ") for line in lines if line.startswith("# ")), "kpsize")


def drop_widgets(notebook: dict[str, Any]) -> None:
    """A saved widget is dead until its cell runs again, and would hide the picture that was saved with it."""
    notebook["metadata"].pop("widgets", None)
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)


def write_notebook(notebook: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")

"""The learner's own copy of the course."""

import hashlib
import json
import shutil
from pathlib import Path

from kpsize_core.display.outputs import dated_folder
from kpsize_core.errors import DataError
from kpsize_core.notebooks import FOLDERS, course_notebooks, course_root, find_notebook
from kpsize_core.teaching import progress

MANIFEST = progress.STATE / "course.json"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def copy_course(folder: Path) -> list[str]:
    """Bring `folder` up to date. Returns the notebooks that were kept although a newer one exists.

    A notebook is replaced only when it is, byte for byte, the one that kpsize put there.
    """
    try:
        given = dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["notebooks"])
    except (OSError, ValueError, KeyError, TypeError):
        given = {}
    kept = []
    tables = [
        path
        for part in FOLDERS
        for path in (course_root() / part).rglob("*")
        if path.suffix in (".csv", ".xlsx")
    ]
    for source in [*course_notebooks().values(), *tables]:
        name = source.relative_to(course_root()).as_posix()
        target, content = folder / name, source.read_bytes()
        newest = _digest(content)
        present = _digest(target.read_bytes()) if target.exists() else None
        if present in (None, given.get(name), newest):
            if present != newest:
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)
            given[name] = newest
        elif given.get(name) != newest:
            kept.append(name)
    (folder / MANIFEST).parent.mkdir(parents=True, exist_ok=True)
    (folder / MANIFEST).write_text(json.dumps({"format": 1, "notebooks": given}, indent=1), encoding="utf-8")
    return kept


def reset_notebook(folder: Path, name: str) -> Path:
    """Put back one fresh notebook. The learner's copy and progress go to the folder that is returned."""
    source = find_notebook(name, course_root())
    if not (folder / MANIFEST).exists():
        raise DataError(f"{folder} is not a course folder. Give the folder that kpsize lab opens.")
    short = next((key for key, path in course_notebooks().items() if path == source), None)
    if short is None:
        raise DataError(f"{name} is not one of the course's notebooks. Give a name such as exercises/zaluso.")
    backup, mine = dated_folder(folder / "backups"), folder / source.relative_to(course_root())
    if mine.exists():
        mine.rename(backup / mine.name)
    if short in (done := progress.load(folder)):
        shutil.copy(folder / progress.PROGRESS, backup)
        progress.save(folder, {key: questions for key, questions in done.items() if key != short})
    copy_course(folder)
    return backup

"""Putting outputs into a folder that may hold earlier outputs, inputs, and the user's other files.

1. `check` refuses, before anything is moved, a folder in which an output would displace an input.
2. `retire` moves kpsize's earlier outputs away when the work starts, so that none can pass for current.
3. The work writes into a `stage`.
4. `deliver` puts what it made in place. Only then does a file of the user's have to make way.

The caller holds the folder's lock from step 2 on.
"""

import contextlib
import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from kpsize_core.display.outputs import dated_folder
from kpsize_core.errors import DataError
from kpsize_core.running.inputs import Inputs
from kpsize_core.running.lock import LOCK
from kpsize_core.running.ownership import written_by_kpsize
from kpsize_core.tables.files import as_typed, path_hint

EARLIER = "earlier"
RECORD = "run.json"  # a batch's record of one run
STAGE = ".kpsize-running"


def check_path(folder: Path) -> None:
    """Refuse to make a folder from a path that was damaged when it was pasted."""
    if not os.path.exists(folder) and (hint := path_hint(str(folder))):
        raise DataError(f"'{as_typed(str(folder))}' cannot be the folder for the results. {hint}")


def check(folder: Path, names: list[str], inputs: Inputs) -> None:
    """Refuse a folder that cannot safely take the files `names`. Nothing is changed."""
    remedy = "Rename or move it, or choose another --out."
    for path in (folder / name for name in [*names, STAGE, LOCK]):
        if file := inputs.at(path):
            clash = f"lies in {path}, which has" if path.is_dir() else "has"
            raise DataError(f"The input {file} {clash} the name of an output. {remedy}")
    for path in (folder / name for name in names):
        if path.is_dir():
            raise DataError(f"The folder {path} has the name of an output. {remedy}")
    for path in (folder, folder / EARLIER, folder / STAGE):
        if os.path.lexists(path) and not path.is_dir():
            raise DataError(f"{path} is a file, and kpsize needs that name for a folder. {remedy}")


def is_users(path: Path) -> bool:
    return os.path.lexists(path) and not written_by_kpsize(path)


def executed_name(folder: Path, source: Path, inputs: Inputs) -> str:
    """The executed notebook's name: the source's own, unless an input or a notebook of the user's has it."""
    names = itertools.chain(
        [source.name, f"{source.stem}.executed.ipynb"],
        (f"{source.stem}.executed-{number}.ipynb" for number in itertools.count(2)),
    )
    return next(name for name in names if not inputs.at(folder / name) and not is_users(folder / name))


def retire(folder: Path, names: list[str]) -> None:
    """Set aside those of `names` that kpsize wrote. The user's own files stay."""
    set_aside(folder, [name for name in names if written_by_kpsize(folder / name)])


@contextlib.contextmanager
def stage(folder: Path) -> Iterator[Path]:
    """A folder for unfinished files, on the same drive and with the same permissions as `folder`.

    It is not from tempfile, whose folders are private. On Windows, a file that leaves one stays private.
    """
    parent = folder.resolve() / STAGE
    shutil.rmtree(parent, ignore_errors=True)  # what a killed command left half made
    path = parent / secrets.token_hex(4)  # a run may outlive its killed batch, and must not write here
    path.mkdir(parents=True)
    try:
        yield path
    finally:
        shutil.rmtree(parent, ignore_errors=True)


def deliver(staged: Path, folder: Path, names: list[str]) -> None:
    """Move in those of `names` that were made. The first goes last, so that it means that all are there."""
    made = [name for name in names if (staged / name).exists()]
    set_aside(folder, made)
    for name in reversed(made):
        (staged / name).replace(folder / name)


def set_aside(folder: Path, names: list[str]) -> None:
    """Move files into a dated folder, and say so. If one cannot be moved, none is."""
    present = [name for name in names if os.path.lexists(folder / name)]
    if not present:
        return
    described = [f"your own {name}" if is_users(folder / name) else f"the earlier {name}" for name in present]
    store = dated_folder(folder / EARLIER)
    for position, name in enumerate(present):
        try:
            (folder / name).rename(store / name)
        except PermissionError:
            for moved in present[:position]:
                (store / moved).rename(folder / moved)
            store.rmdir()
            raise DataError(
                f"{folder / name} must make way for a new one, and cannot be moved. "
                "Close it in other programs, then run again."
            ) from None
    tqdm.write(f"Moved {', '.join(described)} to {store}")


@contextlib.contextmanager
def before_any_change(folder: Path) -> Iterator[None]:
    """A refusal at this point moves nothing, so it must say that any results there are not its own."""
    try:
        yield
    except DataError as error:
        message = str(error)
        if written_by_kpsize(folder / "results.csv"):
            message += f"\nNothing was run or moved: {folder / 'results.csv'} is from an earlier run."
        raise DataError(message) from None

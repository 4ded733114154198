"""What one process asks of another."""

from typing import Any, NamedTuple


class Task(NamedTuple):
    """A run, in a form that can be sent to another process. It works in `folder` and writes to `out`."""

    source: str
    values: dict[str, Any]
    folder: str
    out: str
    progress: bool = False

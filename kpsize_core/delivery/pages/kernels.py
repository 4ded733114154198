"""Release the kernels of pages that are no longer open.

A page that is left in the ordinary way says so itself. This is for one whose browser crashed or was switched off.
"""

import contextlib
import time
from typing import Any

from jupyter_core.utils import ensure_async

_AFTER_CLOSING = 8  # seconds, which is long enough for a connection to come back
_BEFORE_OPENING = 120  # a slow laptop may take this long to load a page


class Sweeper:
    """A page's kernel is one with no session. JupyterLab's kernels have one, and are left alone."""

    def __init__(self, server: Any) -> None:
        self.server = server
        self._deadlines: dict[str, float] = {}

    def page_is_open(self, kernel: str) -> None:
        self._deadlines[kernel] = time.monotonic() + _AFTER_CLOSING

    async def sweep(self) -> None:
        sessions = await ensure_async(self.server.session_manager.list_sessions())
        in_notebooks = {session["kernel"]["id"] for session in sessions if session.get("kernel")}
        kernels = await ensure_async(self.server.kernel_manager.list_kernels())
        now, earlier, self._deadlines = time.monotonic(), self._deadlines, {}
        for kernel in (kernel for kernel in kernels if kernel["id"] not in in_notebooks):
            deadline = (
                now + _AFTER_CLOSING
                if kernel["connections"]
                else earlier.get(kernel["id"], now + _BEFORE_OPENING)
            )
            self._deadlines[kernel["id"]] = deadline
            if deadline < now:
                with contextlib.suppress(Exception):  # it may be shutting down already
                    await ensure_async(self.server.kernel_manager.shutdown_kernel(kernel["id"], now=True))

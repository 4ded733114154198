"""One command at a time in an output folder.

The lock is the operating system's, taken on a small file. The system releases it when its process ends in
any way, so the file that a killed process leaves behind locks nothing, and the next command removes it.
"""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from kpsize_core.errors import DataError

LOCK = ".kpsize-lock"
_HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN)
_READ_AND_WRITE = 0o666  # less whatever the user's umask withholds

if sys.platform == "win32":
    import msvcrt

    def _take(handle: int) -> None:
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)

    def _release(handle: int, path: Path) -> None:
        """Windows deletes no file that is open. If another command has opened it, that one will."""
        with contextlib.suppress(OSError):
            msvcrt.locking(handle, msvcrt.LK_UNLCK, 1)
        os.close(handle)
        with contextlib.suppress(OSError):
            path.unlink()

else:
    import fcntl

    def _take(handle: int) -> None:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(handle: int, path: Path) -> None:
        """The file goes while it is still locked, so it cannot be one that another command holds."""
        with contextlib.suppress(OSError):
            path.unlink()
        os.close(handle)


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder` if need be, and hold it. Another command that asks for it is refused at once."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder.resolve() / LOCK
    while True:
        handle = _open(path)
        if _held_by_another(handle):
            os.close(handle)
            raise DataError(
                f"Another kpsize run or batch is writing to the folder '{folder}', which is locked until it ends. "
                "Wait for it, or choose another --out."
            )
        if _still_at(handle, path):
            break
        os.close(handle)  # its last holder removed it just after we opened it
    try:
        yield
    finally:
        _release(handle, path)


def _open(path: Path) -> int:
    if path.exists() and not os.access(path, os.W_OK):  # a colleague's, on a shared drive
        return os.open(path, os.O_RDONLY | os.O_CREAT, _READ_AND_WRITE)
    return os.open(path, os.O_RDWR | os.O_CREAT, _READ_AND_WRITE)


def _held_by_another(handle: int) -> bool:
    """Takes the lock if it is free. A drive that has no locks is used without one."""
    try:
        _take(handle)
    except OSError as error:
        return error.errno in _HELD_BY_ANOTHER
    return False


def _still_at(handle: int, path: Path) -> bool:
    if sys.platform == "win32":  # an open file cannot be removed there
        return True
    try:
        return os.path.samestat(os.fstat(handle), path.stat())
    except FileNotFoundError:
        return False

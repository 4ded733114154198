"""Workers that keep their libraries loaded between runs, for the systems that cannot fork: Windows and macOS.

Only plain notebooks may be given to them. A worker that crashes or is too slow is replaced.
"""

import contextlib
import gc
import importlib
import multiprocessing
import queue
from typing import Any

from kpsize_core.running.task import Task

MOST_RUNS = 200  # for one worker, so that what the libraries cache cannot grow without limit
_idle: queue.SimpleQueue["_Worker"] = queue.SimpleQueue()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
        with contextlib.suppress(EOFError, OSError):
            self.pipe.recv()  # loading the libraries does not count against a run's time

    def stop(self) -> None:
        self.pipe.close()
        self.process.kill()
        self.process.join()


def run(task: Task, seconds: float) -> bool:
    """Give the task to a warm worker, and wait until it ends or crashes. False if time ran out first."""
    worker, in_time, reusable = _take_worker(), True, False
    try:
        with contextlib.suppress(EOFError, OSError):  # the worker has died
            worker.pipe.send(task)
            in_time = worker.pipe.poll(seconds)
            reusable = in_time and worker.pipe.recv()
    finally:
        if reusable:
            _idle.put(worker)
        else:
            worker.stop()
    return in_time


def _take_worker() -> _Worker:
    with contextlib.suppress(queue.Empty):
        while not (worker := _idle.get_nowait()).process.is_alive():
            worker.stop()
        return worker
    return _Worker()


def _serve(pipe: Any) -> None:
    """After each run, say whether this worker can take another."""
    importlib.import_module("kpsize_core.running.preload")
    from kpsize_core.running.clean_slate import clean_slate, left_a_trace
    from kpsize_core.running.work import work

    gc.freeze()  # the libraries stay, so the collector need not look through them after every run
    with contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt):  # the command has ended
        pipe.send("ready")
        for runs in range(1, MOST_RUNS + 1):
            task = pipe.recv()
            with clean_slate():
                work(task)
            pipe.send(runs < MOST_RUNS and not left_a_trace())

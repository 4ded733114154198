"""Undo whatever a plain notebook can change in its process, so that the next run finds no trace of it."""

import contextlib
import gc
import os
import sys
from collections.abc import Iterator
from types import ModuleType

import ipywidgets
import matplotlib
import numpy as np
from IPython.core.interactiveshell import InteractiveShell


@contextlib.contextmanager
def clean_slate() -> Iterator[None]:
    with (
        _own_copy_of_kpsize(),
        _own_environment(),
        contextlib.chdir(os.getcwd()),
        matplotlib.rc_context(),
        np.errstate(),
        np.printoptions(),
    ):
        try:
            yield
        finally:
            ipywidgets.Widget.close_all()
            InteractiveShell.instance().reset()  # the notebook's variables, its history and its cell numbers
    gc.collect()


def left_a_trace() -> bool:
    """pandas' plots load pyplot, which hooks itself into the shell for good."""
    return "matplotlib.pyplot" in sys.modules


@contextlib.contextmanager
def _own_copy_of_kpsize() -> Iterator[None]:
    """The run imports kpsize afresh, with new globals and caches. That is quick once its libraries are loaded."""
    ours, finders = _take_out_kpsize(), list(sys.meta_path)
    try:
        yield
    finally:
        _take_out_kpsize()
        sys.modules.update(ours)
        sys.meta_path[:] = finders


def _take_out_kpsize() -> dict[str, ModuleType]:
    return {
        name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "kpsize_core"
    }


@contextlib.contextmanager
def _own_environment() -> Iterator[None]:
    variables = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - variables.keys():
            del os.environ[name]
        os.environ.update({name: text for name, text in variables.items() if os.environ.get(name) != text})

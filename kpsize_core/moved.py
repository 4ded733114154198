"""Modules that a release offered under another path. Each old path imports the very same module as the new.

Learners' notebooks use these paths, and so does the `kpsize` script of an environment that is already installed.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "kpsize_core.display.study": "kpsize_core.studies.study",
    "kpsize_core.running.bundle": "kpsize_core.delivery.bundle",
    "kpsize_core.running.cli": "kpsize_core.cli",
    "kpsize_core.running.collect": "kpsize_core.workshop.collect",
    "kpsize_core.running.course": "kpsize_core.delivery.course",
    "kpsize_core.running.lab": "kpsize_core.delivery.lab",
    "kpsize_core.running.pack": "kpsize_core.workshop.pack",
    "kpsize_core.running.templates": "kpsize_core.workshop.templates",
}


class _OldPaths:
    """A finder and loader for Python's import system."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an empty module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _OldPaths())  # first, so that a file left by an earlier version is not found

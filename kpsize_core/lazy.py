"""Packages that import each of their names on first use, so that nobody waits for a library they do not need.

A package lists its names as ordinary imports under `if TYPE_CHECKING:`, where type checkers and editors see
them, and calls `import_on_first_use(__name__)`, which reads that same list.
"""

import ast
import importlib
import importlib.util
import re
import sys
from types import ModuleType
from typing import Any


class _LazyPackage(ModuleType):
    _homes: dict[str, str]  # the module that defines each name

    def __getattr__(self, name: str) -> Any:
        if name in self._homes:
            setattr(self, name, getattr(importlib.import_module(self._homes[name]), name))
        elif re.fullmatch(r"[a-z]\w*", name) and importlib.util.find_spec(f"{self.__name__}.{name}"):
            importlib.import_module(f"{self.__name__}.{name}")
        return super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module display.results must not hide the function display.results.
        if not (name in self._homes and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._homes})


def import_on_first_use(package_name: str) -> None:
    package: Any = sys.modules[package_name]
    statements = ast.parse(package.__spec__.loader.get_source(package_name)).body
    package._homes = {
        alias.name: line.module
        for block in statements
        if isinstance(block, ast.If)
        for line in block.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }
    package.__class__ = _LazyPackage

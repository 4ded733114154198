"""Write to a JSON file the names and arguments that the kpsize on Python's path offers. See record_release.py."""

import ast
import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from IPython.core.inputtransformer2 import TransformerManager

from kpsize_core.__main__ import main
from kpsize_core.notebooks import course_notebooks, read_notebook
from kpsize_core.parameters import parameters_of

PACKAGES = ["kpsize_core", "kpsize_core.display", "kpsize_core.teaching"]
# Public although they start with an underscore: conversion, indexing, arithmetic and display.
SPECIAL_METHOD = re.compile(r"__(float|getitem|iter|len|neg|r?(add|sub|mul|truediv|pow))__|_repr_\w+_")


def find(name: str) -> Any:
    """The thing that a name such as "kpsize_core.display:Study.read" stands for."""
    return pkgutil.resolve_name(name)


def is_ours(thing: Any) -> bool:
    return getattr(thing, "__module__", "").startswith("kpsize_core")


def arguments(thing: Any) -> list[str] | None:
    """As in a `def`, with "=" after those that may be left out. None for what is not called."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    bare = [
        item.replace(annotation=item.empty, default=item.empty if item.default is item.empty else ...)
        for item in parameters
    ]
    return re.findall(r"[^(), ]+", str(inspect.Signature(bare)).replace("=Ellipsis", "="))


def members(kind: type) -> set[str]:
    """A class's public methods and attributes, with those that its methods set on `self`."""
    names: set[str] = set()
    for base in filter(is_ours, kind.__mro__):
        names |= {*vars(base), *inspect.get_annotations(base)}
        for node in ast.walk(ast.parse(inspect.getsource(base))):
            is_set = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_set and re.fullmatch(r"self\.\w+", written := ast.unparse(node)):
                names.add(written.removeprefix("self."))
    return {name for name in names if not name.startswith("_") or SPECIAL_METHOD.fullmatch(name)}


@dataclasses.dataclass
class Uses:
    """What notebooks take from the library. A call is written as "2, seed": positions used, then keywords."""

    names: set[str] = dataclasses.field(default_factory=set)
    calls: dict[str, set[str]] = dataclasses.field(default_factory=lambda: defaultdict(set))

    def add(self, notebook: dict[str, Any]) -> None:
        code = "\n".join(cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code")
        nodes = list(ast.walk(ast.parse(TransformerManager().transform_cell(code))))
        meanings = dict(_imported(nodes))
        for node in nodes:  # after `quiz = Quiz(...)`, quiz.check means Quiz.check
            if isinstance(node, ast.Assign) and isinstance(node.value, ast.Call):
                called = _meaning(node.value.func, meanings)
                if called and inspect.isclass(find(called)):
                    meanings[ast.unparse(node.targets[0])] = called
        for node in nodes:
            if name := _meaning(node, meanings):
                self.names.add(name)
            if isinstance(node, ast.Call) and (name := _meaning(node.func, meanings)):
                positions = sum(not isinstance(argument, ast.Starred) for argument in node.args)
                keywords = sorted(keyword.arg for keyword in node.keywords if keyword.arg)
                self.calls[name].add(", ".join([str(positions), *keywords]))
        self.names |= set(meanings.values())


def _imported(nodes: list[ast.AST]) -> Iterator[tuple[str, str]]:
    for node in nodes:
        if isinstance(node, ast.Import):
            ours = (alias for alias in node.names if alias.name.startswith("kpsize_core"))
            yield from ((alias.asname or alias.name, f"{alias.name}:") for alias in ours)
        elif isinstance(node, ast.ImportFrom) and str(node.module).startswith("kpsize_core"):
            yield from ((alias.asname or alias.name, f"{node.module}:{alias.name}") for alias in node.names)


def _meaning(node: ast.AST, meanings: dict[str, str]) -> str | None:
    if isinstance(node, ast.Name):
        return meanings.get(node.id)
    if isinstance(node, ast.Attribute) and (owner := _meaning(node.value, meanings)):
        if owner.endswith(":"):
            return owner + node.attr
        if "." not in owner.partition(":")[2] and inspect.isclass(kind := find(owner)):
            return f"{owner}.{node.attr}" if hasattr(kind, node.attr) else None
    return None


def _classes_returned(thing: Any) -> Iterator[type]:
    """The library's classes in a function's return annotation. Users hold these without importing them."""
    if inspect.isfunction(thing):
        for word in re.findall(r"\w+", str(thing.__annotations__.get("return"))):
            if inspect.isclass(kind := thing.__globals__.get(word)) and is_ours(kind):
                yield kind


def _classes(names: set[str]) -> dict[str, type]:
    named = {find(name): name for name in sorted(names, reverse=True) if inspect.isclass(find(name))}
    for name in sorted(names):
        for kind in _classes_returned(find(name)):
            named.setdefault(kind, f"{kind.__module__}:{kind.__name__}")
    return {name: kind for kind, name in named.items()}


def commands() -> dict[str, list[str]]:
    """Each command's arguments in order, then its flags, with "=" after those that may be left out."""
    found = {}
    for name, command in {"": main, **main.commands}.items():
        words = []
        for item in sorted(command.params, key=lambda item: isinstance(item, click.Option)):
            spellings = [*item.opts, *item.secondary_opts] if isinstance(item, click.Option) else ["ARGUMENT"]
            words += [word if item.required else f"{word}=" for word in spellings]
        found[name] = words
    return found


def offered() -> dict[str, dict[str, Any]]:
    notebooks = {name: read_notebook(path) for name, path in course_notebooks().items()}
    uses = Uses()
    for notebook in notebooks.values():
        uses.add(notebook)
    names = {name for name in uses.names if not name.endswith(":")}
    for package in PACKAGES:
        names |= {f"{package}:{name}" for name in importlib.import_module(package).__all__}
    classes = _classes(names)
    for name, kind in classes.items():
        public = (member for member in members(kind) if not member.startswith("_"))
        names |= {f"{name}.{member}" for member in public if callable(getattr(kind, member, None))}
    return {
        "exported": {package: sorted(importlib.import_module(package).__all__) for package in PACKAGES},
        "arguments": {name: arguments(find(name)) for name in names},
        "members": {name: sorted(members(kind)) for name, kind in classes.items()},
        "calls": {name: sorted(shapes) for name, shapes in uses.calls.items()},
        "commands": commands(),
        "notebooks": {
            name: {item.name: item.kind for item in parameters_of(notebook).values()}
            for name, notebook in notebooks.items()
        },
    }


def as_json(sections: dict[str, dict[str, Any]]) -> str:
    """One line for each name."""
    blocks = []
    for title, entries in sections.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entries[name])}" for name in sorted(entries))
        blocks.append(f' "{title}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(blocks) + "\n}\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(as_json(offered()), encoding="utf-8")

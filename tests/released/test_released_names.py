"""Every name and argument that a release offered still works. tools/record_release.py makes the records."""

import importlib
import inspect
import itertools
import json
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from kpsize_core.notebooks import course_notebooks, read_notebook
from kpsize_core.parameters import parameters_of

HERE = Path(__file__).parent
today = SimpleNamespace(**runpy.run_path(str(HERE.parents[1] / "tools/release_names.py")))


@pytest.fixture(params=sorted(HERE.glob("*/names.json")), ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def broken_promises(old, new):
    """How a call that suited the arguments `old` could fail with `new`."""

    def positional(words):
        return [word.rstrip("=") for word in itertools.takewhile(lambda word: "*" not in word, words)]

    problems = []
    if positional(new)[: len(positional(old))] != positional(old):
        problems.append("the order changed")
    problems += [f"{word} is gone" for word in old if word != "*" and not {word, f"{word}="} & set(new)]
    required = [word for word in new if "*" not in word and not word.endswith("=")]
    return problems + [f"{word} is now required" for word in required if word not in old]


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("a b= * c=", True),
        ("a= b= d= c= * e=", True),
        ("b= a= * c=", False),
        ("a * b= c=", False),
        ("a b * c=", False),
        ("a b=", False),
        ("a b= * c= d", False),
    ],
)
def test_the_comparison_tells_a_safe_change_from_a_break(new, kept):
    assert (not broken_promises(["a", "b=", "*", "c="], new.split())) == kept


def test_packages_export_what_they_did(released):
    for package, names in released["exported"].items():
        assert set(names) <= set(importlib.import_module(package).__all__)


def test_functions_and_methods_take_the_arguments_that_they_did(released):
    now = {name: today.arguments(today.find(name)) for name in released["arguments"]}
    problems = {name: broken_promises(old, now[name]) for name, old in released["arguments"].items() if old}
    assert {name: found for name, found in problems.items() if found} == {}


def test_classes_keep_their_methods_and_attributes(released):
    for name, members in released["members"].items():
        assert set(members) <= today.members(today.find(name)), name


def test_every_call_in_the_released_notebooks_still_fits(released):
    for name, shapes in released["calls"].items():
        called = today.find(name)
        if today.arguments(called) is None:  # an exception takes anything
            continue
        signature = inspect.signature(called)
        instance = [None] if "self" in signature.parameters else []
        for shape in shapes:
            positions, *keywords = shape.split(", ")
            signature.bind_partial(*instance, *range(int(positions)), **dict.fromkeys(keywords))


def test_commands_keep_their_arguments_and_flags(released):
    now = today.commands()
    for name, old in released["commands"].items():
        assert broken_promises(["*", *old], ["*", *now[name]]) == [], name


def test_notebooks_keep_their_names_and_parameters(released):
    for name, kinds in released["notebooks"].items():
        now = parameters_of(read_notebook(course_notebooks()[name]))
        assert {key: now[key].kind for key in kinds if key in now} == kinds, name


@pytest.mark.parametrize(
    ("module", "function"),
    [
        ("bundle", "make_bundle"),
        ("cli", "main"),
        ("collect", "collect"),
        ("course", "copy_course"),
        ("lab", "open_lab"),
        ("pack", "make_pack"),
        ("templates", "write_template"),
    ],
)
def test_a_moved_module_is_the_same_module_under_its_old_path(module, function):
    old = importlib.import_module(f"kpsize_core.running.{module}")
    assert callable(getattr(old, function))
    assert old is importlib.import_module(old.__spec__.name) and ".running" not in old.__spec__.name
    assert getattr(importlib.import_module("kpsize_core.running"), module) is old


def test_the_script_of_an_installed_release_still_starts():
    script = "from kpsize_core.running.cli import main; main(['--version'])"
    assert "kpsize, version" in subprocess.check_output([sys.executable, "-c", script], text=True)

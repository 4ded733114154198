"""Libraries are loaded only when they are needed."""

import subprocess
import sys

import pytest

NUMERICAL = {"numpy", "pandas", "scipy", "matplotlib"}
SLOW = {
    "pandas",
    "scipy.special",
    "scipy.stats",
    "scipy.optimize",
    "arviz_stats",
    "kpsize_core.tables.reader",
}


def loaded_by(code):
    line = [sys.executable, "-c", f"{code}\nimport sys\nprint(*sys.modules)"]
    return set(subprocess.check_output(line, text=True).splitlines()[-1].split())


@pytest.mark.parametrize("argument", ["--help", "--version", "list"])
def test_a_command_that_computes_nothing_loads_no_numerical_library(argument):
    command = f"from kpsize_core.cli import main\nmain([{argument!r}], standalone_mode=False)"
    assert not loaded_by(command) & NUMERICAL


def test_a_lessons_first_widget_loads_only_what_it_uses():
    lesson = """
import kpsize_core as kp
import kpsize_core.display as show
from kpsize_core.teaching import Quiz

Quiz("methods/two_lists").check("direction", "too low")
show.sliders(lambda both=50: show.compare({"size": kp.petersen(200, 300, both)}, "Size"), both=(40, 60, 1))
"""
    assert not loaded_by(lesson) & SLOW


def test_a_lazy_package_looks_like_any_other():
    loaded_by("""
import sys
import kpsize_core as kp, kpsize_core.display as show, kpsize_core.teaching as teaching

packages = (kp, show, teaching)
assert all(set(package.__all__) <= set(dir(package)) for package in packages) and "numpy" not in sys.modules
assert not hasattr(kp, "petersem") and kp.tables.__name__ == "kpsize_core.tables"

import kpsize_core.display.results, kpsize_core.teaching.town_panel  # named like the functions that they hold
assert callable(show.results) and callable(teaching.town_panel)

from kpsize_core import *
assert set(kp.__all__) <= set(globals()) and petersen is kp.petersen
""")


def test_a_run_builds_no_parser_for_web_addresses_until_one_is_checked():
    loaded_by("""
import importlib.util, sys
import kpsize_core.running.work, jsonschema

assert "rfc3987_syntax" not in sys.modules
if importlib.util.find_spec("rfc3987_syntax"):
    checker = jsonschema.FormatChecker()
    assert checker.conforms("https://example.org/a", "iri") and not checker.conforms("no address", "iri")
""")

"""Text and lists are included with a plain `if`, never by multiplying them by a truth value."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TRUTH_CALLS = {"bool", "any", "all", "isinstance", "startswith", "endswith"}
SEQUENCE_CALLS = {"str", "list", "tuple", "sorted", "join", "format"}


def called(node):
    """The last name of the function or method that a node calls."""
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else None


def is_truth(node):
    if isinstance(node, ast.BoolOp):
        return any(is_truth(value) for value in node.values)
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negated or isinstance(node, ast.Compare) or called(node) in TRUTH_CALLS


def is_sequence(node):
    text = isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    written_out = isinstance(node, ast.JoinedStr | ast.List | ast.ListComp | ast.Tuple)
    return text or written_out or called(node) in SEQUENCE_CALLS


def declared_type(argument):
    return ast.unparse(argument.annotation).partition("[")[0] if argument.annotation else None


def names_of(tree, kind, annotations):
    """Names that are given a value of this kind, or declared with one of these types."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and kind(node.value):
            names |= {target.id for target in node.targets if isinstance(target, ast.Name)}
        elif isinstance(node, ast.arg) and declared_type(node) in annotations:
            names.add(node.arg)
    return names


def offending_lines(source):
    tree = ast.parse(source)
    truths, sequences = names_of(tree, is_truth, {"bool"}), names_of(tree, is_sequence, {"str", "list"})
    lines = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            sides = node.left, node.right
        elif isinstance(node, ast.AugAssign) and isinstance(node.op, ast.Mult):
            sides = node.target, node.value
        else:
            continue
        for one, other in (sides, sides[::-1]):
            if (is_sequence(one) or ast.unparse(one) in sequences) and (
                is_truth(other) or ast.unparse(other) in truths
            ):
                lines.add(node.lineno)
    return sorted(lines)


@pytest.mark.parametrize(
    "source",
    [
        'METHOD + ", predicted" * (at in predicted)',
        "notes += [note] * bool(note)",
        '(not found.all()) * [f"{left} are left out"]',
        "[label] * (len(labels) > 1 and label)",
        'NOTE = "rough"\nNOTE * (n < 5)',
        'def title(short: bool): return "…" * short',
        "few = n < 5\nnotes = [note]\nnotes *= few",
    ],
)
def test_the_pattern_is_recognised(source):
    assert offending_lines(source)


@pytest.mark.parametrize(
    "source", ['[""] * (width - len(row))', "weights * (rest >= 0)", '"-" * (width or 3)']
)
def test_padding_and_masks_are_allowed(source):
    assert not offending_lines(source)


def test_no_text_or_list_is_multiplied_by_a_truth_value():
    paths = [*(ROOT / "kpsize_core").rglob("*.py"), *(ROOT / "tools").rglob("*.py"), ROOT / "start.py"]
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in paths
        for line in offending_lines(path.read_text(encoding="utf-8"))
    ]
    assert not found, f"write a plain `if` at {', '.join(found)}"

"""Whether a notebook's code only calculates and shows, as the course's notebooks do.

Such code runs the same without a Jupyter kernel, and changes nothing that `clean_slate` cannot put back.
Anything doubtful counts as not plain, which costs only time. This guards against accidents: it is no sandbox.
"""

import ast
import re
from typing import Any

LIBRARIES = {
    *("kpsize_core", "numpy", "pandas", "scipy"),
    *("collections", "dataclasses", "datetime", "functools", "itertools", "math", "statistics", "typing"),
}
# Built-in names that reach into other code, talk to the user, or end Python.
_BUILT_IN = re.compile(
    r"__\w+__|breakpoint|compile|eval|exec|exit|get_ipython|(set|del)attr|input|quit|SystemExit|vars"
)
# Parts of a library that are private, or that change how it behaves from then on.
_OF_A_LIBRARY = re.compile(r"_\w*|set_(?!index$|axis$)\w+|set(err|buf)\w*|register\w*|options|option_context")
_LABELS = {"columns", "index"}  # a table's own, and the only attributes that plain code assigns


def is_plain(notebook: dict[str, Any]) -> bool:
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    try:
        return all(_is_plain(node) for cell in cells for node in ast.walk(ast.parse(cell["source"])))
    except (SyntaxError, ValueError, RecursionError):  # IPython's own syntax too, such as %cd and !pip
        return False


def _is_plain(node: ast.AST) -> bool:
    match node:
        case ast.Import(names=names):
            return all(alias.name.partition(".")[0] in LIBRARIES for alias in names)
        case ast.ImportFrom(module=module, names=names):
            reaches_in = any(alias.name == "*" or _OF_A_LIBRARY.fullmatch(alias.name) for alias in names)
            return str(module).partition(".")[0] in LIBRARIES and not reaches_in
        case ast.Name(id=name):
            return not _BUILT_IN.fullmatch(name)
        case ast.Attribute(attr=name, ctx=ast.Load()):
            return not _OF_A_LIBRARY.fullmatch(name)
        case ast.Attribute(attr=name):
            return name in _LABELS
        case ast.keyword(arg=name):
            return name != "display_id"  # only a kernel can change an output once it is shown
        case _:
            return not isinstance(node, ast.Await)

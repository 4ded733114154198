"""Import this before papermill or nbformat, to spare a third of a small run's time.

They load jsonschema, which loads rfc3987_syntax, which at once builds its parsers for web addresses. The
notebook format never asks for one. So jsonschema is given a stand-in that loads the real thing if it is called.
"""

import importlib
import importlib.util
import sys
from typing import Any

_SLOW = "rfc3987_syntax"


class _StandIn:
    @staticmethod
    def is_valid_syntax(*arguments: Any, **keywords: Any) -> Any:
        return importlib.import_module(_SLOW).is_valid_syntax(*arguments, **keywords)


if _SLOW not in sys.modules and importlib.util.find_spec(_SLOW):
    stand_in: Any = _StandIn()
    sys.modules[_SLOW] = stand_in
    try:
        importlib.import_module("jsonschema")
    finally:
        del sys.modules[_SLOW]

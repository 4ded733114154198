"""A papermill engine that runs the cells in its own process, with no kernel.

A batch gives each run a new process anyway. Starting a kernel inside it would load the libraries again,
which takes far longer than a small run does.
"""

import contextlib
import io
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from jupyter_client.jsonutil import json_clean
from nbformat.v4 import new_output
from papermill.engines import Engine, papermill_engines
from traitlets.config import Config

NAME = "kpsize"
_outputs: list[Any] = []


class _Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        _outputs.append(
            new_output("execute_result", json_clean(format_dict), metadata=json_clean(md_dict or {}))
        )


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        _outputs.append(new_output("display_data", json_clean(data), metadata=json_clean(metadata or {})))


class _Shell(InteractiveShell):
    def _showtraceback(self, etype: Any, evalue: Any, stb: Any) -> None:
        _outputs.append(new_output("error", ename=etype.__name__, evalue=str(evalue), traceback=list(stb)))

    def enable_gui(self, gui: Any = None) -> None:
        """Lets `%matplotlib inline` through."""


class _InProcess(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **_: Any) -> None:
        config = Config({"HistoryManager": {"enabled": False}})
        shell = _Shell.instance(config=config, displayhook_class=_Hook, display_pub_class=_Publisher)
        for index, cell in enumerate(nb_man.nb.cells):
            if cell.cell_type != "code":
                continue
            _outputs.clear()
            printed, cell.execution_count = io.StringIO(), shell.execution_count
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
                result = shell.run_cell(cell.source, store_history=True)
            cell.outputs = list(_outputs)
            if printed.getvalue().strip():
                cell.outputs.insert(0, new_output("stream", name="stdout", text=printed.getvalue()))
            if not result.success:
                nb_man.cell_exception(cell, index)
                return


papermill_engines.register(NAME, _InProcess)

"""A papermill engine that runs the cells in its own process, with no kernel.

The run has a process to itself anyway. Starting a kernel inside it would load the libraries again,
which takes far longer than a small run does.
"""

import contextlib
import io
from typing import Any

from kpsize_core.running import quick_jsonschema  # noqa: F401

# isort: split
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
        details = {"metadata": json_clean(md_dict or {}), "execution_count": self.prompt_count}
        _outputs.append(new_output("execute_result", json_clean(format_dict), **details))


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        _outputs.append(new_output("display_data", json_clean(data), metadata=json_clean(metadata or {})))


class _Stream(io.StringIO):
    """What is printed takes its place among the cell's other outputs."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def write(self, text: str) -> int:
        if _outputs and _outputs[-1].get("name") == self.name:
            _outputs[-1].text += text
        elif text:
            _outputs.append(new_output("stream", name=self.name, text=text))
        return len(text)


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
            nb_man.cell_start(cell, index)
            failed = cell.cell_type == "code" and not _run_cell(shell, cell)
            if failed:
                nb_man.cell_exception(cell, index)
            nb_man.cell_complete(cell, index)
            if failed:
                return


def _run_cell(shell: InteractiveShell, cell: Any) -> bool:
    _outputs.clear()
    cell.execution_count = shell.execution_count
    with contextlib.redirect_stdout(_Stream("stdout")), contextlib.redirect_stderr(_Stream("stderr")):
        result = shell.run_cell(cell.source, store_history=True)
    cell.outputs = list(_outputs)
    return result.success


papermill_engines.register(NAME, _InProcess)

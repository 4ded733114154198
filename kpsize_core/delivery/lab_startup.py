"""Run by each kernel of `kpsize lab` as it starts, through PYTHONSTARTUP.

A pasted Windows path stops a cell before its first line runs, and a question may be run before the cells
that set it up. No notebook could explain either by itself.
The file runs among the learner's own variables. It leaves no name there, and loads kpsize only when needed.
"""


def _explain_common_slips() -> None:
    import sys
    from typing import Any

    def explain(result: Any) -> None:
        if isinstance(result.error_before_exec, SyntaxError):
            from kpsize_core.parameters import pasted_path_hint

            if hint := pasted_path_hint(result.error_before_exec, result.info.raw_cell):
                print(hint, file=sys.stderr)

    def explain_missing_name(
        shell: Any, kind: Any, error: NameError, trace: Any, tb_offset: Any = None
    ) -> None:
        import os
        from pathlib import Path

        from kpsize_core.teaching.fresh import not_yet_run_hint

        notebook = os.environ.get("JPY_SESSION_NAME")
        if notebook and error.name and (hint := not_yet_run_hint(error.name, Path(notebook))):
            shell._showtraceback(kind, error, hint.splitlines())
        else:
            shell.showtraceback((kind, error, trace), tb_offset=tb_offset)

    # A plain Python in one of JupyterLab's terminals runs this file too.
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        shell.events.register("post_run_cell", explain)
        shell.set_custom_exc((NameError,), explain_missing_name)


def _load_libraries_early() -> None:
    """A page's kernel is idle while the browser loads its scripts. It can load the libraries meanwhile."""
    import importlib
    import os
    import sys

    if "VOILA_REQUEST_URL" not in os.environ or "IPython" not in sys.modules:
        return
    events = sys.modules["IPython"].get_ipython().events

    def load() -> None:
        events.unregister("post_execute", load)
        for name in ("teaching.quiz", "teaching.forms", "display.results", "display.plots"):
            importlib.import_module(f"kpsize_core.{name}")

    events.register("post_execute", load)  # Voilà runs one line of its own as soon as the kernel is up


_explain_common_slips()
_load_libraries_early()
del _explain_common_slips, _load_libraries_early

"""Run by each kernel of `kpsize lab` as it starts, through PYTHONSTARTUP.

A pasted Windows path stops a cell before its first line runs, so no notebook could give this hint itself.
The file runs among the learner's own variables. It leaves no name there, and loads kpsize only when needed.
"""


def _watch_for_pasted_paths() -> None:
    import sys
    from typing import Any

    def explain(result: Any) -> None:
        if isinstance(result.error_before_exec, SyntaxError):
            from kpsize_core.parameters import pasted_path_hint

            if hint := pasted_path_hint(result.error_before_exec, result.info.raw_cell):
                print(hint, file=sys.stderr)

    # A plain Python in one of JupyterLab's terminals runs this file too.
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        shell.events.register("post_run_cell", explain)


_watch_for_pasted_paths()
del _watch_for_pasted_paths

"""Start JupyterLab on the learner's folder."""

import os
from pathlib import Path

KERNEL_STARTUP = Path(__file__).with_name("lab_startup.py")


def lab_arguments(folder: Path, browser: bool = True, port: int | None = None) -> list[str]:
    """Loopback only, with Jupyter's token, and none of JupyterLab's own calls to the internet."""
    arguments = [
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_remote_access=False",
        f"--ServerApp.root_dir={folder.resolve()}",
        "--LabApp.default_url=/lab/tree/workbooks/start_here.ipynb",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        f"--LabApp.app_settings_dir={Path(__file__).parent / 'lab_settings'}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        arguments.append("--allow-root")
    return arguments + ([] if browser else ["--no-browser"]) + ([f"--port={port}"] if port else [])


def open_lab(folder: Path, browser: bool, port: int | None) -> None:
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's kernel, not one that the user registered
    os.environ.setdefault("PYTHONSTARTUP", str(KERNEL_STARTUP))
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(lab_arguments(folder, browser, port))

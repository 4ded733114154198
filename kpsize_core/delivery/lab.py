"""Start the server on the learner's folder. It holds JupyterLab, and Voilà for the pages."""

import logging
import os
import warnings
from pathlib import Path
from typing import Any

from kpsize_core.notebooks import COURSE_FOLDER

KERNEL_STARTUP = Path(__file__).with_name("lab_startup.py")
IN_LAB = "/lab/tree/workbooks/start_here.ipynb"
AS_A_PAGE = "/voila/render/workbooks/start_here.ipynb"
# Jupyter drops a larger message in silence. This is all that a browser can send, so the reader is the one to refuse.
_LARGEST_MESSAGE = 2**31 + 2**20


def lab_arguments(
    folder: Path, browser: bool = True, port: int | None = None, first: str = IN_LAB
) -> list[str]:
    """Loopback only, with Jupyter's token, and none of JupyterLab's own calls to the internet."""
    arguments = [
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_remote_access=False",
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url={first}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        f"--LabApp.app_settings_dir={Path(__file__).parent / 'lab_settings'}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        arguments.append("--allow-root")
    return arguments + ([] if browser else ["--no-browser"]) + ([f"--port={port}"] if port else [])


def _pages_settings() -> dict[str, Any]:
    from kpsize_core.delivery.pages.book import prepare

    return {
        "template": "kpsize",
        "allow_template_override": "NO",  # Voilà's own templates call the internet
        "allow_theme_override": "NO",
        "progressive_rendering": True,
        "prelaunch_hook": prepare,
        "file_allowlist": [],  # it would serve pictures from the course folder without asking for the token
        "extension_allowlist": [
            "@voila-dashboards/widgets-manager7",
            "@voila-dashboards/widgets-manager8",
            "@jupyter-widgets/jupyterlab-manager",
        ],
    }


def open_lab(folder: Path, browser: bool, port: int | None, first: str = IN_LAB) -> None:
    """With `first` a page, the terminal shows little but the link."""
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's kernel, not one that the user registered
    os.environ.setdefault("PYTHONSTARTUP", str(KERNEL_STARTUP))
    os.environ[COURSE_FOLDER] = str(folder.resolve())
    templates = str(Path(__file__).parent / "pages" / "jupyter")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [templates, os.environ.get("JUPYTER_PATH")]))
    import voila  # noqa: F401
    from jupyterlab.labapp import LabApp
    from traitlets.config import Config

    warnings.filterwarnings("ignore", category=DeprecationWarning)  # importing Voilà turns these on
    config = Config({"VoilaConfiguration": _pages_settings()})
    config.MappingKernelManager.transport_encryption = "auto"
    config.ServerApp.max_buffer_size = _LARGEST_MESSAGE
    config.ServerApp.tornado_settings = {"websocket_max_message_size": _LARGEST_MESSAGE}
    if first != IN_LAB:
        # Leaving a page while it loads is harmless, but makes the server log tracebacks.
        config.Application.log_level = "CRITICAL"
        logging.getLogger("asyncio").setLevel(logging.CRITICAL)
    extensions = ("jupyterlab", "voila.server_extension", "kpsize_core.delivery.pages")
    server = LabApp.make_serverapp(jpserver_extensions=dict.fromkeys(extensions, True), config=config)
    server.initialize(lab_arguments(folder, browser, port, first), starter_extension=LabApp.name)
    if first != IN_LAB:
        link = f"http://127.0.0.1:{server.port}{first}?token={server.identity_provider.token}"
        server.io_loop.add_callback(
            print, f"If no browser opens, paste this link into one:\n{link}", flush=True
        )
    server.start()

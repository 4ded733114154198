"""The notebooks as live pages, served by Voilà inside our JupyterLab server.

cells.py decides what a page runs, and book.py lays out its prose and its place in the course. handlers.py answers
the page's buttons, and kernels.py releases the kernels of closed pages. The look is under jupyter/.
"""

from typing import Any


def _jupyter_server_extension_points() -> list[dict[str, Any]]:
    return [{"module": "kpsize_core.delivery.pages.handlers"}]

"""Importing this loads what notebooks would load on first use, for a process that starts or makes many runs."""

import contextlib
import importlib
import pkgutil

LIBRARIES = ["docx", "matplotlib.backends.backend_agg", "openpyxl", "scipy.optimize", "scipy.special"]
OF_A_RUN = ["running.work", "running.worker", "tables.writing"]
PACKAGES = ["kpsize_core", "kpsize_core.display", "kpsize_core.teaching"]

for module in [*LIBRARIES, *(f"kpsize_core.{name}" for name in OF_A_RUN)]:
    importlib.import_module(module)
for package in PACKAGES:
    for name in importlib.import_module(package).__all__:
        with contextlib.suppress(ImportError):  # only a run that needs it should fail
            pkgutil.resolve_name(f"{package}:{name}")

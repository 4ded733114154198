"""Notebooks such as a user might write."""

from kpsize_core.notebooks import write_notebook
from kpsize_core.teaching.exercises import new_cell


def own_notebook(path, *sources, parameters="pause: float = 0"):
    cells = [new_cell("code", "p", parameters, "parameters")]
    cells += [new_cell("code", f"c{i}", source) for i, source in enumerate(sources)]
    metadata = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    write_notebook({"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}, path)

"""The recommended estimate from several lists, with the other methods beside it.

average.py is the recommended model, with its fits in posterior.py. compare.py runs the others and raises the doubts.
"""

from kpsize_core.models.lists.compare import compare_lists

__all__ = ["compare_lists"]

"""Questions with checks, a simulated town, the guide to methods, and the making of exercises and packs."""

from typing import TYPE_CHECKING

from kpsize_core.lazy import import_on_first_use

if TYPE_CHECKING:
    from kpsize_core.teaching.checklists import read_checklist
    from kpsize_core.teaching.guide import rank_methods
    from kpsize_core.teaching.progress import show_progress
    from kpsize_core.teaching.quiz import Quiz
    from kpsize_core.teaching.town import Town
    from kpsize_core.teaching.town_panel import town_panel

__all__ = ["Quiz", "Town", "rank_methods", "read_checklist", "show_progress", "town_panel"]

import_on_first_use(__name__)

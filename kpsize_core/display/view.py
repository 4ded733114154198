"""Text and tables for a notebook. All text is escaped here, so a name can never act as markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from numbers import Real
from typing import TYPE_CHECKING, Any

from kpsize_core.estimate import Estimate, boxed
from kpsize_core.rounding import plain

if TYPE_CHECKING:
    import pandas as pd

_STAR, _DASH = "\ufdd0", "\ufdd1"  # Unicode sets these aside for a program's own use
_RESTORED = str.maketrans({_STAR: "*", _DASH: "-"})


@dataclass(repr=False)
class View:
    """Something to show. `record` is saved with the output, where scripts can read it without running code."""

    html: str
    text: str
    record: dict[str, Any] = field(default_factory=dict)
    other_forms: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.text

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        forms = {"text/html": self.html, "text/plain": self.text, **self.other_forms}
        return forms, {"kpsize": self.record} if self.record else {}


def together(*items: View | Estimate | str) -> View:
    """Several things, one below the other."""
    views = [
        text(item) if isinstance(item, str)
        else View(item._repr_html_(), repr(item)) if isinstance(item, Estimate)
        else item
        for item in items
    ]  # fmt: skip
    record = {key: value for view in views for key, value in view.record.items()}
    return View("".join(view.html for view in views), "\n".join(view.text for view in views), record)


def text(words: str) -> View:
    """Prose with computed numbers in it. Blank lines part paragraphs, "- " starts an item, **this** is bold."""
    html = ""
    for block in re.split(r"\n\s*\n", words.strip()):
        lead, *items = (
            re.sub(r"\*\*(.+?)\*\*", r"<strong>\1</strong>", escape(" ".join(piece.split())))
            for piece in re.split(r"(?m)^\s*- ", block)
        )
        html += f"<p>{lead}</p>" if lead else ""
        html += "<ul>" + "".join(f"<li>{item}</li>" for item in items) + "</ul>" if items else ""
    return View(
        f'<div class="mathjax_ignore">{html}</div>'.translate(_RESTORED), words.strip().translate(_RESTORED)
    )


def literal(words: str) -> str:
    """A user's words, made ready for `text`, which then takes nothing in them for a list or for bold."""
    return re.sub("^-", _DASH, " ".join(words.split()).replace("*", _STAR))


def heading(words: str, level: int = 2, new_page: bool = False) -> View:
    classes = "mathjax_ignore new-page" if new_page else "mathjax_ignore"
    return View(f'<h{level} class="{classes}">{escape(words)}</h{level}>', words)


def warning(words: str) -> View:
    return View(boxed(text(words).html, "warning"), words.translate(_RESTORED))


def interval_names(results: Iterable[object]) -> str:
    names = {item.interval_name for item in results if isinstance(item, Estimate) and item.lower is not None}
    return " or ".join(sorted(names))


def _sentence(label: str) -> str:
    return f"{label[:1].upper()}{label[1:]}."


def _cell(value: Any) -> str:
    import pandas as pd

    if isinstance(value, Estimate):
        centre, span = value.rounded()
        return f"{centre} ({span})" if span else centre
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    return plain(float(value)) if isinstance(value, Real) else str(value)


def table(rows: pd.DataFrame | list[dict[str, Any]], caption: str = "") -> View:
    """A whole table, with no hidden rows. A cell may hold text, a number or an Estimate."""
    import pandas as pd  # slow to load, and text and figures do without it

    frame = pd.DataFrame(rows, dtype=object) if isinstance(rows, list) else rows
    values = frame.to_numpy(dtype=object)
    held = [value for value in values.ravel() if isinstance(value, Estimate)]
    names = interval_names(held)
    kinds = [f"In brackets: {names}."] if names else []
    labels = sorted({frame.attrs.get("label", ""), *(item.label for item in held)} - {""})
    caption = " ".join([caption, *kinds, *(_sentence(label) for label in labels)]).strip()
    header = [str(name) for name in frame.columns]
    body = [[_cell(value) for value in row] for row in values]
    wordy = [
        any(isinstance(v, str) and re.search(r"[^\W\d]", re.sub(" to |^hidden$", "", v)) for v in column)
        for column in values.T
    ]
    styles = [' style="text-align:left"' if words else "" for words in wordy]

    def line(cells: list[str], tag: str) -> str:
        inner = "".join(f"<{tag}{style}>{escape(c)}</{tag}>" for c, style in zip(cells, styles, strict=True))
        return f"<tr>{inner}</tr>\n"

    html = f"<p><em>{escape(caption)}</em></p>" if caption else ""
    html += f'<table style="table-layout:auto;margin-left:0"><thead>{line(header, "th")}</thead><tbody>'
    html += "".join(line(row, "td") for row in body) + "</tbody></table>"
    lines = [caption, *(" | ".join(row) for row in [header, *body])]
    return View(f'<div class="mathjax_ignore">{html}</div>', "\n".join(lines).strip())


def estimates(results: Mapping[str, Estimate], heading: str = "", caption: str = "") -> View:
    """One row for each estimate, with any warnings beside it."""
    import pandas as pd

    rows, labels = [], {result.label for result in results.values()}
    for name, result in results.items():
        value, span = result.rounded()
        row = {heading: name, "estimate": value, "interval": span, "kind": result.interval_name}
        own_label = [_sentence(result.label)] if len(labels) > 1 and result.label else []
        rows.append(row | ({"note": note} if (note := " ".join([*own_label, *result.warnings])) else {}))
    frame = pd.DataFrame(rows)
    frame.attrs["label"] = labels.pop() if len(labels) == 1 else ""
    return table(frame, caption)

"""Small widgets that the pages' style sheet knows by their classes."""

from collections.abc import Callable

import ipywidgets as widgets


def with_class(widget: widgets.DOMWidget, name: str) -> widgets.DOMWidget:
    widget.add_class(f"kp-{name}")
    return widget


def button(label: str, action: Callable[[], None], kind: str = "button") -> widgets.Button:
    made = widgets.Button(description=label, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return with_class(made, kind)


def message(html: str = "") -> widgets.HTML:
    """A screen reader reads it out when it changes."""
    return with_class(widgets.HTML(html), "message")


def folded(title: str, children: list[widgets.Widget], start_open: bool = False) -> widgets.Widget:
    inside = with_class(widgets.VBox(children, layout={"display": "flex" if start_open else "none"}), "tool")

    def toggle() -> None:
        inside.layout.display = "none" if inside.layout.display == "flex" else "flex"

    return widgets.VBox([button(title, toggle, "link"), inside])

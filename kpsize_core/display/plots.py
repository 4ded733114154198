"""Figures that compare estimates, and that follow one along a setting."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from kpsize_core.display.canvas import COLOURS, GREY, MARKERS, canvas, finish, number_axis
from kpsize_core.display.view import View, interval_names
from kpsize_core.estimate import Estimate
from kpsize_core.rounding import plain

_DASHES = ("--", ":", "-.")


def labels_of(results: Iterable[object]) -> str:
    return ", ".join(sorted({item.label for item in results if isinstance(item, Estimate)} - {""}))


def draw_marks(axes: Axes, marks: Mapping[str, float] | None, upright: bool = True) -> None:
    for index, (name, at) in enumerate((marks or {}).items()):
        draw = axes.axvline if upright else axes.axhline
        draw(at, color=GREY, linestyle=_DASHES[index % 3], linewidth=1.2, label=name)


def compare(
    results: Mapping[str, Estimate],
    title: str,
    axis: str = "People",
    *,
    marks: Mapping[str, float] | None = None,
    log: bool = False,
    compact: bool = False,
) -> View:
    """Estimates one above the other, each a dot with its interval. `marks` are reference lines."""
    names = [textwrap.fill(textwrap.shorten(name, 76, placeholder="…"), 40) for name in results]
    step = 0.19 if len(results) > 14 or (compact and len(results) > 3) else 0.38
    with canvas((1.0 if compact else 1.4) + step * len(results) + (0.25 if marks else 0)) as figure:
        axes = figure.subplots()
        for row, result in enumerate(results.values()):
            if result.lower is not None:
                end = result.upper if result.upper is not None else 2 * result.value
                axes.plot([result.lower, end], [row, row], color=COLOURS[0], linewidth=2)
                if result.upper is None:
                    axes.plot(end, row, ">", color=COLOURS[0])
        axes.plot([result.value for result in results.values()], range(len(names)), "o", color=COLOURS[0])
        draw_marks(axes, marks)
        if compact:
            names = [textwrap.shorten(name, 48, placeholder="…") for name in results]
        axes.set_yticks(range(len(names)), names, fontsize=10 if step > 0.3 else 8)
        axes.set_ylim(len(names) - 0.4, -0.6)
        kinds = interval_names(results.values())
        axes.set_xlabel(axis + (", on a log scale" if log else "") + (f"\nBars: {kinds}" if kinds else ""))
        if not log:
            axes.set_xlim(left=min(0, axes.get_xlim()[0]))
            axes.locator_params(axis="x", nbins=6)
        number_axis(axes.xaxis, all(result.unit == "share" for result in results.values()), log)
        axes.grid(axis="x", alpha=0.25)
        if marks:
            figure.legend(loc="outside lower right", ncols=3)
        ends = sorted(results, key=lambda name: results[name].value)
        alt = f"Dots with intervals for {len(names)} estimates. Lowest: {ends[0]}. Highest: {ends[-1]}."
        return finish(figure, title, alt, labels_of(results.values()))


def drivers(
    result: Estimate, title: str = "Which input moves the result most?", axis: str = "People"
) -> View:
    """How far the result of a chain of arithmetic moves as each input goes to its limits."""
    swings = result.tables["drivers"]
    rows = np.arange(len(swings))
    with canvas(1.6 + 0.36 * len(swings)) as figure:
        axes = figure.subplots()
        for side, colour, hatch in (("low", COLOURS[0], ""), ("high", COLOURS[4], "//")):
            lengths = swings[f"result if {side}"] - result.value
            axes.barh(
                rows, lengths, 0.6, result.value, color=colour, hatch=hatch, label=f"input at its {side} end"
            )
        axes.axvline(result.value, color="black", linewidth=1)
        axes.set_yticks(rows, [textwrap.fill(name, 38) for name in swings["input"]])
        axes.invert_yaxis()
        axes.set_xlabel(axis)
        axes.locator_params(axis="x", nbins=5)
        number_axis(axes.xaxis)
        figure.legend(loc="outside lower right", ncols=2)
        return finish(figure, title, f"One bar for each input. The longest is {swings['input'].iloc[0]}.")


def curves(
    x: Sequence[float] | Sequence[str],
    series: Mapping[str, Sequence[Estimate] | Sequence[float]],
    title: str,
    x_axis: str,
    y_axis: str = "People",
    *,
    marks: Mapping[str, float] | None = None,
    label: str = "",
) -> View:
    """One line for each series along `x`. A series of Estimates gets a band for its intervals."""
    everything = [item for values in series.values() for item in values]
    with canvas(3.8) as figure:
        axes = figure.subplots()
        changes = []
        for index, (name, values) in enumerate(series.items()):
            colour, centres = COLOURS[index % 7], [float(item) for item in values]
            axes.plot(x, centres, color=colour, marker=MARKERS[index % 7] if len(x) < 25 else "", label=name)
            if interval_names(values):
                lower, upper = np.array(
                    [[getattr(v, end) for v in values] for end in ("lower", "upper")], dtype=float
                )
                axes.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)
            end = {1: "higher", -1: "lower"}.get(np.sign(centres[-1] - centres[0]), "level")
            changes.append(f"{name} ends {end}")
        draw_marks(axes, marks, upright=False)
        kinds = interval_names(everything)
        axes.set(xlabel=x_axis + (f"\nBands: {kinds}" if kinds else ""), ylabel=y_axis)
        axes.set_ylim(bottom=min(0, min(float(item) for item in everything) * 1.1))
        number_axis(axes.yaxis, all(getattr(item, "unit", "") == "share" for item in everything))
        if not isinstance(x[0], str):
            number_axis(axes.xaxis)
        elif len(x) > 6:
            axes.set_xticks(range(0, len(x), len(x) // 14 + 1))
            axes.tick_params(axis="x", labelrotation=45)
        axes.grid(axis="y", alpha=0.25)
        if len(series) > 1 or marks:
            figure.legend(loc="outside lower center", ncols=min(3, len(series) + len(marks or {})))
        alt = f"Lines of {y_axis} against {x_axis}. From left to right, {'; '.join(changes)}."
        return finish(figure, title, alt, label or labels_of(everything))


def bars(values: Mapping[str, float], title: str, axis: str, *, label: str = "") -> View:
    """Plain horizontal bars, each with its number."""
    with canvas(1.2 + 0.32 * len(values)) as figure:
        axes = figure.subplots()
        names = [textwrap.fill(name, 44) for name in values]
        drawn = axes.barh(range(len(names)), list(values.values()), 0.65, color=COLOURS[0])
        axes.bar_label(drawn, [plain(value, 2) for value in values.values()], padding=3)
        axes.set_yticks(range(len(names)), names)
        axes.invert_yaxis()
        axes.margins(x=0.12)
        axes.set_xlabel(axis)
        axes.locator_params(axis="x", nbins=5)
        number_axis(axes.xaxis)
        return finish(figure, title, f"Bars. The longest is {max(values, key=values.__getitem__)}.", label)

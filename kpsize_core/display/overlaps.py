"""A picture of how many people are on each combination of lists."""

import textwrap
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.patches import Circle

from kpsize_core.display.canvas import COLOURS, canvas, finish, number_axis
from kpsize_core.display.view import View

People = Mapping[tuple[str, ...], int]  # by the names of the lists that they are on
_MOST_BARS = 16
# For two lists and for three: the centres of circles of radius 1, and where each region's number stands.
_CENTRES = {2: [(-0.55, 0.0), (0.55, 0.0)], 3: [(-0.55, 0.32), (0.55, 0.32), (0.0, -0.62)]}
_REGIONS: dict[int, dict[tuple[int, ...], tuple[float, float]]] = {
    2: {(0,): (-1.0, 0), (1,): (1.0, 0), (0, 1): (0, 0)},
    3: {
        (0,): (-1.0, 0.55),
        (1,): (1.0, 0.55),
        (2,): (0, -1.15),
        (0, 1): (0, 0.72),
        (0, 2): (-0.62, -0.35),
        (1, 2): (0.62, -0.35),
        (0, 1, 2): (0, 0),
    },
}


def overlaps(lists: Sequence[str], people: People, label: str = "") -> View:
    """Circles for two or three lists, and bars beside a grid of dots for more."""
    title, seen = "How many people are on which lists", sum(people.values())
    if len(lists) in _CENTRES:
        with canvas({2: 2.5, 3: 3.2}[len(lists)]) as figure:
            _circles(figure, lists, people)
            alt = f"Overlapping circles for {', '.join(lists)}, holding {seen:,} people."
            return finish(figure, f"{title} (not to scale)", alt, label)
    largest = dict(sorted(people.items(), key=lambda item: -item[1])[:_MOST_BARS])
    if len(largest) < len(people):
        title += f", the largest {len(largest)} groups"
    with canvas(2.4 + 0.3 * len(lists)) as figure:
        _bars(figure, lists, largest)
        return finish(figure, title, f"A bar for each combination of {', '.join(lists)}.", label)


def _circles(figure: Figure, lists: Sequence[str], people: People) -> None:
    bottom, top = (-1.1, 1.1) if len(lists) == 2 else (-1.7, 1.4)
    axes = figure.add_subplot(xlim=(-3.9, 3.9), ylim=(bottom, top), aspect=1)
    axes.set_axis_off()
    names_at = [(-1.65, 0.6, "right"), (1.65, 0.6, "left"), (1.0, -1.35, "left")]
    for name, centre, colour, (x, y, side) in zip(
        lists, _CENTRES[len(lists)], COLOURS, names_at, strict=False
    ):
        axes.add_patch(Circle(centre, 1, facecolor=(colour, 0.2), edgecolor=colour, linewidth=1.5))
        total = sum(count for on, count in people.items() if name in on)
        axes.text(x, y, f"{textwrap.fill(name, 24)}\n{total:,} in all", ha=side, va="center")
    for members, (x, y) in _REGIONS[len(lists)].items():
        count = people.get(tuple(lists[at] for at in members), 0)
        axes.text(x, y, f"{count:,}", ha="center", va="center", fontweight="bold")


def _bars(figure: Figure, lists: Sequence[str], people: People) -> None:
    bars, grid = figure.subplots(2, 1, sharex=True, height_ratios=[2, 0.3 * len(lists)])
    drawn = bars.bar(range(len(people)), list(people.values()), 0.65, color=COLOURS[0])
    upright = 90 if max(people.values()) > 999 else 0  # longer numbers would run together
    bars.bar_label(
        drawn, [f"{count:,}" for count in people.values()], padding=2, fontsize=8, rotation=upright
    )
    bars.set_ylabel("People")
    bars.margins(y=0.3 if upright else 0.15)
    bars.tick_params(bottom=False)
    number_axis(bars.yaxis)
    for column, on in enumerate(people):
        grid.plot([column] * len(lists), range(len(lists)), "o", color="#DDDDDD")
        grid.plot([column] * len(on), [lists.index(name) for name in on], "o-", color="black")
    grid.set_yticks(range(len(lists)), [textwrap.shorten(name, 34, placeholder="…") for name in lists])
    grid.set(
        xticks=[], ylim=(len(lists) - 0.5, -0.5), xlabel="Black dots mark the lists that those people are on"
    )
    grid.spines[:].set_visible(False)
    grid.tick_params(left=False)

"""What all the plots share: colours, units, and text that stays text."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from openmdao.utils.units import convert_units

from ...core.messages import format_quantity, plain_units

#: Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#000000")
HOT, COLD, INK, GREY, METAL = "#d55e00", "#0072b2", "#222222", "#666666", "#d5dae0"
#: More markers than this go into a vector file as one picture.
MOST_VECTOR_MARKERS = 500
_LINE_LENGTH = 80


def literal(text: object) -> str:
    """`text` without control characters, and with no dollar sign that would start a formula."""
    return "".join(c if c.isprintable() else "?" for c in str(text)).replace("$", r"\$")


def in_readable_units(values: ArrayLike, units: str | None) -> tuple[np.ndarray, str]:
    """The values in a unit that suits their size, and that unit."""
    array = np.asarray(values, float)
    if units in (None, "unitless"):
        return array, ""
    units = plain_units(units)
    largest = float(np.abs(array[np.isfinite(array)]).max(initial=0.0))
    unit = "deg" if units == "rad" else format_quantity(largest, units).partition(" ")[2]
    scaled = array if unit == units else convert_units(array, units, unit)
    return scaled, unit.replace("**2", "²").replace("**3", "³")


def number(value: float, digits: int = 4) -> str:
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value + 0.0:.{digits}g}"


def quantity(value: float, units: str | None) -> str:
    scaled, unit = in_readable_units(value, units)
    return f"{number(float(scaled))} {unit}".rstrip()


def axis_label(name: str, unit: str) -> str:
    return literal(f"{name} ({unit})" if unit else name)


def titled_axes(ax: Axes | None, title: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only here, so that a caller with axes of their own never meets it

        ax = pyplot.subplots(layout="constrained")[1]
    ax.set_title(literal(title), loc="left", fontsize="medium", fontweight="bold")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def add_grid(ax: Axes) -> None:
    ax.grid(color="#e6e6e6")
    ax.ticklabel_format(useOffset=False)  # an offset in a corner is easily overlooked


def add_legend(ax: Axes, beside: bool = False) -> None:
    """`beside` the plot where it would hide the data."""
    if beside:
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    else:
        ax.legend(fontsize="small")


def add_notes(ax: Axes, notes: Iterable[str]) -> None:
    """Under the plot, so that they go wherever it is pasted."""
    lines = [literal(line) for note in notes for line in textwrap.wrap(note, _LINE_LENGTH)]
    if lines:
        below = ax.xaxis.label if ax.axison else ax
        place: dict[str, Any] = {"xycoords": below, "xytext": (0, -5), "textcoords": "offset points"}
        ax.annotate("\n".join(lines), (0.5, 0), ha="center", va="top", size="small", color=GREY, **place)


def add_dimension(ax: Axes, start: ArrayLike, end: ArrayLike, text: str, side: tuple[float, float]) -> None:
    """A dimension line, with its text towards `side`."""
    ends = np.array([start, end], float)
    ax.plot(*ends.T, color=GREY, lw=0.8, marker=".", ms=4)
    ax.annotate(
        text,
        tuple(ends.mean(axis=0)),
        xytext=(4 * side[0], 4 * side[1]),
        textcoords="offset points",
        ha=("right", "center", "left")[int(np.sign(side[0])) + 1],
        va=("top", "center", "bottom")[int(np.sign(side[1])) + 1],
        size="small",
    )


def add_arrow(
    ax: Axes, name_at: ArrayLike, tip: ArrayLike, colour: str, text: str, backwards: bool = False
) -> None:
    """A stream's direction: from its name to `tip`, or `backwards`."""
    ends = np.array([name_at, tip], float)
    ax.update_datalim(ends)
    arrow = {"arrowstyle": "<|-" if backwards else "-|>", "color": colour, "lw": 1.8, "shrinkB": 0}
    ax.annotate(
        text, tuple(ends[1]), tuple(ends[0]), color=colour, ha="center", va="center", arrowprops=arrow
    )

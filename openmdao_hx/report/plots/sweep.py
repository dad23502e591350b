"""One output of a sweep against one of its variables."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .style import (
    COLD,
    COLOURS,
    HOT,
    INK,
    MOST_VECTOR_MARKERS,
    add_grid,
    add_legend,
    add_notes,
    axis_label,
    in_readable_units,
    literal,
    quantity,
    titled_axes,
)


class Column(NamedTuple):
    name: str
    units: str | None
    values: np.ndarray


def draw_sweep(ax: Axes, x: Column, y: Column, others: list[Column], outside: np.ndarray) -> Axes:
    """A line for each setting of the `others` if those are few, and else points. A failed point is NaN."""
    (across, x_unit), (up, y_unit) = (in_readable_units(own.values, own.units) for own in (x, y))
    ax = titled_axes(ax, y.name)
    style: dict[str, Any] = {"ms": 3.5, "rasterized": len(up) > MOST_VECTOR_MARKERS}
    table = np.column_stack([np.zeros(len(up)), *(own.values for own in others)])
    settings, groups = np.unique(table, axis=0, return_inverse=True)
    if len(settings) <= len(COLOURS):
        for i, (setting, colour) in enumerate(zip(settings, cycle(COLOURS), strict=False)):
            rows = np.flatnonzero(groups.ravel() == i)
            rows = rows[np.argsort(across[rows])]
            words = (f"{o.name} = {quantity(v, o.units)}" for o, v in zip(others, setting[1:], strict=True))
            ax.plot(
                across[rows], up[rows], "o-", color=colour, lw=1, label=literal(", ".join(words)), **style
            )
    else:
        ax.plot(across, up, "o", color=COLD, **style)
        add_notes(ax, ["The sweep's other variables differ from point to point too."])
    if outside.any():
        ring: dict[str, Any] = style | {"ms": 9, "mfc": "none", "mec": HOT}
        ax.plot(across[outside], up[outside], "o", label="out of range", **ring)
    if (failed := np.isnan(up)).any():
        on_axis: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False, "ms": 6}
        ax.plot(across[failed], np.zeros(failed.sum()), "x", color=INK, label="fails", **style | on_axis)
    ax.set(xlabel=axis_label(x.name, x_unit), ylabel=axis_label(y.name, y_unit))
    if ax.get_legend_handles_labels()[0]:
        add_legend(ax, beside=style["rasterized"] or len(ax.lines) > 5)
    add_grid(ax)
    return ax

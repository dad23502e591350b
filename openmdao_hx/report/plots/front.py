"""A front of designs, with the chosen one."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ...core.compat.openmdao_driver import declared_objectives
from ...core.errors import suggestion
from ...optimize.driver import PopulationDriver
from ...optimize.front_table import by_element
from .style import (
    COLOURS,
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

Columns = Mapping[str, np.ndarray]


def _numeric_columns(driver: PopulationDriver) -> dict[str, np.ndarray]:
    return by_element(driver.front, [name for name, own in driver.front.items() if own.dtype != object])


def objective_names(driver: PopulationDriver) -> list[str]:
    return [
        name for name in _numeric_columns(driver) if name.partition("[")[0] in declared_objectives(driver)
    ]


def draw_fronts(
    ax: Axes | None, driver: PopulationDriver, fronts: Mapping[str, Columns], names: Sequence[str]
) -> Axes:
    """`driver` holds the chosen design. Points are not joined, since nothing is known between them."""
    ax, axes = titled_axes(ax, "Pareto front" + "s" * (len(fronts) > 1)), []
    ends = np.cumsum([len(front[names[0]]) for front in fronts.values()])
    chosen, words = [], []
    for name, axis in zip(names, (ax.xaxis, ax.yaxis), strict=True):
        units, own = driver._units[name.partition("[")[0]], _numeric_columns(driver)[name][driver.selected]
        values, unit = in_readable_units(np.hstack([*(front[name] for front in fronts.values()), own]), units)
        axes.append(np.split(values, ends)[:-1])
        chosen.append(values[-1])
        words.append(quantity(float(own), units))
        axis.set_label_text(axis_label(name, unit))
    for label, x, y, colour, marker in zip(fronts, *axes, cycle(COLOURS), cycle("os^Dv"), strict=False):
        is_dense = ends[-1] > MOST_VECTOR_MARKERS
        ax.plot(x, y, marker, color=colour, ms=4, label=literal(label), rasterized=is_dense)
    ax.plot(*chosen, "o", ms=12, mfc="none", mec=INK, mew=1.6, label=literal(f"chosen: {', '.join(words)}"))
    add_legend(ax, beside=len(fronts) > 4)
    add_grid(ax)
    if (count := len(objective_names(driver))) > 2:
        add_notes(
            ax, [f"A projection: there are {count} objectives, so a design may only seem to be beaten."]
        )
    return ax


def pareto_front(
    driver: PopulationDriver, ax: Axes | None = None, *, x: str | None = None, y: str | None = None
) -> Axes:
    """The `front` of a driver that has run, with its selected design.

    `x` and `y` are names in the front, by default the first two objectives.
    """
    if driver.selected is None:
        raise ValueError("there is no front to draw; run the driver until it finds a feasible design")
    columns = _numeric_columns(driver)
    others = iter(name for name in objective_names(driver) if name not in (x, y))
    names = [name or next(others, "") for name in (x, y)]
    if not all(names):
        raise ValueError("there is one objective; name what to draw it against, as x")
    for name in (name for name in names if name not in columns):
        raise ValueError(f"the front has no numbers called {name!r}; {suggestion(name, list(columns))}")
    count = len(columns[names[0]])
    return draw_fronts(ax, driver, {f"{count} design" + "s" * (count > 1): columns}, names)

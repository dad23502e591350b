"""The states along a core, as outputs for plots and constraints."""

import casadi as ca

from ...core.equations.variables import Variables
from ...core.smooth import Expr
from .cells import Grid
from .trial import Trial


def from_hot_inlet(grid: Grid, values: Expr) -> Expr:
    """Values at the grid's nodes, in the order that the hot stream meets them."""
    return values[::-1] if _is_reversed(grid) else values


def _is_reversed(grid: Grid) -> bool:
    return grid.opposed and grid.source.stream.side == "cold"


def report_profile(v: Variables, trial: Trial, heat: Expr) -> None:
    """One value per cell boundary. A zone that is not entered repeats its point."""
    grid = trial.grid
    progress = ca.horzcat(grid.nodes, ca.vertcat(0, ca.cumsum(trial.shares)))
    if _is_reversed(grid):
        progress = 1 - progress[::-1, :]
    v.output("profile:Q", heat * progress[:, 0], "W", "Heat passed since the hot inlet")
    v.output(
        "profile:area", progress[:, 1], None, "Share of the heat transfer area passed since the hot inlet"
    )

    for path in sorted(trial.paths, key=lambda path: path.stream.side != "hot"):
        side, x = path.stream.side, from_hot_inlet(grid, grid.along(path, grid.nodes))
        state = path.state(x)
        v.output(f"profile:T_{side}", state.T, "K", f"Temperature of the {side} stream")
        v.output(f"profile:p_{side}", path.pressure(x), "Pa", f"Pressure of the {side} stream")
        quality = state.quality + ca.SX.zeros(x.numel())
        v.output(f"profile:quality_{side}", quality, None, f"Vapour share of the {side} stream's mass")

"""The operating points of pyCycle's `MPCycle`."""

from typing import Any


def design_point(cycle: Any) -> Any:
    """None if the cycle has none."""
    return cycle._des_pnt


def off_design_points(cycle: Any) -> list[Any]:
    return cycle._od_pnts

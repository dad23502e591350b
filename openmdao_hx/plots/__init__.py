"""Matplotlib plots of a Problem that has run. Each draws on `ax`, or on a new figure, and returns it."""

from ._breakdowns import drag_breakdown, mass_breakdown
from ._core_sketch import core_sketch
from ._cycles import temperature_entropy
from ._duct_sketch import duct_sketch
from ._duty import temperature_duty
from ._front import pareto_front
from ._nodes import along_nodes

__all__ = [
    "along_nodes",
    "core_sketch",
    "drag_breakdown",
    "duct_sketch",
    "mass_breakdown",
    "pareto_front",
    "temperature_duty",
    "temperature_entropy",
]

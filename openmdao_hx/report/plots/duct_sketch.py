"""A ram-air duct from the side, to scale."""

import math

import numpy as np
import openmdao.api as om
from matplotlib.axes import Axes

from .reading import has_duct, read
from .style import COLD, HOT, INK, add_arrow, add_dimension, add_notes, quantity, titled_axes


def duct_sketch(problem: om.Problem, name: str, ax: Axes | None = None, *, node: int = 0) -> Axes:
    """The duct, or that of the system, `name` to scale, with its tilted core. The axes are in metres."""
    duct = read(problem, name, node)
    if not has_duct(duct):
        raise ValueError(f"{name} has no duct")
    prefix = "duct_" if "duct_length" in duct else ""
    length, height, width = (duct[prefix + own] for own in ("length", "height", "width"))
    intake, passage, nozzle = (duct[f"{own}_height"] for own in ("intake", "diffuser", "nozzle"))
    tilt, start, end = duct["tilt_angle"], duct["diffuser_length"], length - duct["nozzle_length"]
    depth = duct.element("structure").get("core_volume", 0.0) / (width * duct["core_height"])
    # The air leaves the core this much lower than it enters.
    step, run = depth * math.sin(tilt), passage * math.tan(tilt)

    core = np.array([(start, step), (start + run, height), (end, passage), (end - run, 0)])
    floor = np.array([(0, step), core[0], core[3], (length, 0)])
    roof = np.array([(0, step + intake), (start, height), core[1], core[2], (length, nozzle)])
    ax = titled_axes(ax, f"{duct.title}: duct, {quantity(width, 'm')} wide")
    ax.set_axis_off()
    ax.fill(*np.vstack([floor, roof[::-1]]).T, color="#e8f2f9", lw=0, label="air")
    ax.fill(*core.T, color=HOT, lw=0.8, label="core")
    for wall in (floor, roof):
        ax.plot(*wall.T, color=INK, lw=1.1)

    gap = 0.03 * max(length, height)
    add_dimension(ax, (0, -gap), (length, -gap), f"length {quantity(length, 'm')}", (0, -1))
    beside = length + gap
    add_dimension(ax, (beside, 0), (beside, height), f"height\n{quantity(height, 'm')}", (1, 0))
    add_arrow(ax, (-5 * gap, step + intake / 2), (0, step + intake / 2), COLD, "air")
    ax.margins(0.1, 0.2)
    ax.set_aspect("equal", adjustable="datalim")
    size = f"{quantity(duct['core_height'], 'm')} by {quantity(depth, 'm')}" if depth else "without geometry"
    notes = [
        f"Intake {quantity(intake, 'm')} high, diffuser {quantity(start, 'm')} long, core {size} tilted by "
        f"{quantity(tilt, 'rad')}, nozzle {quantity(length - end, 'm')} long, {quantity(nozzle, 'm')} open.",
        "To scale; the model has no shapes for the walls." + " The fan is not drawn." * ("fan_power" in duct),
    ]
    add_notes(ax, notes)
    return ax

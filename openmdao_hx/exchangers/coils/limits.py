"""What a coil-wound core cannot do, and the words for it."""

from collections.abc import Callable

import casadi as ca

from ...core.equations.ports import Flow
from ...core.equations.variables import Variables
from ...core.smooth import Expr
from ...properties.compressibility import SONIC
from ..thermal.streams import SIDES, one_phase_margin
from .grid import MOST_LOST, Grid


def flow_limits(v: Variables, grid: Grid) -> list[tuple[Expr, str]]:
    """Refuse a choked inlet. Returns margins at the outlets, which fall with length, and what each means."""
    limits = []
    for i, (name, flow, side) in enumerate(zip(SIDES, grid.flows, (grid.hot, grid.cold), strict=True)):
        inlet, outlet = (0, -1) if name == "hot" else (-1, 0)
        share = side.mach[inlet] / SONIC
        message = f"the {name} passage is choked at its inlet: it can pass {{most:kg/s}}, not {{mdot:kg/s}}"
        v.require(1 - share, message, most=flow.mdot / share, mdot=flow.mdot)
        words = f"the {name} stream would lose {100 * MOST_LOST:.0f} % of its pressure or more"
        limits.append((1 - grid.lost[i][outlet] / MOST_LOST, words))
        limits.append((1 - side.mach[outlet] / SONIC, f"the {name} stream would choke"))
    return limits


def explain_impossible(v: Variables, flows: tuple[Flow, Flow], duty: Expr, most: Expr) -> None:
    shares = ca.DM(range(21)) / 20
    temperatures = []
    for side, flow, gains in zip(SIDES, flows, (-duty * shares, duty * (1 - shares)), strict=True):
        h = flow.h + gains / flow.mdot
        temperatures.append(flow.fluid.temperature(flow.p, h))
        require_one_phase(v.explain, side, flow, flow.with_state(flow.p, h[-1 if side == "hot" else 0]))
    closest = ca.mmin(ca.sign(most) * (temperatures[0] - temperatures[1]))
    message = (
        "asked for {duty:W}, at which the streams' temperatures would cross by {overlap:K} inside the core"
    )
    v.explain(closest, message, duty=duty, overlap=-closest)


def require_one_phase(refuse: Callable[[Expr, str], None], side: str, inlet: Flow, outlet: Flow) -> None:
    if inlet.fluid.has_dome:
        message = f"the {side} stream would boil or condense, which a coil-wound core cannot model"
        refuse(one_phase_margin(inlet, outlet), message)

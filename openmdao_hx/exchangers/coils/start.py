"""Where the grid's search starts: counterflow at mean properties, with no leak or conduction."""

import casadi as ca

from ...core.equations.ports import Flow
from ...core.equations.variables import Variables
from ...core.smooth import Expr, clip, mix
from .grid import WALLS, films, in_shell, in_tubes, positions
from .hardware import Coil


class PlainCounterflow:
    def __init__(self, coil: Coil, flows: tuple[Flow, Flow]) -> None:
        self._flows = hot, cold = flows
        T_mean, self.span = (hot.T + cold.T) / 2, ca.fabs(hot.T - cold.T) + 1.0
        self._means = [
            side(coil, flow, flow.fluid.enthalpy_guess(flow.p, T_mean), 0.0)
            for side, flow in ((in_tubes, hot), (in_shell, cold))
        ]
        self._per_metre = 1 / sum(1 / film for film in films(coil, self._means[0], self._means[1], T_mean))
        self._rates = [flow.mdot * side.state.cp for flow, side in zip(flows, self._means, strict=True)]

    def length_for(self, effectiveness: Expr) -> Expr:
        least = ca.fmin(*self._rates)
        gap = ca.fmax(1 - least / ca.fmax(*self._rates), 1e-3)
        return ca.log1p(gap * effectiveness / (1 - effectiveness)) / gap * least / self._per_metre

    def share_lost(self, length: Expr) -> Expr:
        """The larger of the streams' shares of pressure lost."""
        pairs = zip(self._means, self._flows, strict=True)
        return ca.fmax(*(side.friction * length / flow.p for side, flow in pairs))

    def _temperatures(self, length: Expr, x: Expr) -> tuple[Expr, Expr]:
        hot, cold = self._flows
        ntus = [self._per_metre * length / rate for rate in self._rates]
        decay = clip(ntus[0] - ntus[1], -300.0, 300.0)
        decay = ca.if_else(ca.fabs(decay) < 1e-4, 1e-4, decay)
        passed = ca.expm1(-decay * x) / ca.expm1(-decay)
        # The hot stream's change over the inlet difference.
        share = 1 / (ntus[1] / ntus[0] + decay / (ntus[0] * -ca.expm1(-decay)))
        drop = ca.fmin(share, ca.fmin(1.0, ntus[0] / ntus[1])) * (hot.T - cold.T)
        return hot.T - drop * passed, cold.T + drop * ntus[1] / ntus[0] * (1 - passed)

    def unknowns(
        self, v: Variables, length: Expr, cells: int, T_ambient: Expr
    ) -> tuple[list[Expr], tuple[Expr, Expr], tuple[Expr, Expr], dict[str, Expr]]:
        """All of them, then as the streams' enthalpies, their shares of pressure lost, and the walls.

        No step may leave the temperatures that bear on the core, beyond which properties mislead.
        """
        (hot, cold), x = self._flows, ca.DM(positions(cells))
        sources = ca.vertcat(hot.T, cold.T, T_ambient)
        ends = 0.7 * ca.mmin(sources), 1.1 * ca.mmax(sources)
        reach, symbols = ends[1] - ends[0], []

        def column(guesses: Expr, *rules: Expr) -> Expr:
            own = [v.unknown(guess, *rules) for guess in ca.vertsplit(ca.SX(guesses))]
            symbols.extend(own)
            return ca.vertcat(*own)

        def enthalpies(flow: Flow, T: Expr) -> Expr:
            bounds = [flow.fluid.enthalpy_guess(flow.p, end) for end in ends]
            return column(flow.fluid.enthalpy_guess(flow.p, T), (bounds[1] - bounds[0]) / 2, *bounds)

        T_hot, T_cold = self._temperatures(length, x)
        h = ca.vertcat(hot.h, enthalpies(hot, T_hot[1:])), ca.vertcat(enthalpies(cold, T_cold[:-1]), cold.h)
        step = ca.fmax(self.share_lost(length), 0.2)
        lost = ca.vertcat(0, column(0 * x[1:], step)), ca.vertcat(column(0 * x[1:], step), 0)
        walls = {name: column(mix(T_cold, T_hot, 0.5 * (name == "tube")), reach / 2, *ends) for name in WALLS}
        return symbols, h, lost, walls

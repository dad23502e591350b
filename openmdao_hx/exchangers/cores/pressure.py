"""A stream's loss of total pressure through a passage, and the limits on it."""

from functools import cached_property

import casadi as ca

from ...core.equations.ranges import Range
from ...core.equations.variables import Variables
from ...core.smooth import Expr, clip, smooth_max
from ...properties.compressibility import HIGHEST_MACH
from ...properties.fluid import State
from ..thermal.body import Loss
from ..thermal.streams import LEAST_PRESSURE
from .film import Film

#: Beyond this a vapour's temperature is no longer well served by a pressure that is linear in duty.
_HIGHEST_LOSS = 0.3


class _Station:
    """The inlet or the outlet of a passage."""

    def __init__(self, film: Film, p: Expr, h: Expr) -> None:
        self.p = p
        self.state: State = film.path.stream.state(p, h)
        gas_constant = self.p / (self.state.rho * self.state.T)
        gamma = clip(1 / ca.fmax(1 - gas_constant / self.state.cp, 0.1), 1.02, 5 / 3)
        # Only the vapour compresses, so G^2 void / (gamma rho p) is the Mach number squared.
        self._mach_by_pressure = film.flux * ca.sqrt(
            (self.state.void + 1e-12) * self.p / (gamma * self.state.rho)
        )
        #: The total pressure at which this flux would be sonic.
        self.choking_pressure = self._mach_by_pressure * ((gamma + 1) / 2) ** ((gamma + 1) / (2 * gamma - 2))

    @property
    def mach(self) -> Expr:
        return self._mach_by_pressure / self.p


class PressureDrop:
    """Friction, acceleration, entrance, exit and fittings, given that `assumed` of the pressure is lost.

    The film's properties were taken at a pressure that is linear in duty, but friction goes with
    area. Each cell's vapour is therefore expanded to the pressure that the losses upstream leave it.
    """

    def __init__(self, film: Film, shares: Expr, assumed: Expr, runs_backwards: bool) -> None:
        self._film, self._shares, self._assumed, self._runs_backwards = film, shares, assumed, runs_backwards
        path = film.path
        # Free of the unknowns, so that a choked inlet is refused before any search.
        self._inlet = _Station(film, path.stream.inlet.p, path.stream.inlet.h)
        self._outlet = _Station(film, path.pressure(1.0), path.enthalpy(1.0))

    @cached_property
    def loss(self) -> Loss:
        film, inlet, outlet = self._film, self._inlet, self._outlet
        # Held at the point of choking, the loss stops feeding on itself: a solution exists, and is refused.
        floor = ca.fmin(ca.fmax(0.9 * outlet.choking_pressure / inlet.p, 0.5 * LEAST_PRESSURE), 0.9)
        lost = 1 - smooth_max(1 - self._assumed, floor, 0.1 * floor)

        weights = self._shares * film.friction
        fractions = weights / ca.sum1(weights)
        ends = ca.cumsum(fractions), ca.cumsum(fractions) - fractions
        # The square of a gas's pressure falls in step with friction, so a cell's mean is that of its ends.
        squares = [1 - (1 - end if self._runs_backwards else end) * lost * (2 - lost) for end in ends]
        pressure = inlet.p * (ca.sqrt(squares[0]) + ca.sqrt(squares[1])) / 2
        weights = weights * (film.pressure / pressure) ** film.state.void

        volume_in = 1 / inlet.state.rho
        volume_out = (outlet.p / (inlet.p * (1 - lost))) ** outlet.state.void / outlet.state.rho
        entrance, _ = film.passage.end_losses(film.flux, inlet.state.mu)
        _, exit_ = film.passage.end_losses(film.flux, outlet.state.mu)
        fittings = film.passage.fittings / 2
        heads = (entrance + fittings - 1) * volume_in + (exit_ + fittings + 1) * volume_out
        return Loss(ca.sum1(weights) + film.flux**2 / 2 * heads, weights)

    @cached_property
    def _margins(self) -> tuple[Expr, Expr, Expr]:
        """To choking at the inlet, to losing all the pressure, and to choking at the outlet."""
        p, total = self._inlet.p, self.loss.total
        return (
            1 - self._inlet.choking_pressure / p,
            1 - LEAST_PRESSURE - total / p,
            (p - total - self._outlet.choking_pressure) / p,
        )

    @property
    def margin(self) -> Expr:
        """Negative where the passage cannot pass its flow."""
        return ca.mmin(ca.vertcat(*self._margins))

    def refuse_excess(self, v: Variables, sizes: dict[str, Expr]) -> None:
        """Refuse a choked passage and a loss beyond the inlet pressure. `sizes` are those solved for."""
        stream, inlet, outlet = self._film.path.stream, self._inlet, self._outlet
        side, total = stream.side, self.loss.total
        at_inlet, in_between, at_outlet = self._margins
        found = " and ".join(f"a {name} of {{{name}:m}}" for name in sizes)

        def require(margin: Expr, cause: str, **values: Expr) -> None:
            cause = f"the target is met at {found}, where {cause}" if sizes else cause
            v.require(margin, cause, **sizes, **values)

        require(
            at_inlet,
            f"the {side} passage is choked at its inlet: it can pass {{most:kg/s}}, not {{mdot:kg/s}}",
            most=stream.mdot * inlet.p / inlet.choking_pressure,
            mdot=stream.mdot,
        )
        require(
            in_between,
            f"the {side} stream's pressure loss would be {{loss:Pa}} or more; its inlet pressure is "
            f"{{p:Pa}}, of which it can lose {100 * (1 - LEAST_PRESSURE):.0f} %",
            loss=total,
            p=inlet.p,
        )
        require(
            at_outlet,
            f"the {side} passage is choked at its outlet: the pressure loss leaves {{left:Pa}} or less, "
            "and this flow needs {needed:Pa}",
            left=inlet.p - total,
            needed=outlet.choking_pressure,
        )
        if not stream.single_phase:
            message = (
                f"the solver did not find a steady flow: the {side} stream changes phase while losing about "
                "{loss:Pa} of its {p:Pa}, so its passage is choked or close to it"
            )
            lost = ca.fmin(self._assumed, 1)
            v.explain(0.15 - lost, message, certain=False, loss=lost * inlet.p, p=inlet.p)
        source = "the pressure loss model"
        mach = Range(source, "Mach number", ca.vertcat(inlet.mach, outlet.mach), upper=HIGHEST_MACH)
        share = Range(source, "share of the inlet pressure lost", total / inlet.p, upper=_HIGHEST_LOSS)
        v.note_ranges(f"{side} side", [mach, share.weighted(ca.fmax(inlet.state.void, outlet.state.void))])

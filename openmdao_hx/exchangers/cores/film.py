"""Heat transfer and friction between one stream and its wall."""

from functools import cached_property
from typing import NamedTuple

import casadi as ca

from ...core.equations.ranges import Range
from ...core.smooth import Expr, mix, step
from ...correlations.phases import Phases
from ...correlations.result import Correlated
from ...correlations.two_phase import two_phase_gradient, zivi_void
from ...properties.fluid import Saturation, State
from ..thermal.streams import Path
from .passage import Passage
from .phase_change import PLAIN_CHANNEL, Mixture

#: The span of quality, just inside each saturation line, over which two-phase laws take over.
_EDGE = 0.002
#: The reduced pressures over which they give way again, as the phases become alike.
_NEAR_CRITICAL = (0.9, 0.995)
#: The qualities over which a boiling wall dries out.
_DRY_OUT = (0.65, 1.0)
#: Beyond this the entry length raises a laminar channel's mean coefficient by more than about a third.
_HIGHEST_GRAETZ = 30.0


class _OnePhase(NamedTuple):
    coefficient: Expr
    #: The loss over the passage's whole length.
    friction: Expr
    ranges: tuple[Range, ...]


class Film:
    """A single-phase stream at some positions `x` along its path through a passage."""

    #: Whether the coefficient depends on the heat flux.
    boils = False

    def __init__(self, passage: Passage, path: Path, x: Expr) -> None:
        self.passage, self.path = passage, path
        self.pressure = path.pressure(x)
        self.state = path.stream.state(self.pressure, path.enthalpy(x))
        self.flux = path.stream.mdot / passage.flow_area
        self._bulk = self._all_as(self.state)

    def _all_as(self, state: State) -> _OnePhase:
        passage, G, Pr = self.passage, self.flux, state.prandtl
        j, f, ranges = passage.surface(G, state.mu, Pr)
        friction = f / state.rho * (passage.area / passage.flow_area * G**2 / 2)
        return _OnePhase(j * G * state.cp * Pr ** (-2 / 3), friction, ranges)

    def coefficient(self, heat_flux: Expr) -> Expr:
        return self._bulk.coefficient

    @cached_property
    def friction(self) -> Expr:
        """The loss (Pa) if the whole passage were in these conditions."""
        return self._bulk.friction

    @cached_property
    def density(self) -> Expr:
        """Of the fluid that the passage holds."""
        return self.state.rho

    def ranges(self, heat_flux: Expr) -> tuple[Range, ...]:
        passage = self.passage
        if passage.phase_change is not PLAIN_CHANNEL:
            return self._bulk.ranges
        Re = self.flux * passage.diameter / self.state.mu
        graetz = Re * self.state.prandtl * 4 * passage.flow_area / passage.area
        developed = Range("fully developed laminar flow", "Graetz number", graetz, upper=_HIGHEST_GRAETZ)
        return (*self._bulk.ranges, developed.weighted(1 - step(Re, 2300.0, 4000.0)))

    def resistance(self, heat_flux: Expr, metal_conductivity: Expr) -> Expr:
        """From the stream to the root of the fins (K/W), if the whole core were in these conditions."""
        fouled = 1 / (1 / self.coefficient(heat_flux) + self.passage.fouling)
        return 1 / (self.passage.efficiency(fouled, metal_conductivity) * fouled * self.passage.area)


class SupercriticalFilm(Film):
    """A stream that may pass from liquid to gas above its critical pressure."""

    def ranges(self, heat_flux: Expr) -> tuple[Range, ...]:
        return (
            *super().ranges(heat_flux),
            _near_critical(self.state, self.path.stream.fluid.saturation(self.pressure)),
        )


def _near_critical(state: State, saturation: Saturation) -> Range:
    """Properties change so fast here that those of the bulk no longer describe the film."""
    nearness = 1 - step(ca.fabs(state.T / saturation.liquid.T - 1), 0.005, 0.01)
    # Reduced pressures from 0.9 to 1.2
    distance, quantity = (
        ca.fabs(saturation.reduced_pressure - 1.05),
        "distance of the reduced pressure from 1.05",
    )
    source = "heat transfer by bulk properties near the critical point"
    return Range(source, quantity, distance, lower=0.15).weighted(nearness)


class TwoPhaseFilm(Film):
    """A stream that may boil or condense. Outside the dome it equals `Film`."""

    def __init__(self, passage: Passage, path: Path, x: Expr) -> None:
        super().__init__(passage, path, x)
        self.boils = not path.stream.is_source
        saturation = path.stream.fluid.saturation(self.pressure)
        liquid, vapour, quality = saturation.liquid, saturation.vapour, self.state.quality
        self._liquid, self._vapour = self._all_as(liquid), self._all_as(vapour)
        phases = Phases(
            rho_l=liquid.rho,
            rho_g=vapour.rho,
            mu_l=liquid.mu,
            mu_g=vapour.mu,
            k_l=liquid.k,
            cp_l=liquid.cp,
            h_fg=saturation.h_vapour - saturation.h_liquid,
            surface_tension=saturation.surface_tension,
            reduced_pressure=saturation.reduced_pressure,
        )
        self._mixture = Mixture(phases, self.flux, quality, passage.diameter, self._liquid.coefficient)
        inside = step(quality, 0.0, _EDGE) * step(1 - quality, 0.0, _EDGE)
        self._weight = inside * (1 - step(phases.reduced_pressure, *_NEAR_CRITICAL))
        self._dryness = step(quality, *_DRY_OUT)
        self._saturation = saturation

    def _two_phase(self, heat_flux: Expr) -> Correlated:
        if not self.boils:
            return self._condensing
        wet, ranges = self.passage.phase_change.boiling(self._mixture, heat_flux)
        return Correlated(1 / mix(1 / wet, 1 / self._vapour.coefficient, self._dryness), ranges)

    @cached_property
    def _condensing(self) -> Correlated:
        return self.passage.phase_change.condensation(self._mixture)

    def coefficient(self, heat_flux: Expr) -> Expr:
        return mix(self._bulk.coefficient, self._two_phase(heat_flux).value, self._weight)

    @cached_property
    def friction(self) -> Expr:
        separated = two_phase_gradient(
            quality=self.state.quality, liquid_only=self._liquid.friction, vapour_only=self._vapour.friction
        )
        return mix(self._bulk.friction, separated, self._weight)

    @cached_property
    def density(self) -> Expr:
        """The vapour runs ahead, so the passage holds more liquid than the quality suggests."""
        phases = self._mixture.phases
        slipping = mix(phases.rho_l, phases.rho_g, zivi_void(phases, quality=self.state.quality))
        return mix(self.state.rho, slipping, self._weight)

    def ranges(self, heat_flux: Expr) -> tuple[Range, ...]:
        return (
            *(span.weighted(1 - self._weight) for span in super().ranges(heat_flux)),
            *(span.weighted(self._weight) for span in self._two_phase(heat_flux).ranges),
            _near_critical(self.state, self._saturation),
        )


def film_at(passage: Passage, path: Path, x: Expr) -> Film:
    stream = path.stream
    return (TwoPhaseFilm if stream.changes_phase else SupercriticalFilm if stream.supercritical else Film)(
        passage, path, x
    )

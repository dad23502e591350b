"""A CoolProp pure fluid, evaluated from its fitted table.

One surface holds the single-phase properties against `x = ln(p / p_critical)` and `u`, the enthalpy
scaled from 0 at the table's cold edge to 1 at its hot edge. Two-phase states mix the surface's own
values at the saturated enthalpies, so nothing jumps at the dome.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import casadi as ca

from ..core.ranges import Range
from ..core.smooth import Expr, clip, mix, smooth_max, step
from ._cache import Table, cached_table
from ._spline import Spline, column, held_within, spread
from .fluid import Fluid, Limits, Saturation, State

#: `limits` are wider by this fraction, so that the fit's error does not refuse a state right at them.
_SLACK = 2e-5
#: Caps the heat capacity, which is infinite at the critical point, at the gas constant over this.
_LEAST_INVERSE_CP = 2e-5


class _Isobar(NamedTuple):
    """Everything that depends on pressure alone."""

    x: Expr
    h_cold: Expr
    span: Expr
    h_liquid: Expr
    h_vapour: Expr
    #: dT/dh beyond the edges.
    cold_slope: Expr
    hot_slope: Expr
    #: Added to the vapour's temperature, lest the fit's error make it colder than the liquid.
    lift: Expr


def _build(name: str) -> Table:
    from ._pure_table import build_pure_table  # Slow: it imports CoolProp and SciPy.

    return build_pure_table(name)


class PureFluid(Fluid):
    """Liquid, two-phase, vapour and supercritical states of the fluid that CoolProp calls `name`."""

    has_dome = True

    def __init__(self, name: str) -> None:
        self.name = self.key = name
        self._table = table = cached_table(name, lambda: _build(name))
        self._R, T_critical, self._p_critical, self._T_fitted, self._T_max, self._p_min, self._p_max = table[
            "constants"
        ].tolist()
        self.has_transport = table["surface"].shape[-1] > 4
        #: Quality rises over at least this much enthalpy, where the dome is narrower or absent.
        self._ramp = 0.01 * self._R * T_critical
        self._outline = self._curve("outline")
        self._T_min = self._curve("T_min")
        self._surface = Spline([table["x_breaks"], table["u_breaks"]], table["surface"])
        self._ln_T = Spline([table["x_breaks"], table["u_breaks"]], table["surface"][..., :1])

    def __reduce__(self) -> tuple[Callable[[str], Fluid], tuple[str]]:
        from .lookup import as_fluid

        return as_fluid, (self.name,)

    def state(self, p: Expr, h: Expr, single_phase: bool = False) -> State:
        isobar, h = self._isobar(p), column(h)
        quality, near_critical = self._quality(isobar, h)
        if single_phase:
            return self._one_phase(isobar, h, quality)
        h_first, share = self._split(isobar, h)
        first = self._one_phase(isobar, h_first, quality)
        vapour = self._one_phase(isobar, isobar.h_vapour, quality)
        vapour_volume = quality * mix(first.rho / vapour.rho, 1.0, near_critical)
        return State(
            T=first.T + share * (vapour.T - first.T),
            rho=1 / mix(1 / first.rho, 1 / vapour.rho, share),
            s=mix(first.s, vapour.s, share),
            cp=mix(first.cp, vapour.cp, share),
            mu=1 / mix(1 / first.mu, 1 / vapour.mu, share),
            k=mix(first.k, vapour.k, share),
            quality=quality,
            void=vapour_volume / (vapour_volume + (1 - quality)),
        )

    def temperature(self, p: Expr, h: Expr, single_phase: bool = False) -> Expr:
        isobar, h = self._isobar(p), column(h)
        lift = isobar.lift * self._quality(isobar, h)[0]
        if single_phase:
            return self._look_up(self._ln_T, isobar, h)[0] + lift
        h_first, share = self._split(isobar, h)
        first = self._look_up(self._ln_T, isobar, h_first)[0]
        vapour = self._look_up(self._ln_T, isobar, isobar.h_vapour)[0]
        return first + share * (vapour - first) + lift

    def enthalpy_guess(self, p: Expr, T: Expr) -> Expr:
        isobar, T = self._isobar(p), column(T)
        T_cold, T_liquid, T_vapour, T_hot = self._landmarks(isobar.x)
        below = ca.fmin(T - T_liquid, 0) / (T_liquid - T_cold)
        above = ca.fmax(T - T_vapour, 0) / (T_hot - T_vapour)
        (fraction,) = self._inverse(isobar.x, below + above)
        liquid = isobar.h_liquid + fraction * (isobar.h_liquid - isobar.h_cold)
        vapour = isobar.h_vapour + fraction * (isobar.h_cold + isobar.span - isobar.h_vapour)
        gliding = clip((T - T_liquid) / ca.fmax(T_vapour - T_liquid, 1e-9), 0, 1)
        return ca.if_else(
            T_liquid >= T,
            liquid + ca.fmin(T - T_cold, 0) / isobar.cold_slope,
            ca.if_else(
                T_vapour <= T,
                vapour + ca.fmax(T - T_hot, 0) / isobar.hot_slope,
                mix(isobar.h_liquid, isobar.h_vapour, gliding),
            ),
        )

    def limits(self, p: Expr) -> Limits:
        (T_min,) = self._T_min(self._x(p))
        return Limits(T_min * (1 - _SLACK), self._T_max, self._p_min, self._p_max, "freezes")

    def ranges(self, p: Expr, T: Expr) -> tuple[Range, ...]:
        return (Range(f"CoolProp's {self.name}", "temperature", T, upper=self._T_fitted),)

    def saturated_enthalpies(self, p: Expr) -> tuple[Expr, Expr]:
        isobar = self._isobar(p)
        return isobar.h_liquid, isobar.h_vapour

    def saturation(self, p: Expr) -> Saturation:
        isobar = self._isobar(p)
        return Saturation(
            h_liquid=isobar.h_liquid,
            h_vapour=isobar.h_vapour,
            liquid=self._saturated(isobar, isobar.h_liquid, 0.0),
            vapour=self._saturated(isobar, isobar.h_vapour, 1.0),
            surface_tension=self._surface_tension(isobar.x)[0],
            reduced_pressure=column(p) / self._p_critical,
        )

    def _curve(self, field: str) -> Spline:
        return Spline([self._table["curve_breaks"]], self._table[field])

    @cached_property
    def _landmarks(self) -> Spline:
        return self._curve("landmarks")

    @cached_property
    def _surface_tension(self) -> Spline:
        return self._curve("surface_tension")

    @cached_property
    def _inverse(self) -> Spline:
        table = self._table
        return Spline([table["inverse_x_breaks"], table["inverse_T_breaks"]], table["inverse"])

    def _x(self, p: Expr) -> Expr:
        x = ca.log(ca.fmax(column(p), self._p_min / 2) / self._p_critical)
        lower, upper = (math.log(limit / self._p_critical) for limit in (self._p_min, self._p_max))
        return held_within(x, self._table["curve_breaks"], lower, upper)

    def _isobar(self, p: Expr) -> _Isobar:
        x = self._x(p)
        h_cold, span, h_liquid, latent, cold_slope, hot_slope, lift = self._outline(x)
        return _Isobar(x, h_cold, span, h_liquid, h_liquid + latent, cold_slope, hot_slope, lift)

    def _split(self, isobar: _Isobar, h: Expr) -> tuple[Expr, Expr]:
        """The enthalpy of one phase, and the share of saturated vapour to mix with it."""
        latent = isobar.h_vapour - isobar.h_liquid
        least = 1e-5 * self._ramp  # Across a narrower dome, slopes would be rounding noise.
        inside = (h > isobar.h_liquid) * (h < isobar.h_vapour) * (latent > least)
        return ca.if_else(inside, isobar.h_liquid, h), inside * (h - isobar.h_liquid) / ca.fmax(latent, least)

    def _quality(self, isobar: _Isobar, h: Expr) -> tuple[Expr, Expr]:
        """The quality, and how far it has turned from the lever rule into the supercritical ramp."""
        latent = isobar.h_vapour - isobar.h_liquid
        width = smooth_max(latent, self._ramp, self._ramp)
        lever = (h - isobar.h_liquid + (width - latent) / 2) / width
        lever = ca.if_else(lever > 0, ca.if_else(lever < 1, lever, 1), 0)
        near_critical = 1 - step(latent, 2 * self._ramp, 3 * self._ramp)
        rounded = lever * lever * (3 - 2 * lever)
        return lever + near_critical * (rounded - lever), near_critical

    def _look_up(self, surface: Spline, isobar: _Isobar, h: Expr) -> list[Expr]:
        """Temperature, enthalpy beyond the table's edge, then the surface's own outputs."""
        u = (h - isobar.h_cold) / isobar.span
        u_held = held_within(u, self._table["u_breaks"], 0.0, 1.0)
        outputs = surface(isobar.x, u_held)
        beyond = (u - u_held) * isobar.span
        T = ca.exp(outputs[0]) + beyond * ca.if_else(u < 0.5, isobar.cold_slope, isobar.hot_slope)
        return [T, beyond, *outputs]

    def _one_phase(self, isobar: _Isobar, h: Expr, quality: Expr) -> State:
        T, beyond, ln_T, ln_rho, s, inverse_cp, *transport = self._look_up(self._surface, isobar, h)
        mu, k = map(ca.exp, transport) if transport else [spread(math.nan, T)] * 2
        return State(
            T=T + isobar.lift * quality,
            rho=ca.exp(ln_rho),
            s=self._R * s + beyond * ca.exp(-ln_T),
            cp=self._R / smooth_max(inverse_cp, _LEAST_INVERSE_CP, _LEAST_INVERSE_CP),
            mu=mu,
            k=k,
            quality=quality,
            void=quality,
        )

    def _saturated(self, isobar: _Isobar, h: Expr, quality: float) -> State:
        return self._one_phase(isobar, h, spread(quality, h))

"""The curves in pressure that frame a pure fluid's table: its cold and hot edges, and the dome."""

import math
from collections.abc import Sequence

import numpy as np

from .equation_of_state import EquationOfState, Sample
from .fitting import breaks_by_density, curve_sites, curves_at, fit_curves

_P_MIN = 10.0
_P_MAX = 100e6
#: The table reaches this far past its pressure limits, in ln p, to leave room for a smooth clamp.
_PRESSURE_MARGIN = 0.02
#: The table starts this fraction below the lowest temperature that is accepted.
_COLD_MARGIN = 0.01


class Outline:
    """Curves against `x = ln(p / p_critical)`, and the coordinate `u` that runs from edge to edge."""

    def __init__(self, eos: EquationOfState) -> None:
        self.eos = eos
        self.p_min, self.p_max = _P_MIN, min(_P_MAX, eos.p_max)
        self.T_max = max(1.5 * eos.T_max, 1.6 * eos.T_critical)
        #: The true dome closes with infinite slope, so it is pinched shut over this last stretch of x.
        self.closing = 1e-4 if eos.is_pure else 1e-3
        self.breaks = self._breaks()
        self.sites = curve_sites(self.breaks)

        #: The lowest temperature that is accepted, at each site.
        self.T_min = self._lowest_temperatures()
        rise = self.T_min / max(self.T_min[0], eos.T_min) - 1
        # A corner where the melting line takes over would crease the whole surface, so the edge lags it.
        rise *= np.where(rise > 0, np.tanh(rise / 0.1) ** 2, 1.0)
        self.T_cold = eos.T_min * (1 + rise) * (1 - _COLD_MARGIN)
        self.cold = [eos.liquid(p, T) for p, T in zip(self.pressure(self.sites), self.T_cold, strict=True)]
        self.hot = [eos.gas(p, self.T_max) for p in self.pressure(self.sites)]
        edges = np.array([(cold.h, hot.h - cold.h) for cold, hot in zip(self.cold, self.hot, strict=True)])
        #: Coefficients of the cold edge's enthalpy, and of the span from there to the hot edge.
        self.edges = fit_curves(self.breaks, edges)
        self.u_critical = float(self.u(np.zeros(1), np.array([eos.critical.h]))[0])
        #: Coefficients of the saturated liquid's enthalpy, and of the latent heat.
        self.dome = self._fit_dome()

    def pressure(self, x: np.ndarray) -> np.ndarray:
        return self.eos.p_critical * np.exp(x)

    def x(self, p: np.ndarray | float) -> np.ndarray:
        return np.log(np.divide(p, self.eos.p_critical))

    def u(self, x: np.ndarray, h: np.ndarray) -> np.ndarray:
        h_cold, span = curves_at(self.breaks, self.edges, x).T
        return (h - h_cold) / span

    def h(self, x: np.ndarray, u: np.ndarray | float) -> np.ndarray:
        h_cold, span = curves_at(self.breaks, self.edges, x).T
        return h_cold + u * span

    def saturated_enthalpies(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        h_liquid, latent = curves_at(self.breaks, self.dome, x).T
        return h_liquid, h_liquid + latent

    def isobar(self, p: float, u: np.ndarray) -> list[Sample]:
        """The single-phase states among the given `u`, and the saturated ones."""
        eos, x = self.eos, self.x(p)
        h = self.h(np.full_like(u, x), u)
        if x > -self.closing / 2:
            return eos.isobar(eos.gas(p, self.T_max), h[::-1].tolist())
        liquid, vapour = self.saturated(p)
        liquids = eos.isobar(liquid, h[h < liquid.h][::-1].tolist())
        return [*liquids, liquid, vapour, *eos.isobar(vapour, h[h > vapour.h].tolist())]

    def beside_dome(self, p: float, offsets: Sequence[float]) -> list[Sample]:
        """The saturated states, and vapour warmer by about these fractions of its temperature.

        The dome's edge cuts through the table's cells, and leaves slivers that a grid would miss.
        """
        liquid, vapour = self.saturated(p)
        heat = min(vapour.cp, 2 * self.hot[0].cp) * vapour.T
        return [liquid, vapour, *self.eos.isobar(vapour, [vapour.h + heat * offset for offset in offsets])]

    def saturated(self, p: float) -> tuple[Sample, Sample]:
        return self._saturated(p, 0), self._saturated(p, 1)

    def _saturated(self, p: float, quality: int) -> Sample:
        """Below the triple point the dome is continued just under `T_min`, so only the gas is accepted."""
        eos, p_triple = self.eos, self.eos.p_triple[quality]
        if p >= p_triple:
            return eos.saturated(p, quality)
        step, reach = 1e-4, _COLD_MARGIN / 2
        at, above = (eos.saturated(p_triple * ratio, quality) for ratio in (1, 1 + step))
        fall = math.log(above.T / at.T) / math.log1p(step) * math.log(p_triple / p)
        T = at.T * (1 - reach * math.tanh(fall / reach))
        return eos.gas(p, T) if quality else eos.liquid(p, T)

    def _lowest_temperatures(self) -> np.ndarray:
        p = self.pressure(self.sites)
        melting = np.array([self.eos.melting_temperature(at) for at in p])
        known = np.flatnonzero(np.isfinite(melting))
        if len(known) < 2:
            return np.full_like(p, self.eos.T_min)
        before, last = known[-2:]
        melting[last:] = melting[last] + (p[last:] - p[last]) * (melting[last] - melting[before]) / (
            p[last] - p[before]
        )
        melts_colder_under_pressure = melting[last] < melting[before]
        return (np.fmin if melts_colder_under_pressure else np.fmax)(self.eos.T_min, melting)

    def _breaks(self) -> np.ndarray:
        """Fine enough that a quality of one in a million is resolved, and finer where the dome turns."""
        first, last = self.x(self.p_min) - _PRESSURE_MARGIN, self.x(self.p_max) + _PRESSURE_MARGIN
        triples = np.unique(self.x(np.maximum(list(self.eos.p_triple.values()), 1e-3 * self.p_min)))
        offsets = np.geomspace(1e-7, 30.0, 2000)
        x = np.add.outer([0.0, *triples], [*-offsets, *offsets])
        x = np.unique(np.clip(x, first, last))
        from_triple = np.abs(x[:, None] - triples).min(axis=1)
        density = 20 + 6 / (np.abs(x) + self.closing / 2) + 4 / (from_triple + 5e-3)
        return breaks_by_density(x, density)

    def _fit_dome(self) -> np.ndarray:
        joined = self.h(self.sites, self.u_critical)
        values = np.column_stack([joined, np.zeros_like(joined)])
        for i in np.flatnonzero(self.sites < 0):
            try:
                liquid, vapour = self.saturated(float(self.pressure(self.sites[i])))
            except ValueError:
                if self.sites[i] < -10 * self.closing:
                    raise
                values[i] = values[i - 1]
            else:
                values[i] = liquid.h, vapour.h - liquid.h
        t = np.clip(-self.sites / self.closing, 0.0, 1.0)
        opening = t**3 * (10 + t * (6 * t - 15))
        values[:, 0] = joined + opening * (values[:, 0] - joined)
        values[:, 1] *= opening
        coefficients = fit_curves(self.breaks, values)
        # No basis function that reaches past the critical pressure may carry latent heat.
        coefficients[np.searchsorted(self.breaks, 0.0) - 1 :, 1] = 0.0
        coefficients[:, 1] = np.maximum(coefficients[:, 1], 0.0)
        return coefficients

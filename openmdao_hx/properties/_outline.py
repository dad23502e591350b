"""The curves in pressure that frame a pure fluid's table: its cold and hot edges, and the dome."""

import math

import numpy as np

from ._equation_of_state import EquationOfState, Sample
from ._fitting import breaks_by_density, curve_sites, curves_at, fit_curves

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
        self.closing = 2e-4 if eos.is_pure else 5e-3
        self._melts_colder_under_pressure = eos.melting_temperature(self.p_max) < 0.99 * eos.T_min
        self.breaks = self._breaks()
        self.sites = curve_sites(self.breaks)

        self.cold = [self.cold_edge(p) for p in self.pressure(self.sites)]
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

    def lowest_temperature(self, p: float) -> float:
        melting = self.eos.melting_temperature(p)
        choose = np.fmin if self._melts_colder_under_pressure else np.fmax
        return float(choose(self.eos.T_min, melting))

    def cold_edge(self, p: float) -> Sample:
        rise = self.lowest_temperature(p) / self.eos.T_min - 1
        if rise > 0:
            # A corner where the melting line takes over would crease the whole surface.
            rise *= math.tanh(rise / 0.1) ** 2
        return self.eos.liquid(p, self.eos.T_min * (1 + rise) * (1 - _COLD_MARGIN))

    def saturated(self, p: float) -> tuple[Sample, Sample]:
        """Both sides of the dome, which is continued below the triple point just under `T_min`.

        Only the gas is accepted there: everything else is too cold for `limits`.
        """
        eos = self.eos
        if p >= eos.p_triple:
            return eos.saturated(p)
        step, reach = 1e-4, _COLD_MARGIN / 2
        temperatures = []
        for at, above in zip(
            eos.saturated(eos.p_triple), eos.saturated(eos.p_triple * (1 + step)), strict=True
        ):
            fall = math.log(above.T / at.T) / math.log1p(step) * math.log(eos.p_triple / p)
            temperatures.append(at.T * (1 - reach * math.tanh(fall / reach)))
        return eos.liquid(p, temperatures[0]), eos.gas(p, temperatures[1])

    def _breaks(self) -> np.ndarray:
        """Fine enough that a quality of one in a million is resolved, and finer where the dome turns."""
        first, last = self.x(self.p_min) - _PRESSURE_MARGIN, self.x(self.p_max) + _PRESSURE_MARGIN
        x_triple = self.x(max(self.eos.p_triple, 1e-3 * self.p_min))
        offsets = np.geomspace(1e-7, 30.0, 2000)
        x = np.concatenate([-offsets, offsets, x_triple - offsets, x_triple + offsets, [first, last]])
        x = np.unique(np.clip(x, first, last))
        density = 20 + 6 / (np.abs(x) + self.closing / 2) + 4 / (np.abs(x - x_triple) + 5e-3)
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

"""A fluid from a user's own values."""

import casadi as ca

from ..core.smooth import Expr, smooth_max
from ._opaque import column, spread
from .fluid import Fluid, Limits, State


class CustomFluid(Fluid):
    """A liquid with constant properties."""

    def __init__(self, *, name: str = "custom fluid", rho: float, cp: float, mu: float, k: float) -> None:
        self.name = name
        self.key = f"custom {rho} {cp} {mu} {k}"
        self._values = rho, cp, mu, k

    def state(self, p: Expr, h: Expr, single_phase: bool = False) -> State:
        T = self.temperature(p, h)
        rho, cp, mu, k = (spread(value, T) for value in self._values)
        s = cp * ca.log(smooth_max(T - (column(p) - 101325.0) / (rho * cp), 0.1, 0.1) / 298.15)
        return State(T, rho, s, cp, mu, k, spread(0.0, T), spread(0.0, T))

    def temperature(self, p: Expr, h: Expr, single_phase: bool = False) -> Expr:
        return spread(298.15 + column(h) / self._values[1], column(p))

    def enthalpy_guess(self, p: Expr, T: Expr) -> Expr:
        return spread((column(T) - 298.15) * self._values[1], column(p))

    def limits(self, p: Expr) -> Limits:
        return Limits(1.0, 3000.0, 1.0, 1e9, "leaves its property data")

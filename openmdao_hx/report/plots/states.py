"""A fluid's states along a path, from the same tables as the model's."""

from functools import lru_cache
from typing import NamedTuple

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ...core.native.batch import BatchFunction, Engine
from ...properties.fluid import Fluid

_POINTS = 201


class States(NamedTuple):
    T: np.ndarray
    s: np.ndarray
    h_liquid: np.ndarray
    h_vapour: np.ndarray


@lru_cache(maxsize=32)
def _look_up(fluid: Fluid) -> BatchFunction:
    p, h = ca.SX.sym("p"), ca.SX.sym("h")
    state, lines = fluid.state(p, h), fluid.saturated_enthalpies(p) if fluid.has_dome else (np.nan, np.nan)
    return Engine().values(ca.vertcat(p, h), state.T, state.s, *lines)


def states(fluid: Fluid, p: ArrayLike, h: ArrayLike) -> States:
    return States(*_look_up(fluid)(np.column_stack(np.broadcast_arrays(p, h))).T)


class Passage(NamedTuple):
    """A stream along `x`, from 0 to 1. Its enthalpy is linear in that, and its pressure between `knots`."""

    fluid: Fluid
    enthalpies: np.ndarray
    pressures: np.ndarray
    knots: np.ndarray = np.array([0.0, 1.0])

    def _enthalpy(self, x: np.ndarray) -> np.ndarray:
        return np.interp(x, (0, 1), self.enthalpies)

    def at(self, x: np.ndarray) -> States:
        return states(self.fluid, np.interp(x, self.knots, self.pressures), self._enthalpy(x))

    def enters_dome(self) -> bool:
        x = self.points()
        found, h = self.at(x), self._enthalpy(x)
        return bool(((found.h_liquid < h) & (h < found.h_vapour)).any())

    def points(self) -> np.ndarray:
        """Values of `x` to draw it through. They include its saturation points, where pinches often lie."""

        def beyond(x: np.ndarray, line: str) -> np.ndarray:
            return self._enthalpy(x) - getattr(self.at(x), line)

        x, corners = np.linspace(0, 1, _POINTS), []
        for line in ("h_liquid", "h_vapour"):
            excess = beyond(x, line)
            for i in np.flatnonzero(excess[:-1] * excess[1:] < 0):
                corners.append(
                    brentq(lambda x, line: beyond(np.array([x]), line)[0], x[i], x[i + 1], (line,))
                )
        return np.union1d(x, np.append(corners, self.knots))

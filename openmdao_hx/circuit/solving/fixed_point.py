"""Accelerates the iteration in which each unknown takes the value that came back round its loop."""

import numpy as np

from ...core.equations.balance_solver import Start
from ...core.solvers.newton import solve_linear
from .network import Network

#: Anderson's step is taken below this error, unless it is so many times the error.
_LINEAR, _MOST_GAIN = 0.1, 20.0
#: Keeps its least squares regular where iterates lie on one line.
_RIDGE = 1e-10


class Aitken:
    """Relaxes the step by Irons and Tuck's (1969) rule."""

    descends = False
    #: The elements converge along with the loops, at a fraction of the cost of solving them in every pass.
    start: Start = "broyden"

    def __init__(self, network: Network, least: float, most: float) -> None:
        self._network, self._limits = network, (least, most)
        self._last = np.full(network.states.shape, np.nan)
        self._factors = np.ones(network.nodes)

    def step(self, nodes: np.ndarray, scales: np.ndarray, reach: np.ndarray) -> np.ndarray:
        error, last = self.error(nodes, scales), self._last[nodes] / scales
        change = error - last
        factors = -self._factors[nodes] * (last * change).sum(axis=1) / (change * change).sum(axis=1)
        self._factors[nodes] = np.clip(np.where(np.isnan(factors), 1.0, factors), *self._limits)
        self._last[nodes] = self._network.residuals[nodes]
        return self._factors[nodes, None] * error

    def error(self, nodes: np.ndarray, scales: np.ndarray) -> np.ndarray:
        return self._network.residuals[nodes] / scales

    def restart(self, nodes: np.ndarray) -> None:
        self._last[nodes], self._factors[nodes] = np.nan, 1.0

    def is_provisional(self, nodes: np.ndarray) -> np.ndarray:
        return np.zeros(len(nodes), dtype=bool)


class Anderson(Aitken):
    """Aitken's steps until a node is near its solution, and from there Anderson's (1965).

    One factor cannot suit loops that settle at different rates. This takes the mix of the last few iterates
    whose errors cancel best.
    """

    def __init__(self, network: Network, least: float, most: float) -> None:
        super().__init__(network, least, most)
        nodes, count = network.states.shape
        #: The last few states and residuals, newest first.
        self._history = np.full((nodes, count + 1, 2, count), np.nan)

    def step(self, nodes: np.ndarray, scales: np.ndarray, reach: np.ndarray) -> np.ndarray:
        network, error = self._network, self.error(nodes, scales)
        history = np.roll(self._history[nodes], 1, axis=1)
        history[:, 0, 0], history[:, 0, 1] = network.states[nodes], network.residuals[nodes]
        self._history[nodes] = history

        history /= scales[:, None, None]
        is_near = np.abs(history[:, :, 1]).max(axis=2) < _LINEAR
        changes = history[:, :-1] - history[:, 1:]
        changes /= np.sqrt((changes[:, :, 1] ** 2).sum(axis=2))[:, :, None, None]
        changes[~(is_near[:, 1:] & np.isfinite(changes).all(axis=(2, 3)))] = 0.0
        moves, responses = changes[:, :, 0], changes[:, :, 1]
        products = (responses[:, :, None] * responses[:, None]).sum(axis=3) + _RIDGE * np.eye(len(error.T))
        shares = solve_linear(products, (responses * error[:, None]).sum(axis=2)[..., None])
        step = error - (shares * (moves + responses)).sum(axis=1)

        is_modest = np.abs(step).max(axis=1) < _MOST_GAIN * np.abs(error).max(axis=1)
        return np.where(
            (is_near[:, 0] & is_near[:, 1] & is_modest)[:, None], step, super().step(nodes, scales, reach)
        )

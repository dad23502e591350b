"""Closes a network's loops. Each node takes its own steps, so none affects another."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.equations.balance_solver import Start
from ..core.equations.checks import Failure
from ..core.errors import ConvergenceError, InfeasibleError
from ..core.messages import format_quantity
from ..core.solvers.newton import solve_linear
from .flowsheet import Element
from .network import Network

_MOST_LOG_STEP = 0.6
_BACKTRACKS = 6
#: A node whose steps have found an element with no answer this often is pressing against a limit.
_MOST_BARRED = 8
#: The error from which the elements are once solved afresh.
_NEAR = 1e-3
#: Anderson's step is taken below this error, unless it is so many times the error.
_LINEAR, _MOST_GAIN = 0.1, 20.0
#: Keeps its least squares regular where iterates lie on one line.
_RIDGE = 1e-10

#: What went wrong at each node that has no answer, and in which element.
Faults = dict[int, tuple[Element, Failure]]


class Newton:
    """Steps and errors are shares of each state's scale."""

    #: Whether a step must lessen the error.
    descends = True
    start: Start = "warm"

    def __init__(self, network: Network) -> None:
        self._network = network
        self._jacobians = np.full((*network.states.shape, network.states.shape[1]), np.nan)

    def step(self, nodes: np.ndarray, scales: np.ndarray) -> np.ndarray:
        self._jacobians[nodes] = self._network.jacobian(nodes)
        return self.error(nodes, scales)

    def error(self, nodes: np.ndarray, scales: np.ndarray) -> np.ndarray:
        """The next step on the last Jacobian, which weighs residuals of any unit (Deuflhard, 2004)."""
        return -solve_linear(self._jacobians[nodes], self._network.residuals[nodes, :, None])[..., 0] / scales


class Aitken:
    """Each state takes the value that came back round its loop, relaxed by Irons and Tuck's (1969) rule."""

    descends = False
    #: The elements converge along with the loops, at a fraction of the cost of solving them in every pass.
    start: Start = "nudge"

    def __init__(self, network: Network, least: float, most: float) -> None:
        self._network, self._limits = network, (least, most)
        self._last = np.full(network.states.shape, np.nan)
        self._factors = np.ones(network.nodes)

    def step(self, nodes: np.ndarray, scales: np.ndarray) -> np.ndarray:
        error, last = self.error(nodes, scales), self._last[nodes] / scales
        change = error - last
        factors = -self._factors[nodes] * (last * change).sum(axis=1) / (change * change).sum(axis=1)
        self._factors[nodes] = np.clip(np.where(np.isnan(factors), 1.0, factors), *self._limits)
        self._last[nodes] = self._network.residuals[nodes]
        return self._factors[nodes, None] * error

    def error(self, nodes: np.ndarray, scales: np.ndarray) -> np.ndarray:
        return self._network.residuals[nodes] / scales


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

    def step(self, nodes: np.ndarray, scales: np.ndarray) -> np.ndarray:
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
            (is_near[:, 0] & is_near[:, 1] & is_modest)[:, None], step, super().step(nodes, scales)
        )


class Closure:
    """One solve of some nodes, from the first guesses."""

    def __init__(self, network: Network, nodes: np.ndarray) -> None:
        self._network, self._nodes = network, nodes
        self._is_positive = np.array([state.lower is not None for state in network.variables])
        self._typical = np.array([abs(state.default) for state in network.variables])
        self._errors = np.full(network.states.shape, np.inf)
        self._barred = np.zeros(network.nodes, dtype=int)
        #: The nodes that ran on their first guesses, and have not converged.
        self._open = nodes[network.run(nodes, "cold") & bool(network.variables)]

    def iterate(
        self, method: Newton | Aitken, iterations: int, tolerance: float, report: Callable[[float], None]
    ) -> None:
        """`report` is told the largest error after each iteration. Another method may go on afterwards."""
        network = self._network
        active = self._open[self._barred[self._open] < _MOST_BARRED]
        active = active[network.run(active, "warm")]
        is_confirmed = np.full(network.nodes, not network.sheet.sizes)
        for _ in range(iterations):
            if not active.size:
                break
            active = active[self._advance(method, active, tolerance)]
            near = active[(np.abs(self._errors[active]).max(axis=1) < _NEAR) & ~is_confirmed[active]]
            if near.size:
                # Several cores may give one duty, and an early iterate may have found the larger only.
                is_confirmed[near] = True
                active = np.setdiff1d(active, near[~network.run(near, "afresh")])
                self._errors[near] = method.error(near, self._scales(near))
            errors = np.maximum(np.abs(self._errors[active]).max(axis=1), network.unsettled(active))
            report(float(errors.max(initial=0.0)))
            if (is_closed := errors < tolerance).any():
                self._open, active = np.setdiff1d(self._open, active[is_closed]), active[~is_closed]

    def faults(self) -> Faults:
        refused = {node: self._network.failure(node) for node in self._nodes.tolist()}
        faults = {node: fault for node, fault in refused.items() if fault}
        return faults | {node: self._not_found(node) for node in self._open.tolist()}

    def _scales(self, nodes: np.ndarray) -> np.ndarray:
        states = self._network.states[nodes]
        return np.where(self._is_positive, states, np.abs(states) + self._typical)

    def _advance(self, method: Newton | Aitken, nodes: np.ndarray, tolerance: float) -> np.ndarray:
        """Step, backing off where an element has no answer or the error grows. Returns which nodes moved."""
        network = self._network
        base, scales = network.states[nodes], self._scales(nodes)
        step = method.step(nodes, scales)
        before = np.linalg.norm(step, axis=1)
        step /= np.abs(step * self._is_positive / _MOST_LOG_STEP).max(axis=1, initial=1.0)[:, None]
        moved, rows = np.zeros(len(nodes), dtype=bool), np.flatnonzero(np.isfinite(before))
        for tries_left in range(_BACKTRACKS)[::-1]:
            change = np.where(self._is_positive, np.expm1(step[rows]), step[rows])
            network.states[nodes[rows]] = base[rows] + change * scales[rows]
            ran = network.run(nodes[rows], method.start)
            errors = method.error(nodes[rows], scales[rows])
            is_better = np.linalg.norm(errors, axis=1) < np.maximum(before[rows], tolerance)
            # A step this short that still gains nothing is at a kink, and goes over it.
            taken = ran & (is_better | (not method.descends) | (not tries_left))
            self._errors[nodes[rows[taken]]], moved[rows[taken]] = errors[taken], True
            self._barred[nodes[rows]] += ~ran
            rows = rows[~taken & (self._barred[nodes[rows]] < _MOST_BARRED)]
            if not rows.size:
                break
            step[rows] *= 0.4
        return moved

    def _not_found(self, node: int) -> tuple[Element, Failure]:
        """An element that bars the way to a solution gives the cause; else the last iterate hints at one."""
        network = self._network
        column = int(np.abs(np.nan_to_num(self._errors[node])).argmax())
        state = network.variables[column]
        subject = f"the {state.description[0].lower()}{state.description[1:]}"
        barrier = network.failure(node, barring=True)
        if barrier and barrier[1].error is InfeasibleError:
            value = format_quantity(network.states[node, column], state.units or "")
            cause = f"the system cannot close: with {subject} gone to {value}, {barrier[1].cause}"
            return barrier[0], replace(barrier[1], cause=cause)
        cause, fault = f"the solver did not settle {subject}", network.failure(node)
        if fault is None:
            cause += f"; at its last step, {mismatch}" if (mismatch := network.mismatch(node)) else ""
            return network.sheet.elements[-1], Failure(ConvergenceError, cause, 1.0)
        element, failure = barrier or fault
        cause = f"{cause}; at its last step, {failure.cause}"
        return element, replace(failure, error=ConvergenceError, cause=cause, variable="")

"""A flowsheet's values at every node, apart from OpenMDAO: states in, residuals and their Jacobian out."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from ..core.equations.balance_solver import Start
from ..core.equations.checks import Failure
from ..core.messages import fill_message
from .flowsheet import Element, Flowsheet
from .warm_start import Nodes, Tracker
from .wiring import Wiring


class Network:
    """Every method takes the nodes to work on, in rising order, and leaves the others as they are."""

    def __init__(
        self, sheet: Flowsheet, wiring: Wiring, inputs: Mapping[str, np.ndarray], nodes: int
    ) -> None:
        self.sheet, self._wiring, self.nodes, self.variables = sheet, wiring, nodes, wiring.variables
        self._table = np.zeros((nodes, wiring.width))
        self.set_inputs(inputs)
        #: A column for each state. One with no first guess starts from zero.
        self.states, self.residuals = self._table[:, wiring.states], self._table[:, wiring.residuals]
        self._unsettled = np.full((len(wiring.elements), nodes), np.inf)
        self.trackers = [
            (wired.element, Tracker(wired.equations, self._table[:, wired.results], unsettled))
            for wired, unsettled in zip(wiring.elements, self._unsettled, strict=True)
        ]

    def set_inputs(self, inputs: Mapping[str, np.ndarray]) -> None:
        self.inputs = inputs
        for name, values in inputs.items():
            self._table[:, self._wiring.columns[name]] = values

    def index(self, nodes: np.ndarray) -> Nodes:
        return slice(None) if len(nodes) == self.nodes else nodes

    def run(self, nodes: np.ndarray, start: Start | Literal["afresh"]) -> np.ndarray:
        """Returns which of `nodes` reached the end. In a cold run the states take their first guesses."""
        table, running, at = self._table, nodes, self.index(nodes)
        for wired, (_, tracker) in zip(self._wiring.elements, self.trackers, strict=True):
            if not running.size:
                break
            if isinstance(at, slice):
                arguments = table.take(wired.arguments, axis=1)
            else:
                arguments = table[running[:, None], wired.arguments]
            if not (
                tracker.restart(at, arguments) if start == "afresh" else tracker.update(at, arguments, start)
            ):
                running = running[tracker.usable[running]]
                at = self.index(running)
            for state, guess in wired.guesses if start == "cold" else ():
                table[at, state] = table[at, guess]
        has_ended = np.zeros(self.nodes, dtype=bool)
        has_ended[at] = True
        return has_ended[nodes]

    def unsettled(self, nodes: np.ndarray) -> np.ndarray:
        """How far the elements may still be from their own solutions."""
        return self._unsettled.max(axis=0)[nodes]

    def jacobian(self, nodes: np.ndarray) -> np.ndarray:
        """Of the residuals by the states, shaped (nodes, residuals, states)."""
        wiring, at, count = self._wiring, self.index(nodes), len(self.variables)
        slopes = np.zeros((len(nodes), wiring.width, count))
        slopes[:, wiring.states] = np.eye(count)
        for link in wiring.links:
            partials = np.ascontiguousarray(self.trackers[link.element][1].jacobian(at, link.block))
            slopes[:, link.results] = partials @ slopes.take(link.arguments, axis=1)
        return slopes[:, wiring.residuals]

    def mismatch(self, node: int) -> str:
        """Words for the pair of signals that is furthest from equal, if the sheet matches any."""
        gaps = []
        for loop in (loop for loop in self.sheet.loops if loop.wanted):
            found, wanted = (
                self._table[
                    node, self._wiring.columns[self.sheet.elements[-1].wires[f"{loop.state.name}:{side}"]]
                ]
                for side in ("found", "wanted")
            )
            gap = abs(found - wanted) / max(abs(found), abs(wanted), 1e-300)
            gaps.append((gap, fill_message(loop.mismatch, {"found": found, "wanted": wanted})))
        return max(gaps, default=(0, ""))[1]

    def failure(self, node: int, barring: bool = False) -> tuple[Element, Failure] | None:
        """The first element that objected to this node when it last ran, or the one that had no answer."""
        objections = (
            (e, t) for e, t in self.trackers if node in t.failures and not (barring and t.usable[node])
        )
        return next(((element, tracker.failures[node]) for element, tracker in objections), None)

"""A flowsheet as columns of one table, and the derivatives that closing its loops needs."""

from typing import NamedTuple

import numpy as np

from ..core.equations.program import Block
from ..core.equations.signals import FIRST_GUESS
from ..core.equations.solution import Equations
from .flowsheet import Element, Flowsheet


class Wired(NamedTuple):
    element: Element
    equations: Equations
    arguments: np.ndarray
    results: slice
    #: Each state that it gives a first guess for, and the column of that guess.
    guesses: list[tuple[int, int]]


class Link(NamedTuple):
    """The part of an element's Jacobian that lies between a state and a residual, and its columns."""

    element: int
    block: Block
    results: np.ndarray
    arguments: np.ndarray


class Wiring:
    """The table holds the free inputs, the states, and then each element's results."""

    def __init__(self, sheet: Flowsheet) -> None:
        every = [(element, element.component._find_equations()) for element in sheet.elements]
        self.variables = every[-1][1].definition.states
        names = [*sheet.inputs, *(sheet.elements[-1].wires[state.name] for state in self.variables)]
        self.columns = {name: column for column, name in enumerate(names)}
        self.states, self.width = slice(len(sheet.inputs), len(names)), len(names)

        spans = []
        for element, equations in every:
            for output in equations.definition.outputs:
                self.columns[element.wires[output.name]] = self.width + equations.columns[output.name].start
            spans.append(slice(self.width, self.width + equations.width))
            self.width += equations.width

        self.elements = []
        for (element, equations), span in zip(every, spans, strict=True):
            arguments = [self.columns[element.wires[v.name]] for v in equations.definition.arguments]
            guesses = [
                (self.states.start + i, span.start + equations.columns[FIRST_GUESS + state.name].start)
                for i, state in enumerate(self.variables)
                if FIRST_GUESS + state.name in equations.columns
            ]
            self.elements.append(Wired(element, equations, np.array(arguments, int), span, guesses))
        self.residuals = spans[-1]
        self.links = self._links()

    def _links(self) -> list[Link]:
        moves, matters = np.zeros((2, self.width), dtype=bool)
        moves[self.states] = matters[self.residuals] = True
        for wired in self.elements:
            moves[wired.results] = wired.equations.dependence @ moves[wired.arguments]
        links = []
        for number, wired in reversed(list(enumerate(self.elements))):
            rows = np.flatnonzero((moves & matters)[wired.results])
            columns = np.flatnonzero(wired.equations.dependence[rows].any(axis=0) & moves[wired.arguments])
            matters[wired.arguments[columns]] = True
            if rows.size:
                block = tuple(rows.tolist()), tuple(columns.tolist())
                links.append(Link(number, block, wired.results.start + rows, wired.arguments[columns]))
        return links[::-1]

"""The base of systems: a Group made from a flowsheet, with its own solver and first guesses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import openmdao.api as om

from ..core.equations.checks import Failure
from ..core.equations.nodes import NodalSystem
from ..core.equations.records import Definition
from ..core.equations.system import metadata
from ..core.errors import InfeasibleError, InputError
from ..core.messages import at_node
from ..core.solvers.newton import solve_linear
from .flowsheet import Element, Flowsheet, is_private
from .network import Network
from .solvers import NodalGaussSeidel, NodalNewton, NodalSolver
from .tear_solver import Faults
from .wiring import Wiring

_RIVALLED = (
    "a core of another size, usually smaller, gives this duty too, but the system did not close on it; "
    "its tubes are near the end of laminar flow, so try more passes"
)


class Circuit(NodalSystem, om.Group):
    """A subclass adds its elements in `_lay_out`."""

    _modes: ClassVar[tuple[str, ...]] = ("size", "rate")

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._framework_options |= {"auto_order"}  # a Group declares this one last of all

    def initialize(self) -> None:
        self._planned: tuple[dict[str, Any], Flowsheet] | None = None
        self.options.declare(
            "mode", "size", values=self._modes, desc="Design the hardware, or run it off design"
        )
        self.options.declare(
            "solver",
            "auto",
            values=("auto", "newton", "nlbgs"),
            desc="Newton, or Gauss-Seidel with Aitken, which can only size. auto tries that first",
        )

    def _lay_out(self, sheet: Flowsheet) -> None:
        raise NotImplementedError

    def _rating_options(self) -> dict[str, Any]:
        return {"mode": "rate", "solver": "auto"}

    def _new_sheet(self) -> Flowsheet:
        options = self.options
        if options["mode"] == "rate" and options["solver"] == "nlbgs":
            raise ValueError(
                'solver="nlbgs" can only size: off design, flows and pressures need solver="newton"'
            )
        # Nodes that are sized each find their own hardware.
        sheet = Flowsheet(int(options["num_nodes"]), options["shared_geometry"] and options["mode"] == "rate")
        self._lay_out(sheet)
        sheet.close()
        return sheet

    def _plan(self) -> Flowsheet:
        """A flowsheet that is only looked at."""
        options = {
            name: (type(value), value._own_options()) if isinstance(value, NodalSystem) else value
            for name, value in self._own_options().items()
        }
        if self._planned is None or self._planned[0] != options:
            self._planned = options, self._new_sheet()
        return self._planned[1]

    def _interface(self) -> Definition:
        return self._plan().interface

    def _length_of(self, name: str) -> int:
        return self._plan().length_of(name)

    def _values(self) -> Iterator[tuple[str, str, np.ndarray]]:
        for name, (element, variable) in self._sheet.inputs.items():
            yield "input", name, element.component._inputs[variable.name]
        for name, (element, variable) in self._sheet.outputs.items():
            if not is_private(name):
                yield "output", name, element.component._outputs[variable.name]

    def setup(self) -> None:
        self._sheet = sheet = self._new_sheet()
        self._solved: tuple[Network, Faults] | None = None
        self._wiring = Wiring(sheet)
        self._element_options = [element.component._own_options() for element in sheet.elements]
        for element in sheet.elements:
            self._add_element(element)
        for name, (_, variable) in sheet.inputs.items():
            default = np.full(sheet.length_of(name), variable.default)
            self.set_input_defaults(name, default, units=metadata(variable)["units"])
        self.nonlinear_solver = self._new_solver()
        self.linear_solver = om.DirectSolver()

    def _new_solver(self) -> NodalSolver:
        needs_newton = self.options["solver"] == "newton" or self.options["mode"] == "rate"
        return (
            NodalNewton() if needs_newton else NodalGaussSeidel(then_newton=self.options["solver"] == "auto")
        )

    def _address(self, wire: str) -> str:
        """OpenMDAO's name for an output, within this Group."""
        element, variable = self._sheet.outputs[wire]
        return f"{element.name}.{variable.name}" if is_private(wire) else wire

    def _add_element(self, element: Element) -> None:
        sheet, promoted = self._sheet, []
        for name, wire in element.wires.items():
            if wire in sheet.outputs and sheet.outputs[wire][0] is not element:
                is_spread = sheet.length_of(wire) < element.component._length_of(name)
                indices = [0] * self.options["num_nodes"] if is_spread else None
                self.connect(self._address(wire), f"{element.name}.{name}", src_indices=indices)
            elif "." not in wire and not is_private(wire):
                promoted.append((name, wire))
        self.add_subsystem(element.name, element.component, promotes=promoted)

    def configure(self) -> None:
        for element, options in zip(self._sheet.elements, self._element_options, strict=True):
            if element.component._own_options() != options:
                raise ValueError(
                    f"the options of {element.component.pathname} follow from those of "
                    f"{self.pathname or 'its system'}; change them there"
                )

    def _close_loops(self, solver: NodalSolver, nodes: np.ndarray) -> tuple[Network, Faults]:
        """Always from the first guesses, so that a result depends on the inputs alone."""
        self._transfer("nonlinear", "fwd")
        inputs = {
            name: element.component._inputs[variable.name].real.copy()
            for name, (element, variable) in self._sheet.inputs.items()
        }
        known = self._solved
        if known is None or known[1] or any((known[0].inputs[n] != x).any() for n, x in inputs.items()):
            network = Network(self._sheet, self._wiring, inputs, self.options["num_nodes"])
            known = network, solver.close(network, nodes)
        self._solved = known if self._population is None else None
        return known

    def _converge(self, solver: NodalSolver) -> None:
        count, population = self.options["num_nodes"], self._population
        nodes = np.arange(count) if population is None else population.live_nodes(count)
        if population is None:
            for element in self._sheet.elements:
                element.component._check_model_once()
        network, faults = self._close_loops(solver, nodes)
        for node, fault in sorted(faults.items()):
            path, failure = self._blame(*fault)
            if population is None:
                for element in self._sheet.elements:
                    element.component._solution = None  # its warnings would be those of an earlier run
                raise failure.error(failure.cause, path, node, failure.variable)
            population.mark(path, count, node, failure)
        with self._unscaled_context(outputs=[self._outputs]):
            self._write(network)
        if population is None:
            self._run_elements(solver, network, nodes)

    def _blame(self, element: Element, failure: Failure) -> tuple[str, Failure]:
        """Bad input goes under the system's name for it. What another element gave is not bad input."""
        wire = element.wires.get(failure.variable, "")
        if failure.error is InputError and wire in self._sheet.inputs:
            cause = failure.cause.replace(failure.variable, wire, failure.cause.startswith(failure.variable))
            return self.pathname, replace(failure, cause=cause, variable=wire)
        if failure.error is InputError:
            failure = replace(failure, error=InfeasibleError, variable="")
        return element.component.pathname, failure

    def _write(self, network: Network) -> None:
        for element, tracker in network.trackers[: -1 if self._sheet.loops else None]:
            element.component._write(tracker.results, element.component._outputs)
        self._write_states(network, network.states)

    def _write_states(self, network: Network, states: np.ndarray) -> None:
        for variable, values in zip(network.variables, states.T, strict=True):
            self._sheet.elements[-1].component._outputs[variable.name] = values

    def _run_elements(self, solver: NodalSolver, network: Network, nodes: np.ndarray) -> None:
        """An ordinary pass for recorders, warnings and partials, in which nothing is solved again."""
        for element, tracker in network.trackers:
            element.component._solution = tracker.solution(network.index(nodes))
            element.component._solution.notes += [
                at_node(element.component.pathname, node, _RIVALLED) for node in tracker.rivalled()
            ]
        solver._gs_iter()
        for element, tracker in network.trackers:
            solution = element.component._solution
            if solution is None or not solution.is_at(tracker.arguments):
                raise RuntimeError(
                    f"an input of {element.component.pathname} is fed from within {self.pathname}; pass it "
                    "through a component outside, under a solver of your own"
                )
        if self.under_complex_step and self._sheet.loops:
            balance = self._sheet.elements[-1].component
            residuals = balance._results(balance._gather(balance._inputs, balance._outputs))
            shifts = solve_linear(network.jacobian(nodes), residuals.imag[..., None])[..., 0]
            with self._unscaled_context(outputs=[self._outputs]):
                self._write_states(network, network.states - 1j * shifts)
            solver._gs_iter()

    def guess_nonlinear(self, inputs: Any, outputs: Any, residuals: Any) -> None:
        """A solver above this one, or in its place, starts from the solution at the present inputs."""
        solver = self.nonlinear_solver
        solver = solver if isinstance(solver, NodalSolver) else self._new_solver()
        network, faults = self._close_loops(solver, np.arange(self.options["num_nodes"]))
        if not faults:
            self._write(network)

"""What explicit and implicit equation components share: options, variables and error reports."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.component import Component

from ..errors import ConvergenceError
from .checks import describe_excursions
from .nodes import NodalSystem
from .population import Population
from .ports import require_same_fluid
from .records import Definition, Variable
from .sharing import shared_equations
from .solution import Equations, Solution
from .variables import Variables


class EquationSystem(NodalSystem, Component):
    """Base of `EquationComponent` and `ImplicitEquationComponent`."""

    def define(self, v: Variables) -> None:
        """Write the equations of one node. They may depend on `self.options` and on nothing else."""
        raise NotImplementedError(f"{type(self).__name__} must implement define")

    def _find_equations(self) -> Equations:
        cls: Any = type(self)
        options = self._equation_options()
        # A fresh instance, so that nothing but the options can reach equations that are shared.
        return shared_equations((cls, *options.items()), lambda: Equations(cls(**options).define))

    def _interface(self) -> Definition:
        return self._find_equations().definition

    def _length_of(self, name: str) -> int:
        self._equations = self._find_equations()
        definition = self._equations.definition
        for result in definition.results:
            if result.name == name:
                return self._result_length(result)
        return self._length(next(variable for variable in definition.inputs if variable.name == name))

    def _values(self) -> Iterator[tuple[str, str, np.ndarray]]:
        for kind, vector in (("input", self._inputs), ("output", self._outputs)):
            yield from ((kind, name, vector[name]) for name in self._var_rel_names[kind])

    def setup(self) -> None:
        self._equations = self._find_equations()
        self._solution: Solution | None = None
        self._model_is_checked = False
        for derived in ("_blocks", "_input_places", "_output_places"):
            self.__dict__.pop(derived, None)
        # OpenMDAO keeps the partials of an earlier set-up, whose options may have had other variables.
        self._declared_partials_patterns: dict[Any, Any] = {}
        definition, presets = self._equations.definition, self._presets()
        for variable in definition.inputs:
            default = presets.get(variable.name, variable.default)
            self.add_input(variable.name, np.full(self._length(variable), default), **metadata(variable))
        for variable in definition.states:
            guess = np.full(self._length(variable), variable.default)
            self.add_output(
                variable.name, guess, lower=variable.lower, upper=variable.upper, **metadata(variable)
            )
        for variable in definition.outputs:
            length, width = self._result_length(variable), variable.value.numel()
            start = np.full((length, width) if width > 1 else length, variable.default)
            self.add_output(variable.name, start, lower=variable.lower, **metadata(variable))

    def _length(self, argument: Variable) -> int:
        return (
            1 if argument.is_geometry and self.options["shared_geometry"] else int(self.options["num_nodes"])
        )

    def _result_length(self, result: Variable) -> int:
        """Geometry that follows from the operating point, as a sized depth does, has a value per node."""
        if not result.is_geometry:
            return self._length(result)
        reads = self._equations.dependence[self._equations.columns[result.name].start]
        arguments = self._equations.definition.arguments
        return max([self._length(result), *(self._length(arguments[i]) for i in np.flatnonzero(reads))])

    @cached_property
    def _blocks(self) -> list[tuple[str, int, slice, list[tuple[int, Variable]]]]:
        """Each result's name, length and columns, and the arguments that it depends on."""
        equations = self._equations
        arguments = equations.definition.arguments
        blocks = []
        for result in equations.definition.results:
            columns = equations.columns[result.name]
            reads = np.flatnonzero(equations.dependence[columns.start]).tolist()
            blocks.append(
                (result.name, self._result_length(result), columns, [(i, arguments[i]) for i in reads])
            )
        return blocks

    def setup_partials(self) -> None:
        # OpenMDAO checks each declaration at length, so results with one pattern are declared together.
        alike: dict[tuple[int, int, bool, tuple[str, ...]], list[str]] = defaultdict(list)
        for name, length, columns, reads in self._blocks:
            for per_node in (True, False):
                if wrt := tuple(v.name for _, v in reads if (self._length(v) > 1) == per_node):
                    alike[length, columns.stop - columns.start, per_node, wrt].append(name)
        for (length, width, per_node, wrt), of in alike.items():
            rows = np.arange(length * width)
            self.declare_partials(of, wrt, rows=rows, cols=rows // width if per_node else np.zeros_like(rows))

    @cached_property
    def _input_places(self) -> np.ndarray:
        """Where in OpenMDAO's vector each cell of the table of arguments lies."""
        places = np.empty((self.options["num_nodes"], len(self._equations.definition.inputs)), int)
        for column, variable in enumerate(self._equations.definition.inputs):
            places[:, column] = np.arange(*self._inputs.get_range(self._absolute(variable.name)))
        return places

    @cached_property
    def _output_places(self) -> tuple[np.ndarray | slice, np.ndarray]:
        """The places in OpenMDAO's vector that hold results, and the cell of the results that each holds."""
        shape = self.options["num_nodes"], self._equations.width
        numbers = np.arange(shape[0] * shape[1]).reshape(shape)
        cells = np.full(len(self._outputs), -1)
        for name, own in self._split(numbers):
            cells[slice(*self._outputs.get_range(self._absolute(name)))] = own.ravel()
        is_result = cells >= 0  # a subclass may have added outputs of its own
        return slice(None) if is_result.all() else np.flatnonzero(is_result), cells[is_result]

    def _absolute(self, name: str) -> str:
        return f"{self.pathname}.{name}" if self.pathname else name

    def _gather(self, inputs: Any, states: Mapping[str, np.ndarray]) -> np.ndarray:
        definition = self._equations.definition
        if inputs is self._inputs and not definition.states:
            return inputs.asarray().take(self._input_places)
        values = [inputs[v.name] for v in definition.inputs] + [states[v.name] for v in definition.states]
        table = np.empty(
            (self.options["num_nodes"], len(values)), complex if self.under_complex_step else float
        )
        for column, value in enumerate(values):
            table[:, column] = value
        return table

    def _solve(self, arguments: np.ndarray) -> Solution:
        self._check_model_once()
        if self._solution is None or not self._solution.is_at(arguments):
            self._solution = self._equations.solve(arguments)
        if self._solution.failures:
            node, failure = min(self._solution.failures.items())
            raise failure.error(failure.cause, self.pathname, node, failure.variable)
        for line in self._unshared_hardware(self._solution) + self._solution.notes:
            warnings.warn(line, stacklevel=1)
        return self._solution

    def _check_model_once(self) -> None:
        if not self._model_is_checked:
            self._check_model(self._problem_meta["model_ref"]())
            self._model_is_checked = True

    def _check_model(self, model: om.Group) -> None:
        """Catch two fluids joined by any route, `connect` and promotion included."""
        for port in self.inlets:
            source = model.get_source(f"{self.pathname}.{port}:h")
            path, _, variable = source.rpartition(".")
            feeder, outlet = model._get_subsystem(path), variable.removesuffix(":h")
            if isinstance(feeder, EquationSystem) and outlet in feeder.outlets:
                target = f"{self.pathname}.{port}"
                require_same_fluid(
                    f"{path}.{outlet}", feeder.port_fluid(outlet), target, self.port_fluid(port)
                )

    def _results(self, arguments: np.ndarray) -> np.ndarray:
        if self._population is not None:
            results = self._solve_population(self._population, arguments)
        else:
            results = self._solve(arguments.real).results
            if np.iscomplexobj(arguments) and arguments.imag.any():
                results = results + 1j * np.einsum("nra,na->nr", self._derivatives(arguments), arguments.imag)
        return results

    def _write(self, results: np.ndarray, outputs: Any) -> None:
        """Set every output of an explicit component."""
        if outputs is self._outputs:
            places, cells = self._output_places
            outputs.asarray()[places] = results.take(cells)
        else:
            for name, value in self._split(results):
                outputs[name] = value

    def _split(self, results: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        for name, length, columns, _ in self._blocks:
            yield name, results[:length, columns if columns.stop - columns.start > 1 else columns.start]

    def _solve_population(self, population: Population, arguments: np.ndarray) -> np.ndarray:
        nodes = population.live_nodes(len(arguments))
        solution = self._equations.solve(arguments[nodes])
        for row, failure in sorted(solution.failures.items()):
            population.mark(self.pathname, len(arguments), int(nodes[row]), failure)
        results = np.zeros((len(arguments), solution.results.shape[1]))
        results[nodes] = solution.results
        return results

    def _derivatives(self, arguments: np.ndarray) -> np.ndarray:
        jacobian = self._solve(arguments.real).jacobian
        finite = np.isfinite(jacobian).all(axis=(1, 2))
        if not finite.all():
            raise ConvergenceError(
                "the derivatives do not exist at this point", self.pathname, int(finite.argmin())
            )
        return jacobian

    def _fill_partials(self, arguments: np.ndarray, partials: Any) -> None:
        jacobian = self._derivatives(arguments)
        for name, length, columns, reads in self._blocks:
            by_argument = jacobian[:length, columns].reshape(-1, jacobian.shape[2] or 1).T
            for column, argument in reads:
                partials[name, argument.name] = by_argument[column]

    def _unshared_hardware(self, solution: Solution) -> list[str]:
        if solution.failures or len(solution.results) == 1 or not self.options["shared_geometry"]:
            return []
        lines = []
        for name, remedy in self._equations.definition.expected_shared.items():
            values = solution.results[:, self._equations.columns[name]]
            if not np.allclose(values, values[0], rtol=1e-6, atol=0):
                lines.append(
                    f"{self.pathname}: {name} differs between nodes, so they are different cores; {remedy}"
                )
        return lines

    def range_warnings(self) -> list[str]:
        """The model's cautions, and each range that the last run left, at the node furthest out."""
        solution = getattr(self, "_solution", None)
        if solution is None:
            return []
        cautions = [f"{self.pathname}: {text}" for text in self._equations.definition.cautions]
        excursions = [f"{self.pathname}, {line}" for line in describe_excursions(solution.excursions())]
        return cautions + self._unshared_hardware(solution) + solution.notes + excursions


def metadata(variable: Variable) -> dict[str, Any]:
    return {"units": variable.units or "unitless", "desc": variable.description}


def range_warnings(problem: om.Problem) -> list[str]:
    """Every correlation or property range that the last run of `problem` left."""
    systems = problem.model.system_iter(include_self=True, typ=EquationSystem)
    return [line for system in systems for line in system.range_warnings()]

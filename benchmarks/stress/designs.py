"""Draws designs, and solves many at once so that one without an answer does not stop the others."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import openmdao.api as om

import openmdao_hx as hx
from openmdao_hx.core.equations.checks import Failure
from openmdao_hx.core.equations.population import Population

from .ranges import Span, Topology

Arrays = dict[str, np.ndarray]


class Outcome(Population):
    """What became of each design of `system`, which also keeps the kind of each error."""

    def __init__(self, system: Any, count: int) -> None:
        super().__init__(count)
        self.system, system._population = system, self
        self._errors: dict[int, type] = {}

    def mark(self, component: str, num_nodes: int, node: int, failure: Failure) -> None:
        super().mark(component, num_nodes, node, failure)
        self._errors.setdefault(node, failure.error)

    @property
    def values(self) -> Arrays:
        return {name: value.copy() for _, name, value in self.system._values()}

    @property
    def solved(self) -> np.ndarray:
        return np.flatnonzero(self.alive)

    @property
    def refused(self) -> np.ndarray:
        return np.array(sorted(n for n, error in self._errors.items() if error is hx.InfeasibleError), int)

    @property
    def failed(self) -> np.ndarray:
        """Neither solved nor refused for a physical reason."""
        return np.setdiff1d(np.array(list(self._errors), int), self.refused)


@dataclass(frozen=True)
class Designs:
    """`inputs` holds the exchanger's own, and its feeds' as `hot.mdot` and so on."""

    topology: Topology
    fluids: dict[str, str]
    inputs: Arrays

    def __len__(self) -> int:
        return len(self.inputs["cold.mdot"])

    def __getitem__(self, rows: Any) -> "Designs":
        return replace(self, inputs={name: values[rows] for name, values in self.inputs.items()})

    def __or__(self, inputs: Arrays) -> "Designs":
        return replace(self, inputs=self.inputs | inputs)

    def solve(self, **options: Any) -> Outcome:
        """From a cold start. Sizing ignores the sizes that were drawn."""
        prob, count, cls = om.Problem(reports=False), len(self), self.topology.cls
        ports = dict(zip(self.fluids, cls.inlets, strict=True))
        options |= {cls.inlets[ports[side]]: fluid for side, fluid in self.fluids.items()}
        for side, fluid in self.fluids.items():
            prob.model.add_subsystem(side, hx.FlowStart(fluid=fluid, num_nodes=count))
        core = cls(num_nodes=count, shared_geometry=False, **(self.topology.options | options))
        prob.model.add_subsystem("core", core, promotes=["*"])
        for side, port in ports.items():
            hx.connect_flow(prob.model, f"{side}.outlet", port)
        outcome = Outcome(core, count)
        prob.setup(derivatives=False)
        found = {variable.name for variable in core._interface().outputs}
        for name in self.inputs.keys() - found:
            prob[name] = self.inputs[name]
        prob.run_model()
        return outcome


def log_uniform(span: Span, count: int, random: np.random.Generator) -> np.ndarray:
    return np.exp(random.uniform(*np.log(span), count))


def draw(topology: Topology, duty: str, count: int, random: np.random.Generator) -> Designs:
    """Half the tube cores get a single pass."""
    streams = dict(zip(("hot", "cold")[-len(topology.duties[duty]) :], topology.duties[duty], strict=True))
    spans = {f"{side}.{n}": getattr(own, n) for side, own in streams.items() for n in ("mdot", "p", "T")}
    inputs = {name: log_uniform(span, count, random) for name, span in (spans | topology.geometry).items()}
    if "passes" in inputs:
        inputs["passes"] = np.where(random.random(count) < 0.5, 1, np.round(inputs["passes"]))
    if topology.cls is hx.CoilWoundHX:  # the walls that sizing would build
        inputs |= {f"{side}_rated_pressure": inputs[f"{side}.p"] for side in streams}
        inputs["rated_temperature"] = inputs["hot.T"]
    return Designs(topology, {side: own.fluid for side, own in streams.items()}, inputs)

"""OpenMDAO components made from equations that are written once."""

from typing import Any

import numpy as np
import openmdao.api as om

from ..compat.openmdao_model import system_at
from ..compat.openmdao_products import SeededComponent
from .system import EquationSystem


class EquationComponent(EquationSystem, SeededComponent):
    """An element that solves its own unknowns, so that it runs in any model with no solver set up.

    Subclasses implement `define`. Partials come from the implicit function theorem.
    """

    def setup(self) -> None:
        super().setup()
        if self._equations.definition.states:
            raise TypeError(
                f"{type(self).__name__} declares states, so it must be an ImplicitEquationComponent"
            )

    def compute(self, inputs: Any, outputs: Any) -> None:
        self._write(self._results(self._gather(inputs, {})), outputs)

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        self._fill_partials(self._gather(inputs, {}), partials)


class ImplicitEquationComponent(EquationSystem, om.ImplicitComponent):
    """A balance between elements, whose states a Newton or Broyden solver above it finds.

    Subclasses implement `define`, pairing each `v.state` with a `v.residual`.
    """

    def setup(self) -> None:
        super().setup()
        self._explicit = {variable.name for variable in self._equations.definition.outputs}

    def setup_partials(self) -> None:
        super().setup_partials()
        for name, length, columns, _ in self._blocks:
            if name in self._explicit:
                diagonal = np.arange(length * (columns.stop - columns.start))
                self.declare_partials(name, name, rows=diagonal, cols=diagonal, val=-1.0)

    def _check_model(self, model: om.Group) -> None:
        """Without a solver OpenMDAO would hand back the first guesses as if they were the answer."""
        super()._check_model(model)
        names = self.pathname.split(".")
        systems = [model, *(system_at(model, ".".join(names[: i + 1])) for i in range(len(names)))]
        if not any(
            isinstance(system.nonlinear_solver, om.NewtonSolver | om.BroydenSolver) for system in systems
        ):
            raise RuntimeError(
                f"{self.pathname} is a balance, and needs a Newton solver on it or on a Group above it"
            )

    def apply_nonlinear(self, inputs: Any, outputs: Any, residuals: Any) -> None:
        for name, value in self._split(self._results(self._gather(inputs, outputs))):
            residuals[name] = value - outputs[name] if name in self._explicit else value

    def solve_nonlinear(self, inputs: Any, outputs: Any) -> None:
        for name, value in self._split(self._results(self._gather(inputs, outputs))):
            if name in self._explicit:
                outputs[name] = value

    def linearize(self, inputs: Any, outputs: Any, partials: Any) -> None:
        self._fill_partials(self._gather(inputs, outputs), partials)

"""OpenMDAO's Newton and Gauss-Seidel solvers, made to treat each node of a system on its own.

The stock ones take one step length for all nodes, and stop at the first element that refuses an iterate.
"""

from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.recorders.recording_iteration_stack import Recording
from openmdao.solvers.solver import NonlinearSolver

from .network import Network
from .tear_solver import Aitken, Anderson, Closure, Faults, Newton


class NodalSolver(NonlinearSolver):
    """`atol` bounds each state's relative error. A node that does not converge is always an error."""

    def __init__(self, **options: Any) -> None:
        usual = {"atol": 1e-9, "maxiter": 40, "iprint": 0, "err_on_non_converge": True}
        super().__init__(**(usual | options))

    def _methods(self, network: Network) -> list[Newton | Aitken]:
        """Each takes over the nodes that those before it have left."""
        raise NotImplementedError

    def use_relevance(self) -> bool:
        return False

    def close(self, network: Network, nodes: np.ndarray) -> Faults:
        self._iter_count = 0

        def report(error: float) -> None:
            self._iter_count += 1
            self._mpi_print(self._iter_count, error, error)

        with np.errstate(all="ignore"):
            closure = Closure(network, nodes)
            for method in self._methods(network):
                closure.iterate(method, self.options["maxiter"], self.options["atol"], report)
        return closure.faults()

    def _solve(self) -> None:
        self._mpi_print_header()
        with Recording(type(self).__name__, 0, self) as record:
            self._system()._converge(self)
            record.abs = record.rel = 0.0


class NodalNewton(NodalSolver, om.NewtonSolver):
    def __init__(self) -> None:
        super().__init__(solve_subsystems=True)

    def _methods(self, network: Network) -> list[Newton | Aitken]:
        return [Newton(network)]


class NodalGaussSeidel(NodalSolver, om.NonlinearBlockGS):
    def __init__(self, then_newton: bool) -> None:
        super().__init__(use_aitken=True, aitken_max_factor=3.0)
        self._then_newton = then_newton

    def _methods(self, network: Network) -> list[Newton | Aitken]:
        limits = self.options["aitken_min_factor"], self.options["aitken_max_factor"]
        if not self.options["use_aitken"]:
            first = Aitken(network, 1.0, 1.0)
        else:
            first = (Anderson if self._then_newton else Aitken)(network, *limits)
        return [first, Newton(network)] if self._then_newton else [first]

"""Runs parts of a model, and steps in where OpenMDAO runs a group."""

from collections.abc import Callable, Iterator

import openmdao.api as om


def compute_in_place(component: om.ExplicitComponent) -> None:
    """Call `compute` on the component's own vectors, with no scaling and no recording."""
    component._compute_wrapper()


def runs_as_usual(group: om.Group) -> bool:
    """Whether a group leaves running it to its solver."""
    return type(group)._solve_nonlinear is om.Group._solve_nonlinear


def approximates_totals(group: om.Group) -> bool:
    """Whether `approx_totals` was called."""
    return group._owns_approx_jac


def reset_solver_indentation(model: om.Group) -> None:
    """A solver that raises leaves the indentation of the solvers' printing behind."""
    model._clear_iprint()


class InterceptedGroup(om.Group):
    """A group that decides how it is solved and what its residuals are. It makes no guesses."""

    def _around_solve(self, solve: Callable[[], None]) -> None:
        solve()

    def _around_residuals(self, find_residuals: Callable[[], None]) -> None:
        find_residuals()

    def _residual_steps(self) -> Iterator[tuple[object, Callable[[], None]]]:
        """`find_residuals` taken apart: each subsystem that matters now, and what finds its residuals."""
        self._transfer("nonlinear", "fwd")
        for system in self._relevance.filter(self._subsystems_myproc):
            yield system, system._apply_nonlinear

    def _guess_nonlinear(self) -> None:
        pass

    def _solve_nonlinear(self) -> None:
        self._around_solve(super()._solve_nonlinear)

    def _apply_nonlinear(self) -> None:
        self._around_residuals(super()._apply_nonlinear)

"""Fits a system that converges itself, or raises, under Aviary's Newton solver for the throttle."""

from collections.abc import Callable
from typing import Any

import numpy as np
import openmdao.api as om

from ...core.compat.openmdao_running import InterceptedGroup


class SelfSolvingGroup(InterceptedGroup):
    """Holds such a system as `loop`. A guess would be a whole solution, for outdated heat loads."""

    loop: Any
    _solved: np.ndarray | None = None
    _refusal: om.AnalysisError | None = None

    def _loop_values(self) -> np.ndarray:
        return np.concatenate([vector.asarray().real for vector in self.loop.get_nonlinear_vectors()[:2]])

    def _around_solve(self, solve: Callable[[], None]) -> None:
        self._solved = self._refusal = None
        try:
            solve()
        except om.AnalysisError as error:
            self._refusal = error
            raise
        self._solved = self._loop_values()

    def _around_residuals(self, find_residuals: Callable[[], None]) -> None:
        if self._refusal is not None:
            raise self._refusal  # Aviary's solver has swallowed it, and would go on with stale values
        if self.under_complex_step:
            find_residuals()
            return
        for system, step in self._residual_steps():
            if system is self.loop:
                self._apply_loop(step)
            else:
                step()

    def _apply_loop(self, find_residuals: Callable[[], None]) -> None:
        residuals = self.loop.get_nonlinear_vectors()[2]
        # The loop has met its own relative tolerance; Aviary's absolute one is for thrust.
        if self._solved is not None and np.allclose(self._loop_values(), self._solved, rtol=1e-13, atol=0):
            residuals.set_val(0.0)
            return
        try:
            find_residuals()
        except om.AnalysisError:
            # The line search looks at a linear step in every variable, where a fan's pressure rise may be
            # negative. That is no solution, but no failure either: the loop is solved again next.
            residuals.set_val(1.0)

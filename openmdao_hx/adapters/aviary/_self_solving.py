"""Fits a system that converges itself, or raises, under Aviary's Newton solver for the throttle."""

from typing import Any

import numpy as np
import openmdao.api as om


class SelfSolvingGroup(om.Group):
    """Holds such a system as `loop`."""

    loop: Any
    _solved: np.ndarray | None = None
    _refusal: om.AnalysisError | None = None

    def _loop_values(self) -> np.ndarray:
        return np.concatenate([self.loop._inputs.asarray().real, self.loop._outputs.asarray().real])

    def _guess_nonlinear(self) -> None:
        """A guess would be a whole solution, for heat loads that are not yet up to date."""

    def _solve_nonlinear(self) -> None:
        self._solved = self._refusal = None
        try:
            super()._solve_nonlinear()
        except om.AnalysisError as error:
            self._refusal = error
            raise
        self._solved = self._loop_values()

    def _apply_nonlinear(self) -> None:
        if self._refusal is not None:
            raise self._refusal  # Aviary's solver has swallowed it, and would go on with stale values
        if self.under_complex_step:
            super()._apply_nonlinear()
            return
        self._transfer("nonlinear", "fwd")
        for system in self._relevance.filter(self._subsystems_myproc):
            if system is self.loop:
                self._apply_loop()
            else:
                system._apply_nonlinear()

    def _apply_loop(self) -> None:
        # The loop has met its own relative tolerance; Aviary's absolute one is for thrust.
        if self._solved is not None and np.allclose(self._loop_values(), self._solved, rtol=1e-13, atol=0):
            self.loop._residuals.set_val(0.0)
            return
        try:
            self.loop._apply_nonlinear()
        except om.AnalysisError:
            # The line search looks at a linear step in every variable, where a fan's pressure rise may be
            # negative. That is no solution, but no failure either: the loop is solved again next.
            self.loop._residuals.set_val(1.0)

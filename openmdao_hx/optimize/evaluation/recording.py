"""Gives a driver's case recorders every design that ran."""

import itertools
from contextlib import AbstractContextManager

import numpy as np
from openmdao.core.driver import Driver

from ...core.compat.openmdao_driver import has_recorder, record_outputs_too, recorded_case, recorded_names
from ..problem.responses import Outcomes
from .evaluator import Evaluator


class Recorder:
    def __init__(self, driver: Driver, evaluator: Evaluator) -> None:
        self._driver, self._evaluator, self._numbers = driver, evaluator, itertools.count()

    def obstacle(self) -> str:
        """Why each design must run on the model itself; empty if the variables and responses will do."""
        driver, model = self._driver, self._evaluator.live.model
        for system in model.system_iter(include_self=True):
            if any(has_recorder(own) for own in (system, system.nonlinear_solver) if own):
                return f"{system.pathname or 'the model'} has a recorder"
        if not has_recorder(driver):
            return ""
        if any(map(self._evaluator.sets_option, self._evaluator.variables)):
            return "the driver has a recorder, and a variable changes an option"
        unknown = [
            *recorded_names(driver, "input"),
            *recorded_names(driver, "residual"),
            *set(recorded_names(driver, "output")) - self._evaluator.known_outputs(),
        ]
        return f"a recorder asks for {min(unknown)}" if unknown else ""

    def case(self) -> AbstractContextManager[None]:
        """Record what the model holds at the end, unless it failed."""
        driver = self._driver
        if has_recorder(driver):  # OpenMDAO does not know of the driver's own variables
            record_outputs_too(driver, self._evaluator.varied_outputs())
        return recorded_case(driver, next(self._numbers))

    def record(self, genes: np.ndarray, outcomes: Outcomes) -> None:
        """Designs that ran somewhere else."""
        if has_recorder(self._driver):
            for row in np.flatnonzero(outcomes.failure == 0):
                with self.case():
                    self._evaluator.display(genes[row], outcomes.values[row])

"""Gives a driver's case recorders every design that ran."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from openmdao.core.driver import Driver, RecordingDebugging

from ..problem.responses import Outcomes
from .evaluator import Evaluator


class Recorder:
    def __init__(self, driver: Driver, evaluator: Evaluator) -> None:
        self._driver, self._evaluator, self._numbers = driver, evaluator, itertools.count()

    def obstacle(self) -> str:
        """Why each design must run on the model itself; empty if the variables and responses will do."""
        driver, model = self._driver, self._evaluator.live.model
        for system in model.system_iter(include_self=True):
            if any(own._rec_mgr.has_recorders() for own in (system, system.nonlinear_solver) if own):
                return f"{system.pathname or 'the model'} has a recorder"
        if not driver._rec_mgr.has_recorders():
            return ""
        if any(map(self._evaluator.sets_option, self._evaluator.variables)):
            return "the driver has a recorder, and a variable changes an option"
        wanted = driver._filtered_vars_to_record
        unknown = [
            *wanted["input"],
            *wanted["residual"],
            *set(wanted["output"]) - self._evaluator.known_outputs(),
        ]
        return f"a recorder asks for {min(unknown)}" if unknown else ""

    @contextmanager
    def case(self) -> Iterator[None]:
        """Record what the model holds at the end, unless it failed."""
        driver = self._driver
        if driver._rec_mgr.has_recorders():  # OpenMDAO does not know of the driver's own variables
            wanted = driver._filtered_vars_to_record
            wanted["output"] = sorted({*wanted["output"], *self._evaluator.varied_outputs()})
        recording = RecordingDebugging(driver._get_name(), next(self._numbers), driver).__enter__()
        try:
            yield
        except BaseException:
            driver._recording_iter.pop()
            raise
        recording.__exit__()

    def record(self, genes: np.ndarray, outcomes: Outcomes) -> None:
        """Designs that ran somewhere else."""
        if self._driver._rec_mgr.has_recorders():
            for row in np.flatnonzero(outcomes.failure == 0):
                with self.case():
                    self._evaluator.display(genes[row], outcomes.values[row])

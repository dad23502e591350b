"""What a driver needs of OpenMDAO's `Driver`, whose interface to its subclasses is private."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import openmdao.api as om
from openmdao.core.driver import Driver, RecordingDebugging

#: By name or alias, as `add_design_var` and `add_response` declared them, with their `source` and `size`.
Declared = Mapping[str, Mapping[str, Any]]


class WholeModelDriver(Driver):
    """OpenMDAO's own skips the components that no `add_design_var` reaches; this one runs them all."""

    def _case_name(self) -> str:
        """What recorders call this driver's iterations."""
        raise NotImplementedError

    def _run_and_report(self) -> None:
        """Call `run`, and fill in `result`."""
        raise NotImplementedError

    def _get_name(self) -> str:
        return self._case_name()

    def _run(self) -> Any:
        self._run_and_report()
        return self.result


def problem_of(driver: Driver) -> om.Problem:
    return driver._problem()


def declared_variables(driver: Driver) -> Declared:
    return driver._designvars


def declared_objectives(driver: Driver) -> Declared:
    return driver._objs


def declared_responses(driver: Driver) -> Declared:
    """The objectives and the constraints."""
    return driver._responses


def has_recorder(owner: Any) -> bool:
    """Of a driver, a system or a solver."""
    return owner._rec_mgr.has_recorders()


def recorded_names(driver: Driver, kind: str) -> Collection[str]:
    """The variables that the driver's recorders ask for, of the kind "input", "output" or "residual"."""
    return driver._filtered_vars_to_record[kind]


def record_outputs_too(driver: Driver, names: Collection[str]) -> None:
    wanted = driver._filtered_vars_to_record
    wanted["output"] = sorted({*wanted["output"], *names})


@contextmanager
def recorded_case(driver: Driver, number: int) -> Iterator[None]:
    """Record what the model holds at the end, unless it raised. OpenMDAO's own records it even then."""
    recording = RecordingDebugging(driver._get_name(), number, driver).__enter__()
    try:
        yield
    except BaseException:
        driver._recording_iter.pop()
        raise
    recording.__exit__()


def abandon_open_cases(driver: Driver) -> None:
    """Or the iterations that an exception cut short would stay in the names of later cases."""
    driver._recording_iter.stack.clear()

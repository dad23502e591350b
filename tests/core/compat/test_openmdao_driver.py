from contextlib import suppress

import openmdao.api as om
import pytest
from openmdao.core.driver import RecordingDebugging
from private_names import leans_on

from openmdao_hx.core.compat import openmdao_driver as compat


class Trial(compat.WholeModelDriver):
    has_reported = False

    def _case_name(self):
        return "Trial"

    def _run_and_report(self):
        self.has_reported = True


@pytest.fixture
def problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = om.Problem(driver=Trial())
    problem.model.add_subsystem("sums", om.ExecComp(["y = 2 * x", "z = x", "w = -x"]), promotes=["*"])
    problem.model.add_design_var("x")
    problem.model.add_objective("y")
    problem.model.add_constraint("z", upper=1)
    problem.driver.add_recorder(om.SqliteRecorder(tmp_path / "cases.db", record_viewer_data=False))
    problem.setup().final_setup()
    return problem


def recorded(problem):
    problem.cleanup()
    return om.CaseReader("cases.db").get_cases("driver")


@leans_on("Driver._run")
def test_the_run_is_the_subclass_s(problem):
    assert problem.run_driver() is problem.driver.result
    assert problem.driver.has_reported


@leans_on("Driver._problem", "Driver._designvars", "Driver._objs", "Driver._responses")
def test_what_was_declared(problem):
    driver = problem.driver
    assert compat.problem_of(driver) is problem
    assert list(compat.declared_objectives(driver)) == ["y"]
    assert set(compat.declared_responses(driver)) == {"y", "z"}
    assert {"source", "size", "indices", "discrete"} <= compat.declared_variables(driver)["x"].keys()
    assert {"source", "size", "indices"} <= compat.declared_responses(driver)["z"].keys()


@leans_on("_rec_mgr")
def test_who_has_a_recorder(problem):
    owners = problem.driver, problem.model, problem.model.nonlinear_solver
    assert [compat.has_recorder(owner) for owner in owners] == [True, False, False]


@leans_on("Driver._filtered_vars_to_record")
def test_more_outputs_are_recorded(problem):
    assert not compat.recorded_names(problem.driver, "residual")
    assert "sums.w" not in compat.recorded_names(problem.driver, "output")
    compat.record_outputs_too(problem.driver, ["sums.w"])
    with compat.recorded_case(problem.driver, 0):
        problem.model.run_solve_nonlinear()
    assert recorded(problem)[0]["w"] == -1


@leans_on("Driver._get_name", "Driver._recording_iter")
def test_only_finished_cases_are_recorded(problem):
    RecordingDebugging("Unfinished", 0, problem.driver).__enter__()
    compat.abandon_open_cases(problem.driver)
    with suppress(ValueError), compat.recorded_case(problem.driver, 1):
        raise ValueError
    with compat.recorded_case(problem.driver, 2):
        pass
    assert [case.name for case in recorded(problem)] == ["rank0:Trial|2"]

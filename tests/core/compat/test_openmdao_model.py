import openmdao.api as om
import pytest
from private_names import leans_on

from openmdao_hx.core.compat import openmdao_model as compat


def unset_problem():
    problem = om.Problem()
    problem.model.add_subsystem("given", om.IndepVarComp()).add_discrete_output("count", 3)
    group = problem.model.add_subsystem("group", om.Group(), promotes_inputs=["x"])
    group.add_subsystem("double", om.ExecComp("y = 2 * x", shape=(2, 1), units="m"), promotes=["*"])
    return problem


@pytest.fixture
def model():
    problem = unset_problem().setup()
    problem.run_model()
    return problem.model


@leans_on("Group._get_subsystem", "Group._static_subsystems_allprocs")
def test_subsystems_before_setup():
    model = unset_problem().model
    assert compat.system_at(model, "") is model
    assert compat.system_at(model, "group.double") is model.group.double
    assert compat.system_at(model, "group.other") is None
    assert compat.added_count(model) == 2


@leans_on("System._problem_meta")
def test_the_root_is_known_during_setup():
    class Asking(om.Group):
        def setup(self):
            self.root = compat.root_model(self)

    problem = unset_problem()
    asking = problem.model.group.add_subsystem("asking", Asking())
    assert problem.setup().model is asking.root


@leans_on("System._var_abs2meta")
def test_metadata(model):
    ((name, metadata),) = compat.variable_metadata(model, "input").items()
    assert name == "group.double.x"
    assert (metadata["size"], metadata["shape"], metadata["units"]) == (2, (2, 1), "m")
    assert list(compat.variable_metadata(model.group.double, "output")) == ["group.double.y"]


@leans_on("System._var_allprocs_discrete", "System._discrete_outputs")
def test_discrete_variables(model):
    assert compat.discrete_names(model, "output") == ["given.count"]
    assert "given.count" in compat.discrete_outputs(model)
    compat.discrete_outputs(model)["given.count"] = 4
    assert model.get_val("given.count") == 4


@leans_on("Vector._abs_get_val")
def test_a_flat_view_writes_through(model):
    compat.flat_view(model.get_nonlinear_vectors()[1], "group.double.y")[:] = [5, 6]
    assert model.get_val("group.y").tolist() == [[5], [6]]


@leans_on("Group._conn_global_abs_in2out", "the name _auto_ivc")
def test_connections(model):
    assert compat.connections(model) == {"group.double.x": model.get_source("x")}
    assert compat.is_automatic(model.get_source("x"))
    assert not compat.is_automatic("given.count")


@leans_on("System._var_allprocs_abs2meta", "System._var_allprocs_discrete", "the tag openmdao:indep_var")
def test_independence(model):
    assert compat.is_independent(model, model.get_source("x"))
    assert compat.is_independent(model, "given.count")
    assert not compat.is_independent(model, "group.double.y")


@leans_on("System._resolver")
def test_promoted_names(model):
    assert [compat.is_variable(model, name) for name in ("x", "group.double.x", "y")] == [True, True, False]
    assert compat.is_promoted_name(model, "x")
    assert not compat.is_promoted_name(model, "x", "output")
    assert list(compat.promoted_names(model, "input")) == ["x"]
    assert {"x", "group.y"} <= set(compat.promoted_names(model))
    assert compat.promoted_name(model.group, "group.double.y", "output") == "y"
    for name in ("x", "group.double.x"):
        assert compat.inputs_named(model, name) == ["group.double.x"]


@leans_on("Problem._orig_mode", "Problem._metadata", "_SetupStatus")
def test_the_last_setup():
    arguments = {"mode": "rev", "force_alloc_complex": True, "derivatives": False}
    problem = unset_problem().setup(**arguments)
    assert not compat.has_final_setup(problem)
    problem.final_setup()
    assert compat.has_final_setup(problem)
    assert compat.setup_arguments(problem) == arguments
    assert any(own is compat.shared_metadata(problem) for own in vars(problem.model.group).values())

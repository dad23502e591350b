"""A batched generation gives what the user's own model gives, or the driver does not batch."""

import casadi as ca
import numpy as np
import openmdao.api as om
import pytest

import openmdao_hx as hx
from openmdao_hx.core.equations.nodes import MAX_NODES


class Plate(hx.EquationComponent):
    def define(self, v):
        side = v.length("side", 0.5, "Side")
        flux = v.input("flux", 1e3, "W/m**2", "Heat flux")
        v.require(1 - side / 0.9, "too large")
        v.output("area", side**2, "m**2", "Area", geometry=True)
        v.output("Q", flux * side**2, "W", "Duty")
        v.output("halves", ca.vertcat(flux * side, -side), None, "Two values a node")


class Sink(hx.EquationComponent):
    def define(self, v):
        area = v.input("area", 1.0, "cm**2", "Area", geometry=True)
        Q, T = v.input("Q", 1.0, "kW", "Duty"), v.input("T", 300.0, "K", "Temperature")
        v.output("T_wall", T + Q / area**0.5 + v.input("rise", 0.0, "K", "Rise"), "K", "Wall temperature")


class Rig(om.Group):
    """Builds its components in `setup`, with shared geometry, promotion and unit conversions."""

    def setup(self):
        self.add_subsystem("plate", Plate(num_nodes=3), promotes_inputs=["*"])
        self.add_subsystem("sink", Sink(num_nodes=3), promotes_outputs=["T_wall"])
        self.connect("plate.area", "sink.area")
        self.connect("plate.Q", "sink.Q")


def nested_problem(**options):
    prob = om.Problem(driver=hx.PopulationDriver(**({"pop_size": 12, "generations": 4} | options)))
    model = prob.model
    given = model.add_subsystem("given", om.IndepVarComp(), promotes=["*"])
    given.add_output("side", 400.0, units="mm", ref=100)
    given.add_output("T", [10.0, 20.0, 30.0], units="degC")
    given.add_output("rise", 2.0, units="K")
    model.add_subsystem("rig", Rig(), promotes_inputs=["side"])
    total = om.ExecComp(
        ["z = sum(walls * arange(3)) + a", "b = sum(halves[:, 0]) / a"],
        walls={"shape": 3, "units": "degF"},
        halves={"shape": (3, 2), "units": "unitless"},
        a={"units": "ft**2"},
    )
    model.add_subsystem("total", total)
    for source, target in [
        ("T", "rig.sink.T"),
        ("rig.T_wall", "total.walls"),
        ("rig.plate.area", "total.a"),
        ("rig.plate.halves", "total.halves"),
    ]:
        model.connect(source, target)
    model.connect("rise", "rig.sink.rise", src_indices=[0, 0, 0])
    model.add_design_var("side", lower=0.1, upper=1.0, units="m")
    model.add_design_var("rig.flux", lower=[1, 5], upper=[2, 6], indices=[0, 2], units="kW/m**2")
    prob.driver.add_variable("rise", lower=1, upper=3)
    model.add_objective("total.z")
    model.add_objective("total.b")
    model.add_constraint("rig.T_wall", lower=0)
    model.add_constraint("rig.plate.halves", indices=om.slicer[:, 1], upper=0)
    return prob


def run(prob):
    prob.setup()
    prob.set_val("rig.flux", [0, 7e3, 0])
    prob.run_driver()
    return prob.driver


def test_the_vectorised_model_and_the_model_give_the_same_front():
    one_by_one = nested_problem()
    one_by_one.model.nonlinear_solver = om.NonlinearBlockGS(iprint=-1)
    together, each = run(nested_problem()), run(one_by_one)

    assert (together.batched, together.unbatched_reason) == (True, "")
    assert (each.batched, each.unbatched_reason) == (False, "the model has a NonlinearBlockGS")
    assert len(each.front["side"]) > 3
    for name, values in each.front.items():
        np.testing.assert_allclose(together.front[name], values, rtol=1e-12)
    side = together.front["side"] / 1000
    assert together.front["rig.T_wall"][:, 1] == pytest.approx(
        293.15 + 7 * side / 100 + together.front["rise"]
    )


def counting_problem(nodes, pop_size):
    class Counting(Plate):
        def _results(self, arguments):
            batches.append(len(arguments))
            return super()._results(arguments)

    batches = []
    prob = om.Problem(driver=hx.PopulationDriver(pop_size=pop_size, generations=2))
    prob.model.add_subsystem("plate", Counting(num_nodes=nodes), promotes=["*"])
    prob.model.add_design_var("side", lower=0.1, upper=1.0)
    prob.model.add_objective("area")
    prob.model.add_objective("Q", index=-1, scaler=-1)
    prob.setup()
    prob.run_driver()
    assert prob.driver.front["Q"] == pytest.approx(1e3 * prob.driver.front["side"] ** 2)
    return batches


def test_a_generation_is_one_run():
    assert counting_problem(nodes=2, pop_size=10) == [20, 20, 2]


def test_a_generation_beyond_the_node_limit_is_split():
    nodes = MAX_NODES // 3
    assert counting_problem(nodes, pop_size=5) == [3 * nodes] * 4 + [nodes]


class Doubled(Plate):
    def compute(self, inputs, outputs):
        super().compute(inputs, outputs)
        outputs["area"] *= 2


def overriding(model):
    model.add_subsystem("plate", Doubled(), promotes=["*"])


def indexed(model):
    model.add_subsystem("fluxes", om.IndepVarComp("both", [1.0, 2.0], units="W/m**2"))
    model.add_subsystem("plate", Plate(), promotes=["*"])
    model.connect("fluxes.both", "flux", src_indices=[1])


def fed_back(model):
    model.add_subsystem("sink", Sink())
    model.add_subsystem("plate", Plate(), promotes=["*"])
    model.connect("Q", "sink.Q")


def foreign_only(model):
    model.add_subsystem("plate", om.ExecComp("area = side**2"), promotes=["*"])


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (overriding, "plate overrides compute"),
        (indexed, "plate.flux is connected with src_indices"),
        (fed_back, "sink.Q is fed back from plate.Q"),
        (foreign_only, "none of the model's components"),
    ],
)
def test_a_model_that_cannot_be_vectorised_is_run_one_by_one(build, reason):
    prob = om.Problem(driver=hx.PopulationDriver(pop_size=10, generations=10))
    build(prob.model)
    prob.model.add_design_var("side", lower=0.1, upper=1.0)
    prob.model.add_objective("area")
    prob.setup()

    assert prob.run_driver().success
    assert not prob.driver.batched
    assert prob.driver.unbatched_reason.startswith(reason)
    assert prob["side"] == pytest.approx(0.1, rel=0.01)


def test_discrete_variables():
    class Stack(om.ExplicitComponent):
        def setup(self):
            self.add_discrete_input("plates", 2)
            self.add_discrete_input("finish", "bare")
            self.add_output("cost")

        def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
            assert isinstance(discrete_inputs["plates"], int)
            outputs["cost"] = (discrete_inputs["plates"] - 6.8) ** 2 + len(discrete_inputs["finish"])

    prob = om.Problem(driver=hx.PopulationDriver(algorithm="GA", pop_size=12, generations=10))
    prob.model.add_subsystem("stack", Stack(), promotes=["*"])
    prob.model.add_design_var("plates", lower=1, upper=10)
    prob.driver.add_variable("finish", choices=["painted", "oil", "anodised"])
    prob.model.add_objective("cost")
    prob.setup()
    prob.run_driver()

    assert (prob["plates"], prob["finish"]) == (7, "oil")
    assert [prob.driver.front[name].tolist() for name in ("plates", "finish")] == [[7], ["oil"]]
    assert "discrete" in prob.driver.unbatched_reason


@pytest.mark.parametrize("failure", ["raise", "nan"])
def test_a_foreign_component_may_fail_inside_the_vectorised_model(failure):
    class Fragile(om.ExplicitComponent):
        def setup(self):
            self.add_input("area", units="m**2")
            self.add_output("cost")

        def compute(self, inputs, outputs):
            if inputs["area"] < 0.25 and failure == "raise":
                raise om.AnalysisError("too small")
            outputs["cost"] = np.sqrt(inputs["area"] - 0.25)

    prob = om.Problem(driver=hx.PopulationDriver(pop_size=16, generations=20))
    prob.model.add_subsystem("plate", Plate(), promotes=["*"])
    prob.model.add_subsystem("fragile", Fragile(), promotes=["*"])
    prob.model.add_design_var("side", lower=0.1, upper=1.0)
    prob.model.add_objective("cost")
    prob.setup()

    assert prob.run_driver().success
    assert prob.driver.batched
    assert 0.5 <= prob["side"][0] < 0.505


def test_a_solver_that_gives_up_fails_the_design():
    prob = om.Problem(driver=hx.PopulationDriver(pop_size=10, generations=8))
    model = prob.model
    model.add_subsystem("forth", om.ExecComp("y = 1 + gain * x"), promotes=["*"])
    model.add_subsystem("back", om.ExecComp("x = y"), promotes=["*"])
    model.nonlinear_solver = om.NonlinearBlockGS(maxiter=40, iprint=-1)
    model.add_design_var("gain", lower=0, upper=2)
    model.add_objective("y", scaler=-1)
    prob.setup()
    prob.run_driver()

    assert prob["y"] == pytest.approx(1 / (1 - prob["gain"]))
    assert not model.nonlinear_solver.options["err_on_non_converge"]


def test_a_model_that_does_not_repeat_itself_is_caught():
    class Drifting(om.ExplicitComponent):
        runs = 0

        def setup(self):
            self.add_input("x")
            self.add_output("y")

        def compute(self, inputs, outputs):
            self.runs += 1
            outputs["y"] = inputs["x"] + self.runs

    prob = om.Problem(driver=hx.PopulationDriver(pop_size=4, generations=2))
    prob.model.add_subsystem("drifting", Drifting(), promotes=["*"])
    prob.model.add_design_var("x", lower=0, upper=1)
    prob.model.add_objective("y")
    prob.setup()
    with pytest.raises(om.AnalysisError, match=r"y was .* in the search, but the model now gives"):
        prob.run_driver()

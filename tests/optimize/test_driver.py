"""PopulationDriver on small models whose optima are known in closed form."""

import subprocess
import sys

import numpy as np
import openmdao.api as om
import pytest

import openmdao_hx as hx

ALGORITHMS = ["NSGA2", "NSGA3", "GA", "PSO"]


class Beam(hx.EquationComponent):
    """Stress falls as 1 / (width height^2) and mass rises as width height."""

    def define(self, v):
        width, height = v.length("width", 0.1, "Width"), v.length("height", 0.1, "Height")
        load = v.input("load", 1e3, "N*m", "Bending moment")
        v.require(1 - height / width / 20, "the beam buckles at a ratio of {ratio}", ratio=height / width)
        v.output("stress", 6 * load / (width * height**2), "Pa", "Stress")
        v.output("area", width * height, "m**2", "Section", geometry=True)
        v.output("T", 300 + 100 * height, "K", "Temperature")


class Bowl(hx.EquationComponent):
    def initialize(self):
        self.options.declare("shape", "flat", values=("flat", "deep", "deepest", "shallow"))

    def define(self, v):
        x, count, size = (v.input(name, 1.0, None, name) for name in ("x", "count", "size"))
        floor = {"flat": 0, "deep": -1, "deepest": -3, "shallow": -0.5}[self.options["shape"]]
        v.output("f", (x - 0.3) ** 2 + (count - 4.4) ** 2 + (size - 7) ** 2 + floor, None, "Objective")


def beam(nodes=1, **options):
    prob = om.Problem(driver=hx.PopulationDriver(**({"pop_size": 24, "generations": 40} | options)))
    prob.model.add_subsystem("beam", Beam(num_nodes=nodes), promotes=["*"])
    prob.model.add_design_var("width", lower=10, upper=200, units="mm", ref=-50)
    prob.model.add_design_var("height", lower=0.01, upper=0.2)
    return prob


def run(prob, **values):
    prob.setup()
    for name, value in values.items():
        prob.set_val(name, value)
    return prob.run_driver()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_real_integer_and_catalogue_variables_together(algorithm):
    prob = om.Problem(driver=hx.PopulationDriver(algorithm=algorithm, pop_size=40, generations=30))
    prob.model.add_subsystem("bowl", Bowl())
    prob.model.add_design_var("bowl.x", lower=-1, upper=1)
    prob.driver.add_variable("bowl.count", lower=0.5, upper=9, integer=True)
    prob.driver.add_variable("bowl.size", choices=[9, 7.5, 2])
    prob.driver.add_variable("bowl.shape", choices=["flat", "deepest", "shallow", "deep"])
    prob.model.add_objective("bowl.f")

    assert run(prob).success

    front = prob.driver.front
    assert prob.driver.batched
    assert [front[f"bowl.{name}"].tolist() for name in ("count", "size", "shape")] == [
        [4],
        [7.5],
        ["deepest"],
    ]
    assert prob.model.bowl.options["shape"] == "deepest"
    assert prob["bowl.f"] == pytest.approx(front["bowl.f"])
    assert prob["bowl.f"] == pytest.approx(0.16 + 0.25 - 3, abs=2e-3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_seed_decides_the_front_even_when_failures_tie(algorithm):
    class Cliff(hx.EquationComponent):
        def define(self, v):
            x, y = v.input("x", 1.0, None, "x"), v.input("y", 1.0, None, "y")
            v.require((x > 0.7) - 0.5, "over the edge")
            v.output("f", (x - 0.8) ** 2 + y**2, None, "f")

    def best(seed):
        driver = hx.PopulationDriver(algorithm=algorithm, pop_size=16, generations=6, seed=seed)
        prob = om.Problem(driver=driver)
        prob.model.add_subsystem("cliff", Cliff(), promotes=["*"])
        for name in "xy":
            prob.model.add_design_var(name, lower=-1, upper=1)
        prob.model.add_objective("f")
        run(prob)
        return driver.front["f"].tolist()

    assert best(1) == best(1) != best(2)


def test_units_indices_and_a_negative_scaler():
    prob = beam(nodes=3)
    prob.model.add_objective("area", scaler=-1, units="cm**2")
    prob.model.add_constraint("stress", indices=[1], lower=6, upper=60, units="MPa", ref=-10)
    prob.model.add_constraint("T", upper=36.85, units="degC")

    assert run(prob, load=[1e9, 1e3, 0]).success

    # The largest section that is still stressed to 6 MPa is as wide as it may be.
    front = prob.driver.front
    assert front["width"] == pytest.approx([0.2], rel=1e-2)
    assert front["area"] == pytest.approx([0.2 * np.sqrt(1e-3 / 0.2)], rel=1e-2)
    assert front["stress"].shape == (1,)
    assert front["T"].shape == (1, 3)
    assert 6e6 <= prob["stress"][1] == pytest.approx(front["stress"][0])


def test_a_bound_in_celsius_binds_where_it_should():
    prob = beam()
    prob.model.add_objective("stress")
    prob.model.add_constraint("T", upper=36.85, units="degC")
    run(prob)
    assert prob["height"] == pytest.approx(0.1, rel=1e-2)


def test_an_equality_is_met_to_its_tolerance():
    prob = beam(equality_tolerance=1e-2, generations=60)
    prob.model.add_objective("area")
    prob.model.add_constraint("stress", equals=10, units="MPa")
    run(prob)
    # The least area takes all that the tolerance allows.
    assert 10.05e6 < prob["stress"][0] <= 10.1e6


@pytest.mark.parametrize("algorithm", ["NSGA2", "NSGA3"])
def test_the_front_is_feasible_non_dominated_and_holds_the_selected_design(algorithm):
    prob = beam(algorithm=algorithm)
    prob.model.add_objective("area")
    prob.model.add_objective("stress")
    prob.model.add_constraint("T", upper=315)
    run(prob)

    front, row = prob.driver.front, prob.driver.selected
    assert len(front["area"]) > 10
    assert (np.diff(front["area"]) > 0).all() and (np.diff(front["stress"]) < 0).all()
    assert front["height"].max() <= 0.15
    assert front["stress"] == pytest.approx(6e3 / (front["width"] * front["height"] ** 2))
    gains = [(front[name].max() - front[name]) / np.ptp(front[name]) for name in ("area", "stress")]
    assert row == np.abs(gains[0] / (gains[0] + gains[1]) - 0.5).argmin()
    assert (prob["width"], prob["height"]) == (front["width"][row], front["height"][row])


def test_nothing_feasible_leaves_the_least_violating_design():
    prob = beam()
    prob.model.add_objective("area")
    prob.model.add_constraint("stress", upper=1e5)

    result = run(prob)

    assert (result.success, result.exit_status, prob.driver.selected) == (False, "FAIL", None)
    assert prob.driver.front["area"].size == 0
    assert prob["stress"] == pytest.approx(7.5e5, rel=1e-3)
    (violation,) = prob.driver.violations
    assert violation.startswith("stress is 750") and violation.endswith("it must be at most 100 kPa")


def test_violations_in_pascals_and_in_square_metres_weigh_alike():
    prob = beam()
    prob.model.add_objective("T")
    prob.model.add_constraint("stress", upper=3e6)
    prob.model.add_constraint("area", upper=0.0025)
    run(prob)
    # At full height, 0.03 / area / 3e6 - 1 and area / 0.0025 - 1 have their least sum at 0.005.
    assert prob["area"] == pytest.approx(0.005, rel=0.05)


@pytest.mark.parametrize("solver", [None, om.NonlinearBlockGS])
def test_graded_failures_lead_to_a_small_region_that_runs(solver):
    class Island(hx.EquationComponent):
        def define(self, v):
            x, y = v.input("x", 1.0, None, "x"), v.input("y", 1.0, None, "y")
            v.require(1e-2 - ((x - 3) ** 2 + (y + 2) ** 2) ** 0.5, "at sea")
            v.output("f", 1e12 + x, None, "Far worse than the zeros that a failed design holds")

    prob = om.Problem(driver=hx.PopulationDriver(pop_size=20, generations=35))
    prob.model.add_subsystem("island", Island(), promotes=["*"])
    if solver:
        prob.model.nonlinear_solver = solver(iprint=-1)
    for name in "xy":
        prob.model.add_design_var(name, lower=-10, upper=10)
    prob.model.add_objective("f")
    prob.model.add_constraint("y", upper=-9)

    assert not run(prob).success
    assert prob.driver.batched == (solver is None)
    assert prob.driver.violations[0].startswith("y is -2.0")  # and not "at sea", which is nearer to -9


def test_progress_is_told_of_each_generation_and_recorders_of_the_selected_design(tmp_path):
    calls = []
    prob = beam(generations=3, progress=lambda *call: calls.append(call))
    prob.driver.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    prob.model.add_objective("area")
    result = run(prob)
    prob.cleanup()

    assert [generation for generation, _ in calls] == [1, 2, 3]
    assert calls[-1][1] == 24
    assert (result.iter_count, result.model_evals) == (3, 72)
    assert om.CaseReader(tmp_path / "cases.sql").get_case(-1)["area"] == prob.driver.front["area"]


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("load", {"lower": 1}, "load: .* both a lower and an upper"),
        ("load", {"lower": 2, "upper": 1}, "load: the lower bound 2 is above"),
        ("load", {"lower": 1, "upper": np.inf}, "finite"),
        ("load", {"lower": 1.2, "upper": 1.8, "integer": True}, "no whole number"),
        ("load", {"lower": 1, "choices": [1]}, "either choices or bounds"),
        ("load", {"choices": ["heavy"]}, "must be numbers"),
        ("load", {"choices": []}, "at least one"),
        ("load", {"choices": [1], "units": "kg"}, "cannot be converted"),
        ("lode", {"choices": [1]}, "no input or option lode; did you mean 'load'"),
        ("load", {"choices": [1], "also": ["lode"]}, "no input or option lode"),
        ("stress", {"choices": [1]}, "computed by the model"),
        ("width", {"choices": [1]}, "twice"),
        ("beam.width", {"choices": [1]}, "already set by the variable width"),
        ("beam.num_nodes", {"choices": [1, 2]}, "shape"),
    ],
)
def test_a_bad_variable_is_refused_by_name(name, arguments, message):
    prob = beam()
    prob.model.add_objective("area")
    with pytest.raises(ValueError, match=message):
        prob.driver.add_variable(name, **arguments)
        run(prob)


def test_a_bad_statement_on_the_model_is_refused():
    with pytest.raises(ValueError, match="objectives: there are none"):
        run(beam())

    prob = beam(algorithm="PSO")
    prob.model.add_objective("area")
    prob.model.add_objective("stress")
    with pytest.raises(ValueError, match="PSO takes one objective, not 2"):
        run(prob)

    prob = beam()
    prob.model.add_objective("area")
    prob.model.add_design_var("load", lower=0)
    with pytest.raises(ValueError, match=r"load: .* upper bound"):
        run(prob)


def test_importing_the_package_does_not_import_the_algorithms():
    code = "import sys, openmdao_hx.cli.main; sys.exit('pymoo.operators.crossover.dex' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

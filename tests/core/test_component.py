import pickle

import casadi as ca
import numpy as np
import openmdao.api as om
import pytest

from openmdao_hx.core.equations.component import EquationComponent, ImplicitEquationComponent
from openmdao_hx.core.equations.population import Population
from openmdao_hx.core.equations.ranges import Range
from openmdao_hx.core.equations.solution import Equations
from openmdao_hx.core.equations.system import range_warnings
from openmdao_hx.core.errors import ConvergenceError, InfeasibleError, InputError


class Roots(EquationComponent):
    """side = cbrt(volume), then x + y = side and x - y = gap**2, all found the hard way."""

    def define(self, v):
        volume = v.input("volume", 8.0, "m**3", "Volume", above=0)
        gap = v.length("gap", 0.5, "Gap")
        side = v.root("the side", lambda s: s**3 / volume - 1, 1.0, lower=1e-3)
        x, y = v.unknown(side), v.unknown(0.0)
        v.balance("the split", [x, y], [x + y - side, ca.exp(x - y) - ca.exp(gap**2)])
        v.require(1 - side / 10, "the side would be {side:m}; the limit is {limit:m}", side=side, limit=10)
        v.note_ranges("cube", [Range("Euclid", "side", side, 1, 3)])
        v.output("side", side, "m", "Side")
        v.output("split", ca.vertcat(x, y), "m", "Parts")
        v.output("gap_area", gap**2, "m**2", "Gap squared", geometry=True)
        v.output("half", side / 2, "m", "Half the side", geometry=True)
        v.output_range_margin()


class Clamp(EquationComponent):
    """min(sqrt(x), 2), with a regime that is tried too eagerly."""

    def define(self, v):
        x = v.input("x", 1.0, None, "Square")
        root = v.root("the root", lambda r: r * r - x, 1.0, lower=0.0)
        regime = v.regime(x < 9)
        if regime.taken:
            regime.valid_while(2 - root)
        v.output("y", root if regime.taken else ca.fmin(root, 2), None, "Clamped root")


class Orifice(ImplicitEquationComponent):
    def define(self, v):
        dp = v.input("dp", 4.0, "Pa", "Loss")
        flow = v.state("flow", 1.0, "kg/s", "Flow", lower=0.0)
        v.residual(flow, flow**2 - dp)
        v.output("power", flow * dp, "W", "Power")


def problem(component, **values):
    prob = om.Problem()
    prob.model.add_subsystem("part", component, promotes=["*"])
    prob.setup(force_alloc_complex=True)
    for name, value in values.items():
        prob.set_val(name, value)
    return prob


def test_values_and_partials_match_the_closed_form():
    volume = np.array([1.0, 8.0, 27.0])
    prob = problem(Roots(num_nodes=3), volume=volume)
    prob.run_model()
    side = np.cbrt(volume)
    assert prob["split"] == pytest.approx(np.column_stack([side + 0.25, side - 0.25]) / 2, rel=1e-12)
    totals = prob.compute_totals(["side", "split"], ["volume", "gap"])
    assert totals["side", "volume"] == pytest.approx(np.diag(side / volume / 3), rel=1e-11)
    assert totals["split", "gap"].ravel() == pytest.approx([0.5, -0.5] * 3)


def test_only_true_dependences_are_declared_and_only_within_a_node():
    prob = problem(Roots(num_nodes=50))
    prob.final_setup()
    declared = prob.model.part._subjacs_info
    assert ("part.side", "part.gap") not in declared
    assert len(declared["part.side", "part.volume"]["rows"]) == 50


@pytest.mark.parametrize(("shared", "length"), [(True, 1), (False, 4)])
def test_geometry_is_one_value_unless_it_differs_by_node(shared, length):
    prob = problem(Roots(num_nodes=4, shared_geometry=shared))
    prob.run_model()
    assert prob["gap"].shape == prob["gap_area"].shape == (length,)
    assert prob["half"].shape == (4,)


def test_a_parents_complex_step_is_carried():
    prob = om.Problem()
    prob.model.add_subsystem("part", Roots(), promotes=["*"])
    prob.model.approx_totals(method="cs")
    prob.setup(force_alloc_complex=True)
    prob.run_model()
    assert prob.compute_totals("side", "volume")["side", "volume"] == pytest.approx(1 / 12, rel=1e-12)


def test_the_result_does_not_depend_on_earlier_runs():
    prob = problem(Roots())
    prob.run_model()
    first = prob["split"].copy()
    for volume in (900.0, 8.0):
        prob["volume"] = volume
        prob.run_model()
    assert np.array_equal(prob["split"], first)


@pytest.mark.parametrize(
    ("volume", "error", "text"),
    [
        (-1.0, InputError, "part, node 1: volume is -1 m**3; it must be above 0"),
        (0.0, InputError, "must be above 0"),
        (np.nan, InputError, "volume is nan; it must be a finite number"),
        (8000.0, InfeasibleError, "part, node 1: the side would be 20 m; the limit is 10 m"),
        (1e-12, ConvergenceError, "part, node 1: the solver did not find the side"),
    ],
)
def test_errors_name_the_component_the_node_and_the_cause(volume, error, text):
    prob = problem(Roots(num_nodes=2), volume=[8.0, volume])
    for _ in range(2):
        with pytest.raises(om.AnalysisError) as caught:
            prob.run_model()
        assert type(caught.value) is error
        assert text in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).cause == caught.value.cause


def test_a_population_marks_failures_by_degree_and_spares_the_rest():
    part = Roots(num_nodes=4, shared_geometry=False)
    part._population = population = Population(4)
    prob = problem(part, volume=[8.0, 8000.0, 27000.0, 27.0])
    prob.run_model()
    assert population.violation == pytest.approx([0, 1, 2, 0])
    assert prob["side"][[0, 3]] == pytest.approx([2, 3])


def test_leaving_a_range_is_reported():
    prob = problem(Roots(num_nodes=3), volume=[8.0, 64.0, 216.0])
    prob.run_model()
    assert prob["range_margin"] == pytest.approx([1 / 3, -1 / 4, -1 / 2])
    assert range_warnings(prob) == ["part, node 2 and 1 more, cube: side is 6; Euclid holds from 1 to 3"]


def test_a_regime_that_turns_out_invalid_is_dropped():
    prob = problem(Clamp(num_nodes=3), x=[1.0, 6.25, 16.0])
    prob.run_model()
    assert prob["y"] == pytest.approx([1, 2, 2])
    assert np.diag(prob.compute_totals("y", "x")["y", "x"]) == pytest.approx([0.5, 0, 0])


def test_an_implicit_component_solves_under_newton():
    prob = problem(Orifice(num_nodes=2), dp=[4.0, 9.0])
    prob.model.nonlinear_solver = om.NewtonSolver(solve_subsystems=False, atol=1e-12, rtol=1e-12, iprint=-1)
    prob.model.linear_solver = om.DirectSolver()
    prob.run_model()
    assert prob["power"] == pytest.approx([8, 27])
    assert prob.compute_totals("power", "dp")["power", "dp"] == pytest.approx(np.diag([3.0, 4.5]))


def test_an_implicit_component_refuses_to_run_without_a_solver():
    with pytest.raises(RuntimeError, match="needs a Newton solver"):
        problem(Orifice()).run_model()


def test_a_rough_root_cannot_reach_an_output():
    class Sloppy(EquationComponent):
        def define(self, v):
            x = v.input("x", 2.0, None, "Square")
            v.output("y", v.root("the root", lambda r: r * r - x, 1.0, rough=True), None, "Root")

    with pytest.raises(ValueError, match="rough root"):
        problem(Sloppy()).final_setup()


def test_a_recorder_stores_the_run(tmp_path):
    prob = problem(Roots())
    prob.model.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    prob.run_model()
    prob.cleanup()
    assert om.CaseReader(tmp_path / "cases.sql").get_case(-1)["side"] == pytest.approx(2)


def test_a_system_may_iterate_on_a_refused_solution_but_not_on_one_that_is_ruled_out():
    def define(v):
        x = v.input("x", 1.0, None, "Square")
        root = v.root("the root", lambda r: r * r - x, 1.0, lower=0.0)
        v.require(2 - root, "too large")
        v.rule_out(ca.fmin(3 - root, root - 0.5), "a stand-in")
        v.output("y", root, None, "Root")

    solution = Equations(define).solve(np.array([[1.0], [6.25], [16.0], [0.01]]), lenient=True)
    causes = {row: failure.cause for row, failure in solution.failures.items()}
    assert causes == {1: "too large", 2: "too large", 3: "a stand-in"}
    ((_, usable, _),) = solution.parts
    assert usable.tolist() == [0, 1]
    assert solution.results[usable, 0] == pytest.approx([1, 2.5])


def test_partials_that_no_total_needs_are_not_computed_and_come_when_one_does():
    class Two(EquationComponent):
        def define(self, v):
            a, b = v.input("a", 2.0, None, "a"), v.input("b", 0.0, None, "b")
            v.output("product", 3 * a + a * b, None, "smooth")
            v.output("root", a + ca.sqrt(b), None, "has no slope by b")

    prob = om.Problem()
    prob.model.add_subsystem("two", Two(), promotes=["*"])
    prob.setup().run_model()
    assert prob.compute_totals(["product", "root"], "a", return_format="array").tolist() == [[3], [1]]
    assert prob.compute_totals("product", "b", return_format="array") == 2
    with pytest.raises(ConvergenceError, match="derivatives do not exist"):
        prob.compute_totals("root", "b")

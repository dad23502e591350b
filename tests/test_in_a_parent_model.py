"""The components inside other people's solvers, with no starting values given."""

import numpy as np
import openmdao.api as om
import pytest

import openmdao_hx as hx


def newton(model, solve_subsystems=True):
    options = {"atol": 1e-8, "rtol": 1e-14, "maxiter": 30, "iprint": -1, "err_on_non_converge": True}
    model.nonlinear_solver = om.NewtonSolver(solve_subsystems=solve_subsystems, **options)
    model.linear_solver = om.DirectSolver()


@pytest.mark.parametrize("solver", ["newton", "newton alone", "gauss-seidel"])
def test_two_halves_against_each_other_make_one_counterflow_core(solver):
    fluid = hx.CustomFluid(name="steady", rho=1000, cp=1000, mu=1e-3, k=0.5)
    prob = om.Problem()
    for name in ("hot", "cold"):
        prob.model.add_subsystem(name, hx.FlowStart(fluid=fluid))
    for name in ("first", "second"):
        prob.model.add_subsystem(name, hx.ConductanceHX(hot_fluid=fluid, cold_fluid=fluid))
    for source, target in (
        ("hot.outlet", "first.hot_in"),
        ("first.hot_out", "second.hot_in"),
        ("cold.outlet", "second.cold_in"),
        ("second.cold_out", "first.cold_in"),
    ):
        hx.connect_flow(prob.model, source, target)
    if solver == "gauss-seidel":
        prob.model.nonlinear_solver = om.NonlinearBlockGS(use_aitken=True, maxiter=60, iprint=-1)
    else:
        newton(prob.model, solve_subsystems=solver == "newton")
    prob.setup()
    prob["hot.T"] = 400
    prob.run_model()
    assert prob["first.Q"] + prob["second.Q"] == pytest.approx(1e5 * 4 / 5, rel=1e-7)


@pytest.mark.parametrize("target", [325.0, 335.0, 345.0])
def test_a_balance_finds_the_air_flow_for_an_outlet_temperature(target):
    prob = om.Problem()
    model = prob.model
    model.add_subsystem("water", hx.FlowStart(fluid="Water"))
    model.add_subsystem("air", hx.FlowStart(fluid="Air"))
    model.add_subsystem("core", hx.FlatTubeHX())
    balance = om.BalanceComp("flow", val=np.ones(1), units="kg/s", eq_units="K", rhs_val=target, lower=0.01)
    model.add_subsystem("balance", balance)
    hx.connect_flow(model, "water.outlet", "core.hot_in")
    hx.connect_flow(model, "air.outlet", "core.cold_in")
    model.connect("balance.flow", "air.mdot")
    model.connect("core.hot_out:T", "balance.lhs:flow")
    newton(model)
    prob.setup()
    prob["water.T"], prob["water.mdot"] = 355, 0.4
    prob.run_model()
    assert prob["core.hot_out:T"] == pytest.approx(target)

"""A grid of inputs, together and one by one."""

import numpy as np
import openmdao.api as om
import pytest

import openmdao_hx as hx


def problem(batched=True):
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("stage", hx.PowerStage(num_nodes=2))
    prob.model.add_subsystem("kilo", om.ExecComp("y = x", shape=2, units="kW"))
    prob.model.connect("stage.Q", "kilo.x")
    if not batched:
        prob.model.nonlinear_solver = om.NonlinearBlockGS(iprint=-1)
    prob.setup()
    return prob


@pytest.mark.parametrize("batched", [True, False])
def test_every_point_is_run_or_marked(batched):
    prob, powers = problem(batched), np.linspace(1e3, 2e3, 110)
    found = hx.sweep(
        prob, {"stage.efficiency": [0.5, 1.5, 0.8], "stage.power_out": powers}, ["stage.Q", "kilo.x"]
    )
    assert found.feasible.tolist() == [[flag] * 110 for flag in (True, False, True)]
    assert "efficiency is 1.5" in found.causes[1, 109]
    expected = np.stack([np.outer([1, np.nan, 0.25], powers)] * 2, axis=-1)
    assert found.values["stage.Q"] == pytest.approx(expected, nan_ok=True)
    assert found.values["kilo.x"] == pytest.approx(expected / 1e3, nan_ok=True)
    assert found.values["stage.efficiency"][2, 5] == 0.8
    assert prob["stage.efficiency"] == pytest.approx([0.98, 0.98])


def test_each_name_has_its_own_units_and_the_model_is_left_as_it_was():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("stage", hx.PowerStage(), promotes=["*"])
    prob.model.add_subsystem("twice", om.ExecComp("y = 2 * Q", units="W"), promotes=["*"])
    prob.model.set_input_defaults("power_out", np.ones(1), units="MW")
    prob.setup()
    prob.run_model()
    for grid in ({"power_out": [4.9]}, {"stage.power_out": [4.9e6]}):
        assert hx.sweep(prob, grid, ["y"]).values["y"] == pytest.approx([2e5])
        assert prob["y"] == pytest.approx(2e6 / 49)


def test_two_fluids_joined_by_hand_are_refused():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("air", hx.FlowStart())
    prob.model.add_subsystem("pump", hx.Pump())
    prob.model.connect("air.outlet:h", "pump.inlet:h")
    prob.setup()
    with pytest.raises(ValueError, match="carries Air"):
        hx.sweep(prob, {"air.T": [300]}, ["pump.power"])


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ({"stage.eficiency": [1]}, "did you mean 'stage.efficiency'"),
        ({"stage.Q": [1]}, "computed by the model"),
        ({"stage.efficiency": []}, "at least one number"),
        ({}, "one input or more"),
    ],
)
def test_mistakes_are_named(grid, cause):
    with pytest.raises(ValueError, match=cause):
        hx.sweep(problem(), grid, ["stage.Q"])


def test_an_input_that_takes_part_of_an_array_is_refused():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("given", om.IndepVarComp("v", [1.0, 2.0]))
    prob.model.add_subsystem("c", om.ExecComp("f = a + 10 * b"))
    for index, name in enumerate("ab"):
        prob.model.connect("given.v", f"c.{name}", src_indices=[index])
    prob.setup()
    with pytest.raises(ValueError, match=r"c\.a takes only some elements of given\.v"):
        hx.sweep(prob, {"c.a": [5, 6]}, "c.f")

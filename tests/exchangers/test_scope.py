import openmdao.api as om
import pytest
from CoolProp.CoolProp import PropsSI

import openmdao_hx as hx


def scope(solve_for, fluid="ParaHydrogen", **inputs):
    prob = om.Problem()
    prob.model.add_subsystem("scope", hx.StreamScope(fluid=fluid, solve_for=solve_for), promotes=["*"])
    prob.setup()
    for name, value in inputs.items():
        prob[name] = value
    prob.run_model()
    return prob


@pytest.mark.parametrize("sought", ["Q", "mdot", "T_out"])
def test_any_two_give_the_third_through_boiling(sought):
    rise = PropsSI("H", "P", 4.5e5, "T", 150, "ParaHydrogen") - PropsSI(
        "H", "P", 5e5, "T", 20, "ParaHydrogen"
    )
    known = {"Q": 0.145 * rise, "mdot": 0.145, "T_out": 150.0}
    expected = known.pop(sought)
    assert scope(sought, p_in=5e5, T_in=20, pressure_loss=0.1, **known)[sought] == pytest.approx(
        expected, rel=2e-4
    )


@pytest.mark.parametrize(
    ("sought", "inputs", "text"),
    [
        ("T_out", {"Q": -602e3, "mdot": 1.24}, "Water freezes below 273"),
        ("mdot", {"Q": 1e3, "T_out": 300.0}, "heat into the stream is positive"),
        ("mdot", {"Q": 1e3, "T_out": 358.0}, "no flow takes in 1 kW"),
    ],
)
def test_an_impossible_balance_is_refused(sought, inputs, text):
    with pytest.raises(hx.InfeasibleError, match=text):
        scope(sought, "Water", T_in=358.0, **inputs)

"""Which way a controller acts."""

import pytest
from circuits import circuit, thermostat
from rigs import solved

import openmdao_hx as hx


def fanned(**action):
    parts = {"tank": hx.Reservoir(fluid="INCOMP::MEG-50%"), "pump": hx.Pump(), "load": hx.HeatLoad()}
    parts |= {"air": hx.FlowStart(), "fan": hx.Fan(given="pressure_rise"), "core": hx.ConductanceHX()}
    made = circuit(parts, "tank pump load core.hot tank", "air fan core.cold", num_nodes=3)
    made.balance("air.mdot", "tank.T", "60 °C", lower=0.2, upper=4, saturate=True, **action)
    made.connect("stage.Q", "load.Q")
    made.add("stage", hx.PowerStage())
    return made


@pytest.mark.parametrize("action", [{}, {"action": "direct"}])
def test_a_fan_idles_at_low_load_though_its_own_heat_would_warm_the_loop(action):
    powers = [0, 4.9e3, 49 * 30e3]
    prob = solved(fanned(**action), stage__power_out=powers, fan__pressure_rise=3000)
    assert prob["s.air.mdot"][:2].tolist() == [0.2, 0.2]
    assert prob["s.tank.T"][2] == pytest.approx(333.15)


def test_a_thermostat_opens_with_no_load():
    assert solved(thermostat(), load__Q=0, load__dp=1e5)["s.valve.fraction"] == 0.9


def test_an_action_that_is_given_is_followed():
    prob = solved(fanned(action="reverse"), stage__power_out=0)
    assert prob["s.air.mdot"].tolist() == [4, 4, 4]

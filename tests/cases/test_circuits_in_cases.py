"""Circuits in case files."""

import pytest
from circuits import BRANCHED, branched
from rigs import solved

CASE = """
[components.tms]
type = "Circuit"
paths = [["tank", "pump", "tee", "motor", "join", "radiator.hot", "tank"],
         ["tee.branch", "inverter", "join.branch"],
         ["air", "radiator.cold"]]
balances = [{ vary = "tee.fraction", until = "join.pressure_difference", equals = 0 },
            { vary = "radiator.depth", until = "tank.T", equals = "70 °C", name = "T_supply", when = "size" }]
tank = { type = "Reservoir", fluid = "INCOMP::MEG-50%", mdot = "2 kg/s", p = "2 bar" }
motor = { type = "HeatLoad", loss = "quadratic", Q = "55 kW", dp = "50 kPa", rated_mdot = 1.5 }
inverter = { type = "HeatLoad", loss = "quadratic", Q = "10 kW", dp = "30 kPa", rated_mdot = 0.5 }
pump = { type = "Pump" }
tee = { type = "Splitter" }
join = { type = "Mixer" }
air = { type = "FlowStart", mdot = 3 }
radiator = { type = "FlatTubeHX", width = "80 cm", height = 0.7 }

[components.mission]
design = "tms"
motor.Q = ["55 kW", "45 kW", "35 kW"]
"""
NESTED = """
[components.oil]
type = "FlowStart"
fluid = { name = "oil", rho = 900, cp = 2000, mu = 5e-3, k = 0.1 }
T = 350

[components.stage]
type = "PowerStage"
power_out = "98 kW"

[components.tms]
type = "Circuit"
inlets = ["inlet"]
outlets = ["outlet"]
inlet = "oil.outlet"
paths = [["inlet", "bay", "outlet"]]
balances = [{ vary = "bay.core.UA", until = "bay.core.pinch", equals = 20, name = "approach" }]
approach = "10 °C"

[components.tms.bay]
type = "Circuit"
inlets = ["inlet"]
outlets = ["outlet"]
paths = [["inlet", "first", "second", "core.hot", "outlet"], ["water", "core.cold"]]
first = { type = "HeatLoad", Q = { from = "stage.Q" } }
second = { type = "HeatLoad", Q = { from = "first.Q" } }
core = { type = "ConductanceHX" }
water = { type = "FlowStart", fluid = { name = "water", rho = 1000, cp = 4000, mu = 1e-3, k = 0.6 } }

[components.after]
type = "HeatLoad"
inlet = "tms.outlet"
Q = 0
"""


def written(cooler, *changes, text=CASE):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    cooler.path.write_text(text, encoding="utf-8")
    return cooler


def test_a_case_gives_what_python_gives(cooler):
    outputs = {name: own["value"] for name, own in written(cooler).results()["outputs"].items()}
    mission = {"num_nodes": 3, "varied": "motor.Q"}
    prob = solved(branched(), off_design=mission, **BRANCHED, off__motor__Q=[55e3, 45e3, 35e3])
    for name in ("mass", "electric_power", "net_drag", "range_margin", "radiator.depth", "tank.T"):
        assert outputs[f"tms.{name}"] == pytest.approx(prob[f"s.{name}"][0], rel=1e-12)
    assert outputs["mission.tank.T"] == pytest.approx(prob["off.tank.T"], rel=1e-12)
    assert cooler.value("tms.tank.T", "--set", "tms.T_supply=60 °C") == pytest.approx(333.15)


def test_nested_circuits_take_ports_fluids_and_values_from_the_case(cooler):
    outputs = written(cooler, text=NESTED).results()["outputs"]
    assert outputs["after.outlet:T"]["value"] == pytest.approx(310)
    assert outputs["tms.bay.core.Q"]["value"] == pytest.approx(2000 * 40 + 4000)


def test_a_run_is_printed_and_reported(cooler, tmp_path):
    code, out, err = written(cooler).run("--out", tmp_path / "out")
    assert code == 0, err
    assert "radiator.depth" in out
    assert "tms.radiator" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_circuit_is_optimised_and_its_checkpoint_notices_another_balance(cooler, tmp_path):
    study = """
[optimize]
pop_size = 8
generations = 2
minimize = ["tms.mass", "tms.radiator.dp_cold"]
variables = { "tms.air.mdot" = { lower = 2, upper = 6 } }
constraints = { "mission.tank.T" = { upper = "75 °C" } }
"""
    assert (
        len(written(cooler, text=CASE + study).results("--out", tmp_path / "out", "--workers", 2)["front"])
        > 2
    )
    written(cooler, ("equals = 0 }", "equals = 500 }"), text=CASE + study)
    code, _, err = cooler.run("--out", tmp_path / "out", "--resume")
    assert code == 2
    assert "tms.ranges.joins" in err


@pytest.mark.parametrize(
    ("change", "key", "cause"),
    [
        ((',\n         ["air", "radiator.cold"]', ""), "tms", "radiator.cold_in has no feed"),
        (('"Pump" }', '"Pipe" }'), "tms", "has no pump"),
        (('"Pump" }', '"Pump", fluid = "Water" }'), "tms", "two fluids"),
        (('"Pump" }', '"Pmup" }'), "tms.pump.type", "'Pump'"),
        (('"Pump" }', '"Pump", efficency = 0.5 }'), "tms.pump.efficency", "'pump.efficiency'"),
        (('"Pump" }', '"Pump", efficiency = 1.5 }'), "tms.pump.efficiency", "at most 1"),
        (('"Pump" }', '"Pump", inlet = "tank.outlet" }'), "tms.pump.inlet", "is a port"),
        (('"Pump" }', '"Pump", num_nodes = 2 }'), "tms.pump.num_nodes", "decided by the circuit"),
        (("height = 0.7", "depth = 0.1"), "tms.radiator.depth", "is found by the circuit"),
        (('until = "tank.T", ', ""), "tms.balances[1]", "lacks until"),
        (('when = "size"', 'wehn = "size"'), "tms.balances[1].wehn", "'when'"),
        (('when = "size"', "lower = [1]"), "tms.balances[1]", "one number"),
        (('vary = "tee.fraction"', "vary = 3"), "tms.balances[0]", "names in quotes"),
        (('["air", "radiator.cold"]', '"air"'), "tms.paths[2]", "is a list"),
        (('["air", "radiator.cold"]', '["air"]'), "tms.paths[2]", "two stations"),
        (("paths =", "path ="), "tms.path", "'paths'"),
        (('{ type = "Pump"', '{ typ = "Pump"'), "tms.pump.type", "class in quotes"),
        (("motor.Q = [", "paths = []\nmotor.Q = ["), "mission.paths", "follows from the design"),
    ],
)
def test_mistakes_are_bad_input(cooler, change, key, cause):
    message = written(cooler, change).refusal()
    assert f"components.{key}:" in message
    assert cause in message


def test_a_circuit_that_cannot_close_has_no_solution(cooler):
    code, _, err = written(cooler, ("mdot = 3", "mdot = 0.3")).run()
    assert code == 1
    assert "radiator.depth" in err

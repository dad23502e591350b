"""The two combined-cycle engines, from their scripts' own starts."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from extras import needs
from rigs import wide_differences

import openmdao_hx as hx

needs("pycycle")
MODELS = Path(__file__).parents[2] / "models"


@pytest.fixture(scope="module", params=["cc_turboshaft", "cc_turbofan"])
def study(request):
    script = SimpleNamespace(**runpy.run_path(str(MODELS / f"{request.param}.py")))
    plain, combined = script.solved()
    copies = combined.model.recovery.options["copies"]
    return SimpleNamespace(name=request.param, script=script, plain=plain, combined=combined, copies=copies)


def value(prob, name, units):
    return prob.get_val(name, units=units).item()


def enthalpy_flow(prob, station):
    return value(prob, f"{station}:stat:W", "kg/s") * value(prob, f"{station}:tot:h", "J/kg")


def test_both_engines_meet_the_drag_and_the_cycle_saves_fuel(study):
    for prob in (study.plain, study.combined):
        assert value(prob, "thrust", "kN") == pytest.approx(17.5)
    assert 0 < study.script.figures(study.combined, study.plain)["TSFC saved (%)"] < 12
    assert not [line for line in hx.range_warnings(study.combined) if ".entry" in line]


def test_the_fuels_energy_is_all_accounted_for(study):
    """With each side of the boundary counted by its own library."""
    prob, is_fan = study.combined, study.name == "cc_turbofan"
    turbine, ends = ("lpt", ["recovery", "turn"]) if is_fan else ("power_turbine", ["recovery"])
    fuel = value(prob, "burner.Wfuel", "kg/s")
    entering = enthalpy_flow(prob, "flight.Fl_O") + fuel * value(prob, "burner.mix_fuel.mix:h", "J/kg")
    shaft = value(prob, f"{turbine}.power", "W") + (value(prob, "fan.power", "W") if is_fan else 0)
    heat_in, heat_out = (
        study.copies * value(prob, f"recovery.core.{n}", "W") for n in ("heat_in", "heat_out")
    )
    leaving = sum(enthalpy_flow(prob, f"{end}.Fl_O") for end in ends) + shaft + heat_in
    assert leaving - heat_out * is_fan - entering == pytest.approx(0, abs=1e-3 * heat_out)


def test_totals_through_the_whole_engine(study):
    prob = study.combined
    of, wrt = (
        ["TSFC", "recovery.core.mass"],
        ["recovery.core.T_min", "recovery.core.heater_pinch", "compressor.PR"],
    )
    totals = prob.compute_totals(of, wrt, return_format="array")
    for column, name in enumerate(wrt):
        assert totals[:, column] == pytest.approx(wide_differences(prob, of, name), rel=1e-4, abs=0)


def test_a_step_towards_the_turboshafts_front_gains_on_both_counts():
    script = SimpleNamespace(**runpy.run_path(str(MODELS / "cc_turboshaft.py")))
    driver = hx.PopulationDriver(**script.SEARCH | {"points": 2, "pop_size": 4, "generations": 2})
    with pytest.warns(UserWarning, match="stopped short"):
        plain, combined = script.solved(driver)
    start = script.engine(combined.model.options["exhaust"])
    start.run_model()
    assert driver.front["TSFC"].min() < start["TSFC"] < plain["TSFC"]
    assert driver.front["recovery.core.specific_power"].max() > start["recovery.core.specific_power"]
    assert combined["recovery.core.T_max"] > 550
    assert any("CoolProp" in line and "550" in line for line in hx.range_warnings(combined))

"""Beltrame's combined-cycle engines. Solving them needs pyCycle."""

import runpy

from ..digits import number
from ..runs import MODELS, Runs, Values
from ..verdicts import Case, against


def _turboshaft() -> Values:
    script = runpy.run_path(str(MODELS / "cc_turboshaft.py"))
    plain, combined = script["solved"]()
    return script["figures"](combined, plain) | {
        "exhaust flow (kg/s)": combined.get_val("power_turbine.Fl_O:stat:W", units="kg/s").item(),
        "exhaust temperature (K)": combined.get_val("power_turbine.Fl_O:tot:T", units="K").item(),
    }


def turboshaft(runs: Runs) -> Case:
    ours = runs.call(_turboshaft)
    power, efficiency, mass = ours["net power (kW)"], ours["efficiency (%)"], ours["mass (kg)"]
    rows = [
        against("Cycle's net power", "335", power, "kW"),
        against("Cycle's efficiency", "17.2", efficiency, "%"),
        against("Cycle's mass", "260", mass, "kg", words="About {}"),
        against("Exhaust loss", "2", ours["exhaust loss (kPa)"], "kPa"),
        against("Power-specific fuel saved", "6.5", ours["PSFC saved (%)"], "%"),
        against("Thrust-specific fuel", "12.85", ours["TSFC (g/kN/s)"], "g/(kN s)", words="{} at best"),
        against("Cycle's specific power", "1.04", power / mass, "kW/kg", words="{} at the least fuel"),
    ]
    quoted = {
        "shaft_heat": number(power / efficiency / 10, "MW", 2),
        "shaft_flow": number(ours["exhaust flow (kg/s)"], "kg/s", 2),
        "shaft_temperature": number(ours["exhaust temperature (K)"], "K"),
        "shaft_walls": number(100 * (1 - ours["mass without the ducts' walls (kg)"] / mass), "%", 2),
        "shaft_thrust_saving": number(ours["TSFC saved (%)"], "%", 2),
    }
    return Case("`cc_turboshaft.py`", rows, quoted)


def _turbofan() -> Values:
    script = runpy.run_path(str(MODELS / "cc_turbofan.py"))
    plain, combined = script["solved"]()
    shipped = script["figures"](combined, plain)
    combined.set_val("bypass.dPqP", combined.get_val("bypass.dPqP") + 0.01)
    combined.run_model()
    return {"shipped": shipped, "lossier": script["figures"](combined, plain)}


def turbofan(runs: Runs) -> Case:
    both = runs.call(_turbofan)
    ours = both["shipped"]
    rows = [
        against("Cycle's net power", "571", ours["net power (kW)"], "kW"),
        against("Cycle's efficiency", "17.7", ours["efficiency (%)"], "%"),
        against("Cycle's mass", "546", ours["mass (kg)"], "kg"),
        against("Exhaust loss", "5", ours["exhaust loss (%)"], "%"),
        against("Condenser's pinch", "29", ours["condenser pinch (K)"], "K"),
        against("Thrust-specific fuel saved", "6.3", ours["TSFC saved (%)"], "%"),
    ]
    quoted = {"fan_lossier_saving": number(both["lossier"]["TSFC saved (%)"], "%", 2)}
    return Case("`cc_turbofan.py`", rows, quoted)


CASES = (turboshaft, turbofan)

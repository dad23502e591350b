"""A turboshaft with a Rankine cycle on its exhaust, against the same engine without: Beltrame (2026), 3.4.2.

It needs the pycycle extra. With `--front` it traces fuel consumption against the cycle's specific power.
The thesis does not publish its gas turbine, its aircraft's drag or its heater's face: those here are assumed.
"""

import sys
from itertools import pairwise

import openmdao.api as om

import openmdao_hx as hx
from openmdao_hx.adapters.pycycle import GasPathHX, station_gas

import pycycle.api as pyc  # isort: skip  (after the adapter, which says how to install it)

DUCTS = 2
THERMO = {"thermo_method": "TABULAR", "thermo_data": pyc.AIR_JETA_TAB_SPEC}
P_CRITICAL = 4.5828e6  # of cyclopentane
FLIGHT = {"mach": (0.78, None), "altitude": (10, "km"), "temperature_offset": (15, "K")}
ENGINE = {
    "flight.MN": FLIGHT["mach"],
    "flight.alt": FLIGHT["altitude"],
    "flight.dTs": FLIGHT["temperature_offset"],
    "inlet.ram_recovery": (0.99, None),
    "compressor.PR": (30, None),
    "compressor.eff": (0.85, None),
    "burner.dPqP": (0.04, None),
    "burner.mix_fuel.mix:h": (-1492, "kJ/kg"),  # of formation; pyCycle's default of 0 adds 3 % of heat
    "hpt.eff": (0.89, None),
    "power_turbine.eff": (0.91, None),
    "nozzle.Cv": (0.99, None),
    "balance.rhs:FAR": (1600, "K"),  # at the turbine's inlet
    "balance.rhs:power_PR": (1.2, None),  # of the nozzle
    "balance.rhs:W": (17.5, "kN"),  # the aircraft's drag, for each engine
    **{f"{name}.MN": (0.3, None) for name in ("inlet", "compressor", "burner", "hpt", "power_turbine")},
}
#: Of the ducted fans, and from a shaft to theirs.
PROPULSIVE_EFFICIENCY, TRANSMISSION_EFFICIENCY = 0.8, 0.92
#: Half of the unit: one duct, and half of the heater. The fins are those of Table 4.8.
CYCLE = FLIGHT | {
    "T_min": (383, "K"),
    "T_max": (545, "K"),
    "p_max": (1.3 * P_CRITICAL, "Pa"),
    "heater_pinch": (85, "K"),
    "condenser_pinch": (45, "K"),
    "heater.width": (1.2, "m"),
    "heater.height": (0.6, "m"),
    "heater.passes": (8, None),
    "heater.transverse_pitch_ratio": (3, None),
    "heater.longitudinal_pitch_ratio": (1.25, None),
    "duct_width": (1.5, "m"),
    "mass_flow_ratio": (0.7, None),
    "area_ratio": (4, None),
    "tilt_angle": (60, "deg"),
    "condenser.tube_height": (2.3, "mm"),
    "condenser.channel_width": (1.28, "mm"),
    "condenser.fin_height": (10, "mm"),
    "condenser.fin_pitch": (1.4, "mm"),
    "condenser.louver_pitch": (1.4, "mm"),
    "condenser.louver_angle": (29, "deg"),
    "condenser.louver_fraction": (0.9, None),
}
#: Table 4.9.
BOUNDS = {
    "T_min": (353, 413, "K"),
    "T_max": (520, 570, "K"),
    "p_max": (1.15 * P_CRITICAL, 1.45 * P_CRITICAL, "Pa"),
    "heater_pinch": (60, 110, "K"),
    "condenser_pinch": (30, 90, "K"),
    "heater.passes": (7, 10, None),
    "mass_flow_ratio": (0.45, 0.7, None),
    "tilt_angle": (50, 70, "deg"),
}
#: The corners of pyCycle's tables put kinks in the jet's thrust, at which longer solves only stall.
SEARCH = {"algorithm": "SLSQP", "points": 5, "pop_size": 5, "generations": 7, "tolerance": 3e-3}


class Propulsion(hx.EquationComponent):
    """Eq. 4.1: the fans, the jet and the ducts together overcome the drag."""

    def define(self, v: hx.Variables) -> None:
        speed, fuel = v.input("speed", 230, "m/s", "Flight speed"), v.input("fuel", 0.2, "kg/s", "Fuel flow")
        power = v.input("shaft_power", 5e6, "W", "Of the power turbine")
        power += DUCTS * v.input("cycle_power", 0, "W", "Of half the cycle")
        jet = v.input("gross_thrust", 0, "N", "Of the jet") - v.input("ram_drag", 0, "N", "Of the inlet")
        ducts = -DUCTS * v.input("duct_drag", 0, "N", "Of one duct")
        thrust = PROPULSIVE_EFFICIENCY * TRANSMISSION_EFFICIENCY * power / speed + jet + ducts
        v.output("thrust", thrust, "N", "Of the fans, the jet and the ducts")
        v.output("TSFC", fuel / thrust, "kg/s/N", "Fuel flow over thrust")
        v.output("PSFC", fuel / power, "kg/J", "Fuel flow over power")


class Turboshaft(pyc.Cycle):
    def initialize(self) -> None:
        super().initialize()
        self.options.declare("exhaust", None, desc="The gas that heats the Rankine cycle, if there is one")

    def setup(self) -> None:
        path = {
            "flight": pyc.FlightConditions(),
            "inlet": pyc.Inlet(),
            "compressor": pyc.Compressor(),
            "burner": pyc.Combustor(fuel_type="FAR"),
            "hpt": pyc.Turbine(),
            "power_turbine": pyc.Turbine(),
        }
        if self.options["exhaust"]:
            cycle = hx.OrganicRankineCycle(hot_fluid=self.options["exhaust"], cooling="ram")
            path["recovery"] = GasPathHX(core=cycle, copies=DUCTS)
            self.connect("recovery.core.net_power", "cycle_power")
            self.connect("recovery.core.net_drag", "duct_drag")
        path["nozzle"] = pyc.Nozzle()
        for name, element in path.items():
            self.add_subsystem(name, element)
        for upstream, downstream in pairwise(path):
            self.pyc_connect_flow(f"{upstream}.Fl_O", f"{downstream}.Fl_I")
        self.add_subsystem("propulsion", Propulsion(), promotes=["*"])
        self.connect("flight.Fl_O:stat:P", "nozzle.Ps_exhaust")
        self.connect("flight.Fl_O:stat:V", "speed")
        self.connect("burner.Wfuel", "fuel")
        self.connect("power_turbine.power", "shaft_power")
        self.connect("nozzle.Fg", "gross_thrust")
        self.connect("inlet.F_ram", "ram_drag")
        self._add_balances()
        super().setup()

    def _add_balances(self) -> None:
        balance = self.add_subsystem("balance", om.BalanceComp())
        balance.add_balance("W", val=10, units="kg/s", eq_units="kN", lower=1)
        balance.add_balance("FAR", val=0.025, eq_units="K", lower=1e-4, upper=0.05)
        balance.add_balance("hpt_PR", val=4, eq_units="kW", lower=1.01, use_mult=True, mult_val=-1)
        balance.add_balance("power_PR", val=7, lower=1.01)
        for state, target, found in (
            ("W", "flight.W", "thrust"),
            ("FAR", "burner.Fl_I:FAR", "burner.Fl_O:tot:T"),
            ("hpt_PR", "hpt.PR", "compressor.power"),
            ("power_PR", "power_turbine.PR", "nozzle.PR"),
        ):
            self.connect(f"balance.{state}", target)
            self.connect(found, f"balance.lhs:{state}")
        self.connect("hpt.power", "balance.rhs:hpt_PR")
        self.nonlinear_solver = om.NewtonSolver(
            solve_subsystems=True,
            max_sub_solves=100,
            maxiter=20,
            atol=1e-7,
            rtol=1e-99,
            err_on_non_converge=True,
        )
        self.linear_solver = om.DirectSolver()


def engine(exhaust: hx.GasMixture | None = None, driver: hx.PopulationDriver | None = None) -> om.Problem:
    prob = om.Problem(Turboshaft(exhaust=exhaust, **THERMO), driver, reports=False)
    if driver is not None:
        for name, (lower, upper, units) in BOUNDS.items():
            prob.model.add_design_var(f"recovery.core.{name}", lower=lower, upper=upper, units=units)
        prob.model.add_objective("TSFC")
        prob.model.add_objective("recovery.core.specific_power", scaler=-1)
    prob.setup()
    prob.set_solver_print(-1)
    recovery = {f"recovery.core.{name}": value for name, value in CYCLE.items()} | {
        "recovery.MN": (0.3, None)
    }
    for name, (value, units) in (ENGINE | (recovery if exhaust else {})).items():
        prob.set_val(name, value, units=units)
    return prob


def solved(driver: hx.PopulationDriver | None = None) -> tuple[om.Problem, om.Problem]:
    """Without the cycle, and with it. Both burn the same mixture."""
    plain = engine()
    plain.run_model()
    combined = engine(station_gas(plain, "power_turbine.Fl_O"), driver)
    combined.run_driver()
    return plain, combined


def figures(prob: om.Problem, plain: om.Problem) -> dict[str, float]:
    def cycle(name: str, units: str | None = None) -> float:
        return prob.get_val(f"recovery.core.{name}", units=units).item()

    return {
        "net power (kW)": DUCTS * cycle("net_power", "kW"),
        "efficiency (%)": 100 * cycle("efficiency"),
        "mass (kg)": DUCTS * cycle("mass"),
        "mass without the ducts' walls (kg)": DUCTS * (cycle("mass") - cycle("wall_mass")),
        "exhaust loss (kPa)": cycle("back_pressure", "kPa"),
        "drag of the ducts (N)": DUCTS * cycle("net_drag"),
        "TSFC (g/kN/s)": 1e6 * prob.get_val("TSFC").item(),
        **{
            f"{n} saved (%)": 100 * (1 - (prob.get_val(n) / plain.get_val(n)).item())
            for n in ("TSFC", "PSFC")
        },
    }


def main(front: bool) -> None:
    driver = hx.PopulationDriver(**SEARCH) if front else None
    plain, combined = solved(driver)
    if driver is not None:
        print("TSFC (g/kN/s)  specific power (kW/kg)")
        for fuel, power in zip(
            driver.front["TSFC"], driver.front["recovery.core.specific_power"], strict=True
        ):
            print(f"{1e6 * fuel:13.2f}  {power / 1e3:.3f}")
        print("At the selected design:")
    for name, value in figures(combined, plain).items():
        print(f"{name}: {value:.4g}")
    print(*(f"Warning: {line}" for line in hx.range_warnings(combined)), sep="\n")


if __name__ == "__main__":
    main("--front" in sys.argv)

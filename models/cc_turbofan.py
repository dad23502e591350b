"""A turbofan whose exhaust drives a Rankine cycle, against the same engine without: Beltrame (2026), 3.4.3.

It needs the pycycle extra. A generator on the low-pressure shaft and the cycle both feed electric fans.
The thesis publishes neither its gas turbine nor the sizes of its cores: those here are assumed.
"""

import math

import casadi as ca
import openmdao.api as om

import openmdao_hx as hx
from openmdao_hx.adapters.pycycle import FromStation, GasPathHX, ToStation, burnt_gas, station_gas
from openmdao_hx.ducts.tilt import turning_loss

import pycycle.api as pyc  # isort: skip  (after the adapter, which says how to install it)

CONDENSERS = 8
THERMO = {"thermo_method": "TABULAR", "thermo_data": pyc.AIR_JETA_TAB_SPEC}
ENGINE = {
    "flight.MN": (0.78, None),
    "flight.alt": (10, "km"),
    "flight.dTs": (15, "K"),
    "inlet.ram_recovery": (0.995, None),
    "inlet.MN": (0.6, None),
    "fan.PR": (1.35, None),
    "fan.eff": (0.92, None),
    "fan.MN": (0.45, None),
    "splitter.BPR": (12, None),
    "splitter.MN1": (0.4, None),
    "splitter.MN2": (0.45, None),
    "compressor.PR": (22, None),
    "compressor.eff": (0.855, None),
    "burner.dPqP": (0.04, None),
    "burner.mix_fuel.mix:h": (-1492, "kJ/kg"),  # of formation; pyCycle's default of 0 adds 3 % of heat
    "hpt.eff": (0.89, None),
    "lpt.eff": (0.91, None),
    "bypass.dPqP": (0.01, None),
    "bypass.MN": (0.2, None),
    "core_nozzle.Cv": (0.99, None),
    "bypass_nozzle.Cv": (0.995, None),
    "balance.rhs:FAR": (1600, "K"),  # at the turbine's inlet
    "balance.rhs:lpt_PR": (1.3, None),  # of the core's nozzle
    "balance.rhs:W": (17.5, "kN"),  # the aircraft's drag, for each engine
    **{f"{name}.MN": (0.3, None) for name in ("compressor", "burner", "hpt", "lpt")},
}
#: Of the electric fans, and from a shaft to theirs.
PROPULSIVE_EFFICIENCY, TRANSMISSION_EFFICIENCY = 0.8, 0.92
#: An eighth of the unit: one condenser, and one sector of the annular heater, whose tubes follow its arc.
HEATER_RADII = 0.35, 0.75
CYCLE = {
    "T_min": (355, "K"),
    "T_max": (545, "K"),
    "p_max": (5.96, "MPa"),
    "heater_pinch": (86, "K"),
    "heater.width": (math.pi * sum(HEATER_RADII) / CONDENSERS, "m"),
    "heater.height": (HEATER_RADII[1] - HEATER_RADII[0], "m"),
    "heater.passes": (8, None),
    "heater.transverse_pitch_ratio": (3, None),
    "heater.longitudinal_pitch_ratio": (1.25, None),
    "condenser.tube_height": (2, "mm"),
    "condenser.wall_thickness": (0.2, "mm"),
    "condenser.channel_width": (1.6, "mm"),
    "condenser.fin_height": (12, "mm"),
    "condenser.fin_pitch": (2.6, "mm"),
    "condenser.fin_thickness": (0.2, "mm"),
    "condenser.louver_pitch": (0.9 * 2.6, "mm"),
    "condenser.louver_angle": (30, "deg"),
    "condenser.louver_fraction": (0.9, None),
}
INSTALLATION = {
    "octagon.tilt": (75, "deg"),
    **{f"{n}.MN": (0.2, None) for n in ("recovery", "heated", "turn")},
}


class Octagon(hx.EquationComponent):
    """Eight tilted faces fill the bypass duct."""

    def define(self, v: hx.Variables) -> None:
        tilt, area = v.input("tilt", 1.3, "rad", "From the radial"), v.input("area", 2, "m**2", "Of the duct")
        inner = v.input("inner_radius", 0.8, "m", "Of the duct")
        outer = ca.sqrt(inner**2 + area / math.pi)
        width = (inner + outer) * math.tan(math.pi / CONDENSERS)
        v.output("width", width, "m", "Of one face")
        v.output("height", area / (CONDENSERS * width * ca.cos(tilt)), "m", "Of one face")


class Turning(hx.EquationComponent):
    """The loss of eq. 5.16, carried over from the ram-air duct to a steeper tilt than it was fitted to."""

    def define(self, v: hx.Variables) -> None:
        total, static = (v.input(name, 5e4, "Pa", "Ahead of the faces") for name in ("total", "static"))
        core, tilt = (
            v.input("core", 500, "Pa", "A core's loss"),
            v.input("tilt", 1.3, "rad", "From the radial"),
        )
        spread = v.input("area", 2, "m**2", "Ahead of the faces") / v.input(
            "entry", 1, "m**2", "Behind the fan"
        )
        v.output("loss", turning_loss(total - static, core, tilt, spread / ca.cos(tilt)), "Pa", "In the turn")
        v.caution(
            "eq. 5.16 was fitted to ram-air ducts up to 70°; the flow is taken to be even over the face"
        )


class Propulsion(hx.EquationComponent):
    def define(self, v: hx.Variables) -> None:
        speed, fuel = v.input("speed", 230, "m/s", "Flight speed"), v.input("fuel", 0.2, "kg/s", "Fuel flow")
        power = v.input("lpt_power", 5e6, "W", "Given") + v.input(
            "fan_power", -2e6, "W", "Taken, so negative"
        )
        power += CONDENSERS * v.input("cycle_power", 0, "W", "Of an eighth of the cycle")
        jets = v.input("core_thrust", 0, "N", "Gross") + v.input("bypass_thrust", 0, "N", "Gross")
        fans = PROPULSIVE_EFFICIENCY * TRANSMISSION_EFFICIENCY * power / speed
        thrust = fans + jets - v.input("ram_drag", 0, "N", "Of the inlet")
        v.output("offtake", power, "W", "For the electric fans")
        v.output("thrust", thrust, "N", "Of the engine and the electric fans")
        v.output("TSFC", fuel / thrust, "kg/s/N", "Fuel flow over thrust")


class Turbofan(pyc.Cycle):
    def initialize(self) -> None:
        super().initialize()
        self.options.declare("exhaust", None, desc="The gas that heats the Rankine cycle, if there is one")

    def setup(self) -> None:
        self._add_path(None, flight=pyc.FlightConditions(), inlet=pyc.Inlet(), fan=pyc.Compressor())
        self._add_path("fan.Fl_O", splitter=pyc.Splitter())
        self._add_path("splitter.Fl_O2", bypass=pyc.Duct())
        self._add_path("splitter.Fl_O1", compressor=pyc.Compressor(), burner=pyc.Combustor(fuel_type="FAR"))
        self._add_path("burner.Fl_O", hpt=pyc.Turbine(), lpt=pyc.Turbine())
        exhaust, air = self._add_cycle() if self.options["exhaust"] else ("lpt.Fl_O", "bypass.Fl_O")
        self._add_path(exhaust, core_nozzle=pyc.Nozzle())
        self._add_path(air, bypass_nozzle=pyc.Nozzle())
        self.add_subsystem("propulsion", Propulsion(), promotes=["*"])
        for source, target in {
            "flight.Fl_O:stat:P": ["core_nozzle.Ps_exhaust", "bypass_nozzle.Ps_exhaust"],
            "flight.Fl_O:stat:V": "speed",
            "burner.Wfuel": "fuel",
            "lpt.power": "lpt_power",
            "fan.power": "fan_power",
            "core_nozzle.Fg": "core_thrust",
            "bypass_nozzle.Fg": "bypass_thrust",
            "inlet.F_ram": "ram_drag",
        }.items():
            self.connect(source, target)
        self._add_balances()
        super().setup()

    def _add_path(self, source: str | None, **elements: om.Group) -> None:
        for name, element in elements.items():
            self.add_subsystem(name, element)
            if source is not None:
                self.pyc_connect_flow(source, f"{name}.Fl_I")
            source = f"{name}.Fl_O"

    def _add_cycle(self) -> tuple[str, str]:
        """Returns the stations that lead to the two nozzles."""
        cycle = hx.StreamCooledRankineCycle(hot_fluid=self.options["exhaust"], cold_fluid=burnt_gas())
        self._add_path("bypass.Fl_O", air=FromStation(copies=CONDENSERS))
        self.add_subsystem("octagon", Octagon())
        self._add_path("lpt.Fl_O", recovery=GasPathHX(core=cycle, copies=CONDENSERS))
        self.add_subsystem("turning", Turning())
        self._add_path(None, heated=ToStation(copies=CONDENSERS))
        self.add_subsystem("share", om.ExecComp("dPqP = loss / p", loss={"units": "Pa"}, p={"units": "Pa"}))
        self._add_path("heated.Fl_O", turn=pyc.Duct())
        hx.connect_flow(self, "air.outlet", "recovery.core.cold_in")
        hx.connect_flow(self, "recovery.core.cold_out", "heated.inlet")
        for source, target in {
            "bypass.Fl_O:stat:area": ["octagon.area", "turning.area"],
            "bypass.Fl_O:tot:P": "turning.total",
            "bypass.Fl_O:stat:P": "turning.static",
            "splitter.Fl_O2:stat:area": "turning.entry",
            "octagon.tilt": "turning.tilt",
            "octagon.width": "recovery.core.condenser.width",
            "octagon.height": "recovery.core.condenser.height",
            "recovery.core.condenser.dp_cold": "turning.core",
            "turning.loss": "share.loss",
            "heated.Fl_O:tot:P": "share.p",
            "share.dPqP": "turn.dPqP",
            "recovery.core.net_power": "cycle_power",
        }.items():
            self.connect(source, target)
        return "recovery.Fl_O", "turn.Fl_O"

    def _add_balances(self) -> None:
        balance = self.add_subsystem("balance", om.BalanceComp())
        balance.add_balance("W", val=130, units="kg/s", eq_units="kN", lower=10)
        balance.add_balance("FAR", val=0.025, eq_units="K", lower=1e-4, upper=0.05)
        balance.add_balance("hpt_PR", val=3.5, eq_units="kW", lower=1.01, use_mult=True, mult_val=-1)
        balance.add_balance("lpt_PR", val=7, lower=1.01)
        for state, target, found in (
            ("W", "flight.W", "thrust"),
            ("FAR", "burner.Fl_I:FAR", "burner.Fl_O:tot:T"),
            ("hpt_PR", "hpt.PR", "compressor.power"),
            ("lpt_PR", "lpt.PR", "core_nozzle.PR"),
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


def engine(exhaust: hx.GasMixture | None = None) -> om.Problem:
    prob = om.Problem(Turbofan(exhaust=exhaust, **THERMO), reports=False)
    prob.setup()
    prob.set_solver_print(-1)
    recovery = {f"recovery.core.{name}": value for name, value in CYCLE.items()} | INSTALLATION
    for name, (value, units) in (ENGINE | (recovery if exhaust else {})).items():
        prob.set_val(name, value, units=units)
    return prob


def solved() -> tuple[om.Problem, om.Problem]:
    """Without the cycle, and with it. Both burn the same mixture."""
    plain = engine()
    plain.run_model()
    combined = engine(station_gas(plain, "lpt.Fl_O"))
    combined.run_model()
    return plain, combined


def figures(prob: om.Problem, plain: om.Problem) -> dict[str, float]:
    def cycle(name: str, units: str | None = None) -> float:
        return prob.get_val(f"recovery.core.{name}", units=units).item()

    return {
        "net power (kW)": CONDENSERS * cycle("net_power", "kW"),
        "efficiency (%)": 100 * cycle("efficiency"),
        "mass (kg)": CONDENSERS * cycle("mass"),
        "exhaust loss (%)": 100 * prob.get_val("recovery.dPqP").item(),
        "bypass loss (%)": 100
        * (1 - (prob.get_val("turn.Fl_O:tot:P") / prob.get_val("bypass.Fl_O:tot:P")).item()),
        "condenser pinch (K)": cycle("condenser.pinch"),
        "electric power (kW)": prob.get_val("offtake", units="kW").item(),
        "TSFC (g/kN/s)": 1e6 * prob.get_val("TSFC").item(),
        "TSFC saved (%)": 100 * (1 - (prob.get_val("TSFC") / plain.get_val("TSFC")).item()),
    }


def main() -> None:
    plain, combined = solved()
    for name, value in figures(combined, plain).items():
        print(f"{name}: {value:.4g}")
    print(*(f"Warning: {line}" for line in hx.range_warnings(combined)), sep="\n")


if __name__ == "__main__":
    main()

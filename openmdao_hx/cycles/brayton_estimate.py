"""The reverse Brayton cycle of an ideal gas with no pressure loss, in closed form."""

import casadi as ca

from ..core.equations.component import EquationComponent
from ..core.equations.signals import Signal
from ..core.equations.variables import Variables


def _share(name: str, default: float, description: str) -> Signal:
    return Signal(name, default, None, description, above=0, at_most=1)


LOAD = Signal("Q", 1000.0, "W", "Heat to take from the load", above=0)
PRESSURE_RATIO = Signal("pressure_ratio", 8.0, None, "Pressure ratio of the turbine", above=1)
COMPRESSOR_EFFICIENCY = _share("compressor_efficiency", 0.75, "Isentropic efficiency of the compressor")
TURBINE_EFFICIENCY = _share("turbine_efficiency", 0.85, "Isentropic efficiency of the turbine")
RECUPERATOR_EFFECTIVENESS = _share("recuperator_effectiveness", 0.97, "Effectiveness of the recuperator")
AFTERCOOLER_EFFECTIVENESS = _share("aftercooler_effectiveness", 0.8, "Effectiveness of the aftercooler")
LOAD_EFFECTIVENESS = _share("load_effectiveness", 0.8, "Effectiveness of the exchanger at the load")
_PLACES = (
    "compressor's inlet",
    "compressor's outlet",
    "aftercooler's outlet",
    "turbine's inlet",
    "turbine's outlet",
    "load's outlet",
)


class ReverseBraytonEstimate(EquationComponent):
    """A recuperated reverse Brayton cycle of an ideal gas with no pressure loss: its COP, flow and power."""

    def define(self, v: Variables) -> None:
        T_load = v.input("T_load", 20.0, "K", "Temperature of the load", above=0)
        T_reject = v.input("T_reject", 250.0, "K", "Temperature at which heat is rejected", above=0)
        gamma = v.input("gamma", 5 / 3, None, "Ratio of the gas's heat capacities", above=1)
        cp = v.input("cp", 5193.2, "J/kg/K", "Heat capacity of the gas", above=0)
        load, ratio = LOAD.read(v), PRESSURE_RATIO.read(v)
        compression = 1 + (ratio ** (1 - 1 / gamma) - 1) / COMPRESSOR_EFFICIENCY.read(v)
        expansion = 1 - TURBINE_EFFICIENCY.read(v) * (1 - ratio ** (1 / gamma - 1))
        e, e_reject, e_load = (
            signal.read(v)
            for signal in (RECUPERATOR_EFFECTIVENESS, AFTERCOOLER_EFFECTIVENESS, LOAD_EFFECTIVENESS)
        )
        message = "T_load is {load:K}; a cooler's load is colder than where it rejects its heat, {reject:K}"
        v.require(1 - 1e-6 - T_load / T_reject, message, load=T_load, reject=T_reject)

        # T3 and T6 each come back round their own end of the cycle: two linear balances.
        warm, cold = (1 - e_reject) * compression, (1 - e_load) * expansion
        determinant = (1 - warm * e) * (1 - cold * e) - warm * cold * (1 - e) ** 2
        message = (
            "at a pressure ratio of {ratio} an aftercooler effectiveness of {effectiveness} cannot take "
            "out the heat of compression, so the temperatures run away"
        )
        v.require(ca.fmin(determinant, 1 - warm * e) - 1e-6, message, ratio=ratio, effectiveness=e_reject)
        T3 = (e_reject * T_reject * (1 - cold * e) + warm * (1 - e) * e_load * T_load) / determinant
        T6 = (e_load * T_load * (1 - warm * e) + cold * (1 - e) * e_reject * T_reject) / determinant
        T1, T4 = T6 + e * (T3 - T6), T3 - e * (T3 - T6)
        T2, T5 = compression * T1, expansion * T4
        message = (
            "a pressure ratio of {ratio} and a recuperator effectiveness of {effectiveness} give no "
            "cooling: the turbine's outlet is at {T:K}, and the load at {load:K}"
        )
        v.require(1 - 1e-6 - T5 / T_load, message, ratio=ratio, effectiveness=e, T=T5, load=T_load)

        cop = (T6 - T5) / (T2 - T1)
        for number, (T, place) in enumerate(zip((T1, T2, T3, T4, T5, T6), _PLACES, strict=True), 1):
            v.output(f"T{number}", T, "K", f"Temperature at the {place}")
        v.output("mdot", load / (cp * (T6 - T5)), "kg/s", "Mass flow of the gas")
        v.output("power", load / cop, "W", "Shaft power of the compressor")
        v.output("cop", cop, None, "Heat taken from the load over the compressor's power")
        v.output(
            "carnot_fraction", cop * (T_reject / T_load - 1), None, "COP over that of a reversible cooler"
        )

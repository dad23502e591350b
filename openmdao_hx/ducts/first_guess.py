"""Where the search for a duct's air flow starts, off design."""

from typing import ClassVar

import casadi as ca

from ..core.equations.variables import Variables
from ..properties.lookup import as_fluid
from ..properties.options import declare_fluid
from . import signals as s
from .gas_dynamics import HEAT_CAPACITY, Station, jet_speed, most_flux

#: The fastest that air is first taken to meet a core, in m/s.
_FACE_SPEED = 12.0


class DuctFlowGuess(s.DuctElement):
    """A first guess of a duct's air flow off design. It refuses a flight in which air cannot cool."""

    duct_options = ("nozzle", "fan")

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}

    def initialize(self) -> None:
        super().initialize()
        declare_fluid(self.options, "hot_fluid", "Fluid of the hot stream")

    def define(self, v: Variables) -> None:
        hot, ambient = v.inlet("hot_in", as_fluid(self.options["hot_fluid"]), T=360.0), Station.read(v, 0)
        width, intake = s.WIDTH.read(v), s.INTAKE_HEIGHT.read(v)
        face = width * intake * s.AREA_RATIO.read(v) / ca.cos(s.TILT_ANGLE.read(v))
        at_rest = Station(ambient.p_total, ambient.T_total, 0.0)
        most = ca.fmin(
            0.7 * width * intake * most_flux(ambient.p_total, ambient.T_total),
            _FACE_SPEED * at_rest.density * face,
        )
        if self.kind.variable_nozzle:
            duty, span = s.DUTY.read(v), hot.T - ambient.T_total
            message = (
                "the hot stream would have to gain {gain:W} to reach its target, and air can only cool it"
            )
            v.require(duty / (ca.fabs(duty) + 1) - 1e-3, message, gain=-duty)
            message = "the hot stream enters at {hot:K}, so air at {air:K} cannot cool it"
            v.require(span / 10 - 1e-3, message, hot=hot.T, air=ambient.T_total)
            mdot = duty / (0.8 * HEAT_CAPACITY * span)
        else:
            ratio = (ambient.p_total + (s.FAN_RISE.read(v) if self.kind.has_fan else 0.0)) / ambient.p
            remedy = "raise fan_pressure_rise" if self.kind.has_fan else "give the duct a fan"
            v.require(
                ratio - 1 - 1e-6, f"at Mach {{mach}} nothing moves the air; {remedy}", mach=ambient.mach
            )
            speed = jet_speed(ratio, ambient.T_total)
            mdot = 0.7 * ambient.density * speed * width * s.NOZZLE_HEIGHT.read(v)
        s.AIR_MDOT.guess(v, ca.fmin(mdot, most))

"""A ram-air duct's size and drag before any of it is designed: Beltrame (2026), eq. 5.22-5.26."""

import casadi as ca

from ..core.equations.component import EquationComponent
from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from . import signals as s
from .gas_dynamics import HEAT_CAPACITY, jet_speed
from .intake import free_stream, spillage_coefficient


class RamDuctEstimate(EquationComponent):
    """A ram-air duct's air flow, height and drag from its duty and its total pressure ratio alone."""

    def define(self, v: Variables) -> None:
        ambient = free_stream(v)
        duty = v.input("Q", 740e3, "W", "Heat passed to the air", above=0)
        rise = v.input("temperature_rise", 100.0, "K", "Rise of the air's total temperature", above=0)
        words = "Total pressure at the nozzle's exit over that of the free stream"
        kept = v.input("total_pressure_ratio", 0.94, None, words, above=0, at_most=1)
        width = v.length("width", 1.5, "Width of the duct")
        length = v.length("length", 3.0, "Length that the duct may take")
        ratio = s.MASS_FLOW_RATIO.read(v)

        nozzle_ratio = kept * ambient.p_total / ambient.p
        message = "at Mach {mach} a total pressure ratio of {kept} leaves nothing to drive the air out"
        v.require(nozzle_ratio - 1 - 1e-9, message, mach=ambient.mach, kept=kept)
        mdot = duty / (HEAT_CAPACITY * rise)
        captured_height = mdot / (ambient.density * ambient.speed * width)
        drag_speed = ambient.speed * (
            1 + (s.DATUM_DRAG_COEFFICIENT.read(v) + spillage_coefficient(ratio)) / 2
        )
        thrust_ratio = jet_speed(nozzle_ratio, ambient.T_total + rise) / drag_speed - 1

        s.AIR_MDOT.write(v, mdot)
        words = "Length over the height of the captured stream; more than 65 gains nothing"
        v.output("length_ratio", length / captured_height, None, words)
        words = "Height of the duct at either side of the core"
        v.output("height", captured_height * s.AREA_RATIO.read(v) / ratio, "m", words)
        s.THRUST_RATIO.write(v, thrust_ratio)
        s.NET_DRAG.write(v, -thrust_ratio * mdot * drag_speed)
        ranges = [
            Range("the scoop's drag", "mass flow ratio", ratio, 0.2, 1.0),
            Range(
                "full expansion in a convergent nozzle", "pressure ratio", ca.SX(nozzle_ratio), upper=1.893
            ),
        ]
        v.note_ranges("estimate", ranges)
        v.output_range_margin()

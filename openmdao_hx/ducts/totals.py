"""A duct's drag, size and mass."""

import casadi as ca

from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from ..core.smooth import Expr, smooth_max, step
from ..properties.lookup import as_fluid
from . import signals as s
from .gas_dynamics import Station

#: Below this Mach number the thrust ratio is faded out, since there is no drag to divide by.
_LEAST_MACH = 0.01


class DuctDrag(s.DuctElement):
    """A ram-air duct's friction, its gross and net drag, and its thrust ratio."""

    def define(self, v: Variables) -> None:
        ambient, air = Station.read(v, 0), as_fluid("Air")
        height = s.INTAKE_HEIGHT.read(v)
        # The scoop's roof takes the place of the skin under it, so only its two sides add wetted area.
        length = s.DIFFUSER_LENGTH.read(v) + height
        viscosity = air.state(ambient.p, air.enthalpy_guess(ambient.p, ambient.T)).mu
        Re = smooth_max(ambient.density * ambient.speed * length / viscosity, 1e4, 1e4)
        friction = 0.455 / ca.log10(Re) ** 2.58 * ambient.dynamic_pressure * 2 * height * length

        gross = s.RAM_DRAG.read(v) + s.SPILLAGE_DRAG.read(v) + s.DATUM_DRAG.read(v) + friction
        net = gross - s.GROSS_THRUST.read(v)
        v.output("friction_drag", friction, "N", "Skin friction on the sides of the scoop")
        v.output("gross_drag", gross, "N", "Ram, spillage, datum and friction drag")
        s.NET_DRAG.write(v, net)
        s.THRUST_RATIO.write(v, -net / ca.fmax(gross, 1e-30) * step(ambient.mach, 0.0, _LEAST_MACH))


class DuctStructure(s.DuctElement):
    """A ram-air duct's length, height and mass, with its core and its fan."""

    duct_options = ("mode", "fan", "core_geometry")

    def define(self, v: Variables) -> None:
        width, height, tilt = s.WIDTH.read(v), s.DIFFUSER_HEIGHT.read(v), s.TILT_ANGLE.read(v)
        diffuser, nozzle = s.DIFFUSER_LENGTH.read(v), s.NOZZLE_LENGTH.read(v)
        depth, core_mass = 0.0, 0.0
        if self.kind.has_geometry:
            volume = v.input("core_volume", 0.1, "m**3", "Volume of the core", geometry=True)
            depth = volume / (width * s.CORE_HEIGHT.read(v))
            core_mass = v.input("core_mass", 10.0, "kg", "Dry mass of the core", geometry=True)
        else:
            v.caution("the core has no geometry, so the duct's length and mass leave it out")
        bay = height * ca.tan(tilt) + depth * ca.cos(tilt)
        length, envelope = diffuser + bay + nozzle, height + depth * ca.sin(tilt)
        # The nozzle's sides are as high as its inlet, which lets a flap move between them.
        sides = diffuser * (s.INTAKE_HEIGHT.read(v) + height) + 2 * bay * envelope + 2 * nozzle * height
        words = "Mass of a square metre of the duct's wall"
        walls = v.input("wall_areal_mass", 2.7, "kg/m**2", words, geometry=True, at_least=0)
        walls = walls * (sides + 2 * width * length)

        v.output("duct_length", length, "m", "Length from the intake to the nozzle's exit", geometry=True)
        v.output("duct_height", envelope, "m", "Greatest height, with the tilted core's depth", geometry=True)
        v.output("wall_mass", walls, "kg", "Mass of the duct's walls", geometry=True)
        s.DUCT_MASS.write(v, walls + core_mass + (self._fan_mass(v) if self.kind.has_fan else 0.0))
        v.output_range_margin()

    def _fan_mass(self, v: Variables) -> Expr:
        power = s.FAN_POWER.read(v)
        if self.kind.sized:
            words = "Electric power to build the fan for, if the design point needs less"
            least = v.input("least_fan_rating", 0.0, "W", words, geometry=True, at_least=0)
            rating = smooth_max(power, least, 0.01 * least + 1e-9)
            s.FAN_RATING.write(v, rating)
        else:
            rating = s.FAN_RATING.read(v)
            share = power / smooth_max(rating, 1.0, 1.0)
            v.output("fan_margin", 1 - share, None, "Share of the fan's rating that is not used")
            v.note_ranges("fan", [Range("the fan's mass", "power / fan_rating", share, upper=1.001)])
        mass = rating / v.input("fan_specific_power", 2e3, "W/kg", "Power per mass", geometry=True, above=0)
        v.output("fan_mass", mass, "kg", "Mass of the fan and its motor", geometry=True)
        return mass

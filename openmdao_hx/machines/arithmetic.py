"""The little arithmetic that a case file needs between its components."""

from openmdao.utils.units import conversion_to_base_units, valid_units

from ..core.equations.component import EquationComponent
from ..core.equations.variables import Variables


class Sum(EquationComponent):
    """Adds up `term1`, `term2` and so on, each times its weight: a total mass, or a difference."""

    def initialize(self) -> None:
        self.options.declare("terms", 2, types=int, lower=1, upper=50, desc="Number of terms")
        self.options.declare(
            "units", "unitless", types=str, desc="Units of the terms and of the total, in SI"
        )

    def define(self, v: Variables) -> None:
        units = self.options["units"]
        if not valid_units(units) or conversion_to_base_units(units) != (0.0, 1.0):
            raise ValueError(f'units: {units!r} is not an SI unit; write it as in "kg", "Pa" or "J/kg"')
        total = 0.0
        for i in range(1, self.options["terms"] + 1):
            total += v.input(f"term{i}", 0.0, units, "A term") * v.input(
                f"weight{i}", 1.0, None, f"Factor on term{i}"
            )
        v.output("total", total, units, "The weighted sum")


class PowerStage(EquationComponent):
    """One stage of a powertrain, such as a gearbox, a motor or a fuel cell, whose loss turns into heat."""

    def define(self, v: Variables) -> None:
        power = v.input("power_out", 1e6, "W", "Power that the next stage takes", at_least=0)
        efficiency = v.input("efficiency", 0.98, None, "Power given over power taken", above=0, at_most=1)
        v.output("power_in", power / efficiency, "W", "Power that this stage takes")
        v.output("Q", power * (1 / efficiency - 1), "W", "Heat that it gives off")

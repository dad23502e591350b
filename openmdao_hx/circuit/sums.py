"""Adds up signals in a flowsheet."""

from collections.abc import Sequence

from ..core.equations.component import EquationComponent
from ..core.equations.signals import Signal
from ..core.equations.variables import Variables
from .flowsheet import Flowsheet


class _Sum(EquationComponent):
    def initialize(self) -> None:
        self.options.declare("total", types=Signal, recordable=False, desc="The output")
        self.options.declare("signs", (), types=tuple, desc="The factor on each term")

    def define(self, v: Variables) -> None:
        total = self.options["total"]
        terms = (
            sign * v.input(f"term{i}", 1.0, total.units, "A term", geometry=total.geometry)
            for i, sign in enumerate(self.options["signs"])
        )
        total.write(v, sum(terms))


def add_sum(sheet: Flowsheet, total: Signal, plus: Sequence[str], minus: Sequence[str] = ()) -> str:
    """Returns the name of the total."""
    element = _Sum(total=total, signs=(1,) * len(plus) + (-1,) * len(minus))
    terms = {f"term{i}": name for i, name in enumerate((*plus, *minus))}
    sheet.add(f"sum_{total.name.lstrip('_')}", element, terms)
    return total.name

"""The outputs that change from node to node.

They are two components because OpenMDAO differentiates only those that a total depends on, and the
five results cost a third of what all the outputs do.
"""

from ...core.equations.variables import Variables
from ._component import PlainNumberComponent
from ._exchange import Exchange


class Rating(PlainNumberComponent):
    """The results that ducts and coolant loops read."""

    def define(self, v: Variables) -> None:
        exchange = Exchange(v)
        v.output("heat_transfer", exchange.heat, "W", "Heat from the hot stream to the cold")
        for name, side in exchange.sides.items():
            v.output(f"T_out_{name}", exchange.T_out[name], "K", f"Outlet temperature of the {name} stream")
            description = f"Change in the {name} stream's total pressure: negative for a loss"
            v.output(f"delta_p_{name}", -side.loss, "Pa", description)


class Details(PlainNumberComponent):
    """The steps on the way to those results, and the ranges that they rest on."""

    def define(self, v: Variables) -> None:
        exchange = Exchange(v)
        v.output("UA_overall", exchange.conductance, "W/K", "Conductance of both films and the plates")
        v.output("NTU", exchange.ntu, None, "Conductance over the smaller heat capacity rate")
        v.output("C_ratio", exchange.capacity_ratio, None, "The smaller heat capacity rate over the larger")
        v.output("heat_max", exchange.most_heat, "W", "Duty of an endless core")
        v.output("effectiveness", exchange.effectiveness, None, "Duty over that of an endless core")
        for name, side in exchange.sides.items():
            for quantity, value, units, words in (
                ("Re_dh", side.reynolds, None, "Reynolds number"),
                ("j", side.surface.j, None, "Colburn factor"),
                ("f", side.surface.f, None, "Fanning friction factor"),
                ("Nu_dh", side.nusselt, None, "Nusselt number"),
                ("h_conv", side.film, "W/m**2/K", "Film coefficient"),
                ("eta_overall", side.efficiency, None, "Efficiency of fins and plates together"),
            ):
                v.output(f"{quantity}_{name}", value, units, f"{words} of the {name} side")
        exchange.note_ranges(v)
        v.output_range_margin()

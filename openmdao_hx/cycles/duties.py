"""What an exchanger in a system is asked for: a duty, and the flow that gives it a pinch."""

from typing import ClassVar

import casadi as ca

from ..core.equations.component import EquationComponent
from ..core.equations.ports import Flow
from ..core.equations.variables import Variables, usable_temperature
from ..core.smooth import Expr, clip
from ..ducts.signals import DUTY
from ..exchangers.thermal.streams import Stream
from ..exchangers.thermal.trial import Pair
from ..properties.lookup import as_fluid
from ..properties.options import declare_fluid
from ..properties.states import enthalpy_at_quality


class DutyToEnthalpy(EquationComponent):
    """The heat that brings a stream to an enthalpy, positive in the usual direction."""

    inlets: ClassVar[dict[str, str]] = {"inlet": "fluid"}

    def initialize(self) -> None:
        declare_fluid(self.options, "fluid", "The stream's fluid")
        self.options.declare("heats", False, types=bool, desc="Whether the stream is heated, or else cooled")

    def define(self, v: Variables) -> None:
        flow = v.inlet("inlet", as_fluid(self.options["fluid"]))
        gain = flow.mdot * (v.input("h", 1e5, "J/kg", "Enthalpy to reach") - flow.h)
        v.output("Q", gain if self.options["heats"] else -gain, "W", "The heat")


class DutyToState(EquationComponent):
    """The duty that brings the hot stream to a temperature or a quality."""

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}

    def initialize(self) -> None:
        declare_fluid(self.options, "hot_fluid", "Fluid of the hot stream")
        self.options.declare(
            "given", "T_hot_out", values=("T_hot_out", "quality_hot_out"), desc="What the target prescribes"
        )

    def define(self, v: Variables) -> None:
        fluid = as_fluid(self.options["hot_fluid"])
        hot = v.inlet("hot_in", fluid)
        p = hot.p - v.input("hot_loss", 1e3, "Pa", "Pressure loss of the hot stream")
        if self.options["given"] == "T_hot_out":
            name, default = "T_hot_out_target", usable_temperature(fluid, 3e5, 345.0)
            T = v.input(name, default, "K", "Temperature to bring the hot stream to", above=0)
            v.require_state("hot_out", fluid, p, T, inputs=("", name))
            h = v.enthalpy(fluid, p, T)
        else:
            words = "Vapour quality to bring the hot stream to"
            quality = v.input("quality_hot_out_target", 0.0, None, words, at_least=0, at_most=1)
            h = enthalpy_at_quality(v, fluid, p, quality)
        DUTY.write(v, hot.mdot * (hot.h - h))


class PinchFlow(EquationComponent):
    """The cold flow at which two streams have a pinch, on a few cells and before the core exists.

    The input `offset` is to be the core's own pinch less the one aimed at here, which a solver feeds
    back. It makes up for the cells, the pressure losses and whatever else this leaves out.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}

    def initialize(self) -> None:
        for side in ("hot", "cold"):
            declare_fluid(self.options, f"{side}_fluid", f"Fluid of the {side} stream")
        self.options.declare("heater", True, types=bool, desc="The cold outlet is given, or else the hot one")
        self.options.declare("opposed", True, types=bool, desc="Whether the streams run against each other")

    def define(self, v: Variables) -> None:
        is_heater, hot = (
            self.options["heater"],
            v.inlet("hot_in", as_fluid(self.options["hot_fluid"]), T=600.0),
        )
        fluid, core = as_fluid(self.options["cold_fluid"]), "heater" if is_heater else "condenser"
        pinch = v.input("pinch", 30.0, "K", f"Least temperature difference in the {core}", above=0)
        aim = pinch - v.input("offset", 0.0, "K", f"Excess of the {core}'s pinch over the one aimed at")
        # Defaults that heat the cold stream from 300 to 400 K, or cool the hot one to 400 K.
        first, last = (
            float(own.enthalpy_guess(2e5, usable_temperature(own, 2e5, T)))
            for own, T in ((fluid, 300.0), (fluid if is_heater else hot.fluid, 400.0))
        )
        p, h = v.input("p", 2e5, "Pa", "Cold pressure"), v.input("h", first, "J/kg", "Cold inlet's enthalpy")
        end = v.input("h_end", last, "J/kg", "Enthalpy at the outlet that is given")
        T_cold, lost = fluid.temperature(p, h), 0.0
        if is_heater:
            v.require(hot.mdot / 1e-9 - 1, "there is no flow at hot_in to heat the cycle")
            T_end, words = fluid.temperature(p, end), "the source enters at {hot:K} and T_max is {cold:K}"
            ends = hot.T, T_end
            guess = hot.mdot * (hot.h - hot.fluid.enthalpy_guess(hot.p, T_cold + aim)) / (end - h)
        else:
            lost = 1 - v.input("p_end", 1.9e5, "Pa", "Pressure at the hot outlet") / hot.p
            T_end = hot.fluid.temperature(hot.p * (1 - lost), end)
            words = "T_min is {hot:K} and the air {cold:K}"
            ends = T_end, T_cold
            guess = hot.mdot * (hot.h - end) / (fluid.state(p, h).cp * (T_end - T_cold - aim))
        room = ends[0] - ends[1]
        message = f"asked for a {core} pinch of {{pinch:K}}, but {words}"
        # No iterate of a cycle changes the condenser's ends, so there it need not iterate to be sure.
        for refuse in (v.require,) if is_heater else (v.require, v.rule_out, v.explain):
            refuse(1 - 1e-6 - pinch / ca.fmax(room, 1e-9), message, pinch=pinch, hot=ends[0], cold=ends[1])
        message += f", and losses{'' if is_heater else ', the fan or uneven flow'} take {{taken:K}} more"
        values = {"pinch": pinch, "hot": ends[0], "cold": ends[1], "taken": aim - pinch}
        v.require(1 - 1e-6 - aim / ca.fmax(room, 1e-9), message, **values)
        aim = clip(aim, 1e-3 * pinch, room * (1 - 1e-6))

        def spare(log_mdot: Expr) -> Expr:
            cold = Flow(fluid, ca.exp(log_mdot), p, h)
            source = Stream("hot", hot, True, not hot.fluid.has_dome)
            pair = Pair(source, Stream("cold", cold, False, not is_heater), 2)
            duty = cold.mdot * (end - h) if is_heater else hot.mdot * (hot.h - end)
            losses = ([0.0, lost, lost][-source.zones :], pair.no_losses[1])
            error = (pair.grid(duty, losses, self.options["opposed"]).pinch - aim) / room
            return -error if is_heater else error

        # From the side where the pinch moves with the flow: on the other it rests at one end.
        start = ca.log(clip(guess, 1e-9, 1e9)) - (0.0 if is_heater else 0.3)
        log_mdot = v.root(f"the flow that gives the {core} its pinch", spare, start)
        v.output(
            "mdot", ca.exp(log_mdot), "kg/s", f"Mass flow of the {'working fluid' if is_heater else 'air'}"
        )
        v.output("aim", aim, "K", "The pinch aimed at")

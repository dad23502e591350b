"""Two streams of constant properties in the core, which need neither cells nor iteration."""

import casadi as ca

from ...core.equations.ranges import Range
from ...core.equations.variables import Variables
from ...core.smooth import Expr, step
from ...exchangers.cores.passage import Passage
from ...exchangers.cores.topology import shortest_flow
from ...exchangers.cores.walls import MOST_CONDUCTION
from ...exchangers.thermal.streams import LEAST_FLOW, SIDES
from ...properties.compressibility import HIGHEST_MACH
from ._crossflow import crossflow_effectiveness
from ._geometry import Stack

#: Default heat capacity, conductivity and viscosity: a glycol coolant, and air.
_PROPERTIES = {"hot": (3801.0, 0.405, 1.68e-3), "cold": (1005.0, 0.02596, 1.789e-5)}

#: No input names the fluid, so for the warnings alone a light stream is taken as a diatomic ideal gas.
_GAS_TO_LIQUID_DENSITIES = (50.0, 200.0)
_GAMMA = 1.4
_MOST_DENSITY_CHANGE = 0.1
#: An inlet below this (K) is a solver's first guess, or was left at its default.
_LEAST_TEMPERATURE = 2.0


class Side:
    """One stream's inputs, and its film and loss in its passage."""

    def __init__(self, v: Variables, side: str, passage: Passage, metal_conductivity: Expr) -> None:
        def constant(name: str, default: float, units: str, words: str) -> Expr:
            description = f"{words} of the {side} fluid"
            return v.input(f"{name}_{side}", default, units, description, geometry=True, above=0)

        self.mdot = v.input(f"mdot_{side}", 1.0, "kg/s", f"Mass flow of the {side} stream", at_least=0)
        # OpenConcept's aircraft start their coolant at 0 K, so that is reported and not refused.
        self.T_in = v.input(f"T_in_{side}", 1.0, "K", f"Inlet temperature of the {side} stream")
        self.rho = v.input(f"rho_{side}", 1.0, "kg/m**3", f"Density of the {side} stream", above=0)
        cp, k, mu = _PROPERTIES[side]
        self.cp = constant("cp", cp, "J/kg/K", "Heat capacity")
        k = constant("k", k, "W/m/K", "Conductivity")
        mu = constant("mu", mu, "kg/m/s", "Viscosity")

        flow = ca.fmax(self.mdot, LEAST_FLOW)
        self.capacity, self._flux = flow * self.cp, flow / passage.flow_area
        self.reynolds = self.mdot / passage.flow_area * passage.diameter / mu
        prandtl = self.cp * mu / k
        self.surface = passage.surface(self._flux, mu, prandtl)
        self.film = self.surface.j * self._flux * self.cp * prandtl ** (-2 / 3)
        self.nusselt = self.film * passage.diameter / k
        self.efficiency = passage.efficiency(self.film, metal_conductivity)
        self.resistance = 1 / (self.efficiency * self.film * passage.area)
        heads = self.surface.f * passage.area / passage.flow_area + sum(passage.end_losses(self._flux, mu))
        # One factor is the true flux, so that the loss reaches zero with the flow, and at the right slope.
        self.loss = heads * self._flux * self.mdot / passage.flow_area / (2 * self.rho)

    def ranges(self, T_out: Expr) -> list[Range]:
        gas = 1 - step(self.rho, *_GAS_TO_LIQUID_DENSITIES)
        T = ca.fmax(self.T_in, _LEAST_TEMPERATURE)
        sound_squared = (_GAMMA - 1) * self.cp * T
        mach = self._flux / (self.rho * ca.sqrt(sound_squared))
        change = ca.fabs((T_out - self.T_in) / T + _GAMMA * self.loss / (self.rho * sound_squared))
        source = "a gas's loss at constant density"
        spans = (
            Range("the model of a fluid", "inlet temperature (K)", self.T_in, lower=_LEAST_TEMPERATURE),
            *self.surface.ranges,
            Range(source, "Mach number", mach, upper=HIGHEST_MACH, weight=gas),
            Range(source, "relative change in density", change, upper=_MOST_DENSITY_CHANGE, weight=gas),
        )
        return [span.weighted(self.mdot > 0) for span in spans]


class Exchange:
    """Declares every input that bears on duty or loss, and rates the core."""

    def __init__(self, v: Variables) -> None:
        self._stack = stack = Stack(v)
        self._k = v.input("material_k", 190.0, "W/m/K", "Conductivity of the metal", geometry=True, above=0)
        self.sides = {side: Side(v, side, stack.passages[side], self._k) for side in SIDES}
        hot, cold = self.sides["hot"], self.sides["cold"]

        plates = stack.plate_thickness / (self._k * stack.plate_area)
        self.conductance = 1 / (hot.resistance + plates + cold.resistance)
        least, self._most = ca.fmin(hot.capacity, cold.capacity), ca.fmax(hot.capacity, cold.capacity)
        self.ntu, self.capacity_ratio = self.conductance / least, least / self._most
        self.effectiveness = crossflow_effectiveness(v, self.ntu, self.conductance / self._most)

        difference = hot.T_in - cold.T_in
        self.most_heat = ca.fmin(hot.mdot * hot.cp, cold.mdot * cold.cp) * difference
        self.heat = self.effectiveness * self.most_heat
        # By the floored flows, so that a stream at rest has the outlet that a trickle would.
        carried = self.effectiveness * least * difference
        self.T_out = {"hot": hot.T_in - carried / hot.capacity, "cold": cold.T_in + carried / cold.capacity}

    def note_ranges(self, v: Variables) -> None:
        for name, side in self.sides.items():
            v.note_ranges(f"{name} side", side.ranges(self.T_out[name]))
        stack = self._stack
        along_plates = stack.plate_area * stack.plate_thickness / shortest_flow(stack.box, True) ** 2
        conduction = Range(
            "the neglect of that conduction",
            "estimated share of the duty lost by conduction along the wall",
            self._k * along_plates * self.effectiveness / self._most,
            upper=MOST_CONDUCTION,
            weight=ca.fmin(self.sides["hot"].mdot, self.sides["cold"].mdot) > 0,
        )
        layers = Range("the plate-fin model", "layers of each stream", stack.layers, lower=1.999)
        v.note_ranges("core", [conduction, layers])

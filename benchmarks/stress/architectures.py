"""Draws a circuit at random: one to three loops, nested branches, controllers and cores with geometry."""

from dataclasses import dataclass, field

import numpy as np

import openmdao_hx as hx

from .designs import Arrays, log_uniform

_COOLANTS = {"INCOMP::MEG-50%": 3500.0, "Water": 4200.0, "INCOMP::TD12": 2200.0}
_RADIATORS = (hx.FlatTubeHX, hx.FlatTubeHX, hx.TubeBankHX, hx.ConductanceHX)
_COUPLERS = (hx.ChevronPlateHX, hx.ChevronPlateHX, hx.ConductanceHX)


@dataclass
class Loop:
    name: str
    fluid: str
    mdot: np.ndarray
    #: Its loads' heat, and that of the loops that it cools.
    heat: np.ndarray
    #: The results that add up to zero, each with its sign.
    energy: dict[str, int] = field(default_factory=dict)
    #: The cold sides of other loops' coolers, which are to be placed in it.
    guests: list[str] = field(default_factory=list)


class Architecture:
    """`inputs` has `count` draws of every input that matters, in ranges that an engineer might choose."""

    def __init__(self, random: np.random.Generator, count: int) -> None:
        self._random, self._count, self._parts = random, count, 0
        self.circuit, self.inputs = hx.Circuit(), Arrays()
        #: Each target of a sizing, and the result of a rating that can serve as it.
        self.targets: dict[str, str] = {}
        #: Each controller's input, measurement, target, stops, and the sign of its effect.
        self.controllers: list[tuple[str, str, str, tuple[float, float], int]] = []
        self.mixers: list[str] = []
        self.loops = [self._new_loop(f"loop{i}") for i in range(random.integers(1, 4))]
        for number, loop in reversed(list(enumerate(self.loops))):
            self._lay(loop, self.loops[random.integers(number)] if number and self._chance(0.75) else None)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _draw(self, lower: float, upper: float) -> np.ndarray:
        return log_uniform((lower, upper), self._count, self._random)

    def _add(self, kind: str, part: hx.EquationComponent, **inputs: np.ndarray) -> str:
        self._parts += 1
        self.circuit.add(name := f"{kind}{self._parts}", part)
        self.inputs |= {f"{name}.{own}": values for own, values in inputs.items()}
        return name

    def _new_loop(self, name: str) -> Loop:
        fluid, mdot = self._random.choice(list(_COOLANTS)).item(), self._draw(0.3, 3)
        return Loop(name, fluid, mdot, np.zeros(self._count))

    def _lay(self, loop: Loop, sink: Loop | None) -> None:
        """The loops that it cools have been laid."""
        loop.mdot = np.maximum(loop.mdot, loop.heat / (8 * _COOLANTS[loop.fluid]))
        tank = self._add("tank", hx.Reservoir(fluid=loop.fluid), mdot=loop.mdot, p=self._draw(1.5e5, 5e5))
        if self._chance(0.3):
            curve = {
                "shutoff_head": self._draw(25, 60),
                "runout_flow": loop.mdot / 1000 * self._draw(1.3, 2.5),
            }
            pump = self._add("pump", hx.Pump(given="curve"), **curve)
        else:
            pump = self._add("pump", hx.Pump(given=self._random.choice(["p_out", "pressure_rise"]).item()))
        loop.energy[f"{pump}.power"] = 1
        loads = self._series(loop, 1.0, depth=2)
        loads += loop.guests
        coolers = self._couplers(loop, sink) if sink else [self._radiator(loop)]
        size = f"{coolers[0]}.{'UA' if f'{coolers[0]}.UA' in self.inputs else 'depth'}"
        self.circuit.balance(size, f"{tank}.T", 330, name=f"{tank}_T", when="size")
        self.targets[f"{tank}_T"] = f"{tank}.T"
        cooling = self._controlled(loop, tank, [f"{name}.hot" for name in coolers], has_air=sink is None)
        self.circuit.path(tank, pump, *loads, *cooling, tank)

    def _series(self, loop: Loop, share: float, depth: int) -> list[str]:
        """Stations that pass about `share` of the loop's flow."""
        stations = []
        for place in range(self._random.integers(1, 3)):
            if depth and self._chance(0.55):
                tee, join = self._add("tee", hx.Splitter()), self._add("join", hx.Mixer())
                stations += [tee, *self._series(loop, share / 2, depth - 1), join]
                self.circuit.path(
                    f"{tee}.branch", *self._series(loop, share / 2, depth - 1), f"{join}.branch"
                )
                self.circuit.balance(f"{tee}.fraction", f"{join}.pressure_difference", 0)
                self.mixers.append(join)
            elif place and self._chance(0.4):
                bore = np.sqrt(share * loop.mdot / (785 * self._draw(1, 4)))
                stations.append(self._add("pipe", hx.Pipe(), diameter=bore, length=self._draw(0.5, 8)))
            elif place and loop.guests:
                stations.append(loop.guests.pop(0))
            else:
                heat = share * loop.mdot * _COOLANTS[loop.fluid] * self._draw(0.5, 4)
                values = {
                    "Q": heat,
                    "dp": self._draw(3e3, 8e4),
                    "rated_mdot": share * loop.mdot * self._draw(0.6, 1.6),
                }
                stations.append(load := self._add("load", hx.HeatLoad(loss="quadratic"), **values))
                loop.heat, loop.energy[f"{load}.Q"] = loop.heat + heat, 1
        return stations

    def _radiator(self, loop: Loop, share: float = 1.0) -> str:
        air = share * loop.heat / (1005 * self._draw(8, 22))
        self._air = self._add(
            "air", hx.FlowStart(), mdot=air, T=self._draw(255, 310), p=self._draw(5e4, 1.05e5)
        )
        cls, face = self._random.choice(_RADIATORS), air / self._draw(3, 8)
        if cls is hx.ConductanceHX:
            values = {"UA": 1005 * air * self._draw(0.5, 2.5), "pressure_loss_hot": self._draw(0.005, 0.05)}
        else:
            height = np.maximum(np.sqrt(face) * self._draw(0.7, 1.4), loop.mdot / 4)
            depth = self._draw(0.02, 0.07) * (1 if cls is hx.FlatTubeHX else 3)
            values = {"height": height, "width": face / height, "depth": depth}
        name = self._add("radiator", cls(), **values)
        self.circuit.path(self._air, f"{name}.cold")
        loop.energy[f"{name}.Q"] = -1
        return name

    def _couplers(self, loop: Loop, sink: Loop) -> list[str]:
        """Two of them pass each other in opposite orders, which makes a cycle that the circuit must tear."""
        names = []
        for _ in range(1 + self._chance(0.3)):
            cls, conductance = self._random.choice(_COUPLERS), loop.heat / self._draw(4, 15)
            if cls is hx.ConductanceHX:
                values = {"UA": conductance}
            else:
                height = 0.1 * np.maximum(loop.mdot, sink.mdot) * self._draw(0.7, 2)
                values = {"height": height, "depth": np.clip(conductance / (1.5e5 * height), 0.05, 0.8)}
            names.append(name := self._add("coupler", cls(), **values))
            loop.energy[f"{name}.Q"], sink.energy[f"{name}.Q"] = -1, 1
        sink.guests += [f"{name}.cold" for name in reversed(names)]
        sink.heat = sink.heat + loop.heat
        return names

    def _controlled(self, loop: Loop, tank: str, coolers: list[str], has_air: bool) -> list[str]:
        """With a thermostat's bypass, a second radiator whose fan can stop, both, or neither."""
        target = self._draw(295, 345)
        if has_air and self._chance(0.35):
            first, coolers = self._air, [*coolers, f"{self._radiator(loop, share=0.5)}.hot"]
            self.circuit.connect(f"{first}.T", f"{self._air}.T")
            self._control(f"{self._air}.mdot", tank, target + self._draw(1, 8), (0.0, 3.0), -1)
            self.inputs[f"{self._air}.mdot"] = np.ones(self._count)
        if self._chance(0.45):
            tee, join = (
                self._add("bypass", hx.Splitter(), fraction=self._draw(0.05, 0.5)),
                self._add("join", hx.Mixer()),
            )
            self.circuit.path(f"{tee}.branch", f"{join}.branch")
            self._control(f"{tee}.fraction", tank, target, (0.0, self._random.choice([0.9, 1.0]).item()), 1)
            return [tee, *coolers, join]
        return coolers

    def _control(
        self, vary: str, tank: str, target: np.ndarray, stops: tuple[float, float], sign: int
    ) -> None:
        name = vary.replace(".", "_") + "_target"
        limits = {"lower": stops[0], "upper": stops[1], "saturate": True}
        self.circuit.balance(vary, f"{tank}.T", 320, name=name, when="rate", **limits)
        self.inputs[name] = target
        self.controllers.append((vary, f"{tank}.T", name, stops, sign))

"""What a core can be sized for. Each target gives a first duty, and the residual that holds it."""

from abc import ABC, abstractmethod

import casadi as ca

from ...core.equations.variables import Variables
from ...core.smooth import Expr
from ...properties.states import enthalpy_at_quality
from .limits import duty_at_pinch
from .streams import Path, Stream
from .trial import Pair, Trial

GIVENS = ("Q", "effectiveness", "T_hot_out", "T_cold_out", "pinch", "quality_hot_out", "quality_cold_out")


class Target(ABC):
    #: The duty that meets the target if no pressure is lost.
    duty: Expr
    #: Words for the request, as a message template over `target`.
    request: str
    value: Expr

    @abstractmethod
    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        """Zero when `trial` meets the target, where `most_duty` is what counterflow could exchange."""

    def refuse_ambiguity(self, v: Variables, trial: Trial) -> None:  # noqa: B027 - most targets have none
        """Refuse a value that many duties would meet."""


class _Duty(Target):
    request = "{target:W}"

    def __init__(self, v: Variables, default: float, pair: Pair) -> None:
        self.value = v.input("Q_target", default, "W", "Duty to size for, from the hot stream to the cold")
        self.duty = self.value if pair.source.side == "hot" else -self.value

    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        return ca.log(trial.grid.source.duty / self.duty)


class Effectiveness(Target):
    request = "an effectiveness of {target}, or {duty:W}"

    def __init__(self, v: Variables, default: float, pair: Pair) -> None:
        self.value = v.input("effectiveness_target", default, None, "Effectiveness to size for", above=0)
        v.require(
            1 - 1e-7 - self.value,
            "asked for an effectiveness of {target}; it must be below 1",
            target=self.value,
        )
        self.duty = self.value * duty_at_pinch(v, pair.coarse, pair.no_losses, rough=True)

    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        return ca.log(trial.grid.source.duty / (self.value * most_duty))


class _Pinch(Target):
    request = "a pinch of {target:K}, or {duty:W}"

    def __init__(self, v: Variables, default: float, pair: Pair, opposed: bool) -> None:
        self.value = v.input(
            "pinch_target", default, "K", "Least temperature difference to size for", above=0
        )
        message = "asked for a pinch of {target:K}; the inlets differ by only {span:K}"
        v.require(1 - 1e-6 - self.value / pair.span, message, target=self.value, span=pair.inlet_difference)
        self.duty = duty_at_pinch(v, pair.coarse, pair.no_losses, opposed, pinch=self.value, rough=True)

    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        return ca.log(trial.pinch / self.value)


class _OutletTarget(Target):
    _stream: Stream

    def _path(self, trial: Trial) -> Path:
        return trial.grid.source if self._stream.is_source else trial.grid.sink

    def _duty_to(self, h: Expr) -> Expr:
        return self._stream.sign * self._stream.mdot * (h - self._stream.inlet.h)


class _OutletTemperature(_OutletTarget):
    def __init__(self, v: Variables, default: float, stream: Stream) -> None:
        self._stream, side = stream, stream.side
        self.request = f"a {side} outlet at {{target:K}}, or {{duty:W}}"
        self.value = v.input(
            f"T_{side}_out_target", default, "K", f"Temperature to size for at {side}_out", above=0
        )
        self.duty = self._duty_to(v.enthalpy(stream.fluid, stream.inlet.p, self.value, rough=True))

    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        return (self._path(trial).temperature(1.0) - self.value) / trial.pair.span

    def refuse_ambiguity(self, v: Variables, trial: Trial) -> None:
        stream = self._stream
        if stream.single_phase:
            return
        pressures = ca.vertcat(stream.inlet.p, self._path(trial).pressure(1.0))
        saturation = stream.fluid.saturation(pressures)
        T_in, T_out = ca.vertsplit(saturation.liquid.T)
        is_flat = (saturation.reduced_pressure[1] < 1) * (saturation.vapour.T[1] - T_out < 0.1)
        asked = f"asked for a {stream.side} outlet at {{target:K}}"
        remedy = f'use given="quality_{stream.side}_out"'

        on_the_line = ca.if_else(is_flat, ca.fabs(self.value - T_out) / 1e-3 - 1, 1.0)
        message = f"{asked}, its saturation temperature, which does not fix the duty; {remedy}"
        for refuse in (v.require, v.explain):
            refuse(on_the_line, message, target=self.value)
        between = ca.if_else(is_flat, ca.fmax(T_out - self.value, self.value - T_in) - 0.5, 1.0)
        message = (
            f"the solver did not find a core: {asked}, and the stream's saturation temperature falls from "
            f"{{T_in:K}} to {{T_out:K}} on its way; {remedy}, or a target clear of those"
        )
        v.explain(between, message, certain=False, target=self.value, T_in=T_in, T_out=T_out)


class _OutletQuality(_OutletTarget):
    def __init__(self, v: Variables, stream: Stream) -> None:
        self._stream, side = stream, stream.side
        self.request = f"a {side} outlet quality of {{target}}, or {{duty:W}}"
        name, default = f"quality_{side}_out_target", 0.0 if side == "hot" else 1.0
        self.value = v.input(
            name, default, None, f"Vapour quality to size for at {side}_out", at_least=0, at_most=1
        )
        self.duty = self._duty_to(enthalpy_at_quality(v, stream.fluid, stream.inlet.p, self.value))

    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        path = self._path(trial)
        h_liquid, h_vapour = self._stream.fluid.saturated_enthalpies(path.pressure(1.0))
        return (path.duty - self._duty_to(h_liquid + self.value * (h_vapour - h_liquid))) / self.duty


def declare_target(v: Variables, given: str, defaults: dict[str, float], pair: Pair, opposed: bool) -> Target:
    """Declare the input `<given>_target`."""
    if given == "Q":
        return _Duty(v, defaults[given], pair)
    if given == "effectiveness":
        return Effectiveness(v, defaults[given], pair)
    if given == "pinch":
        return _Pinch(v, defaults[given], pair, opposed)
    quantity, side, _ = given.split("_")
    stream = next(stream for stream in pair.streams if stream.side == side)
    return _OutletTemperature(v, defaults[given], stream) if quantity == "T" else _OutletQuality(v, stream)

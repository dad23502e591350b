"""Which port feeds which, as the paths say."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...core.errors import suggestion
from ...machines.reservoir import Reservoir
from .scopes import Scope, ports_of


@dataclass(frozen=True)
class Port:
    #: The full name of its part, which is empty for the outermost circuit.
    owner: str
    part: Any
    name: str
    is_inlet: bool
    #: The option of the part that names its fluid, if one does.
    option: str
    #: A circuit's port passes a stream on as it is.
    is_boundary: bool = False
    #: That which a circuit's inlet was given, if no option names it.
    fluid: Any = None


def _joined(owner: str, name: str) -> str:
    return f"{owner}.{name}" if owner else name


def _part_ports(part: Any) -> tuple[dict[str, str], dict[str, str]]:
    """A reservoir's inlet is no port of its equations: the circuit closes the loop there."""
    return ({"inlet": "fluid"}, part.outlets) if isinstance(part, Reservoir) else ports_of(part)


class Streams:
    def __init__(self, root: Scope) -> None:
        self.ports: dict[str, Port] = {}
        #: The port that feeds each port, and the port that takes each one's flow. Others only read it.
        self.feeds: dict[str, str] = {}
        self.takers: dict[str, str] = {}
        for scope, name, part in root.components():
            self._add_ports(scope.prefix + name, part)
        for scope in root.nest():
            self._add_ports(scope.prefix.removesuffix("."), scope.circuit, scope.description.inlets)
        for scope in root.nest():
            for path in scope.description.paths:
                self._add_path(scope, path)
            for source, target in scope.description.connections:
                if self.are_ports(scope, source, target):
                    self._feed(scope.prefix + source, scope.prefix + target)
        self._require_feeds()

    def _add_ports(self, owner: str, part: Any, fluids: dict[str, Any] | None = None) -> None:
        """Only a circuit has `fluids`."""
        for is_inlet, ports in zip((True, False), _part_ports(part), strict=True):
            for name, option in ports.items():
                self.ports[_joined(owner, name)] = Port(
                    owner, part, name, is_inlet, option, fluids is not None, (fluids or {}).get(name)
                )

    def are_ports(self, scope: Scope, *names: str) -> bool:
        return all(scope.prefix + name in self.ports for name in names)

    def _add_path(self, scope: Scope, path: tuple[str, ...]) -> None:
        stream = None
        for place, (station, following) in enumerate(pairwise(path)):
            # A part with no outlet only reads the stream, which goes on from where it was.
            stream = self._ends(scope, station)[1] or (stream if place else None)
            inlet, outlet = self._ends(scope, following)
            if stream is None:
                raise ValueError(f"a path starts at {scope.prefix}{station}, which has no outlet")
            if inlet is None:
                raise ValueError(f"a path leads into {scope.prefix}{following}, which has no inlet")
            self._feed(stream, inlet)
            if outlet or self.ports[inlet].is_boundary or self.onward(inlet):
                if stream in self.takers:
                    raise ValueError(
                        f"{stream} feeds both {self.takers[stream]} and {inlet}; divide it with a Splitter"
                    )
                self.takers[stream] = inlet

    def _feed(self, source: str, target: str) -> None:
        if target in self.feeds:
            raise ValueError(
                f"{target} is fed by both {self.feeds[target]} and {source}; join them with a Mixer"
            )
        self.feeds[target] = source

    def _ends(self, scope: Scope, station: str) -> tuple[str | None, str | None]:
        """The ports by which a path enters and leaves a station."""
        if station in scope.circuit.inlets:
            return None, scope.prefix + station
        if station in scope.circuit.outlets:
            return scope.prefix + station, None
        owner, part, side = scope.find(station)
        inlets, outlets = _part_ports(part)
        sides = [port.removesuffix("_in") for port in inlets if port.endswith("_in")]
        inlet = next((port for port in (f"{side}_in", side) if port in inlets), None)
        outlet = next((port for port in (f"{side}_out", side) if port in outlets), None)
        if side and not (inlet or outlet):
            known = [*sides, *inlets, *outlets]
            remedy = suggestion(side, known) if known else "it has no ports"
            raise ValueError(f"{owner} has no side or port {side!r}; {remedy}")
        if not side:
            inlet = "inlet" if "inlet" in inlets else next(iter(inlets)) if len(inlets) == 1 else None
            if inlets and inlet is None:
                choices = " or ".join(f"{owner}.{own}" for own in sides or inlets)
                raise ValueError(f"{owner} has several streams; name one in the path, as {choices}")
            if not inlets and not outlets:
                raise ValueError(f"{owner} has no ports, so no path can pass it")
        if outlet is None:
            onward = self._outlets_of(part, inlet) if inlet else list(outlets)
            outlet = "outlet" if "outlet" in onward else onward[0] if len(onward) == 1 else None
        if inlet is None:
            inlet = next((own for own in inlets if outlet in self._outlets_of(part, own)), None)
        return inlet and f"{owner}.{inlet}", outlet and f"{owner}.{outlet}"

    @staticmethod
    def _outlets_of(part: Any, inlet: str) -> list[str]:
        """`hot_in` goes to `hot_out`. Any other goes to the unpaired outlets that share its fluid."""
        inlets, outlets = _part_ports(part)
        pairs = {own: f"{own[:-3]}_out" for own in inlets if f"{own.removesuffix('_in')}_out" in outlets}
        if inlet in pairs:
            return [pairs[inlet]]
        return [own for own in outlets if own not in pairs.values() and outlets[own] == inlets[inlet]]

    def onward(self, name: str) -> list[str]:
        """The ports that the flow at a port goes to next."""
        port = self.ports[name]
        if port.is_inlet and not port.is_boundary:
            return [f"{port.owner}.{own}" for own in self._outlets_of(port.part, port.name)]
        return [self.takers[name]] if name in self.takers else []

    def downstream(self, start: str, avoiding: str | None = None) -> Iterator[str]:
        """Every port that its flow reaches, without passing the part called `avoiding`."""
        seen, pending = set(), self.onward(start)
        while pending:
            if (name := pending.pop(0)) not in seen and self.ports[name].owner != avoiding:
                seen.add(name)
                yield name
                pending += self.onward(name)

    def origin(self, name: str) -> str:
        """The outlet of a component, or the inlet of the outermost circuit, whose stream a port has."""
        for _ in self.ports:
            if name not in self.feeds:
                return name
            name = self.feeds[name]
        raise ValueError(f"{name} is fed by itself; start its path at a part")

    def before(self, outlet: str) -> str | None:
        """The stream that enters its part to become this one."""
        inlets = (name for name, port in self.ports.items() if port.is_inlet and outlet in self.onward(name))
        return next((self.origin(name) for name in inlets), None)

    def _require_feeds(self) -> None:
        for name, port in self.ports.items():
            if name in self.feeds or not (port.is_inlet or port.is_boundary):
                continue
            if not port.is_inlet:
                raise ValueError(f"nothing reaches the outlet {name}; end a path there")
            if isinstance(port.part, Reservoir):
                raise ValueError(
                    f"no path returns to the reservoir {port.owner}; close its loop, or start an open path "
                    "at a FlowStart"
                )
            if port.owner:
                raise ValueError(
                    f"the inlet {name} has no feed; put it in a path that starts at a FlowStart, a Reservoir "
                    "or an inlet of the circuit"
                )
            if name not in self.feeds.values():
                raise ValueError(f"the circuit's inlet {name} leads nowhere; start a path there")

"""What a circuit's author has said of it, before any of that is checked against the parts."""

import hashlib
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, fields, replace
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

import openmdao.api as om

from ..core.equations.nodes import NodalSystem
from ..core.equations.signals import FIRST_GUESS

#: A number in SI units, a quantity such as "70 °C", or where it says so the name of a variable.
Value = float | str
MARGIN = "range_margin"


def is_private(name: str) -> bool:
    return name.rpartition(".")[2].startswith("_")


def require_name(kind: str, name: Any) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,59}", name, re.ASCII)):
        raise ValueError(f"{kind}'s name is a letter, then letters, digits or _, not {name!r}")


@cache
def _openmdaos_names() -> frozenset[str]:
    return frozenset(dir(om.Group()))


def require_part_name(name: Any) -> None:
    require_name("a part", name)
    if name in _openmdaos_names():
        raise ValueError(f"OpenMDAO keeps the name {name!r} for itself; give the part another")


@dataclass(frozen=True)
class Part:
    name: str
    #: The circuit runs a copy that has this one's class and options.
    template: NodalSystem
    aliases: Mapping[str, str]
    patterns: tuple[str, ...]

    def promoted(self, variable: str, kept: Container[str]) -> str:
        """The circuit's name for one of its variables. A pattern takes no guess, nor what is `kept`."""
        if variable in self.aliases:
            return self.aliases[variable]
        is_own = "." in variable or variable.startswith(FIRST_GUESS) or variable.partition(":")[0] in kept
        if not is_own and any(fnmatchcase(variable, pattern) for pattern in self.patterns):
            return variable
        return f"{self.name}.{variable}"


@dataclass(frozen=True)
class Balance:
    vary: str
    until: str
    equals: Value
    name: str | None
    when: str
    lower: Value | None
    upper: Value | None
    saturate: bool
    action: str | None
    guess: Value | None
    message: str

    def __str__(self) -> str:
        return f"the balance that varies {self.vary}"


@dataclass(frozen=True)
class Tear:
    source: str
    target: str
    guess: Value


@dataclass(frozen=True)
class Total:
    name: str
    plus: tuple[Value, ...]
    minus: tuple[Value, ...]
    description: str


@dataclass
class Description:
    parts: dict[str, Part] = field(default_factory=dict)
    #: Each of the circuit's own inlets, with its fluid if that was given.
    inlets: dict[str, Any] = field(default_factory=dict)
    paths: list[tuple[str, ...]] = field(default_factory=list)
    connections: list[tuple[str, str]] = field(default_factory=list)
    balances: list[Balance] = field(default_factory=list)
    tears: list[Tear] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    renames: dict[str, str] = field(default_factory=dict)
    fixed: dict[str, Value] = field(default_factory=dict)
    #: Each default, and whether the circuit may lack that input.
    defaults: dict[str, tuple[Value, bool]] = field(default_factory=dict)

    def copy(self) -> "Description":
        return Description(**{f.name: getattr(self, f.name).copy() for f in fields(self)})

    def statements(self) -> "Description":
        """With each part as its class and options, so that two that say the same are equal."""
        parts = {n: replace(part, template=signature(part.template)) for n, part in self.parts.items()}
        return replace(self.copy(), parts=parts)

    def checksum(self) -> str:
        """Of how the parts are joined, which their own options and inputs do not show."""
        nested = [getattr(part.template, "_description", None) for part in self.parts.values()]
        joins = [self.paths, self.connections, self.balances, self.tears, self.totals, self.fixed]
        classes = [(name, type(part.template).__name__) for name, part in self.parts.items()]
        text = repr([classes, joins, [own.checksum() for own in nested if own]])
        return hashlib.sha256(text.encode()).hexdigest()[:12]


def signature(part: NodalSystem) -> Any:
    """All that a copy of it is made from."""
    options = {n: signature(v) if isinstance(v, NodalSystem) else v for n, v in part._own_options().items()}
    description = getattr(part, "_description", None)
    return type(part), options, description and description.statements()

"""Reads the parts, paths and balances in a circuit's table."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...circuit.circuit import Circuit
from ...circuit.slots import is_slot
from ..errors import CaseError, quote
from ..limits import MAX_COMPONENTS
from .classes import class_named
from .options import read_option, split_slot
from .tables import as_flag, as_names, as_one_of, as_table, check_keys

#: The keys that describe a circuit, and so are none of its options, parts or inputs.
STRUCTURE = ("inlets", "outlets", "paths", "balances")
_BALANCE_KEYS = ("vary", "until", "equals", "name", "when", "lower", "upper", "saturate", "action", "guess")


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except CaseError:
        raise
    except ValueError as error:
        raise CaseError(key, str(error)) from None


def is_structure(component: Any, name: str, value: Any) -> bool:
    """One of our systems may be given balances too."""
    if type(component) is Circuit:
        return name in STRUCTURE or (isinstance(value, dict) and "type" in value)
    return isinstance(component, Circuit) and name == "balances" and isinstance(value, list)


def read_ports(key: str, circuit: Circuit, table: dict[str, Any]) -> None:
    for kind, add in (("inlets", circuit.add_inlet), ("outlets", circuit.add_outlet)):
        for name in as_names(f"{key}.{kind}", table.get(kind, [])):
            with _under(f"{key}.{kind}"):
                add(name)


class CircuitReader:
    """Describes a circuit by its table. `inputs` is left with the parts' inputs, by dotted names."""

    def __init__(
        self, key: str, name: str, circuit: Circuit, table: dict[str, Any], others: set[str]
    ) -> None:
        """`others` are the names of the case's components."""
        self.inputs: dict[str, Any] = {}
        self._name, self._others, self._count = name, others, 0
        self._read(key, "", circuit, table)

    def _read(self, key: str, prefix: str, circuit: Circuit, table: dict[str, Any]) -> None:
        own = {name: value for name, value in table.items() if is_structure(circuit, name, value)}
        parts = {name: value for name, value in own.items() if name not in STRUCTURE}
        if type(circuit) is Circuit:
            _refuse_slips(key, {name: value for name, value in table.items() if name not in own})
        if type(circuit) is Circuit and not parts:
            raise CaseError(key, 'has no parts; add some, as in pump = { type = "Pump" }')
        for name, value in parts.items():
            self._count += 1
            if self._count > MAX_COMPONENTS:
                raise CaseError(key, f"has more than the limit of {MAX_COMPONENTS} parts; split the circuit")
            with _under(f"{key}.{name[:60]}"):
                circuit.add(name, self._part(f"{key}.{name[:60]}", f"{prefix}{name}.", value))
        self._connect(key, prefix, circuit, set(parts))
        for where, path in _entries(
            f"{key}.paths", own.get("paths", []), '[["tank", "pump", "load", "tank"]]'
        ):
            if not isinstance(path, list):
                raise CaseError(where, 'is one path, so it is a list, as in ["air", "radiator.cold"]')
            with _under(where):
                circuit.path(*as_names(where, path))
        example = '[{ vary = "tee.fraction", until = "join.pressure_difference", equals = 0 }]'
        for where, entry in _entries(f"{key}.balances", own.get("balances", []), example):
            _read_balance(where, circuit, as_table(where, entry, example[1:-1]))

    def _part(self, key: str, prefix: str, table: dict[str, Any]) -> Any:
        if not isinstance(table["type"], str):
            raise CaseError(f"{key}.type", 'give the part\'s class in quotes, as in "Pump"')
        part = class_named(f"{key}.type", table["type"])()
        if type(part) is Circuit:
            read_ports(key, part, table)
        for name, value in table.items():
            if name in ("num_nodes", "shared_geometry", "solver"):
                raise CaseError(f"{key}.{name}", "is decided by the circuit that holds the part; remove it")
            if name in part.inlets:
                raise CaseError(f"{key}.{name}", "is a port, which the circuit's paths feed; remove it")
            if name in part._own_options():
                if is_slot(part.options, name):
                    value, inputs = split_slot(f"{key}.{name}", part, name, value)
                    self.inputs |= {f"{prefix}{name}.{own}": given for own, given in inputs.items()}
                read_option(f"{key}.{name}", part, name, value)
            elif name != "type" and not is_structure(part, name, value):
                self.inputs[prefix + name] = value
        if isinstance(part, Circuit):
            self._read(key, prefix, part, table)
        return part

    def _connect(self, key: str, prefix: str, circuit: Circuit, parts: set[str]) -> None:
        """An input that is `from` another part of its circuit is connected there."""
        for name, value in list(self.inputs.items()):
            source = value.get("from") if isinstance(value, dict) and name.startswith(prefix) else None
            if not isinstance(source, str) or len(value) > 1:
                continue
            target, own = name.removeprefix(prefix), source.strip().removeprefix(f"{self._name}.{prefix}")
            is_whole = own != source.strip()
            if not (is_whole or own.partition(".")[0] in parts):
                continue
            if not is_whole and own.partition(".")[0] in self._others:
                cause = f"{quote(source)} could be in this circuit or outside it; rename one of the two"
                raise CaseError(f"{key}.{target}", cause)
            circuit.connect(own, target)
            del self.inputs[name]


def _refuse_slips(key: str, others: dict[str, Any]) -> None:
    """A misspelt key of the description would be taken for an input, and refused as something else."""
    for name, value in others.items():
        if isinstance(value, list) and (
            near := difflib.get_close_matches(name[:60].lower(), STRUCTURE, 1, 0.75)
        ):
            raise CaseError(f"{key}.{name[:60]}", f"unknown key; did you mean {near[0]!r}?")
        if isinstance(value, dict) and "from" not in value:
            raise CaseError(f"{key}.{name[:60]}.type", 'give the part\'s class in quotes, as in "Pump"')


def _entries(key: str, value: Any, example: str) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, list):
        raise CaseError(key, f"must be a list, as in {example}, not {quote(value)}")
    if len(value) > MAX_COMPONENTS:
        raise CaseError(key, f"{len(value):,} is beyond the limit of {MAX_COMPONENTS}; split the circuit")
    return ((f"{key}[{i}]", entry) for i, entry in enumerate(value))


def _read_balance(key: str, circuit: Circuit, entry: dict[str, Any]) -> None:
    check_keys(key, entry, _BALANCE_KEYS)
    given: dict[str, Any] = {
        name: value.strip() if isinstance(value, str) else value for name, value in entry.items()
    }
    if "when" in given:
        given["when"] = as_one_of(f"{key}.when", given["when"], ("both", "size", "rate"))
    if "saturate" in given:
        given["saturate"] = as_flag(f"{key}.saturate", given["saturate"])
    with _under(key):
        circuit.balance(**given)

"""What makes a search the one that a checkpoint belongs to."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...circuit.relay import Relay
from .evaluator import Evaluator

#: The driver's options that decide which designs a generation holds.
_BREEDING = ("algorithm", "pop_size", "seed", "sampling", "crowding", "equality_tolerance")


def _simple(value: Any) -> Any:
    """As JSON can hold it, and the same in every process."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_simple(item) for item in value]
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if value is None or isinstance(value, int | float | str):
        return value
    return getattr(value, "checksum", type(value).__name__)  # a surrogate has one


def _numbers(values: Any) -> list[Any]:
    return [value if np.isfinite(value) else None for value in np.ravel(values).tolist()]


def describe(evaluator: Evaluator, options: Mapping[str, Any]) -> dict[str, Any]:
    variables = {
        v.name: [_simple(choice) for choice in v.choices] or [_numbers(v.lower), _numbers(v.upper), v.integer]
        for v in evaluator.variables
    }
    responses = {r.name: [_numbers(values) for values in r.statement()] for r in evaluator.responses}
    varied = {name for variable in evaluator.variables for name in variable.names}
    # A relay only repeats inputs that have names of their own, and numbers them as it comes to them.
    relays = {relay.pathname for relay in evaluator.live.model.system_iter(typ=Relay)}
    fixed = evaluator.fixed_values().items()
    model = {name: _numbers(values) for name, values in fixed if name.rpartition(".")[0] not in relays}
    chosen = [
        name.rpartition(".")[0] for v in evaluator.variables if evaluator.sets_option(v) for name in v.names
    ]
    for system in evaluator.live.model.system_iter(include_self=True):
        if system.pathname not in relays and not any(
            system.pathname.startswith(f"{path}.") for path in chosen
        ):
            own = {f"{system.pathname}.{name}".lstrip("."): value for name, value in system.options.items()}
            model |= {name: _simple(value) for name, value in own.items() if name not in varied}
    settings = {name: _simple(options[name]) for name in _BREEDING}
    study = {"variables": list(variables.items()), "responses": list(responses.items())}
    return json.loads(json.dumps(study | {"settings": settings, "model": model}))


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return bool(np.isclose(first, second, rtol=1e-9, atol=0))
    return first == second


def _brief(value: Any) -> str:
    return json.dumps(value[0] if isinstance(value, list) and len(value) == 1 else value)[:60]


def first_difference(stored: dict[str, Any], present: dict[str, Any]) -> str:
    for part, one in (("variables", "variable"), ("responses", "objective or constraint")):
        old, new = dict(stored[part]), dict(present[part])
        for name in sorted(old.keys() ^ new.keys()):
            return f"it has {'the' if name in old else 'no'} {one} {name}"
        for name, other in zip(old, new, strict=True):
            if name != other:
                return f"its {part} are in another order, with {name} in the place of {other}"
            if not _is_same(old[name], new[name]):
                return f"the {one} {name} is stated otherwise in it"
    # A later release may add inputs and options, so only those that both know are compared.
    for part in ("settings", "model"):
        for name, value in present[part].items():
            if not _is_same(stored[part].get(name, value), value):
                return f"{name} is {_brief(stored[part][name])} in it, and {_brief(value)} here"
    return ""

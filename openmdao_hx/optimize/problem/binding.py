"""Where variables and responses live in one set-up of the model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.utils.units import convert_units, is_compatible

from ...core.compat.openmdao_driver import declared_responses, declared_variables
from ...core.compat.openmdao_model import (
    connections,
    inputs_named,
    is_automatic,
    is_independent,
    is_promoted_name,
    is_variable,
    system_at,
    variable_metadata,
)
from .catalogue import Catalogue, Entry
from .errors import StatementError
from .live_model import LiveModel
from .variables import Designs, DesignVariable


@dataclass(frozen=True)
class Slot:
    """Some elements of one output. A discrete output has no `elements`."""

    source: str
    elements: np.ndarray | None
    units: str | None


def find_source(model: om.Group, name: str) -> str | None:
    """The output behind a promoted or absolute name, if the model has that name."""
    return model.get_source(name) if is_variable(model, name) else None


def variable_units(model: om.Group, name: str, source: str) -> tuple[str | None, str | None]:
    """Those of a variable, and of the output behind it."""
    outputs = variable_metadata(model, "output")
    units = outputs[source]["units"]
    if (
        (is_automatic(source) and is_promoted_name(model, name))
        or is_promoted_name(model, name, "output")
        or name in outputs
    ):
        return units, units
    return variable_metadata(model, "input")[inputs_named(model, name)[0]]["units"], units


def _slot(model: om.Group, source: str, indices: Any = None) -> Slot:
    metadata = variable_metadata(model, "output").get(source)
    if metadata is None:
        return Slot(source, None, None)
    elements = np.arange(metadata["size"]).reshape(metadata["shape"])
    return Slot(
        source, np.ravel(elements if indices is None else indices.indexed_val(elements)), metadata["units"]
    )


def default_value(model: om.Group, name: str) -> float:
    """An input's default before any preset."""
    path, _, own_name = name.rpartition(".")
    inputs = system_at(model, path)._equations.definition.inputs
    return next(variable.default for variable in inputs if variable.name == own_name)


class Binding:
    """Made while the model has the options in question; it then serves every design that has them."""

    def __init__(
        self,
        live: LiveModel,
        variables: Sequence[DesignVariable],
        catalogue: Catalogue,
        governed: Mapping[str, str],
    ) -> None:
        self._model, driver = live.model, live.problem.driver
        self._variables = variables
        self.responses = {
            name: _slot(self._model, metadata["source"], metadata["indices"])
            for name, metadata in declared_responses(driver).items()
        }
        #: Each variable's inputs, by name. Those that these options do not have are left out.
        self.slots: dict[str, dict[str, Slot]] = {}
        for variable in variables:
            if variable.on_model:
                metadata = declared_variables(driver)[variable.name]
                found = {variable.name: _slot(self._model, metadata["source"], metadata["indices"])}
            else:
                sources = {n: find_source(self._model, n) for n in variable.names if n not in catalogue.names}
                found = {name: _slot(self._model, source) for name, source in sources.items() if source}
            self.slots[variable.name] = found
        self._check_slots()
        self._presets = {
            name: (self._preset_slot(name, chooser), default_value(self._model, name))
            for name, chooser in governed.items()
            if name in variable_metadata(self._model, "input")
        }
        slots = [slot for own in self.slots.values() for slot in own.values()]
        slots += [slot for slot, _ in self._presets.values()]
        #: The first value of every independent output that a design decides.
        self.start = {slot.source: np.copy(live.read(slot.source)) for slot in slots}

    def _check_slots(self) -> None:
        owners: dict[tuple[str, int], str] = {}
        for variable in self._variables:
            slots = self.slots[variable.name]
            units = variable.units or next((slot.units for slot in slots.values()), None)
            for name, slot in slots.items():
                if not variable.on_model and not is_independent(self._model, slot.source):
                    cause = f"{name} is computed by the model (as {slot.source}); vary a free input instead"
                    raise StatementError(variable.name, cause)
                if not is_compatible(units or "unitless", slot.units or "unitless"):
                    cause = f"{name} is in {slot.units}, which {units} cannot be converted to"
                    raise StatementError(variable.name, cause)
                if slot.elements is not None and not all(
                    isinstance(choice, Real) and np.isfinite(float(choice)) for choice in variable.choices
                ):
                    raise StatementError(variable.name, f"{name} is an input, so its choices must be numbers")
                for element in [0] if slot.elements is None else slot.elements.tolist():
                    owner = owners.setdefault((slot.source, element), variable.name)
                    if owner != variable.name:
                        cause = f"{name} is already set by the variable {owner}; remove one of them"
                        raise StatementError(variable.name, cause)

    def _preset_slot(self, name: str, chooser: str) -> Slot:
        sources = connections(self._model)
        source = sources[name]
        is_shared = sum(other == source for other in sources.values()) > 1
        is_varied = any(slot.source == source for own in self.slots.values() for slot in own.values())
        if is_shared or is_varied or not is_automatic(source):
            how = "a variable" if is_varied else "connected"
            raise preset_conflict(chooser, name, f"is also {how}")
        slot = _slot(self._model, source)
        if slot.units != variable_metadata(self._model, "input")[name]["units"]:
            raise preset_conflict(chooser, name, "was given a value")
        return slot

    def first_slot(self, variable: DesignVariable) -> Slot | None:
        return next(iter(self.slots[variable.name].values()), None)

    def inputs(self, designs: Designs, entries: Sequence[Entry]) -> dict[str, Any]:
        """The value, for each design, of every independent output that the design decides."""
        values: dict[str, Any] = {
            source: np.tile(start, (len(entries), 1)) for source, start in self.start.items()
        }
        for name, (slot, default) in self._presets.items():
            values[slot.source][:] = [[entry.presets.get(name, default)] for entry in entries]
        for variable in self._variables:
            slots, picked = list(self.slots[variable.name].values()), designs[variable.name]
            for slot in slots:
                if slot.elements is None:
                    values[slot.source] = _discrete_values(variable, picked, self.start[slot.source])
                else:
                    numbers = picked
                    if variable.choices:
                        numbers = np.array(variable.choices, dtype=float)[picked.astype(int)]
                    units = variable.units or slots[0].units
                    values[slot.source][:, slot.elements] = convert_units(numbers, units, slot.units)
        return values


def _discrete_values(variable: DesignVariable, picked: np.ndarray, start: np.ndarray) -> list[Any]:
    if variable.choices:
        return [variable.choices[int(row[0])] for row in picked]
    rows = picked.astype(int) if variable.integer else picked
    return [np.resize(row, start.shape) if start.ndim else row.item() for row in rows]


def preset_conflict(chooser: str, name: str, how: str) -> StatementError:
    cause = f"its catalogue choices set {name}, which {how}; leave that input to the catalogue"
    return StatementError(chooser, f"{cause}, or list only choices that do not set it")

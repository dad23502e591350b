"""Design variables of every kind, and their encoding as numbers between 0 and 1."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from openmdao.utils.units import valid_units

from .errors import StatementError

#: OpenMDAO's way to write "no bound".
UNBOUNDED = 1e30

#: Each variable's values, shaped (designs, elements). A choice is given by its place in the list.
Designs = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class DesignVariable:
    """`lower` and `upper` have an entry for each value that the search picks, in `units`."""

    name: str
    lower: np.ndarray
    upper: np.ndarray
    units: str | None = None
    integer: bool = False
    choices: tuple[Any, ...] = ()
    also: tuple[str, ...] = ()
    #: Declared on the model by `add_design_var`, not on the driver.
    on_model: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.also)


def _bounds(name: str, lower: Any, upper: Any, size: int, integer: bool) -> tuple[np.ndarray, np.ndarray]:
    if lower is None or upper is None:
        raise StatementError(name, "a population search needs both a lower and an upper bound")
    try:
        low, high = (np.broadcast_to(np.asarray(b, dtype=float).ravel(), size) for b in (lower, upper))
    except (TypeError, ValueError):
        raise StatementError(
            name, "each bound must be one number; add_design_var takes a bound for each element"
        ) from None
    if not (np.abs([low, high]) < UNBOUNDED).all():
        raise StatementError(name, "a population search needs finite lower and upper bounds")
    if (low > high).any():
        first = (low > high).argmax()
        raise StatementError(
            name, f"the lower bound {low[first]:g} is above the upper bound {high[first]:g}; swap them"
        )
    if integer:
        low, high = np.ceil(low), np.floor(high)
        if (low > high).any():
            raise StatementError(name, "no whole number lies between the bounds; widen them")
    return low, high


def model_variable(name: str, metadata: Mapping[str, Any], discrete_value: Any) -> DesignVariable:
    """A variable from `add_design_var`. OpenMDAO gives a discrete one no size, so its value does."""
    integer = bool(metadata["discrete"])
    if integer and not np.issubdtype(np.asarray(discrete_value).dtype, np.integer):
        raise StatementError(name, "a discrete design variable must hold integers; else give it choices")
    size = np.size(discrete_value) if integer else int(metadata["size"])
    bounds = _bounds(name, metadata["lower"], metadata["upper"], size, integer)
    return DesignVariable(name, *bounds, metadata["units"], integer, on_model=True)


def driver_variable(
    name: str,
    lower: float | None,
    upper: float | None,
    units: str | None,
    integer: bool,
    choices: Iterable[Any] | None,
    also: Iterable[str],
) -> DesignVariable:
    """A variable from `PopulationDriver.add_variable`."""
    others = (also,) if isinstance(also, str) else tuple(also)
    if units is not None and not valid_units(units):
        raise StatementError(name, f"{units!r} is not a unit that OpenMDAO knows")
    if choices is None:
        return DesignVariable(name, *_bounds(name, lower, upper, 1, integer), units, integer, also=others)
    if lower is not None or upper is not None or integer:
        raise StatementError(name, "give either choices or bounds, not both")
    # A set has no order, so the same seed would not give the same front.
    listed = () if isinstance(choices, str | set | frozenset) else tuple(choices)
    if not listed:
        raise StatementError(name, "choices must be a list of at least one value")
    return DesignVariable(name, np.zeros(1), np.full(1, len(listed) - 1.0), units, True, listed, others)


class Encoding:
    """Gives each value one gene between 0 and 1, so that the search only ever sees real numbers."""

    def __init__(self, variables: Sequence[DesignVariable]) -> None:
        self._variables = variables
        #: Which genes pick from a list, where neighbours need not be alike.
        self.unordered = np.concatenate([np.full(len(v.lower), bool(v.choices)) for v in variables])
        self.whole = np.concatenate([np.full(len(v.lower), v.integer) for v in variables])
        spans = np.concatenate([v.upper - v.lower for v in variables])
        #: Which genes a gradient can move, and how many values each of the whole ones has.
        self.smooth = ~self.whole & (spans > 0)
        self.counts = [int(span) + 1 if whole else 1 for span, whole in zip(spans, self.whole, strict=True)]

    def kinds(self, genes: np.ndarray) -> list[tuple[float, ...]]:
        """The whole numbers and choices of each design."""
        return [tuple(row) for row in np.hstack(list(self.decode(genes).values()))[:, self.whole].tolist()]

    def decode(self, genes: np.ndarray) -> Designs:
        edges = np.cumsum([len(variable.lower) for variable in self._variables])
        designs = {}
        for variable, shares in zip(self._variables, np.split(genes, edges[:-1], axis=1), strict=True):
            span = variable.upper - variable.lower
            steps = np.floor(shares * (span + 1)) if variable.integer else shares * span
            designs[variable.name] = np.clip(variable.lower + steps, variable.lower, variable.upper)
        return designs

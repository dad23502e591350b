"""Links a design point to the same hardware at other conditions."""

from collections.abc import Iterable
from typing import Any

import openmdao.api as om

from ..core.equations.nodes import NodalSystem
from ..core.errors import suggestion
from .circuit import Circuit
from .relay import Link, add_links


def rating_copy(design: Any, label: str, **options: Any) -> Any:
    """A new component or system that rates what `design` sizes."""
    if not isinstance(design, NodalSystem) or "mode" not in design.options:
        raise ValueError(f"{label} is not an exchanger or a system, so it has no off-design form")
    if not design._can_be_rated():
        raise ValueError(f"{label} is a {type(design).__name__}, which can only be sized")
    if design.options["mode"] != "size":
        raise ValueError(f'{label} is not a design point; give it mode="size"')
    if isinstance(design, Circuit):
        design._require_parts(label)
    copy = design._changed(**(design._rating_options() | options))
    copy._design = design, design._own_options()
    if isinstance(design, Circuit):
        copy._design_statements = design._description.statements()
    return copy


def linked_inputs(original: Any, copy: Any, design: str, name: str, varied: Iterable[str]) -> list[str]:
    """The inputs of a rating `copy`, called `name`, that take their values from its design."""
    inputs = [variable.name for variable in copy._interface().inputs]
    free = {varied} if isinstance(varied, str) else set(varied)
    known = {*inputs, *copy.inlets}
    for unknown in sorted(free - known):
        raise ValueError(f"{name} has no input {unknown!r} off design; {suggestion(unknown, sorted(known))}")

    sized = original._interface()
    sources = {variable.name for variable in (*sized.inputs, *sized.outputs)}
    linked = [own for own in inputs if not {own, own.partition(":")[0]} & free]
    for orphan in (own for own in linked if own not in sources):
        raise ValueError(f"{design} has no {orphan} for {name} to take; list it in varied, and set it")
    return linked


def add_off_design(
    group: om.Group, design: str, name: str, num_nodes: int = 1, varied: Iterable[str] = (), **options: Any
) -> Any:
    """Add to `group`, as `name`, the hardware that its subsystem `design` sizes, rated at `num_nodes` points.

    The inputs and inlets in `varied` are left for you to set or connect. Every other one takes the
    design's value, so derivatives pass from the design to every point. `options` replace the design's.
    """
    original: Any = getattr(group, design, None)
    copy = rating_copy(original, design, num_nodes=num_nodes, **options)
    if original.options["num_nodes"] != 1:
        raise ValueError(f"{design} has several nodes, each with its own hardware; give it one")
    linked = linked_inputs(original, copy, design, name, varied)
    links = [Link(original, design, own, f"{name}.{own}", copy._length_of(own)) for own in linked]
    add_links(group, f"{name}_links", links)
    return group.add_subsystem(name, copy)

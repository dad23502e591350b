"""Feeds inputs from other inputs, by way of outputs.

OpenMDAO can connect two inputs, but not a Group's single value to another's value per node.
"""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import openmdao.api as om

from ..core.compat.openmdao_systems import promotions
from ..core.equations.component import EquationComponent
from ..core.equations.nodes import NodalSystem
from ..core.equations.variables import Variables


class Link(NamedTuple):
    """Names in a Group, and the systems that own them."""

    source: NodalSystem
    source_path: str
    source_name: str
    target: str
    #: How many values the target has.
    length: int


class Relay(EquationComponent):
    def initialize(self) -> None:
        self.options.declare("values", (), types=tuple, desc="Each one's default, units and whether single")

    def define(self, v: Variables) -> None:
        for i, (default, units, single) in enumerate(self.options["values"]):
            value = v.input(f"in{i}", default, units, "A linked input", geometry=single)
            v.output(f"out{i}", value, units, "The same value", geometry=single)


def _address(link: Link, kind: str) -> str:
    """The source's name in the Group, which may have promoted it."""
    for entry in promotions(link.source, kind):
        pattern, alias = (entry, link.source_name) if isinstance(entry, str) else entry
        if fnmatchcase(link.source_name, pattern):
            return alias
    return f"{link.source_path}.{link.source_name}"


def add_links(group: om.Group, name: str, links: Sequence[Link]) -> None:
    """Connect each link. Those from inputs pass through a new subsystem `name`, so call this before
    adding the targets."""
    values: list[tuple[float, str | None, bool]] = []
    nodes = 1
    for link in links:
        variable = next((v for v in link.source._interface().inputs if v.name == link.source_name), None)
        source, length = (
            _address(link, "input" if variable else "output"),
            link.source._length_of(link.source_name),
        )
        if variable:
            group.connect(source, f"{name}.in{len(values)}")
            source, nodes = f"{name}.out{len(values)}", max(nodes, length)
            default = link.source._presets().get(variable.name, variable.default)
            values.append((default, variable.units, length == 1))
        group.connect(source, link.target, src_indices=[0] * link.length if length < link.length else None)
    if values:
        group.add_subsystem(name, Relay(values=tuple(values), num_nodes=nodes))

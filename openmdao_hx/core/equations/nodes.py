"""What components and systems have in common: nodes, options of their own, ports and an interface."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from openmdao.core.system import System

from .population import Population
from .records import Definition

MAX_NODES = 100_000


class NodalSystem(System):
    """Anything that a case file can name, a driver can batch and `add_off_design` can copy."""

    #: Each port, and the option that names its fluid.
    inlets: ClassVar[dict[str, str]] = {}
    outlets: ClassVar[dict[str, str]] = {}

    #: Set by a driver on the parts of a batched model.
    _population: Population | None = None
    #: The design whose hardware this rates, and the options that it had when it was copied.
    _design: "tuple[NodalSystem, dict[str, Any]] | None" = None

    def _declare_options(self) -> None:
        super()._declare_options()
        self._framework_options = frozenset(self.options)
        self.options.declare(
            "num_nodes",
            1,
            types=(int, np.integer),
            lower=1,
            upper=MAX_NODES,
            desc="Number of operating points",
        )
        self.options.declare(
            "shared_geometry", True, types=bool, desc="One geometry for all nodes, or else one per node"
        )

    def _own_options(self) -> dict[str, Any]:
        """The options that are this library's, not OpenMDAO's."""
        return {name: self.options[name] for name in self.options if name not in self._framework_options}

    def _equation_options(self) -> dict[str, Any]:
        """The options that shape the equations. Components that agree on them share one compilation."""
        options = self._own_options()
        del options["num_nodes"], options["shared_geometry"]
        return options

    def _rating_options(self) -> dict[str, Any]:
        """The options that turn a design into fixed hardware."""
        return {"mode": "rate"}

    def _changed(self, **options: Any) -> Any:
        """A new one of the same class, with some other options."""
        return type(self)(**(self._own_options() | options))

    def _presets(self) -> dict[str, float]:
        """Input defaults that an option sets without changing the equations, as a catalogue name does."""
        return {}

    def _interface(self) -> Definition:
        """The inputs, outputs and ports under the present options. It needs no set-up."""
        raise NotImplementedError

    def _length_of(self, name: str) -> int:
        """Whether a variable has one value, or one for each node."""
        raise NotImplementedError

    def _values(self) -> Iterator[tuple[str, str, np.ndarray]]:
        """After a run, each variable's kind ("input" or "output"), name and value."""
        raise NotImplementedError

    def _setup_check(self) -> None:
        super()._setup_check()
        if self._design is not None:
            design, options = self._design
            for name, value in design._own_options().items():
                if value not in (options[name], self.options[name]):
                    raise ValueError(
                        f"{self.pathname} rates the hardware of {design.name}, whose option {name} has "
                        "changed since; change it in both, or before adding the off-design points"
                    )

    def port_fluid(self, port: str) -> Any:
        """The fluid that passes through a port."""
        return self._interface().ports[port]

"""The record of which designs have failed while a model evaluates many of them as its nodes."""

import numpy as np

from ..messages import at_node
from .checks import Failure


class Population:
    """Shared by the components of a batched model, which then mark a design instead of raising.

    A component's nodes are design-major: with `n` nodes per design, design `d` has nodes `d * n`
    to `d * n + n - 1`. A design that has failed is skipped by the components after it.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.start(size)

    def start(self, designs: int) -> None:
        """Forget the last run. Only the first `designs` take part in the next."""
        self.alive = np.arange(self.size) < designs
        #: Positive for a design that failed, and larger the further it is from working.
        self.violation = np.zeros(self.size)
        self.causes: dict[int, str] = {}

    def live_nodes(self, num_nodes: int) -> np.ndarray:
        return np.flatnonzero(np.repeat(self.alive, num_nodes // self.size))

    def mark(self, component: str, num_nodes: int, node: int, failure: Failure) -> None:
        design, own_node = divmod(node, num_nodes // self.size)
        self.alive[design] = False
        self.violation[design] += failure.violation
        self.causes.setdefault(design, at_node(component, own_node, failure.cause))

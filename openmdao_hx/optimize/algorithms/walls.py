"""Finds the edge of the designs that fail, so that a descent can follow it as it would a constraint."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

#: All as shares of the variables' ranges.
_NEAR, _PROBE, _STRIDE, _FLAT = 2e-3, 1e-4, 0.02, 0.05


class Wall(NamedTuple):
    """A plane through a design that works, with its unit normal pointing at those that fail."""

    point: np.ndarray
    normal: np.ndarray

    def margin(self, genes: np.ndarray) -> float:
        return float(self.normal @ (self.point - genes))

    def constraint(self) -> dict:
        return {"type": "ineq", "fun": self.margin, "jac": lambda _: -self.normal}

    def holds_back(self, genes: np.ndarray) -> bool:
        return self.margin(genes) < _NEAR

    def was_found_near(self, genes: np.ndarray) -> bool:
        return bool(np.linalg.norm(genes - self.point) < _FLAT)


def find_wall(failure: Callable[[np.ndarray], float], works: np.ndarray, fails: np.ndarray) -> Wall:
    """Between two designs. A design that fails has no derivatives, so its neighbours are tried."""
    across, depth = fails - works, failure(fails)
    while np.linalg.norm(fails - works) > _NEAR:
        middle = (works + fails) / 2
        if found := failure(middle):
            fails, depth = middle, found
        else:
            works = middle

    normal, axes = np.zeros(len(works)), np.eye(len(works))
    for gene, axis in enumerate(axes):
        step = _PROBE if fails[gene] < 0.5 else -_PROBE
        normal[gene] = (failure(fails + step * axis) - depth) / step
    if not normal @ across > 0:  # this kind of failure does not say how bad it is
        strides = (np.clip(works + side * _STRIDE * axes, 0.0, 1.0) for side in (1, -1))
        above, below = (np.array([failure(genes) > 0 for genes in side], dtype=float) for side in strides)
        normal = above - below if (above - below) @ across > 0 else across
    return Wall(works, normal / np.linalg.norm(normal))

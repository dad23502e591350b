"""pymoo's operators are written by overriding a private method."""

from typing import Any

import numpy as np


class CrossoverMixin:
    """Goes ahead of pymoo's `Crossover`, which is slow to import, among a class's bases."""

    def cross(self, parents: np.ndarray, population: Any, random_state: np.random.Generator) -> np.ndarray:
        """Genes by child and mating, from genes by parent and mating."""
        raise NotImplementedError

    def _do(self, problem: Any, X: np.ndarray, *, algorithm: Any, random_state: Any, **_: Any) -> np.ndarray:
        return self.cross(X, algorithm.pop, random_state)

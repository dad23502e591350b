"""Reads a front: which designs are on it, which to choose, and how it compares with others."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.errors import suggestion
from ..problem.errors import StatementError

SELECTIONS = ("pseudo_weights", "weighted_sum", "knee")
#: Beyond the worst of each objective, as a share of its range, so that a front's ends count.
_REFERENCE_MARGIN = 0.1


def non_dominated(scores: np.ndarray) -> np.ndarray:
    """The rows that no other beats, without repeats, in order of the first objective."""
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting  # pymoo is slow to import

    distinct, rows = np.unique(scores, axis=0, return_index=True)
    return rows[np.sort(NonDominatedSorting().do(distinct, only_non_dominated_front=True))]


def read_weights(weights: Mapping[str, float] | None, sizes: Mapping[str, int], selection: str) -> np.ndarray:
    """One for each element of each objective, whose `sizes` are given by name."""
    if weights is None:
        return np.ones(sum(sizes.values()))
    if selection == "knee":
        raise StatementError("weights", "the knee does not depend on them; remove them, or change selection")
    for name, weight in weights.items():
        if name not in sizes:
            raise StatementError("weights", f"{name} is not an objective; {suggestion(str(name), sizes)}")
        if not isinstance(weight, int | float | np.number) or not 0 <= weight < np.inf:
            raise StatementError("weights", f"that of {name} is {weight!r}; give a number of at least 0")
    if missing := [name for name in sizes if name not in weights]:
        raise StatementError("weights", f"{missing[0]} has none; give one for every objective")
    if not any(weights.values()):
        raise StatementError("weights", "all are 0; make one positive")
    return np.repeat([float(weights[name]) for name in sizes], list(sizes.values()))


def choose(scores: np.ndarray, selection: str, weights: np.ndarray) -> int:
    """A row of a front. Each objective is measured by its range along the front."""
    from pymoo.mcdm.pseudo_weights import PseudoWeights

    varies = np.ptp(scores, axis=0) > 0
    if not weights[varies].any():
        return 0
    scores, weights = scores[:, varies], weights[varies] / weights[varies].sum()
    if selection == "pseudo_weights":
        return int(PseudoWeights(weights).do(scores))
    points = (scores - scores.min(axis=0)) / np.ptp(scores, axis=0)
    if selection == "knee":  # furthest below the plane through the best design in each objective
        normal = np.linalg.lstsq(points[points.argmin(axis=0)], np.ones(len(weights)))[0]
        weights = normal if (normal > 0).all() else weights
    return int((points @ weights).argmin())


def hypervolumes(fronts: Sequence[np.ndarray]) -> list[float]:
    """Each front's, as a share of that of their joint front. For one objective the best is 1."""
    from pymoo.indicators.hv import HV

    every = np.vstack(fronts)
    low, span = every.min(axis=0), np.ptp(every, axis=0)
    measure = HV(ref_point=np.full(len(low), 1 + _REFERENCE_MARGIN))
    *own, joint = (
        measure((f - low) / np.where(span > 0, span, 1.0)) if len(f) else 0.0 for f in (*fronts, every)
    )
    return [float(volume / joint) for volume in own]


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Pearson's, over the designs that have both. NaN for under three, or if either hardly varies."""
    pair = np.array([first, second], dtype=float)
    pair = pair[:, np.isfinite(pair).all(axis=0)]
    if pair.shape[1] < 3 or (np.ptp(pair, axis=1) <= 1e-6 * np.abs(pair).max(axis=1)).any():
        return np.nan
    return float(np.corrcoef(pair)[0, 1])

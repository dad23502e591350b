"""Where a front of a few designs has room for more."""

from typing import NamedTuple

import numpy as np

from .decision import non_dominated

#: As a share of the front's extent.
_SHORTEST = 2e-3


class Gap(NamedTuple):
    length: float
    #: Rows of the designs at its ends.
    ends: tuple[int, int]


def extent(scores: np.ndarray) -> np.ndarray:
    """Of each objective along the front of these designs."""
    best = scores[non_dominated(scores)]
    for spans in (np.ptp(best, axis=0), np.ptp(scores, axis=0)):
        # A span that is only the solver's noise would be blown up to look like a front.
        real = spans > 1e-6 * np.abs(best).max(axis=0)
        if real.all():
            break
    return np.where(real, spans, np.where(best[0] == 0, 1.0, np.abs(best[0])))


def beaten_but_for_noise(scores: np.ndarray, kinds: list[tuple], noise: float) -> np.ndarray:
    """Where the fronts of two kinds end at one limit, the worse may lead by less than a solver can tell."""
    points, numbers = scores / extent(scores), np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
    beaten = np.zeros(len(points), dtype=bool)
    for row, point in enumerate(points):
        leads = point - points[numbers != numbers[row]]
        beaten[row] = ((leads.min(axis=1) > -noise) & (leads.max(axis=1) > 100 * noise)).any()
    return beaten


class Gaps:
    """Hands out each gap once. Designs are neighbours only within a kind: one combination of choices."""

    def __init__(self) -> None:
        self._tried: dict[tuple, list[np.ndarray]] = {}

    def find(self, scores: np.ndarray, kinds: list[tuple]) -> dict[tuple, list[Gap]]:
        """Those of each kind in which a design could reach the joint front, widest first."""
        scale = extent(scores)
        points, found = scores / scale, {}
        for kind in dict.fromkeys(kinds):
            is_own = np.array([other == kind for other in kinds])
            rows = np.flatnonzero(is_own)[non_dominated(scores[is_own])]
            tried = np.reshape(self._tried.get(kind, []), (-1, len(scale))) / scale
            gaps = []
            for a, b in rows[_neighbours(points[rows])].tolist():
                length, middle = float(np.linalg.norm(points[a] - points[b])), (points[a] + points[b]) / 2
                is_beaten = (points[~is_own] <= np.minimum(points[a], points[b])).all(axis=1).any()
                was_tried = (np.linalg.norm(tried - middle, axis=1) < 0.05 * length).any()
                if length > _SHORTEST and not is_beaten and not was_tried:
                    gaps.append(Gap(length, (a, b)))
            found[kind] = sorted(gaps, reverse=True)
        return found

    def take(self, gaps: list[Gap], most: int, scores: np.ndarray, kinds: list[tuple]) -> list[Gap]:
        """The widest, and those that will still be wider than its halves."""
        gaps = sorted(gaps, reverse=True)
        taken = [gap for gap in gaps[: max(most, 0)] if gap.length > 0.6 * gaps[0].length]
        for _, (a, b) in taken:
            self._tried.setdefault(kinds[a], []).append((scores[a] + scores[b]) / 2)
        return taken


def _neighbours(points: np.ndarray) -> np.ndarray:
    """Pairs with no third point in the ball that has them at its poles (Gabriel and Sokal, 1969)."""
    if points.shape[1] == 2:  # in order of the first objective already
        return np.column_stack([np.arange(len(points) - 1), np.arange(1, len(points))])
    squares = ((points[:, None] - points[None]) ** 2).sum(axis=2)
    is_open = np.array([(own + squares).min(axis=1) >= own * (1 - 1e-12) for own in squares])
    return np.argwhere(np.triu(is_open, 1))

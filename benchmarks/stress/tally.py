"""Counts outcomes, and keeps the causes of the bad ones."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .designs import Outcome
from .laws import breaches


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    #: One line for each design that failed, broke a law or was wrongly refused.
    faults: list[str] = field(default_factory=list)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.counts + other.counts, self.faults + other.faults)

    def count(self, label: str, outcome: Outcome, broken: dict[int, str] | None = None) -> None:
        """`broken` has the designs that break a law of the whole system, beside those of its parts."""
        self.counts.update(starts=outcome.size, converged=len(outcome.solved), refused=len(outcome.refused))
        self._note("failed", label, {row: outcome.causes[row] for row in outcome.failed})
        self._note("unlawful", label, breaches(outcome) | (broken or {}))

    def review(
        self, label: str, outcome: Outcome, works: Callable[[np.ndarray], np.ndarray], most: int
    ) -> None:
        """Ask `works` about the first refusals, and about solved designs to show that it can say yes."""
        doubted, controls = outcome.refused[:most], outcome.solved[: math.ceil(most / 5)]
        rows = np.concatenate([doubted, controls])
        if rows.size:
            verdicts = works(rows)
            self.overturn(label, outcome, doubted, verdicts[: len(doubted)])
            self.counts.update(controls=len(controls), controls_found=int(verdicts[len(doubted) :].sum()))

    def overturn(self, label: str, outcome: Outcome, refused: np.ndarray, is_wrong: np.ndarray) -> None:
        self.counts.update(reviewed=len(refused))
        self._note("wrongly refused", label, {row: outcome.causes[row] for row in refused[is_wrong]})

    def _note(self, kind: str, label: str, causes: dict[int, str]) -> None:
        self.counts[kind] += len(causes)
        self.faults += [f"{kind}: {label}, design {row}: {cause}" for row, cause in causes.items()]

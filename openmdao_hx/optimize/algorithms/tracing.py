"""Traces a front with gradients: its ends, epsilon-constraint points between, and designs between those."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.stats import qmc

from ..problem.errors import StatementError
from ..problem.responses import Limits, Outcomes
from .decision import non_dominated
from .descent import Descent, Goal, clearance
from .gaps import Gaps, beaten_but_for_noise, extent
from .run import Run, Survivors

_MOST_KINDS = 256
#: By which a descent's scaled objective must settle, for one objective and for several.
_TOLERANCES = 1e-8, 1e-4
_POLISH_ITERATIONS = 100
_CORRECTIONS = 2


class Tracer:
    """Each round's work follows from the rounds before it alone, so workers do not change the front."""

    def __init__(self, run: Run, objectives: int) -> None:
        self._run, self._objectives, self._encoding = run, objectives, run.evaluator.encoding
        self._options = options = run.options
        is_hybrid = options["algorithm"] != "SLSQP"
        self._iterations = _POLISH_ITERATIONS if is_hybrid else int(options["generations"])
        self._tolerance = (not is_hybrid and options["tolerance"]) or _TOLERANCES[objectives > 1]
        self._designs: list[Descent] = []
        #: The outcome of each descent that was kept.
        self.solved: list[Descent] = []

    def trace(self, own_start: np.ndarray) -> None:
        seed, others = int(self._options["seed"]), self._options["starts"] - 1
        starts = [own_start, *qmc.LatinHypercube(len(own_start), rng=seed).random(others)]
        whole = self._encoding.whole
        self._descend(
            [
                [self._goal(np.where(whole, kind, start), objective) for start in starts]
                for kind in self._every_kind()
                for objective in range(self._objectives)
            ]
        )
        if self._objectives > 1:
            self._settle_ends(len(self._designs))
            self._split_gaps()
            self._fill()

    def polish(self, found: Survivors) -> None:
        rows = found.front() if found.front().size else [int(found.violation.argmin())]
        genes, scores = found.genes[rows], found.scores[rows]
        scale, ends = extent(scores), scores.argmin(axis=0).tolist()
        goals = [self._goal(genes[row], objective) for objective, row in enumerate(ends)]
        points, chosen = (scores - scores.min(axis=0)) / scale, ends
        while len(chosen) < self._options["points"] and len(set(chosen)) < len(rows):
            row = int(np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1).argmax())
            chosen.append(row)
            goals.append(self._goal(genes[row], int(points[row].argmin()), scores[row], scale))
        self._descend([[goal] for goal in goals])
        if self._objectives > 1:
            self._settle_ends(self._objectives)
            self._fill()

    def survivors(self) -> Survivors | None:
        designs = self._designs + self._run.loose_descents
        if not designs:
            return None
        scored, keep = self._scored(designs), np.ones(len(designs), dtype=bool)
        if (rows := np.flatnonzero(scored.violation == 0)).size:
            kinds = self._encoding.kinds(scored.genes[rows])
            keep[rows] = ~beaten_but_for_noise(scored.scores[rows], kinds, self._tolerance)
        return Survivors(*(column[keep] for column in scored))

    def _every_kind(self) -> list[np.ndarray]:
        """Genes for each combination of whole numbers and choices."""
        counts = self._encoding.counts
        if (total := math.prod(counts)) > _MOST_KINDS:
            cause = f"SLSQP would have to go through {total:,} combinations of whole numbers and choices"
            raise StatementError(
                "algorithm", f"{cause}, and takes {_MOST_KINDS}; use NSGA2 or GA with polish"
            )
        return [(np.array(picks) + 0.5) / counts for picks in itertools.product(*map(range, counts))]

    def _goal(self, start: np.ndarray, objective: int, *ceilings_and_scales: np.ndarray) -> Goal:
        settings = self._iterations, float(self._tolerance), int(self._options["seed"])
        limits = (tuple(values.tolist()) for values in ceilings_and_scales)
        return Goal(tuple(start.tolist()), objective, *settings, *limits)

    def _descend(self, groups: Sequence[Sequence[Goal]]) -> None:
        """Keep the best of each group, whose goals differ in their starts."""
        results = self._run.descend([goal for group in groups for goal in group])
        best = [min((results[goal] for goal in group), key=lambda found: found.rank) for group in groups]
        self.solved += best
        self._designs += best

    def _scored(self, designs: Sequence[Descent]) -> Survivors:
        values, failure = np.array([d.values for d in designs]), np.array([d.failure for d in designs])
        return self._run.scored(np.array([d.genes for d in designs]), Outcomes(values, failure, {}))

    def _feasible(self) -> tuple[list[Descent], np.ndarray, list[tuple]]:
        scored = self._scored(self._designs)
        rows = np.flatnonzero(scored.violation == 0)
        return (
            [self._designs[row] for row in rows],
            scored.scores[rows],
            self._encoding.kinds(scored.genes[rows]),
        )

    def _settle_ends(self, count: int) -> None:
        """The first `count` designs are each best in one objective, and may be needlessly bad in others."""
        for shift in range(1, self._objectives):
            scored = self._scored(self._designs)
            if not (rows := np.flatnonzero(scored.violation == 0)).size:
                return
            scale, goals = extent(scored.scores[rows]), {}
            for row in rows[rows < count]:
                ceilings = scored.scores[row] + clearance(self._tolerance) * scale
                goals[row] = self._goal(
                    scored.genes[row], int(row + shift) % self._objectives, ceilings, scale
                )
            results = self._run.descend(list(goals.values()))
            for row, goal in goals.items():
                *misses, value = results[goal].rank
                gain = (scored.scores[row, goal.objective] - value) / scale[goal.objective]
                if not any(misses) and gain > 10 * clearance(self._tolerance):
                    self._designs[row] = results[goal]

    def _split_gaps(self) -> None:
        gaps, used = Gaps(), Counter[tuple]()
        while True:
            designs, scores, kinds = self._feasible()
            groups = []
            for kind, own in gaps.find(scores, kinds).items() if designs else ():
                left = self._options["points"] - self._objectives - used[kind]
                for _, (a, b) in gaps.take(own, left, scores, kinds):
                    used[kind] += 1
                    scale, ends = extent(scores), (designs[a].genes, designs[b].genes)
                    objective = int(np.abs((scores[a] - scores[b]) / scale).argmin())
                    # The ends may lie in different valleys, either of which can be the deeper between them.
                    middle, count = (ends[0] + ends[1]) / 2, self._options["starts"]
                    starts = [middle] if count == 1 else [*ends, middle][:count]
                    groups.append(
                        [self._goal(s, objective, (scores[a] + scores[b]) / 2, scale) for s in starts]
                    )
            if not groups:
                return
            self._descend(groups)

    def _fill(self) -> None:
        """Halfway between two neighbouring optima is very nearly an optimum, and costs one evaluation."""
        gaps, wanted = Gaps(), int(self._options["pop_size"])
        budget = 2 * wanted
        while True:
            designs, scores, kinds = self._feasible()
            if not designs:
                return
            every = [gap for own in gaps.find(scores, kinds).values() for gap in own]
            taken = gaps.take(every, min(wanted - len(non_dominated(scores)), budget), scores, kinds)
            if not taken:
                return
            budget -= len(taken)
            pairs = [(designs[a], designs[b]) for _, (a, b) in taken]
            trials = [
                replace(a, genes=(a.genes + b.genes) / 2, slopes=(a.slopes + b.slopes) / 2) for a, b in pairs
            ]
            for _ in range(1 + _CORRECTIONS):
                trials = self._try(trials) if trials else []

    def _try(self, trials: list[Descent]) -> list[Descent]:
        """Keep the feasible ones, and return the others moved back to the constraints that they break."""
        genes = np.array([trial.genes for trial in trials])
        outcomes = self._run.evaluate(genes)
        violation, moved = self._run.scored(genes, outcomes).violation, []
        for trial, values, failure, excess in zip(
            trials, outcomes.values, outcomes.failure, violation, strict=True
        ):
            if not excess:
                self._designs.append(replace(trial, values=values))
            elif not failure:
                moved.append(replace(trial, genes=self._corrected(trial, values)))
        return moved

    def _corrected(self, trial: Descent, values: np.ndarray) -> np.ndarray:
        inequalities, equalities = (Limits(self._run.evaluator.responses, values, e) for e in (False, True))
        margins = inequalities(values) - 2 * clearance(self._tolerance)
        misses = np.concatenate([margins[margins < 0], equalities(values)])
        slopes = np.vstack([inequalities.slopes(trial.slopes)[margins < 0], equalities.slopes(trial.slopes)])
        can_move = self._encoding.smooth & (trial.genes > 1e-6) & (trial.genes < 1 - 1e-6)
        return np.clip(trial.genes - np.linalg.lstsq(slopes * can_move, misses)[0], 0.0, 1.0)

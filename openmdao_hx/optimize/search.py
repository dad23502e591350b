"""pymoo's algorithms, driven a generation at a time. Importing this module imports pymoo."""

import math
import warnings
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.problem import Problem
from pymoo.mcdm.pseudo_weights import PseudoWeights
from pymoo.operators.crossover.dex import de_differential
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

#: The share of children that mix two parents' genes, which suits variables that act independently.
_MIXED_SHARE = 0.2
#: About this share of children try another choice, so that the one which led early can be overtaken.
_REDRAWN_SHARE = 0.3


class _DifferentialCrossover(Crossover):
    """Differential evolution's step, towards one of the leading fifth of the population.

    An exchanger's best designs lie in a thin wedge between its constraints, which runs across the
    axes. Differences between designs follow that wedge, where simulated binary crossover stalls.
    """

    def __init__(self, unordered: np.ndarray) -> None:
        super().__init__(n_parents=3, n_offsprings=1, prob=1.0)
        self._unordered = unordered

    def _do(self, problem: Any, X: np.ndarray, *, algorithm: Any, random_state: Any, **_: Any) -> np.ndarray:
        base, ranked, draw = X[0], algorithm.pop, random_state.random
        count = len(base)
        leaders = ranked[random_state.integers(max(len(ranked) // 5, 1), size=count)].get("X")
        weights = random_state.uniform(0.5, 1.0, count)
        child = de_differential(np.stack([*X, leaders, base]), weights, random_state=random_state)
        # A step beyond a bound goes nine tenths of the way to it instead.
        inside = np.clip(child, 0.0, 1.0)
        child = np.where(child == inside, child, inside + 0.1 * (base - inside))

        child = np.where(self._unordered, base, child)  # the difference of two choices means nothing
        mixed = np.where(draw(base.shape) < 0.5, X[1], base)
        child = np.where(draw((count, 1)) < _MIXED_SHARE, mixed, child)
        redrawn = self._unordered & (draw(base.shape) * self._unordered.sum() < _REDRAWN_SHARE)
        return np.where(redrawn, draw(base.shape), child)[None]


def _less_violating(pop: Any, pairs: np.ndarray, **_: Any) -> np.ndarray:
    """NSGA-III's tournament. pymoo's own breaks ties without the seed; here the pairs' order does."""
    violation = pop.get("CV")[:, 0]
    return np.where(violation[pairs[:, 0]] <= violation[pairs[:, 1]], pairs[:, 0], pairs[:, 1])


def _reference_directions(objectives: int, pop_size: int) -> np.ndarray:
    """The finest Das-Dennis lattice that the population can fill."""
    from pymoo.util.reference_direction import das_dennis

    partitions = 1
    while objectives > 1 and math.comb(objectives + partitions, partitions + 1) <= pop_size:
        partitions += 1
    return das_dennis(partitions, objectives)


def _algorithm(name: str, pop_size: int, objectives: int, unordered: np.ndarray) -> Any:
    if name == "PSO":
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        return PSO(pop_size=pop_size)
    crossover, mutation = _DifferentialCrossover(unordered), PM(prob=0.2, eta=20)
    operators = {"pop_size": pop_size, "crossover": crossover, "mutation": mutation}
    if name == "GA":
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(**operators)
    if name == "NSGA3":
        from pymoo.algorithms.moo.nsga3 import NSGA3

        selection = TournamentSelection(func_comp=_less_violating)
        return NSGA3(_reference_directions(objectives, pop_size), selection=selection, **operators)
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return NSGA2(**operators)


class Search:
    """Proposes genes between 0 and 1, and learns from their scores."""

    def __init__(self, name: str, pop_size: int, seed: int, objectives: int, unordered: np.ndarray) -> None:
        problem = Problem(n_var=len(unordered), n_obj=objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._algorithm = _algorithm(name, pop_size, objectives, unordered)
        self._algorithm.setup(problem, seed=seed, termination=("n_gen", math.inf))

    def ask(self) -> np.ndarray | None:
        """The next generation, or None when no new design can be bred."""
        self._offspring = self._algorithm.ask()
        return None if self._offspring is None else self._offspring.get("X")

    def tell(self, objectives: np.ndarray, violation: np.ndarray, values: np.ndarray) -> None:
        """`values` only travel with their designs, to come back from `survivors`."""
        for i, individual in enumerate(self._offspring):
            individual.F = objectives[i]
            individual.G = individual.CV = violation[i : i + 1]
            individual.data["values"] = values[i]
        with warnings.catch_warnings():  # NSGA-III switches all warnings off, and would leave them so
            self._algorithm.tell(infills=self._offspring)

    def feasible_count(self) -> int:
        return sum(individual.CV[0] == 0 for individual in self._algorithm.pop)

    def survivors(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The population's genes, objectives, violations and values."""
        genes, objectives, violation, values = self._algorithm.pop.get("X", "F", "CV", "values")
        return genes, objectives, violation[:, 0], values


def non_dominated(objectives: np.ndarray) -> np.ndarray:
    """The rows that no other beats, without repeats, in order of the first objective."""
    distinct, rows = np.unique(objectives, axis=0, return_index=True)
    return rows[np.sort(NonDominatedSorting().do(distinct, only_non_dominated_front=True))]


def compromise(objectives: np.ndarray) -> int:
    """The row of a front whose pseudo-weights are nearest to equal."""
    varied = objectives[:, np.ptp(objectives, axis=0) > 0]
    if not varied.size:
        return 0
    return int(PseudoWeights(np.full(varied.shape[1], 1 / varied.shape[1])).do(varied))

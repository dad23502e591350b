"""The cores that are best in mass and air-side loss for one task: Beltrame (2026), eq. 4.2.

Training needs thousands of small optimisations of one core, so they run on its equations directly, each
solve starting from the last, and in logarithms, where a core is nearly linear.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from ...core.equations.checks import Failure
from ...core.equations.solution import Equations, Solution
from ...core.equations.variables import Variables
from ...core.smooth import Expr
from ...exchangers.base import Sides
from ...exchangers.geometric import GeometricHX
from ...exchangers.surrogates.conditions import Task
from ...exchangers.surrogates.network import OUTPUTS
from ...exchangers.thermal.solve import Solved
from ...exchangers.thermal.targets import Target
from ...exchangers.thermal.trial import Pair, Trial
from .sampling import Bounds

#: A front ends where 1 % of one objective would cost 50 % of the other. Further out its end is ill defined.
_END_WEIGHT = 0.02
_TOLERANCE, _MOST_STEPS, _SLACK = 1e-5, 60, 2e-3
#: Scales the objective to suit the unit Hessian that SLSQP starts from.
_GAIN = 4.0
_JUDGED = ("mass", "dp_cold", "depth", "dp_hot")


class NoFront(Exception):
    """The message is the reason, in words that many tasks can share."""


@dataclass(frozen=True)
class Front:
    task: Task
    #: From 0, the least loss, to 1, the least mass; even in the logarithm of loss over mass.
    positions: np.ndarray
    #: The core's outputs and variables at each position.
    values: dict[str, np.ndarray]
    #: For each position, the correlations' ranges that its core leaves.
    excursions: list[set[str]]


@dataclass(frozen=True)
class _Point:
    #: The logarithms of the variables, and those of the mass and the loss.
    x: np.ndarray
    logs: np.ndarray
    solution: Solution

    @property
    def ratio(self) -> float:
        return float(self.logs[1] - self.logs[0])


class _Condensed(Target):
    """The duty down to saturated liquid at the outlet's own pressure, and a share more."""

    request = "{duty:W}"

    def __init__(self, v: Variables, pair: Pair) -> None:
        self._inlet = next(stream.inlet for stream in pair.streams if stream.side == "hot")
        self.value = v.input("extra_duty", 0.0, None, "Duty beyond saturated liquid")
        self.duty = self._duty_at(self._inlet.p)

    def _duty_at(self, p: Expr) -> Expr:
        inlet = self._inlet
        return (1 + self.value) * inlet.mdot * (inlet.h - inlet.fluid.saturated_enthalpies(p)[0])

    def error(self, trial: Trial, most_duty: Expr) -> Expr:
        path = trial.grid.source
        return (path.duty - self._duty_at(path.pressure(1.0))) / self.duty


class _ForTraining:
    """Mixed into the core's class."""

    def _declare_target(self, v: Variables, pair: Pair) -> Target:
        return _Condensed(v, pair)

    def _report(self, v: Variables, sides: Sides, solved: Solved, *others: Any) -> None:
        super()._report(v, sides, solved, *others)  # type: ignore[misc]
        loss = solved.losses[0][0] * sides.pair.source.inlet.p
        v.output("dp_dew", loss, "Pa", "Loss of the hot stream up to its dew point")


def sizing_equations(core: GeometricHX) -> Equations:
    cls = type(type(core).__name__, (_ForTraining, type(core)), {})
    return Equations(cls(**core._own_options()).define)


class FrontFinder:
    def __init__(
        self,
        equations: Equations,
        variables: Bounds,
        fixed: Mapping[str, float],
        max_hot_loss: float,
        min_depth: float,
    ) -> None:
        self._equations, self._names = equations, list(variables)
        inputs = equations.definition.inputs
        self._index = {variable.name: i for i, variable in enumerate(inputs)}
        self._row = np.array([fixed.get(variable.name, variable.default) for variable in inputs])
        self._varied = [self._index[name] for name in variables]
        self._lower, self._upper = np.log(np.array(list(variables.values()))).T
        self._judged = [equations.columns[name].start for name in _JUDGED]
        self._max_hot_loss, self._min_depth = max_hot_loss, min_depth
        self._last: tuple[np.ndarray, Solution] | None = None
        #: Why the last core that could not be sized was refused.
        self.refusal: Failure | None = None

    def __call__(self, task: Task, inner_positions: np.ndarray) -> Front:
        """A correlation with two regimes gives rival optima, so each point is sought from both sides."""
        self._set(task)
        quarter = (self._upper - self._lower) / 4
        starts = [self._lower + quarter, self._upper - quarter]
        light = self._best(starts, (1.0, _END_WEIGHT))
        open_ = self._best([*starts, light.x], (_END_WEIGHT, 1.0))
        if light.ratio - open_.ratio < 0.01:
            raise NoFront("one core is best in both mass and loss")
        ratios = open_.ratio + inner_positions * (light.ratio - open_.ratio)
        points = [light]
        for ratio in ratios[::-1]:
            try:
                point = self._descend(points[0].x, (0.5, 0.5), ratio)
            except NoFront:  # this branch does not reach so low a loss
                point = self._best([open_.x, *starts], (0.5, 0.5), ratio)
            points.insert(0, point)
        points.insert(0, open_)
        for i, ratio in enumerate(ratios, 1):
            known, points[i] = points[i], self._best([points[i - 1].x], (0.5, 0.5), ratio, points[i])
            if points[i] is known or known.logs[0] - points[i].logs[0] < _SLACK:
                break  # the branch from the light end has taken over
        return self._front(task, np.array([0.0, *inner_positions, 1.0]), points)

    def _best(
        self,
        starts: list[np.ndarray],
        weights: tuple[float, float],
        ratio: float | None = None,
        known: _Point | None = None,
    ) -> _Point:
        found, failure = [known] if known else [], NoFront()
        for start in starts:
            try:
                found.append(self._descend(start, weights, ratio))
            except NoFront as error:
                failure = error
        if not found:
            raise failure
        return min(found, key=lambda point: point.logs @ weights)

    def _set(self, task: Task) -> None:
        values = {"width": task.width, "height": task.height, "extra_duty": task.extra_duty}
        for port, flow in (("hot_in", task.hot), ("cold_in", task.air)):
            values |= {f"{port}:{name}": getattr(flow, name) for name in ("mdot", "p", "h")}
        for name, value in values.items():
            self._row[self._index[name]] = value
        self._last = None

    def _solve(self, x: np.ndarray) -> Solution | None:
        """At the variables' logarithms `x`; nothing where no core can be sized."""
        if self._last is not None and np.array_equal(x, self._last[0]):
            return self._last[1]
        row = self._row[None].copy()
        row[0, self._varied] = np.exp(x)
        solution = None
        if self._last is not None:
            program, _, table = self._last[1].parts[0]
            solution = self._equations.resume(program, table.copy(), row, "warm")
        if solution is None or solution.failures or not solution.parts:
            solution = self._equations.solve(row)
        if solution.failures:
            self.refusal = solution.failures[0]
            return None
        self._last = x.copy(), solution
        return solution

    def _measures(self, x: np.ndarray) -> np.ndarray:
        """The logarithms of mass and loss, then the margins of the depth and of the hot side's loss."""
        solution = self._solve(x)
        if solution is None:
            return np.array([50.0, 50.0, -5.0, -5.0])  # sends the line search back
        mass, loss, depth, hot_loss = solution.results[0, self._judged]
        return np.array([*np.log([mass, loss, depth / self._min_depth]), 1 - hot_loss / self._allowed])

    def _slopes(self, x: np.ndarray) -> np.ndarray:
        solution = self._solve(x)
        if solution is None:
            raise NoFront("the optimiser came to a core that cannot be sized")
        scales = np.array([*solution.results[0, self._judged[:3]], -self._allowed])
        return solution.jacobian[0][np.ix_(self._judged, self._varied)] * np.exp(x) / scales[:, None]

    @property
    def _allowed(self) -> float:
        return self._max_hot_loss * self._row[self._index["hot_in:p"]]

    def _descend(self, start: np.ndarray, weights: tuple[float, float], ratio: float | None = None) -> _Point:
        """The least weighted sum of the two logarithms, with their difference held at `ratio` if given."""
        objective, difference = _GAIN * np.array([*weights, 0, 0]), np.array([-1.0, 1, 0, 0])
        constraints = [
            {"type": "ineq", "fun": lambda x: self._measures(x)[2:], "jac": lambda x: self._slopes(x)[2:]}
        ]
        if ratio is not None:
            constraints.append(
                {
                    "type": "eq",
                    "fun": lambda x: difference @ self._measures(x) - ratio,
                    "jac": lambda x: difference @ self._slopes(x),
                }
            )
        result = minimize(
            lambda x: objective @ self._measures(x),
            start,
            jac=lambda x: objective @ self._slopes(x),
            method="SLSQP",
            bounds=list(zip(self._lower, self._upper, strict=True)),
            constraints=constraints,
            options={"ftol": _GAIN * _TOLERANCE, "maxiter": _MOST_STEPS},
        )
        solution = self._solve(result.x)
        if solution is None or self._measures(result.x)[2:].min() < -_SLACK:
            raise NoFront("no core was found within the limits on depth and hot-side loss")
        if not result.success:
            raise NoFront("the optimiser did not converge")
        return _Point(result.x, self._measures(result.x)[:2], solution)

    def _front(self, task: Task, positions: np.ndarray, points: list[_Point]) -> Front:
        results = np.vstack([point.solution.results for point in points])
        values = {name: results[:, self._equations.columns[name].start] for name in OUTPUTS}
        values |= dict(zip(self._names, np.exp([point.x for point in points]).T, strict=True))
        excursions = [
            {f"{e.subject}; {e.limits}" for _, e in point.solution.excursions()} for point in points
        ]
        return Front(task, positions, values, excursions)

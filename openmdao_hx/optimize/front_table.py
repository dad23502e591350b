"""Designs as columns in the model's own names and units."""

import numpy as np
from openmdao.utils.units import convert_units

from .algorithms.decision import correlation
from .evaluation.evaluator import Evaluator

Table = dict[str, np.ndarray]


def tabulate(
    evaluator: Evaluator, genes: np.ndarray, values: np.ndarray
) -> tuple[Table, dict[str, str | None]]:
    """Each variable and response, and their units."""
    designs, table, units = evaluator.encoding.decode(genes), {}, {}
    for variable in evaluator.variables:
        column, slots = designs[variable.name], evaluator.slots(variable, designs)
        present = next(filter(None, slots), None)
        units[variable.name] = present.units if present else None
        is_numeric = not evaluator.sets_option(variable) and (not present or present.elements is not None)
        if variable.choices:
            choices = np.fromiter(variable.choices, float if is_numeric else object)
            column = choices[column.astype(int)]
        if present and is_numeric:
            column = convert_units(column, variable.units, present.units)
        if not evaluator.sets_option(variable):
            column = np.where([[slot is not None] for slot in slots], column, np.nan)
        table[variable.name] = column
    for response in evaluator.responses:
        table.setdefault(response.name, values[:, response.columns])
        units[response.name] = response.units
    return {name: column[:, 0] if column.shape[1] == 1 else column for name, column in table.items()}, units


def by_element(front: Table, names: list[str]) -> Table:
    """These columns, with each element of an array under a name of its own."""
    columns: Table = {}
    for name in names:
        own = front[name]
        columns |= {name: own} if own.ndim == 1 else {f"{name}[{i}]": one for i, one in enumerate(own.T)}
    return columns


def correlations(evaluator: Evaluator, front: Table, genes: np.ndarray) -> dict[str, dict[str, float]]:
    """NaN for a variable that keeps to a thousandth of its range, where a solver's noise would decide."""
    objectives = by_element(front, [r.name for r in evaluator.responses if r.is_objective])
    variables = by_element(front, [v.name for v in evaluator.variables])
    found = {}
    for (name, own), gene in zip(variables.items(), genes.T, strict=True):
        if own.dtype != object and gene.size:
            varies = np.ptp(gene) > 1e-3
            found[name] = {
                n: correlation(own, other) if varies else np.nan for n, other in objectives.items()
            }
    return found

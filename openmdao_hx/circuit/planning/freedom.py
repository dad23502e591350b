"""Refuses balances that cannot all be met, whatever the numbers are."""

import numpy as np

from .flowsheet import Element, Unknown


def _influence(elements: list[Element], unknowns: list[Unknown]) -> np.ndarray:
    """Which unknowns (columns) the condition of each (rows) depends on."""
    nothing = np.zeros(len(unknowns), dtype=bool)
    moved = dict(zip((u.name for u in unknowns), np.eye(len(unknowns), dtype=bool), strict=True))
    for element in elements:
        equations = element.component._find_equations()
        read = np.array([moved.get(wire, nothing) for wire in element.reads], bool).reshape(-1, len(unknowns))
        written = equations.dependence @ read
        for variable in equations.definition.outputs:
            moved[element.wires[variable.name]] = written[equations.columns[variable.name].start]
    return np.array([moved.get(u.found, nothing) | moved.get(str(u.wanted), nothing) for u in unknowns])


def require_solvable(elements: list[Element], unknowns: list[Unknown]) -> None:
    """Each condition needs an unknown of its own that bears on it: a perfect matching."""
    if all(unknown.kind == "tear" for unknown in unknowns):
        return
    balances = [u for u in unknowns if u.kind == "balance"]
    for number, first in enumerate(balances):
        for second in balances[:number]:
            # Controllers may share a quantity: one rests on its stop while the other holds its own target.
            are_staged = first.saturates and second.saturates and first.wanted != second.wanted
            if first.found == second.found and not are_staged and not _compares_two(first, second):
                raise ValueError(
                    f"there are too many balances: those that vary {second.name} and {first.name} both hold "
                    f"{first.found}; remove one"
                )

    influence, is_controller = _influence(elements, unknowns), np.array([u.saturates for u in unknowns])
    # Each controller must be able to hold its target while the others rest on their stops.
    for acting in np.flatnonzero(is_controller).tolist() or [-1]:
        rests = is_controller & (np.arange(len(unknowns)) != acting)
        _require_matching(unknowns, np.where(rests[:, None], np.eye(len(unknowns), dtype=bool), influence))


def _require_matching(unknowns: list[Unknown], influence: np.ndarray) -> None:
    holders: dict[int, int] = {}

    def assign(row: int, tried: set[int]) -> bool:
        for column in np.flatnonzero(influence[row]).tolist():
            if column not in tried:
                tried.add(column)
                if column not in holders or assign(holders[column], tried):
                    holders[column] = row
                    return True
        return False

    for row in sorted(range(len(unknowns)), key=lambda row: unknowns[row].kind == "balance"):
        if not assign(row, tried := set[int]()):
            raise ValueError(_cause(unknowns, influence, [row, *(holders[column] for column in tried)]))


def _compares_two(first: Unknown, second: Unknown) -> bool:
    """As when one temperature is to equal each of two others."""
    return first.wanted != second.wanted and any(isinstance(u.wanted, str) for u in (first, second))


def _cause(unknowns: list[Unknown], influence: np.ndarray, rows: list[int]) -> str:
    """The conditions in `rows` depend on fewer unknowns than there are of them."""
    suspects = sorted(rows, key=lambda row: unknowns[row].kind != "balance")
    idle = next((row for row in suspects if not influence[rows, row].any()), suspects[0])
    unknown = unknowns[idle]
    if unknown.kind == "closure":
        return (
            f"{unknown.name} cannot close its loop: a part further on sets the pressure or the temperature; "
            "remove that part's target, or let a balance vary it"
        )
    others = [unknowns[row].name for row in suspects if row != idle and unknowns[row].kind == "balance"]
    others = [name for name in others if not any(u.saturates for u in unknowns if u.name == name)]
    rivals = f", and there are too many balances beside those that vary {', '.join(others)}" if others else ""
    return (
        f"{unknown.name} cannot reach {unknown.found}: it has no effect on it{rivals}; "
        "vary an input that bears on it"
    )

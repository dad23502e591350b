"""Newton's, Broyden's and the bracketed method as machine code, against the same methods in NumPy."""

import casadi as ca
import numpy as np
import pytest
from engines import ENGINES, has_same_bits, using

from openmdao_hx.core.equations import balance_solver
from openmdao_hx.core.equations.solution import Equations


def coupled(size):
    """Its matrix has nothing on the diagonal, so it needs pivoting. Some right sides have no solution."""
    matrix = (
        np.roll(3 * np.eye(size), 1, axis=1)
        + np.triu(np.random.default_rng(size).normal(size=(size,) * 2), 2) / size
    )

    def define(v):
        sides = ca.vertcat(*(v.input(f"b{i}", 1.0, None, "Right side") for i in range(size)))
        unknowns = [v.unknown(0.1, 0.8, lower=-3.0, upper=3.0) for _ in range(size)]
        z = ca.vertcat(*unknowns)
        v.balance("z", unknowns, ca.vertsplit(ca.atan(ca.DM(matrix) @ z + 0.1 * z**3) - sides))
        v.output("z", z, None, "Solution")

    return define


def kinked(v):
    b = v.input("b0", 1.0, None, "Right side")
    root = v.root("z", lambda z: ca.fmax(0.01 * z, ca.atan(5 * z)) + ca.fmin(z, 0) - b, 2.0, 3.0, lower=-1.2)
    v.output("z", root, None, "Solution")


def solved(engine, define, arguments):
    with using(engine):
        equations = Equations(define)
    cold = equations.solve(arguments)
    ((program, rows, table),) = cold.parts
    nearby = arguments[rows] * np.linspace(0.999, 0.5, len(rows))[:, None]
    return cold, *(equations.resume(program, table.copy(), nearby, start) for start in ("warm", "broyden"))


@pytest.mark.parametrize(("define", "size"), [(kinked, 1), *((coupled(n), n) for n in (1, 2, 5, 12, 30))])
def test_each_start_ends_where_numpy_does(define, size):
    arguments = np.random.default_rng(0).uniform(-1.3, 1.3, (41, size))
    arguments[::7, 0] = -1.7
    for found, expected in zip(*(solved(engine, define, arguments) for engine in ENGINES), strict=True):
        assert found.failures == expected.failures
        # Broyden's method stops short of the solution, so only the same steps can end in the same place.
        assert found.results == pytest.approx(expected.results, abs=1e-11)
    cold, warm, updated = solved("native", define, arguments)
    assert 6 <= len(cold.failures) < 20
    assert 1e-13 < np.abs(updated.results - warm.results).max() < 1e-2


def test_no_step_is_taken_in_python(monkeypatch):
    for name in ("solve_system", "solve_increasing", "refine"):
        monkeypatch.delattr(balance_solver, name)
    for define in (kinked, coupled(1)):
        assert not any(solution.failures for solution in solved("native", define, np.array([[0.3], [0.9]])))


def test_a_node_does_not_feel_its_neighbours_iterations():
    equations = Equations(coupled(5))
    arguments = np.random.default_rng(1).uniform(-1.6, 1.6, (30, 5))
    together = equations.solve(arguments)
    assert together.failures
    for row, own in enumerate(arguments):
        alone = equations.solve(own[None])
        assert has_same_bits(alone.results[0], together.results[row]).all()
        assert has_same_bits(alone.jacobian[0], together.jacobian[row]).all()


def test_a_singular_node_fails_alone():
    def define(v):
        a = v.input("a", 1.0, None, "Coefficient")
        x, y = v.unknown(0.0), v.unknown(0.0)
        v.balance("the pair", [x, y], [x + y - 1, x + a * y])
        v.output("y", y, None, "Solution")

    solution = Equations(define).solve(np.array([[3.0], [1.0], [0.0]]))
    assert {row: f.cause for row, f in solution.failures.items()} == {1: "the solver did not find the pair"}
    assert solution.results[[0, 2], 0] == pytest.approx([-0.5, 1])

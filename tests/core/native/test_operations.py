"""Machine code against CasADi's interpreter, decimal arithmetic and SciPy's splines."""

import itertools
import math
import random
from decimal import Decimal, localcontext

import casadi as ca
import numpy as np
import pytest
from engines import ENGINES, expressions, has_same_bits, jacobians, values
from scipy.interpolate import NdBSpline
from scipy.special import erfinv

from openmdao_hx.core.native import operations as op
from openmdao_hx.core.native.graph import Graph
from openmdao_hx.core.native.listing import Listing
from openmdao_hx.properties.fluids.spline import Spline
from openmdao_hx.properties.lookup import as_fluid

UNARY = [
    *(
        "NEG",
        "EXP",
        "LOG",
        "SQRT",
        "SQ",
        "TWICE",
        "SIN",
        "COS",
        "TAN",
        "ASIN",
        "ACOS",
        "ATAN",
        "NOT",
        "FLOOR",
    ),
    *("CEIL", "FABS", "SIGN", "ERF", "INV", "SINH", "COSH", "TANH", "ASINH", "ACOSH", "ATANH", "ERFINV"),
    *("LOG1P", "EXPM1"),
]
BINARY = [
    *(
        "ADD",
        "SUB",
        "MUL",
        "DIV",
        "POW",
        "CONSTPOW",
        "LT",
        "LE",
        "EQ",
        "NE",
        "AND",
        "OR",
        "FMOD",
        "REMAINDER",
    ),
    *("COPYSIGN", "IF_ELSE_ZERO", "FMIN", "FMAX", "ATAN2", "HYPOT"),
]
SIZES = [0.0, 5e-324, 1e-300, 1e-17, 0.3, 0.5, 0.999, 1.0, 2.0, 3.0, 41.5, 709.7, 745.0, 1e300, math.inf]
SPECIAL = [*SIZES, *(-size for size in SIZES), math.nan]


def apply(name, *operands):
    code = getattr(ca, f"OP_{name}")
    return ca.SX.unary(code, *operands) if name in UNARY else ca.SX.binary(code, *operands)


def tolerance_of(name):
    """CasADi's own inverse error function is good to about 1e-7, so SciPy's judges ours."""
    return 1e-6 if "erfinv" in name.lower() else 1e-13


def is_close(found, expected, rtol, atol=0.0):
    return np.isclose(found, expected, rtol=rtol, atol=atol, equal_nan=True)


@pytest.mark.parametrize("name", UNARY + BINARY)
def test_each_operation_and_its_slopes_agree_at_zeros_ties_infinities_and_nan(name):
    x = ca.SX.sym("x", 1 if name in UNARY else 2)
    table = np.array(list(itertools.product(SPECIAL, repeat=x.numel())))
    outputs = [apply(name, *ca.vertsplit(x))]
    found, expected = (values(engine, x, outputs, table) for engine in ENGINES)
    agrees = is_close(found, expected, tolerance_of(name), 1e-323)
    assert agrees.all(), table[~agrees[:, 0]]

    table = table[((np.abs(table) > 1e-100) & (np.abs(table) < 1e100) | (table == 0)).all(axis=1)]
    found, expected = (jacobians(engine, x, outputs, table) for engine in ENGINES)
    agrees = is_close(found, expected, 10 * tolerance_of(name), 1e-300) | ~(
        np.isfinite(found) | np.isfinite(expected)
    )
    if (
        name == "IF_ELSE_ZERO"
    ):  # CasADi's reverse mode would scale the slope by a condition that is not 0 or 1
        agrees |= ~np.isin(table[:, :1, None], (0, 1))
    assert agrees.all(), table[~agrees.all(axis=(1, 2))]


@pytest.mark.parametrize("exponent", [-2.5, -0.3, 0.2, 0.5, 1.75, 3, -4, 101, 1e-20])
def test_a_fixed_power_agrees_for_every_base(exponent):
    x, table = ca.SX.sym("x"), np.array(SPECIAL)[:, None]
    found, expected = (values(engine, x, [x**exponent], table) for engine in ENGINES)
    assert is_close(found, expected, 2e-13, 1e-323).all()
    found, expected = (
        jacobians(engine, x, [x**exponent], np.array([[0.0], [0.7], [3e4]])) for engine in ENGINES
    )
    assert is_close(found, expected, 1e-13).all()


def random_expressions(seed, symbols):
    """Every operation twice, and each expression's ancestors."""
    draw, nodes = random.Random(seed), ca.vertsplit(symbols)
    ancestors = [set() for _ in nodes]
    for name in draw.sample(2 * [*UNARY, *BINARY, "choice", "fixed power"], 2 * len(UNARY + BINARY) + 4):
        shallow = [i for i, own in enumerate(ancestors) if len(own) < 8]
        picks = [draw.choice(shallow) for _ in range(1 if name in UNARY else 3 if name == "choice" else 2)]
        operands = [nodes[i] for i in picks]
        if name == "choice":
            nodes.append(ca.if_else(operands[0] < operands[1], operands[1], operands[2]))
        elif name == "fixed power":
            nodes.append(operands[0] ** draw.uniform(-2, 2) * operands[1])
        elif name == "ERFINV":  # CasADi's own loses most of its digits within a rounding error of 1
            nodes.append(apply(name, 0.9 * operands[0]))
        elif name == "IF_ELSE_ZERO":
            nodes.append(apply(name, operands[0] > 0, operands[1]))
        else:
            nodes.append(apply(name, *operands))
        ancestors.append(set(picks).union(*(ancestors[i] for i in picks)))
    return nodes, ancestors


@pytest.mark.parametrize("seed", range(20))
def test_random_expressions_agree(seed):
    x, draw = ca.SX.sym("x", 4), np.random.default_rng(seed)
    nodes, ancestors = random_expressions(seed, x)
    table = np.vstack([draw.normal(0, 1.5, (150, 4)), draw.choice(SPECIAL, (151, 4))])
    found, expected = (values(engine, x, nodes, table) for engine in ENGINES)
    slopes, expected_slopes = (jacobians(engine, x, nodes, table[:150]) for engine in ENGINES)

    # A step or a pole makes any difference of one last digit, so a node is judged where none came before it.
    is_same = has_same_bits(found, expected)
    is_judged = np.column_stack([is_same[:, list(own)].all(axis=1) for own in ancestors])
    assert is_judged.mean() > 0.7
    tolerances = np.array([tolerance_of(str(node)) for node in nodes])
    assert is_close(found, expected, 10 * tolerances, 1e-323)[is_judged].all()
    assert is_close(found, expected, 1e3 * tolerances, 1e-12)[:150].mean() > 0.99

    has_slopes = (is_judged & np.isfinite(expected))[:150] & np.isfinite(expected_slopes).all(axis=2)
    assert has_slopes.mean() > 0.4
    floor = 1e-10 * (1 + np.abs(np.nan_to_num(expected_slopes)).max(axis=2, keepdims=True))
    assert is_close(slopes, expected_slopes, 1e3 * tolerances[:, None], floor)[has_slopes].all()


EXACT = {
    "exp": (Decimal.exp, -700, 700),
    "expm1": (lambda x: x.exp() - 1, -40, 40),
    "log": (Decimal.ln, 0, 4),
    "log1p": (lambda x: (1 + x).ln(), -1, 3),
    "tanh": (lambda x: ((2 * x).exp() - 1) / ((2 * x).exp() + 1), -20, 20),
}


@pytest.mark.parametrize("name", EXACT)
def test_our_own_functions_are_within_four_units_in_the_last_place(name):
    (exact, lower, upper), x, draw = EXACT[name], ca.SX.sym("x"), np.random.default_rng(0)
    points = np.concatenate(
        [draw.uniform(lower, upper, 500), draw.uniform(0, 2, 500), np.logspace(-20, 1, 99)]
    )
    found = values("native", x, [getattr(ca, name)(x)], points[:, None])[:, 0]
    with localcontext(prec=60):
        expected = np.array([float(exact(Decimal(point))) for point in points])
    assert (np.abs(found - expected) <= 4 * np.spacing(np.abs(expected))).all()


def test_a_count_from_round_numbers_is_not_off_by_one():
    x, n = ca.SX.sym("x"), np.arange(1.0, 51)[:, None]
    for count, points in (
        (ca.floor(x**1.5), n**2),
        (ca.ceil(x**0.25), n**4),
        (ca.ceil(ca.log(x) / math.log(2)), 2**n),
        (ca.floor(ca.log10(x)), 10 ** n[:20]),
        (ca.fmod(ca.exp(ca.log(x)), 1), n),
        (ca.if_else(x**2.5 == 32, 1, 0), n),
    ):
        found, expected = (values(engine, x, [count], points) for engine in ENGINES)
        assert (found == expected).all(), count
    assert (values("native", x, [ca.floor(x**1.5)], n**2) == n**3).all()


def test_the_inverse_error_function_is_scipys():
    x, points = (
        ca.SX.sym("x"),
        np.concatenate([np.linspace(-0.99, 0.99, 99), 1 - np.logspace(-15, -2, 14)])[:, None],
    )
    assert values("native", x, [ca.erfinv(x)], points) == pytest.approx(erfinv(points), rel=1e-14, abs=0)


def test_a_branch_that_is_not_taken_cannot_spoil_a_slope():
    x = ca.SX.sym("x", 2)
    guarded_after = ca.exp(ca.if_else(x[0] > 0, ca.sqrt(x[0]) * x[1], x[1] ** 2))
    guarded_before = ca.sqrt(ca.if_else(x[0] > 0, x[0], 0)) + x[1]
    unguarded = ca.sqrt(x[0]) * x[1]
    found = jacobians(
        "native", x, [guarded_after, guarded_before, unguarded], np.array([[-1.0, 0.5], [0, 0.5]])
    )
    assert found[:, :2] == pytest.approx(np.array(2 * [[[0, math.exp(0.25)], [0, 1]]]))
    assert not np.isfinite(found[:, 2, 0]).any()


@pytest.mark.parametrize("degrees", [(3,), (1,), (2,), (3, 3), (1, 1), (2, 3)])
@pytest.mark.parametrize("pieces", [1, 2, 8, 9, 37])
def test_a_spline_and_its_slopes_are_scipys(degrees, pieces):
    draw = np.random.default_rng(pieces)
    breaks = [np.cumsum(draw.uniform(0.01, 1, pieces + 1 + axis)) for axis in range(len(degrees))]
    coefficients = draw.normal(size=(*(len(b) - 1 + k for b, k in zip(breaks, degrees, strict=True)), 3))
    exact = NdBSpline(
        tuple(np.pad(b, k, "edge") for b, k in zip(breaks, degrees, strict=True)), coefficients, degrees
    )
    x = ca.SX.sym("x", len(degrees))
    outputs = Spline(breaks, coefficients)(*ca.vertsplit(x))

    inside = np.column_stack([draw.uniform(b[0], b[-1], 50) for b in breaks])
    slopes = np.stack([exact(inside, nu=order) for order in np.eye(len(degrees), dtype=int)], axis=2)
    assert jacobians("native", x, outputs, inside) == pytest.approx(slopes, abs=1e-10)
    points = np.vstack([inside, np.column_stack([draw.choice([*b, -math.inf, 1e9], 50) for b in breaks])])
    held = np.clip(points, [b[0] for b in breaks], [b[-1] for b in breaks])
    assert values("native", x, outputs, points) == pytest.approx(exact(held), abs=1e-12)
    assert np.isfinite(values("native", x, outputs, np.full((1, len(degrees)), math.nan))).all()


def operations_in(symbols, outputs, wanted):
    graph = Graph()
    listing = Listing(ca.Function("f", [symbols], [ca.vertcat(*outputs)]))
    listing.write(graph, graph.loads(symbols.numel()), wanted)
    return [node[0] & op.OPERATION_MASK for node in graph.nodes]


def test_equal_nodes_are_one_and_what_is_not_read_is_left_out():
    x, water = ca.SX.sym("x", 3), as_fluid("Water")
    outputs = [water.state(x[0], h, True).T for h in (x[1], x[2], x[1])] + [ca.sin(x[0])]
    one, three = (operations_in(x, outputs, wanted) for wanted in ((0,), (0, 1, 2)))
    # Temperature is one of six surfaces. The second state shares the isobar, and the third is the first.
    assert (one.count(op.SURFACE), three.count(op.SURFACE)) == (1, 2)
    assert three.count(op.CURVE) == one.count(op.CURVE) > 0
    assert op.UNARY not in three


@pytest.mark.parametrize("rows", [1, 4, 5, 23])
def test_work_on_shared_columns_is_done_again_wherever_they_change(rows):
    x = ca.SX.sym("x", 3)
    outputs = [ca.exp(x[0] * x[1]) * x[2], ca.copysign(1, x[1]), x[0], x[2] ** 2]
    function = expressions("native", x, *outputs, shared=(0, 1)).values("all")
    for changed, column, value in itertools.product(range(rows), (0, 1), (-0.0, 0.7)):
        table = np.column_stack([np.full(rows, 0.5), np.zeros(rows), np.arange(rows)])
        table[changed, column] = value
        a, b, c = table.T
        assert function(table) == pytest.approx(
            np.column_stack([np.exp(a * b) * c, np.copysign(1, b), a, c**2])
        )

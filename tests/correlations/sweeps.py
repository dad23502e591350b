"""Checks that every correlation must pass: no jump, no kink, finite values and derivatives."""

import itertools

import casadi as ca
import numpy as np

from openmdao_hx.correlations.phases import Phases

ALL_REYNOLDS = np.geomspace(1e-9, 1e9, 19)

#: The fluid of the worked values. Its liquid Prandtl number is 3.2.
REFRIGERANT = Phases(1150.0, 50.0, 1.6e-4, 1.25e-5, 0.075, 1500.0, 1.63e5, 0.006, 0.25)
CRITICAL = Phases(500.0, 500.0, 4e-5, 4e-5, 0.06, 1e9, 0.0, 0.0, 1.0)
#: Fitted properties may cross just past the critical point.
PAST_CRITICAL = Phases(499.0, 501.0, 3.9e-5, 4e-5, 0.06, 1e4, -1e-3, 1e-12, 1.5)
NEAR_VACUUM = Phases(1000.0, 0.005, 1.8e-3, 9e-6, 0.56, 4200.0, 2.5e6, 0.076, 3e-5)


def numbers(column):
    return ca.DM(column).full().ravel()


def outside(ranges):
    """The quantities that are reported as out of range."""
    return {limit.quantity for limit in ranges if float(limit.margin) < 0}


def log_slope(function, lower, upper):
    """d ln(function) / d ln(x) along a fine sweep."""
    x = np.geomspace(lower, upper, 3000)
    return np.diff(np.log(numbers(function(ca.DM(x))))) / np.diff(np.log(x))


def assert_smooth(function, lower, upper, log=True):
    """Halve every interval of a sweep towards its greatest change: only a jump or a kink survives."""
    t = ca.SX.sym("t")
    y = ca.log(function(ca.exp(t))) if log else function(t)
    evaluate = ca.Function("sweep", [t], [ca.vertcat(y, ca.jacobian(y, t))])
    grid = np.linspace(*(np.log([lower, upper]) if log else (lower, upper)), 301)
    on_grid = evaluate(grid[None, :]).full()
    assert np.isfinite(on_grid).all()

    for row, flaw in enumerate(("jump", "kink")):
        left, right, at_left, at_right = grid[:-1], grid[1:], on_grid[row, :-1], on_grid[row, 1:]
        for _ in range(20):
            middle = (left + right) / 2
            at_middle = evaluate(middle[None, :]).full()[row]
            go_left = abs(at_middle - at_left) > abs(at_right - at_middle)
            left, at_left = np.where(go_left, (left, at_left), (middle, at_middle))
            right, at_right = np.where(go_left, (middle, at_middle), (right, at_right))
        change = abs(at_right - at_left)
        where = left[change.argmax()]
        limit = 1e-4 * abs(on_grid[row]).max() + 1e-12
        assert change.max() <= limit, f"{flaw} at {np.exp(where) if log else where:g}"


def assert_finite(function, **samples):
    """At every combination of the samples, the results are positive and all derivatives finite.

    `function` returns a tuple of values, whose last item may be a tuple of ranges.
    """
    symbols = {name: ca.SX.sym(name) for name in samples}
    *values, last = function(**symbols)
    values, ranges = (values, last) if isinstance(last, tuple) else ([*values, last], ())
    x, y = ca.vertcat(*symbols.values()), ca.vertcat(*values)
    margins = ca.vertcat(ca.SX(1), *(limit.margin for limit in ranges))
    both = ca.vertcat(y, margins)
    # Forward and reverse mode meet 0 * inf in different places.
    forward = ca.jtimes(both, x, ca.SX.ones(x.shape))
    reverse = ca.gradient(ca.sum1(both), x)
    points = np.array(list(itertools.product(*samples.values()))).T
    results = ca.Function("extremes", [x], [y, ca.vertcat(both, forward, reverse)])(points)

    bad = ~((results[0].full() > 0).all(axis=0) & np.isfinite(results[1].full()).all(axis=0))
    assert not bad.any(), dict(zip(samples, points[:, bad.argmax()], strict=True))


def assert_finite_in_any_fluid(function, **samples):
    """`assert_finite` for a function of `phases`, with derivatives by each property too."""

    def of_properties(**symbols):
        return function(Phases(*(symbols.pop(name) for name in Phases._fields)), **symbols)

    for fluid in (REFRIGERANT, CRITICAL, PAST_CRITICAL, NEAR_VACUUM):
        assert_finite(of_properties, **{name: [value] for name, value in fluid._asdict().items()}, **samples)


def approaching_critical(distance):
    """A fluid at `1 - T/Tc = distance`, with the usual critical exponents."""
    split = 1.6 * distance**0.33
    return Phases(
        rho_l=500.0 * (1 + split),
        rho_g=500.0 / (1 + split) ** 2,
        mu_l=4e-5 * (1 + split),
        mu_g=4e-5 / (1 + split),
        k_l=0.06,
        cp_l=1200.0 + 30.0 / distance,
        h_fg=1.7e5 * split,
        surface_tension=0.06 * distance**1.26,
        reduced_pressure=ca.exp(-7 * distance),
    )

"""Two streams of constant properties need no search for their duty."""

import ht
import numpy as np
import pytest
from rigs import Feed, run

import openmdao_hx as hx

OIL = hx.CustomFluid(name="oil", rho=850, cp=2000, mu=0.01, k=0.13)
GAS = hx.CustomFluid(name="gas", molar_mass=0.029, cp=1000, mu=2e-5, k=0.03)
THINNING_OIL = hx.CustomFluid(name="oil", rho=850, cp=2000, T=[280, 420], mu=[0.1, 0.002], k=0.13)


def searches(prob):
    (core,) = prob.model.system_iter(typ=hx.ConductanceHX)
    ((program, _, table),) = core._solution.parts
    return program, table


@pytest.mark.parametrize("arrangement", ["counterflow", "parallel", "crossflow"])
def test_the_first_guess_is_the_answer(arrangement):
    gas_flows = np.array([0.7, 1.5, 2.0, 9.0])
    prob = run(
        hx.ConductanceHX,
        Feed(OIL, 1, 3e5, 400),
        Feed(GAS, gas_flows, 1e5, 300),
        {"arrangement": arrangement},
        UA=3000,
    )
    least, most = np.minimum(2000, 1000 * gas_flows), np.maximum(2000, 1000 * gas_flows)
    exact = [
        100 * c * ht.effectiveness_from_NTU(3000 / c, c / d, arrangement)
        for c, d in zip(least, most, strict=True)
    ]
    assert prob["Q"] == pytest.approx(exact, rel=1e-6)

    program, table = searches(prob)
    (solver,) = program._solvers
    assert np.exp(solver._start(table)[:, 0]) == pytest.approx(exact, rel=1e-6)


def test_a_viscosity_that_varies_is_searched_for():
    program, _ = searches(run(hx.ConductanceHX, Feed(THINNING_OIL, 1, 3e5, 400), Feed(GAS, 1, 1e5, 300)))
    assert len(program.definition.balances) == 4

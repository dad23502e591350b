from types import SimpleNamespace

import numpy as np
from private_names import leans_on
from pymoo.core.crossover import Crossover
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from openmdao_hx.core.compat.pymoo_operators import CrossoverMixin


@leans_on("Crossover._do")
def test_pymoo_calls_the_crossover():
    population, generator = Population.new(X=np.array([[0.0, 0.5], [1.0, 1.0]])), np.random.default_rng(0)

    class Mean(CrossoverMixin, Crossover):
        def cross(self, parents, given, random_state):
            assert given is population
            assert random_state is generator
            return parents.mean(axis=0, keepdims=True)

    children = Mean(2, 1, prob=1.0).do(
        Problem(n_var=2),
        population,
        [[0, 1]],
        algorithm=SimpleNamespace(pop=population),
        random_state=generator,
    )
    assert children.get("X").tolist() == [[0.5, 0.75]]

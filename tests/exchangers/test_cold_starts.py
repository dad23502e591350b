"""A slice of the sample that benchmarks/robustness.py takes in full."""

import numpy as np
import pytest
from cold_starts import DUTIES, TOPOLOGIES, rate_then_size

PAIRS = [(topology, list(DUTIES)[i % len(DUTIES)]) for i, topology in enumerate(TOPOLOGIES)]


@pytest.mark.parametrize(("topology", "duty"), PAIRS)
def test_designs_converge_or_are_refused_for_a_physical_reason(topology, duty):
    rated, sized = rate_then_size(topology, duty, count=30, seed=0)
    assert not rated.failures
    assert not sized.causes
    assert sized.solved.sum() >= 5

    results = rated.problem
    effectiveness, Q = results["effectiveness"][rated.solved], results["Q"][rated.solved]
    assert ((effectiveness > 0) & (effectiveness <= 1)).all()
    assert (np.sign(Q) == np.sign(results["hot.T"] - results["cold.T"])[rated.solved]).all()
    assert sized.problem["Q"][sized.solved] == pytest.approx(results["Q"][sized.solved], rel=1e-9)

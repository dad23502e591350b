"""The same expressions, or the same model, as machine code and in CasADi's interpreter."""

from contextlib import contextmanager

import numpy as np
import pytest

from openmdao_hx.core.native.batch import Engine, Expressions, flattened

ENGINES = ("native", "interpreter")


@contextmanager
def using(engine):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPENMDAO_HX_ENGINE", engine)
        yield


def expressions(engine, symbols, *outputs, shared=()):
    with using(engine):
        return Expressions(Engine(), symbols, {"all": flattened(*outputs)}, shared)


def values(engine, symbols, outputs, table):
    return expressions(engine, symbols, *outputs).values("all")(table)


def jacobians(engine, symbols, outputs, table):
    compiled, count = expressions(engine, symbols, *outputs), symbols.numel()
    return compiled.jacobian(compiled.outputs("all"), range(count))(table).reshape(len(table), -1, count)


def has_same_bits(a, b):
    return np.ascontiguousarray(a).view(np.int64) == np.ascontiguousarray(b).view(np.int64)


def results_and_totals(prob, outputs, inputs):
    """The totals are changes of each output for a relative change of each input."""
    prob.run_model()
    totals = prob.compute_totals(outputs, inputs)
    scaled = {of: np.hstack([totals[of, wrt] * prob[wrt] for wrt in inputs]) for of in outputs}
    return {name: prob[name].copy() for name in outputs}, scaled


def assert_engines_agree(build, outputs, inputs, tolerance):
    """`build` makes a Problem. A margin or a residue is a difference of numbers of at least the size of 1."""
    found = []
    for engine in ENGINES:
        with using(engine):
            found.append(results_and_totals(build(), outputs, inputs))
    (results, totals), (expected, expected_totals) = found
    for name in outputs:
        size = max(np.abs(expected[name]).max(), np.abs(expected_totals[name]).max(), 1e-3)
        assert results[name] == pytest.approx(expected[name], rel=0, abs=tolerance * size), name
        assert totals[name] == pytest.approx(expected_totals[name], rel=0, abs=100 * tolerance * size), name

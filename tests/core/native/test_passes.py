"""The passes over a graph are Python, and their machine code does what Python does."""

import casadi as ca
import pytest

from openmdao_hx.core.native import functions
from openmdao_hx.core.native.listing import Listing
from openmdao_hx.core.native.llvm.integer_code import compiled
from openmdao_hx.core.native.llvm.machine import machine
from openmdao_hx.core.native.operations import Unsupported
from openmdao_hx.core.solvers import on_tape
from openmdao_hx.properties.lookup import as_fluid


def tapes():
    x = ca.SX.sym("x", 4)
    state = as_fluid("Water").state(x[0], x[2], False)
    outputs = ca.vertcat(state.T - x[1], ca.floor(ca.exp(x[0])), ca.fmax(state.cp, x[1] ** 0.3), -1e9, 1e9)
    listing, every = Listing(ca.Function("f", [x], [outputs])), tuple(range(5))
    layout = on_tape.Layout(4, range(2, 3), 3, range(0))
    return [
        functions.derivatives(listing, every, 4, (0,), (0, 1, 2), True, None).to_bytes(),
        on_tape.solve_increasing(listing, every, layout, 1e-7).to_bytes(),
    ]


def test_python_records_the_same_tapes_and_keeps_within_every_array(monkeypatch):
    assert all(machine()._passes.values())
    assert "schedule" in machine()._passes
    native = tapes()
    monkeypatch.setattr(machine(), "_passes", {})
    assert tapes() == native


@pytest.mark.parametrize("statement", ["return a and b", "a, b = b, a", "for i in range(a, b, 2): a = i"])
def test_python_beyond_the_subset_is_refused(statement):
    with pytest.raises(SyntaxError, match="cannot compile"):
        compiled(f"def f(a, b):\n    {statement}", {})


@pytest.mark.parametrize(("old", "new"), [("(@0-@1)", "(@1-@0)"), ("@", "w"), (";\n", "; ")])
def test_a_list_that_is_printed_in_another_way_is_left_to_the_interpreter(monkeypatch, old, new):
    x, usual = ca.SX.sym("x", 2), ca.Function.str
    monkeypatch.setattr(ca.Function, "str", lambda *arguments: usual(*arguments).replace(old, new))
    with pytest.raises(Unsupported, match="prints its instructions in another way"):
        Listing(ca.Function("f", [x], [x[0] - x[1]]))

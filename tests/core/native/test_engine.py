"""The switch, the fallback, the settings, and the equations that are kept in memory."""

import copy
import gc
import subprocess
import sys
import weakref

import casadi as ca
import numpy as np
import openmdao.api as om
import pytest
from engines import using

import openmdao_hx as hx
from openmdao_hx.core.compat.casadi_operators import direct_operators
from openmdao_hx.core.equations import sharing as equations_cache
from openmdao_hx.core.native import batch


class Root(hx.EquationComponent):
    def initialize(self):
        self.options.declare("power", 2.0)

    def define(self, v):
        x = v.input("x", 8.0, None, "Power")
        v.output("y", v.root("y", lambda y: y ** self.options["power"] - x, 1.0), None, "Root")


def run(component):
    prob = om.Problem()
    prob.model.add_subsystem("part", component, promotes=["*"])
    prob.setup()
    prob.run_model()
    return prob


@pytest.mark.parametrize(("engine", "unused"), [("", "_Interpreted"), ("Interpreter", "Routine")])
def test_a_users_component_is_native_unless_the_interpreter_is_chosen(monkeypatch, engine, unused):
    run(Root(power=3.0))
    monkeypatch.delattr(batch, unused)
    with using(engine):
        prob = run(Root(power=3.0))
        assert prob["y"] == pytest.approx(2)
        assert prob.compute_totals("y", "x")["y", "x"] == pytest.approx(1 / 12)


def test_a_component_that_has_run_can_be_copied():
    prob = run(copy.deepcopy(run(Root(power=3.0)).model.part))
    assert prob["y"] == pytest.approx(2)


def test_a_function_that_is_no_expression_is_interpreted_with_one_warning():
    line = ca.interpolant("users_line", "linear", [[0.0, 10.0]], [0.0, 30.0])

    class Measured(hx.EquationComponent):
        def define(self, v):
            x = v.input("x", 6.0, None, "Reading", above=0)
            v.output("y", v.root("y", lambda y: line(y) - x, 1.0), None, "Cause")

    with pytest.warns(UserWarning, match="interpreter.*'users_line'") as caught:
        prob = run(Measured())
        slope = prob.compute_totals("y", "x")["y", "x"]
    assert sum("interpreter" in str(warning.message) for warning in caught) == 1
    assert (prob["y"], slope) == (pytest.approx(2), pytest.approx(1 / 3))


@pytest.mark.slow
def test_without_llvm_a_model_runs_with_one_warning():
    script = """
import sys, warnings
sys.modules["llvmlite"] = None
import openmdao.api as om, openmdao_hx as hx
warnings.simplefilter("always")
prob = om.Problem()
prob.model.add_subsystem("air", hx.FlowStart())
prob.model.add_subsystem("fan", hx.Compressor())
prob.setup()
prob.set_val("air.T", 321.0)
prob.run_model()
prob.compute_totals("air.outlet:h", "air.T")
print(prob["air.outlet:T"][0])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert float(done.stdout) == pytest.approx(321)
    assert done.stderr.count("because LLVM cannot run here (ModuleNotFoundError") == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [("ENGINE", "fast"), ("THREADS", "0"), ("THREADS", "1.5"), ("DISK_MB", "-1"), ("MEMORY_MB", "nan")],
)
def test_a_bad_setting_is_refused_by_name_before_any_run(monkeypatch, name, value):
    monkeypatch.setenv(f"OPENMDAO_HX_{name}", value)
    with pytest.raises(ValueError, match=f"OPENMDAO_HX_{name} is '{value}'; it must be"):
        run(Root(power=1.25))


def test_memory_holds_only_the_latest_equations_and_those_in_use(monkeypatch):
    monkeypatch.setattr(equations_cache, "_kept", {})
    in_use = run(Root(power=1.5))
    monkeypatch.setenv("OPENMDAO_HX_MEMORY_MB", str(2.5 * in_use.model.part._equations.engine.bytes / 1e6))
    held = [weakref.ref(run(Root(power=1.6 + 0.1 * n)).model.part._equations) for n in range(6)]
    gc.collect()
    assert [equations() is not None for equations in held] == [False] * 3 + [True] * 3
    assert run(Root(power=1.5)).model.part._equations is in_use.model.part._equations


def test_direct_operators_write_the_same_expressions_and_leave_casadi_as_it_was():
    def written(x):
        y = x[0]
        y += 2
        y **= 1.5
        forms = [y, 2 - x, x - 2.5, 3 / x, x / x[1], 2**x, x * np.array([1, 2]), np.float64(2) * x, -0.0 * x]
        forms += [
            x < 1,
            x > 1,
            x <= x[0],
            x >= x[0],
            ca.fmin(1, x),
            ca.fmax(x, x[1]),
            ca.fmax(1, 2),
            x * True,
        ]
        forms += [ca.exp(x), ca.log(2), ca.sqrt(x), ca.fabs(x), ca.DM([1, 2]) + x, x * ca.SX(2, 1)]
        return [(type(form), str(form)) for form in forms]

    x, before = ca.SX.sym("x", 2), (dict(vars(ca.SX)), dict(vars(ca)))
    with pytest.raises(RuntimeError, match="Dimension mismatch"), direct_operators():
        with direct_operators():
            pass
        found = written(x)
        x + ca.SX.sym("y", 3)
    assert found == written(x)
    assert (dict(vars(ca.SX)), dict(vars(ca))) == before

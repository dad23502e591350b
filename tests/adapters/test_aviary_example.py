"""The shipped Aviary study and the manual's script, run as a user would run them."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from extras import needs

needs("aviary")

ROOT = Path(__file__).parents[2]


def test_the_study_converges_and_leaves_nothing_behind(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    study = runpy.run_path(str(ROOT / "models" / "aviary_cooling.py"))
    prob = study["main"]()
    assert prob.driver.result.success
    assert not list(tmp_path.iterdir())
    printed = capsys.readouterr().out
    assert "Gross mass" in printed
    assert "Warning: " in printed

    def along(name, units=None):
        return np.concatenate([prob.get_val(f"traj.{p}.rhs_all.{name}", units) for p in study["PHASES"]])

    assert prob.get_val("mission:range", "nmi") == pytest.approx(study["RANGE"], abs=0.01)
    assert along("cooling:fan_margin").min() >= -1e-6
    # At an optimum the coolant is as hot, and the battery as small, as their limits allow.
    assert along("cooling:motor_T", "degC").max() == pytest.approx(95, abs=0.01)
    assert along("battery_state_of_charge").min() == pytest.approx(0.2, abs=1e-4)
    added = along("drag", "N") - along("drag_without_cooling", "N")
    assert added == pytest.approx(2 * along("cooling:net_drag", "N"))


def test_the_manuals_script_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "aviary.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(script, {})
    printed = capsys.readouterr().out
    assert re.search(r"\d\.\d", printed)
    assert "nan" not in printed

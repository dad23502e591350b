"""The shipped models against their published cases, run as a user would run them."""

import json
from pathlib import Path

import openmdao.api as om
import pytest
from CoolProp.CoolProp import PropsSI

import openmdao_hx as hx
from openmdao_hx.cases.cli import main

MODELS = Path(__file__).parents[1] / "models"
CATALOGUE_VOLUME, CATALOGUE_MASS = 0.0614, 166.0


@pytest.fixture
def run(capsys):
    def run(name, *settings):
        code = main(["run", str(MODELS / f"{name}.toml"), "--json", *(f"--set={s}" for s in settings)])
        out, err = capsys.readouterr()
        assert code == 0, err
        results = json.loads(out)
        return {name: entry["value"] for name, entry in results["outputs"].items()}, results

    return run


def meets_the_specification(design):
    is_effective = design["core.temperature_effectiveness"] >= 0.8381
    return is_effective and design["core.dp_hot"] <= 9050 and design["core.dp_cold"] <= 8790


def test_recuperator(run):
    values, results = run("recuperator")
    assert values["core.effectiveness"] == pytest.approx(0.8381, rel=0.015)
    assert values["core.temperature_effectiveness"] == pytest.approx(0.8381, rel=0.015)
    assert values["core.dp_hot"] == pytest.approx(9050, rel=0.1)
    assert values["core.dp_cold"] == pytest.approx(8790, rel=0.1)
    assert values["core.mass"] == pytest.approx(CATALOGUE_MASS, rel=0.05)
    assert results["warnings"] == []


def test_least_volume_from_the_catalogue(run):
    values, results = run("recuperator_min_volume")
    (best,) = results["front"]
    assert meets_the_specification(best)
    assert best["core.hot_surface"] == values["core.cold_surface"] == "1/9-24.12"
    assert values["core.cold_fin_pitch"] == pytest.approx(1.05e-3)
    assert values["core.volume"] == pytest.approx(CATALOGUE_VOLUME, rel=0.08)


def test_one_model_optimises_under_three_drivers(tmp_path):
    study = (MODELS / "recuperator_min_volume.toml").read_text().partition("[optimize.constraints]")
    bounds = {"width": (0.15, 0.3), "depth": (0.15, 0.3), "height": (1.2, 2)}
    variables = "\n".join(f"core.{n} = {{ lower = {a}, upper = {b} }}" for n, (a, b) in bounds.items())
    optimize = f'[optimize]\nminimize = ["core.volume"]\n[optimize.variables]\n{variables}\n'
    case = tmp_path / "case.toml"
    case.write_text((MODELS / "recuperator.toml").read_text() + optimize + "".join(study[1:]))

    genetic = om.pymooDriver(optimizer="GA", disp=False)
    genetic.alg_settings["pop_size"] = 16
    genetic.run_settings.update(termination=("n_gen", 10), seed=1)
    drivers = [
        (om.ScipyOptimizeDriver(optimizer="SLSQP", disp=False), 0.01),
        (hx.PopulationDriver(pop_size=20, generations=30), 0.02),
        (genetic, 0.3),
    ]
    for driver, band in drivers:
        prob = hx.load_case(case)
        prob.driver = driver
        prob.set_val("core.depth", 0.3)
        assert prob.run_driver().success
        assert prob["core.volume"] == pytest.approx(CATALOGUE_VOLUME, rel=band)


def test_free_fins(run):
    _, results = run("recuperator_free_fins")
    front = results["front"]
    assert len(front) > 5
    assert all(meets_the_specification(design) and design["core.range_margin"] >= 0 for design in front)
    # Published: 25-30 % less volume and 35 % less mass. The bands add 5 points either way.
    assert 0.20 < 1 - min(design["core.volume"] for design in front) / CATALOGUE_VOLUME < 0.35
    assert 0.30 < 1 - front[0]["core.mass"] / CATALOGUE_MASS < 0.40


def test_fin_types(run):
    """Beltrame finds louvered fins lightest, offset-strip fins best at low loss, and wavy fins heavier."""
    _, results = run("plate_fin_topologies")

    def least_mass(loss):
        return {
            name: min(d["core.mass"] for d in front if max(d["core.dp_hot"], d["core.dp_cold"]) <= loss)
            for name, front in results["alternatives"].items()
        }

    at_any_loss, at_low_loss = least_mass(20e3), least_mass(4e3)
    assert sorted(at_any_loss, key=at_any_loss.get) == ["louvered", "offset_strip", "wavy"]
    assert sorted(at_low_loss, key=at_low_loss.get) == ["offset_strip", "louvered", "wavy"]
    assert all(design["core.depth"] <= 0.75 for design in results["front"])


def test_condenser(run):
    values, results = run("condenser")
    assert values["condenser.Q"] == pytest.approx(328e3, rel=0.02)
    assert values["condenser.dp_cold"] == pytest.approx(820, rel=0.2)
    assert values["condenser.hot_out:h"] == pytest.approx(
        PropsSI("H", "P", values["condenser.hot_out:p"], "Q", 0, "Cyclopentane"), abs=30
    )
    assert results["warnings"] == []


def test_condenser_topologies(run):
    """Flat tubes lose least; inline tubes start near twice that and are lighter; staggered are lightest."""
    _, results = run("condenser_topologies")
    fronts, front = results["alternatives"], results["front"]
    least_loss = {name: min(design["condenser.dp_cold"] for design in own) for name, own in fronts.items()}
    assert len(least_loss) == 6
    assert min(least_loss, key=least_loss.get) in ("louvered", "offset_strip")
    assert 1.5 < least_loss["inline"] / min(least_loss.values()) < 2.5
    assert {d["alternative"] for d in front if 1000 < d["condenser.dp_cold"] < 2500} == {"inline"}
    assert min(front, key=lambda design: design["condenser.mass"])["alternative"] == "staggered"
    assert least_loss["staggered"] > 2500


def test_brazed_plate(run):
    values, _ = run("brazed_plate")
    assert values["core.hot_area"] == pytest.approx(0.483, rel=1e-3)
    assert values["core.Q"] == pytest.approx(103e3, rel=0.05)
    assert values["core.dp_hot"] == pytest.approx(23.4e3, rel=0.25)
    assert values["core.dp_cold"] == pytest.approx(6.9e3, rel=0.25)


def test_helium_at_2_k_conserves_energy_on_coolprop(run):
    """Too much is unpublished to compare with the thesis; docs/validation.md gives the difference."""
    values, _ = run("helium_2k")
    for side, T_in, sign in (("hot", 4.5, -1), ("cold", 2.2, 1)):
        h_in = PropsSI("H", "P", values[f"core.{side}_in:p"], "T", T_in, "Helium")
        h_out = PropsSI("H", "P", values[f"core.{side}_out:p"], "T", values[f"core.{side}_out:T"], "Helium")
        assert sign * 0.01 * (h_out - h_in) == pytest.approx(values["core.Q"], rel=2e-3)
    assert 2.2 < values["core.hot_out:T"] < 4.5

"""The shipped plate-fin models against Bhapkar et al. and Beltrame, run as a user would run them."""

import json
from pathlib import Path

import openmdao.api as om
import pytest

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
    """Beltrame finds offset-strip fins best at low loss and wavy fins heavier, as here.

    He also finds louvered fins lightest. Here they are not: their correlation's heat transfer falls
    with the length of the core, which is ten times that of its data, and the results say so.
    """
    _, results = run("plate_fin_topologies")
    front = results["front"]
    assert all(design["core.depth"] <= 0.75 for design in front)
    low_loss = [design for design in front if max(design["core.dp_hot"], design["core.dp_cold"]) < 4e3]
    best = min(low_loss, key=lambda design: design["core.mass"])
    assert best["core.hot_surface"] == "offset_strip"
    assert best["core.hot_louver_angle"] is None
    assert min(design["core.mass"] for design in front) < best["core.mass"]

    least_mass = {"offset_strip": min(design["core.mass"] for design in front)}
    for surface in ("louvered", "wavy"):
        quick = ("optimize.pop_size=20", "optimize.generations=12", "optimize.minimize=core.mass")
        values, results = run("plate_fin_topologies", f"core.hot_surface={surface}", *quick)
        least_mass[surface] = values["core.mass"]
        assert any("fin depth" in warning for warning in results["warnings"])
    assert least_mass["wavy"] > max(least_mass["louvered"], least_mass["offset_strip"])

import numpy as np
import openmdao.api as om
import pytest
from matplotlib import pyplot

import openmdao_hx as hx
from openmdao_hx import plots


def test_a_mission_is_drawn_in_the_unit_on_its_axis_with_its_excursions_ringed(solved, ax):
    problem = solved("fuel_cell_cooling")
    curve, rings = plots.along_nodes(problem, "mission.radiator.dp_hot", ax).lines
    assert ax.get_ylabel() == "radiator.dp_hot (kPa)"
    assert curve.get_ydata() == pytest.approx(problem.get_val("mission.radiator.dp_hot", units="kPa"))
    assert list(rings.get_xdata()) == list(np.flatnonzero(problem["mission.range_margin"] < 0))


def test_very_many_nodes_are_thinned_without_losing_a_peak():
    problem = om.Problem()
    problem.model.add_subsystem("stage", hx.PowerStage(num_nodes=5000))
    problem.setup()
    power = np.random.default_rng(0).uniform(100, 200, 5000)
    power[[1233, 4001]] = 900, 1
    problem.set_val("stage.power_out", power)
    problem.run_model()
    ax = plots.along_nodes(problem, "stage.power_out")
    pyplot.close(ax.figure)
    nodes, values = ax.lines[0].get_data()
    assert len(nodes) < 1100 and {0, 1233, 4001, 4999} <= set(nodes)
    assert values == pytest.approx(power[nodes])


def test_a_front_shows_every_design_and_follows_the_selection(ax):
    problem = om.Problem(driver=hx.PopulationDriver(pop_size=12, generations=2, seed=1))
    problem.model.add_subsystem("stage", hx.PowerStage())
    problem.model.add_design_var("stage.power_out", lower=1e5, upper=5e5)
    problem.model.add_objective("stage.Q")
    problem.model.add_objective("stage.power_in", scaler=-1e-3)
    problem.setup()
    with pytest.raises(ValueError, match="no front"):
        plots.pareto_front(problem.driver, ax)
    problem.run_driver()
    problem.driver.select(1)
    designs, chosen = plots.pareto_front(problem.driver, ax).lines
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("stage.Q (kW)", "stage.power_in (kW)")
    assert designs.get_xdata() * 1e3 == pytest.approx(problem.driver.front["stage.Q"])
    assert designs.get_xdata() == pytest.approx(0.02 * designs.get_ydata())
    assert chosen.get_xydata()[0] * 1e3 == pytest.approx(
        [problem["stage.Q"][0], problem["stage.power_in"][0]]
    )

    ax.clear()
    plots.pareto_front(problem.driver, ax, x="stage.power_out")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("stage.power_out (kW)", "stage.Q (kW)")

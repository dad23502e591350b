"""Choosing from a front, comparing fronts, and the settings of a population."""

import numpy as np
import pytest
from scipy.stats import pearsonr
from search_samples import bowls, formulas, front_of

import openmdao_hx as hx
from openmdao_hx.optimize.algorithms.decision import hypervolumes


def parabola(offset=0.0, **options):
    """a = x and b = 100 (1 - x)**2, from x = 0 to 1."""
    lines = ["a = x", f"b = 100 * ((1 - x)**2 + y + {offset})"]
    prob = formulas(lines, "ab", algorithm="SLSQP", pop_size=129, **options)
    prob.setup()
    prob.run_driver()
    return prob


@pytest.mark.parametrize(
    ("selection", "weights", "x"),
    [
        ("pseudo_weights", None, (3 - 5**0.5) / 2),  # 1 - a = 1 - b / 100
        ("pseudo_weights", {"a": 1, "b": 0}, 0),
        ("weighted_sum", {"a": 1, "b": 2}, 0.75),  # 1 = 4 (1 - x)
        ("weighted_sum", {"b": 2, "a": 3}, 0.25),
        ("knee", None, 0.5),  # where the front is parallel to its chord
    ],
)
def test_selection(selection, weights, x):
    prob = parabola(selection=selection, weights=weights)
    assert prob["x"] == pytest.approx(x, abs=0.015)
    assert prob.driver.front["x"][prob.driver.selected] == prob["x"]


def test_another_design_is_selected_without_a_new_search():
    prob = parabola()
    prob.driver.select(-1)
    assert (prob["a"], prob.driver.selected) == (prob.driver.front["a"][-1], len(prob.driver.front["a"]) - 1)
    prob.driver.options["selection"] = "knee"
    prob.driver.select()
    assert prob["x"] == pytest.approx(0.5, abs=0.015)
    with pytest.raises(IndexError, match="no row 500"):
        prob.driver.select(500)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": {"a": 1}}, "b has none"),
        ({"weights": {"a": 1, "bb": 1}}, "bb is not an objective"),
        ({"weights": {"a": 1, "b": -1}}, "at least 0"),
        ({"weights": {"a": 0, "b": 0}}, "all are 0"),
        ({"weights": {"a": 1, "b": 1}, "selection": "knee"}, "knee does not depend"),
        ({"crowding": "mnn", "algorithm": "NSGA3"}, "NSGA3 has none"),
        ({"resume": True}, "no checkpoint"),
    ],
)
def test_bad_options_are_refused_before_the_search(options, cause):
    prob = bowls(**options)
    with pytest.raises(ValueError, match=cause):
        prob.run_driver()
    assert prob.driver.result.model_evals == 0


def test_correlations():
    driver = parabola().driver
    assert driver.correlations["x"]["b"] == pytest.approx(pearsonr(driver.front["x"], driver.front["b"])[0])
    assert driver.correlations["x"]["a"] == pytest.approx(1)
    assert np.isnan(driver.correlations["y"]["a"])  # y is 0 all along the front


def test_hypervolumes_by_hand():
    ends, middle = np.array([[0.0, 10], [2, 0]]), np.array([[1.0, 5]])
    assert hypervolumes([ends, middle]) == pytest.approx([0.21 / 0.46, 0.36 / 0.46])


def test_fronts_are_ranked_on_the_same_objectives_only():
    drivers = {"worse": parabola(0.3).driver, "unrun": hx.PopulationDriver(), "better": parabola().driver}
    ranking = hx.rank_fronts(drivers)
    assert list(ranking) == ["better", "worse", "unrun"]
    assert [ranking["better"], ranking["unrun"]] == pytest.approx([1, 0])
    other = formulas(["a = x + y"], "a", algorithm="SLSQP")
    other.setup()
    other.run_driver()
    with pytest.raises(ValueError, match="objectives of other differ"):
        hx.rank_fronts(drivers | {"other": other.driver})


def test_a_latin_hypercube_start_has_a_design_in_every_stripe():
    prob = formulas(["a = x", "b = -x + 0 * y"], "ab", pop_size=20, generations=1, sampling="latin_hypercube")
    prob.setup()
    assert (np.array(front_of(prob)["x"]) * 20).astype(int).tolist() == list(range(20))


def test_mnn_spreads_three_objectives_more_evenly():
    def closest_pairs(crowding):
        lines = ["a = x", "b = y", "c = 2 - x - y"]
        prob = formulas(lines, "abc", pop_size=40, generations=15, crowding=crowding)
        prob.setup()
        points = np.array([front_of(prob)["x"], prob.driver.front["y"]]).T
        return np.sort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1].mean()

    assert closest_pairs("mnn") > 1.2 * closest_pairs("distance")


@pytest.mark.parametrize("objectives", ["a", "ab"])
def test_a_search_stops_once_it_has_settled(objectives):
    lines = ["a = 1e6 * (1 + x**2 + y**2)", "b = (x - 1)**2 + y**2"]
    tolerance = 1e-4 if objectives == "a" else 0.02
    prob = formulas(lines, objectives, pop_size=30, generations=500, tolerance=tolerance, patience=5)
    prob.setup()
    assert min(front_of(prob)["a"]) == pytest.approx(1e6, rel=5e-3)
    assert 5 < prob.driver.iter_count < 100

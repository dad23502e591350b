"""The `[optimize]` table."""

import pytest

VARIABLE = '"core.UA" = { lower = "100 W/K", upper = "9 kW/K" }'
ONE_OBJECTIVE = ('minimize = ["core.UA"]', "")


def study(cooler, *changes):
    return cooler.write(*changes, extra=cooler.study)


def test_the_front_holds_variables_objectives_and_constraints(cooler):
    results = study(cooler).results()
    front = results["front"]
    assert len(front) > 5
    for design in front:
        ntu = design["core.UA"] / 2000
        expected = {"core.UA": 2000 * ntu, "core.Q": 2e5 * ntu / (1 + ntu), "core.pinch": 100 / (1 + ntu)}
        assert design == pytest.approx(expected, rel=1e-6)
        assert design["core.pinch"] >= 30
    assert results["outputs"]["core.UA"]["value"] in [design["core.UA"] for design in front]


def test_an_objective_may_be_constrained_too(cooler):
    study(cooler, ('"core.pinch" = { lower = "30 °C" }', 'core.Q = { upper = "80 kW" }'))
    front = cooler.results()["front"]
    assert 70e3 < max(design["core.Q"] for design in front) <= 80e3
    assert set(front[0]) == {"core.UA", "core.Q"}


def test_options_whole_numbers_and_lists(cooler):
    variables = """\
"core.arrangement" = { choices = ["parallel", "counterflow"] }, \
"core.UA" = { lower = 1997.5, upper = 2000.5, integer = true }, \
"oil.T" = { choices = ["120 °C", "80 °C"] }"""
    results = study(cooler, ONE_OBJECTIVE, (VARIABLE, variables)).results()
    (best,) = results["front"]
    assert (best["core.arrangement"], best["core.UA"], best["oil.T"]) == ("counterflow", 2000, 393.15)
    assert results["outputs"]["core.arrangement"]["value"] == "counterflow"


def test_an_input_of_one_choice_is_null_in_the_others(cooler):
    variables = """\
"core.Q_target" = { lower = "10 kW", upper = "140 kW" }, "core.mode" = { choices = ["rate", "size"] }"""
    changes = ('minimize = ["core.UA"]', 'minimize = ["core.effectiveness"]'), (VARIABLE, variables)
    front = study(cooler, *changes).results("--set", "optimize.generations=1")["front"]
    assert {design["core.mode"] for design in front} == {"rate", "size"}
    for design in front:
        assert (design["core.Q_target"] is None) == (design["core.mode"] == "rate")
        assert design["core.Q"] == pytest.approx(design["core.Q_target"] or 1e5, rel=1e-6)


def test_a_choice_of_fluid_follows_the_connections(cooler):
    fluids = ", ".join(f'{{ name = "cp {cp}", rho = 900, cp = {cp}, mu = 1, k = 1 }}' for cp in (900, 2000))
    study(cooler, ONE_OBJECTIVE, (VARIABLE, f'"oil.fluid" = {{ choices = [{fluids}] }}'))
    (best,) = cooler.results()["front"]
    assert (best["oil.fluid"], best["core.Q"]) == ("cp 2000", pytest.approx(1e5, rel=1e-6))


def test_bounds_decide_whether_nodes_share_a_variable(cooler):
    changes = [("T = 293.15", "T = [293.15, 300]"), ('minimize = ["core.UA"]', "")]
    study(cooler, *changes, (VARIABLE, '"oil.mdot" = { lower = 0.9, upper = 1 }'))
    first, second = cooler.value("oil.mdot")
    assert first == second
    study(cooler, *changes, (VARIABLE, '"oil.mdot" = { lower = [0.9, 1.1], upper = [1, 1.2] }'))
    first, second = cooler.value("oil.mdot")
    assert first <= 1 < 1.1 <= second


def test_a_shared_input_follows_its_variable(cooler):
    second = '[components.next]\ntype = "ConductanceHX"\nhot_in = "core.hot_out"\ncold_in = "core.cold_out"\n'
    cooler.write(("[optimize]", second + 'UA = { from = "core.UA" }\n[optimize]'), extra=cooler.study)
    outputs = cooler.results()["outputs"]
    assert outputs["next.UA"] == outputs["core.UA"]
    assert "name that instead" in cooler.refusal("--set", "optimize.minimize=next.UA")


def test_set_reaches_the_study(cooler):
    study(cooler)
    front = cooler.results("--set", "optimize.variables.core.UA.upper=1 kW/K")["front"]
    assert 500 < max(design["core.UA"] for design in front) <= 1000
    assert [design["core.UA"] for design in cooler.results("--set", "core.UA=3 kW/K")["front"]] == [3000]
    assert cooler.results("--set", "core.UA=90 kW/K", "--set", "optimize=false")["front"] == []


def test_nothing_feasible(cooler):
    code, out, err = study(cooler, ("30 °C", "99 °C")).run("--json", "--out", "results")
    assert (code, out) == (1, "")
    assert "core.UA = " in err
    assert "it must be at least 99 K" in err
    assert [file.name for file in (cooler.path.parent / "results").iterdir()] == ["checkpoint.json"]


@pytest.mark.parametrize(
    ("changes", "key", "remedy"),
    [
        ([("pop_size", "popsize")], "optimize.popsize", "'pop_size'"),
        ([("= 12\n", "= 1e9\n")], "optimize.pop_size", "at most 2,000"),
        ([("= 12\n", "= 2000\n"), ("= 5\n", "= 9000\n")], "optimize.generations", "10,000,000"),
        ([("pop_size = 12", 'algorithm = "NSGA4"')], "optimize.algorithm", "did you mean"),
        ([("pop_size = 12", 'algorithm = "pso"')], "optimize.algorithm", "use NSGA2 or NSGA3"),
        ([('["core.Q"]', '["core.QQ"]')], "optimize.maximize", "'Q'"),
        ([('["core.Q"]', "[]"), ONE_OBJECTIVE], "optimize.minimize", "no objective"),
        ([(VARIABLE, "")], "optimize.variables", "give from 1"),
        ([('"core.UA" = {', '"core.AU" = {')], "optimize.variables.core.AU", "has no 'AU'"),
        ([('"core.UA" = {', '"core.Q" = {')], "optimize.variables.core.Q", "constrain it"),
        ([('"core.UA" = {', '"core.cells" = {')], "optimize.variables.core.cells", "needs choices"),
        ([("100 W/K", "10 kW/K")], "optimize.variables.core.UA", "swap"),
        ([('lower = "100 W/K", ', "")], "optimize.variables.core.UA", "both lower and upper"),
        ([("100 W/K", "100 W")], "optimize.variables.core.UA.lower", "W/K"),
        ([('"9 kW/K"', '9e3, also = ["oil.T"]')], "optimize.variables.core.UA.also", "remove it"),
        ([('lower = "30 °C"', "")], "optimize.constraints.core.pinch", "give lower"),
        ([("mdot = 0.5", "mdot = -0.5")], "components.water.mdot", "at least 0"),
        (
            [
                ('"ConductanceHX"', '"PlateFinHX"'),
                ('UA = "2 kW/K"', 'hot_fin_pitch = "1 mm"'),
                (VARIABLE, '"core.hot_surface" = { choices = ["1/8-15.2", "1/9-24.12"] }'),
            ],
            "components.core.hot_fin_pitch",
            "remove it",
        ),
    ],
)
def test_bad_input(cooler, changes, key, remedy):
    message = study(cooler, *changes).refusal()
    assert f"{key}:" in message
    assert remedy in message


def test_a_choice_that_its_component_cannot_take_is_refused(cooler):
    variables = '"oil.given" = { choices = ["quality", "T"] }, "oil.mdot" = { lower = 1, upper = 2 }'
    message = study(cooler, (VARIABLE, variables)).refusal()
    assert "optimize.variables.oil.mdot" in message
    assert "no saturation line" in message

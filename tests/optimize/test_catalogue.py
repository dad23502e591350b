"""Choices that change a component's equations, or preset its inputs."""

import numpy as np
import openmdao.api as om
import pytest

import openmdao_hx as hx

PITCHES = {"fine": 1.0, "coarse": 3.0}


class Fin(hx.EquationComponent):
    """Like an exchanger's surfaces: `fine` and `coarse` are plain fins of a preset pitch."""

    def initialize(self):
        self.options.declare("surface", "plain", values=("plain", "louvered", *PITCHES))

    def _equation_options(self):
        return {"surface": "louvered" if self.options["surface"] == "louvered" else "plain"}

    def _presets(self):
        return {"pitch": PITCHES[self.options["surface"]]} if self.options["surface"] in PITCHES else {}

    def define(self, v):
        if self.options["surface"] == "louvered":
            shape = 2 + v.input("angle", 0.5, "rad", "Louver angle", geometry=True)
        else:
            shape = v.input("roughness", 1.0, None, "Only plain fins have this")
        gain = shape * v.length("pitch", 2.0, "Pitch") * v.input("flow", 1.0, None, "Flow")
        v.output("gain", gain, None, "Gain")
        v.output("loss", gain**2, None, "Loss")


class Pair(om.Group):
    def setup(self):
        self.add_subsystem("hot", Fin())
        self.add_subsystem("cold", Fin())


def fins(choices, *, built_in_setup=False):
    prob = om.Problem(Pair() if built_in_setup else None, hx.PopulationDriver(pop_size=16, generations=8))
    if not built_in_setup:
        prob.model.add_subsystem("hot", Fin())
        prob.model.add_subsystem("cold", Fin())
    prob.driver.add_variable("hot.surface", choices=choices, also=["cold.surface"])
    prob.model.add_objective("cold.gain", scaler=-1)
    return prob


@pytest.mark.parametrize("solver", [None, om.NonlinearBlockGS])
def test_an_input_that_only_some_choices_have(solver):
    prob = fins(["plain", "louvered"])
    if solver:
        prob.model.nonlinear_solver = solver(iprint=-1)
    prob.driver.add_variable("hot.angle", lower=10, upper=40, units="deg", also=["cold.angle"])
    prob.model.add_objective("hot.loss")
    prob.setup()
    for side in ("hot", "cold"):
        prob.set_val(f"{side}.flow", 5.0)
        prob.set_val(f"{side}.roughness", 0.7)
    prob.run_driver()

    front = prob.driver.front
    louvered = front["hot.surface"] == "louvered"
    assert (~louvered).sum() == 1 < louvered.sum()
    assert np.isnan(front["hot.angle"][~louvered]).all()
    assert (
        np.radians(10) <= front["hot.angle"][louvered].min() < np.nanmax(front["hot.angle"]) <= np.radians(40)
    )
    assert front["cold.gain"] == pytest.approx(np.where(louvered, 2 + front["hot.angle"], 0.7) * 2 * 5)


@pytest.mark.parametrize("built_in_setup", [False, True])
def test_the_model_is_left_set_up_with_the_chosen_options_and_the_users_values(built_in_setup):
    prob = fins(["louvered", "plain"], built_in_setup=built_in_setup)
    prob.driver.add_variable("cold.angle", choices=[0.25])
    prob.setup(force_alloc_complex=True)
    prob.set_val("cold.flow", 5.0)
    prob.run_driver()
    prob.run_model()

    assert [prob.model.hot.options["surface"], prob.model.cold.options["surface"]] == ["louvered"] * 2
    assert prob["cold.gain"] == pytest.approx(2.25 * 2 * 5)
    assert prob.compute_totals("cold.gain", "cold.angle")["cold.gain", "cold.angle"] == pytest.approx(10)


@pytest.mark.parametrize(("choices", "pitch"), [(["fine", "coarse", "plain"], 3.0), (["fine", "plain"], 2.0)])
def test_a_catalogue_name_brings_its_sizes(choices, pitch):
    prob = fins(choices)
    prob.model.cold.options["surface"] = "fine"
    prob.setup()
    for _ in range(2):  # what the first run left is not taken for the user's own value
        prob.run_driver()
        assert prob["cold.pitch"] == prob["cold.gain"] == pitch


def test_a_preset_never_overwrites_a_value_nor_is_overwritten():
    prob = fins(["fine", "coarse"])
    prob.setup()
    prob.set_val("cold.pitch", 2.5)
    with pytest.raises(ValueError, match=r"hot.surface: .* set cold.pitch, which was given a value"):
        prob.run_driver()

    prob = fins(["plain", "coarse"])
    prob.model.add_design_var("hot.pitch", lower=1, upper=2)
    prob.setup()
    with pytest.raises(ValueError, match=r"set hot.pitch, which is also a variable"):
        prob.run_driver()

    prob = fins(["fine", "coarse"])
    prob.model.connect("hot.pitch", "cold.pitch")
    prob.setup()
    with pytest.raises(ValueError, match="which is also connected"):
        prob.run_driver()


def test_a_choice_that_breaks_the_model_is_refused_and_the_model_given_back():
    prob = fins(["plain", "louvered"])
    prob.model.add_design_var("hot.roughness", lower=1, upper=2)
    prob.setup()
    prob.set_val("hot.flow", 5.0)
    with pytest.raises(ValueError, match=r"hot.surface = 'louvered'.*cannot be set up"):
        prob.run_driver()

    prob.run_model()
    assert prob["hot.gain"] == 10


def test_an_unknown_choice_is_refused():
    prob = fins(["plain", "louvred"])
    prob.setup()
    with pytest.raises(ValueError, match=r"hot.surface: .*louvred"):
        prob.run_driver()


def test_an_option_of_a_foreign_component():
    class Price(om.ExplicitComponent):
        def initialize(self):
            self.options.declare("alloy", "steel")

        def setup(self):
            self.price = {"steel": 2.0, "aluminium": 1.0, "titanium": 9.0}[self.options["alloy"]]
            self.add_output("cost")

        def compute(self, inputs, outputs):
            outputs["cost"] = self.price

    prob = om.Problem(driver=hx.PopulationDriver(pop_size=8, generations=2))
    prob.model.add_subsystem("price", Price())
    prob.driver.add_variable("price.alloy", choices=["steel", "aluminium", "titanium"])
    prob.model.add_objective("price.cost")
    prob.setup()
    prob.run_driver()

    assert prob["price.cost"] == 1
    assert prob.driver.unbatched_reason == "a variable changes an option of price"

import openmdao.api as om
import pytest

import openmdao_hx as hx


def model(source_fluid):
    prob = om.Problem()
    prob.model.add_subsystem("feed", hx.FlowStart(fluid=source_fluid))
    prob.model.add_subsystem("core", hx.ConductanceHX(hot_fluid="Air"))
    return prob


def test_a_port_carries_the_flow_whatever_the_fluids_spelling():
    prob = model("AIR")
    hx.connect_flow(prob.model, "feed.outlet", "core.hot_in")
    prob.setup()
    prob["feed.mdot"], prob["feed.T"] = 0.7, 500
    prob.run_model()
    for name in ("mdot", "p", "h"):
        assert prob[f"core.hot_in:{name}"] == prob[f"feed.outlet:{name}"]
    assert prob["core.hot_out:mdot"] == 0.7


def test_connecting_two_fluids_is_an_error():
    with pytest.raises(ValueError, match=r"feed\.outlet carries Water but core\.hot_in expects Air"):
        hx.connect_flow(model("Water").model, "feed.outlet", "core.hot_in")


def test_two_fluids_joined_by_hand_are_caught_too():
    prob = model("Water")
    prob.model.connect("feed.outlet:h", "core.hot_in:h")
    prob.setup()
    with pytest.raises(ValueError, match="carries Water"):
        prob.run_model()


def test_a_mistyped_port_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'hot_in'"):
        hx.connect_flow(model("Air").model, "feed.outlet", "core.hot_inn")

"""Small models that tests share."""

from typing import NamedTuple

import numpy as np
import openmdao.api as om

import openmdao_hx as hx


class Feed(NamedTuple):
    """An inlet stream. `state` is its temperature, or else what `given` names."""

    fluid: object
    mdot: object
    p: object
    state: object
    given: str = "T"


def rig(cls, hot, cold, options=None, **inputs):
    """An exchanger fed by two streams, set up, with its own variables promoted."""
    options = dict(options or {})
    nodes = options.setdefault(
        "num_nodes", max(np.size(x) for x in (*hot[1:4], *cold[1:4], *inputs.values()))
    )
    prob = om.Problem(reports=False)
    feeds = {"hot": hot, "cold": cold}
    for side, feed in feeds.items():
        prob.model.add_subsystem(side, hx.FlowStart(fluid=feed.fluid, given=feed.given, num_nodes=nodes))
    prob.model.add_subsystem(
        "core", cls(hot_fluid=hot.fluid, cold_fluid=cold.fluid, **options), promotes=["*"]
    )
    for side in feeds:
        hx.connect_flow(prob.model, f"{side}.outlet", f"{side}_in")
    prob.setup()
    for side, feed in feeds.items():
        for name, value in (("mdot", feed.mdot), ("p", feed.p), (feed.given, feed.state)):
            prob.set_val(f"{side}.{name}", value)
    for name, value in inputs.items():
        prob.set_val(name, value)
    return prob


def run(cls, hot, cold, options=None, **inputs):
    prob = rig(cls, hot, cold, options, **inputs)
    prob.run_model()
    return prob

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


def system(part, hot=None, *, off_design=None, setup=None, **inputs):
    """`part` as the subsystem `s`, set up. A double underscore in an input's name stands for a dot.

    `off_design` holds the arguments of `add_off_design` for a subsystem `off`.
    """
    prob = om.Problem(reports=False)
    if hot:
        nodes = part.options["num_nodes"]
        prob.model.add_subsystem("hot", hx.FlowStart(fluid=hot.fluid, given=hot.given, num_nodes=nodes))
    prob.model.add_subsystem("s", part)
    if hot:
        hx.connect_flow(prob.model, "hot.outlet", f"s.{next(iter(part.inlets))}")
    if off_design is not None:
        hx.add_off_design(prob.model, "s", "off", **off_design)
    prob.setup(**(setup or {}))
    for name, value in (("mdot", hot.mdot), ("p", hot.p), (hot.given, hot.state)) if hot else ():
        prob.set_val(f"hot.{name}", value)
    for name, value in inputs.items():
        name = name.replace("__", ".")
        prob.set_val(name if name.startswith("off.") else f"s.{name}", value)
    return prob


def solved(part, hot=None, **arguments):
    prob = system(part, hot, **arguments)
    prob.run_model()
    return prob


def assert_totals_match_differences(prob, of, wrt, tolerance=1e-4):
    """Each derivative within `tolerance` of itself, or of a thousandth of output over input."""
    prob.run_model()
    exact, nominal = prob.compute_totals(of, wrt), {name: prob[name].copy() for name in of}
    for name in wrt:
        start = prob[name].copy()
        for i in range(start.size):
            step, sides = 1e-5 * abs(start[i]), []
            for sign in (1, -1):
                prob[name] = start + sign * step * np.eye(start.size)[i]
                prob.run_model()
                sides.append({output: prob[output].copy() for output in of})
            for output in of:
                differenced = (sides[0][output] - sides[1][output]) / (2 * step)
                scale = np.maximum(np.abs(differenced), 1e-3 * np.abs(nominal[output]).max() / abs(start[i]))
                assert (np.abs(exact[output, name][:, i] - differenced) <= tolerance * scale).all(), (
                    output,
                    name,
                    exact[output, name][:, i],
                    differenced,
                )
        prob[name] = start


def wide_differences(prob, of, name):
    """Central ones by a single input, over steps that stand clear of another library's solver tolerance."""
    middle, ends = prob[name].item(), []
    for value in (middle * (1 + 1e-3), middle * (1 - 1e-3), middle):
        prob[name] = value
        prob.run_model()
        ends.append(np.ravel([prob[output] for output in of]))
    return (ends[0] - ends[1]) / (2e-3 * middle)

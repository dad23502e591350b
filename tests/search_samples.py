"""Small models with known fronts, in a module that worker processes can import."""

import numpy as np
import openmdao.api as om

import openmdao_hx as hx


def formulas(lines, objectives, *, bounds=(0.0, 1.0), variables="xy", **options):
    """A plain OpenMDAO model, not yet set up."""
    prob = om.Problem(driver=hx.PopulationDriver(**options), reports=False)
    prob.model.add_subsystem("c", om.ExecComp(lines, **dict.fromkeys(variables, 0.3)), promotes=["*"])
    for name in variables:
        prob.model.add_design_var(name, *bounds)
    for name in objectives:
        prob.model.add_objective(name)
    return prob


def bowls(**options):
    """Squared distances from (0, 0) and from (1, 0.5). On the front their roots add up to `BOWLS_APART`."""
    lines = ["a = x**2 + y**2", "b = (x - 1)**2 + (y - 0.5)**2 + shift"]
    prob = formulas(lines, "ab", bounds=(-1.0, 2.0), **options)
    prob.setup()
    prob["shift"] = 0
    return prob


BOWLS_APART = np.hypot(1, 0.5)


class Fragile(om.ExplicitComponent):
    """Fails on the third of its designs that have y above 2/3, in four ways. Its front is b = 1 - a**0.5."""

    def setup(self):
        for name in "xy":
            self.add_input(name, 0.9)
        for name in "ab":
            self.add_output(name)
        self.declare_partials("*", "*", method="fd")
        self.failures = 0

    def compute(self, inputs, outputs):
        x, y = inputs["x"][0], inputs["y"][0]
        self.failures += y > 2 / 3
        if y > 8 / 9:
            raise om.AnalysisError("no solution") if x < 0.5 else FileNotFoundError("no output file")
        if y > 7 / 9:
            np.linalg.inv(np.zeros((2, 2)))
        outputs["a"] = x**2
        outputs["b"] = np.nan if y > 6 / 9 else 1 - x + (y - 0.5) ** 2


def fragile(**options):
    prob = om.Problem(driver=hx.PopulationDriver(**options), reports=False)
    prob.model.add_subsystem("c", Fragile(), promotes=["*"])
    for variable, objective in ("xa", "yb"):
        prob.model.add_design_var(variable, 0, 1)
        prob.model.add_objective(objective)
    prob.setup()
    return prob


def recuperator(surfaces=(), **options):
    prob = om.Problem(driver=hx.PopulationDriver(**options), reports=False)
    model = prob.model
    for name in ("gas", "air"):
        model.add_subsystem(name, hx.FlowStart(fluid="Air"))
    model.add_subsystem("core", hx.PlateFinHX(material="Inconel625", cells=2))
    hx.connect_flow(model, "gas.outlet", "core.hot_in")
    hx.connect_flow(model, "air.outlet", "core.cold_in")
    model.add_design_var("core.depth", lower=50, upper=400, units="mm")
    prob.driver.add_variable("core.height", lower=0.2, upper=1.0)
    if surfaces:
        prob.driver.add_variable("core.hot_surface", choices=surfaces)
    model.add_objective("core.mass")
    model.add_objective("core.Q", scaler=-1)
    model.add_constraint("core.dp_cold", upper=2, units="kPa")
    prob.setup()
    prob.set_val("gas.T", 600, units="degC")
    return prob


def front_of(prob):
    assert prob.run_driver().success
    return {name: column.tolist() for name, column in prob.driver.front.items()}


class Scaled(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("factors", [1.0, 1.0])

    def setup(self):
        self.add_input("x")
        self.add_output("y", shape=2)
        self.offset = getattr(self, "offset", 0.0)

    def compute(self, inputs, outputs):
        outputs["y"] = np.log(inputs["x"]) * self.options["factors"] + self.offset


class Builder(om.Group):
    """Makes its component anew at each set-up."""

    def setup(self):
        self.add_subsystem("c", Scaled())

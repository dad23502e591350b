"""Belongs with tests/core/compat, but needs the adapters' environment."""

from extras import needs
from private_names import leans_on

from openmdao_hx.core.compat.pycycle_points import design_point, off_design_points


@leans_on("MPCycle._des_pnt", "MPCycle._od_pnts")
def check_points(pyc):
    cycle, design, cruise = pyc.MPCycle(), pyc.Cycle(design=True), pyc.Cycle(design=False)
    assert design_point(cycle) is None
    cycle.pyc_add_pnt("design", design)
    cycle.pyc_add_pnt("cruise", cruise)
    assert design_point(cycle) is design
    assert off_design_points(cycle) == [cruise]


def test_the_points_of_a_cycle():
    check_points(needs("pycycle.api"))

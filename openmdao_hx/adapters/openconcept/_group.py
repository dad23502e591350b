"""The Group that stands in for OpenConcept's."""

import numpy as np
import openmdao.api as om

from ._geometry import CASE_THICKNESS_MM, SIZES, Geometry
from ._rating import Details, Rating


class HXGroup(om.Group):
    """A crossflow core of offset-strip fins, with the variables of OpenConcept 1.2.6's `HXGroup`.

    Give it `mdot`, `T_in` and `rho` of each side, as in `mdot_cold`. It returns `heat_transfer`,
    `T_out_hot`, `T_out_cold`, `component_weight`, and `delta_p_hot` and `delta_p_cold`, which are
    negative for a loss. Sizes that are set without a unit are in millimetres.
    """

    def initialize(self) -> None:
        self.options.declare(
            "num_nodes", 1, types=(int, np.integer), lower=1, desc="Number of operating points"
        )

    def setup(self) -> None:
        nodes = self.options["num_nodes"]
        self.add_subsystem("geometry", Geometry(), promotes=["*"])
        self.add_subsystem("rating", Rating(num_nodes=nodes), promotes=["*"])
        self.add_subsystem("details", Details(num_nodes=nodes), promotes=["*"])
        # OpenConcept's scripts set and bound these without a unit, and mean millimetres.
        for name, (millimetres, _) in SIZES.items():
            self.set_input_defaults(name, millimetres, units="mm")
        self.set_input_defaults("case_thickness", CASE_THICKNESS_MM, units="mm")

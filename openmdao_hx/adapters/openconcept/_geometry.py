"""Our offset-strip core, from OpenConcept's clear channel sizes and counts."""

from ...core.equations.variables import Variables
from ...core.smooth import Expr
from ...exchangers.cores.fins import OffsetStripFins, require_thin_fins
from ...exchangers.cores.topology import Box
from ...exchangers.thermal.streams import SIDES
from ._component import PlainNumberComponent

#: Each size's default in millimetres, and its meaning.
SIZES = {
    "fin_thickness": (0.102, "Thickness of the fins of both sides"),
    "plate_thickness": (0.2, "Thickness of the parting plates"),
    "channel_width_cold": (1.35, "Clear distance between cold fins"),
    "channel_height_cold": (14.0, "Clear height of a cold channel"),
    "fin_length_cold": (6.0, "Length of one cold strip along the flow"),
    "channel_width_hot": (1.0, "Clear distance between hot fins"),
    "channel_height_hot": (1.0, "Clear height of a hot channel"),
    "fin_length_hot": (6.0, "Length of one hot strip along the flow"),
}
CASE_THICKNESS_MM = 2.0

_COUNT_PREFIX = "ac|propulsion|thermal|hx|"
_COUNTS = {
    "n_wide_cold": (430.0, "Number of cold channels across one layer"),
    "n_long_cold": (3.0, "Number of strips along the cold flow"),
    "n_tall": (19.0, "Number of layers of each stream"),
}


class _ChannelFins(OffsetStripFins):
    """Fins whose sizes follow from a clear channel, in place of inputs of their own."""

    def __init__(self, v: Variables, sizes: dict[str, Expr], side: str) -> None:
        thickness, height = sizes["fin_thickness"], sizes[f"channel_height_{side}"]
        require_thin_fins(v, thickness, height, f"channel_height_{side}")
        self.strip_length = sizes[f"fin_length_{side}"]
        self._sizes = {
            "fin_pitch": sizes[f"channel_width_{side}"] + thickness,
            "fin_height": height + thickness,
            "fin_thickness": thickness,
            "strip_length": self.strip_length,
        }
        super().__init__(v)

    def _length(self, name: str, default: float, description: str) -> Expr:
        return self._sizes[name]

    @property
    def fin_area_share(self) -> Expr:
        return self._fin_perimeter / self._perimeter


class Stack:
    """Declares the inputs that shape the core, and lays it out as `PlateFinHX` does in crossflow."""

    def __init__(self, v: Variables) -> None:
        sizes = {name: v.length(name, mm / 1e3, words) for name, (mm, words) in SIZES.items()}
        self.counts = {
            name: v.input(_COUNT_PREFIX + name, default, None, words, geometry=True, above=0)
            for name, (default, words) in _COUNTS.items()
        }
        self.fins = {side: _ChannelFins(v, sizes, side) for side in SIDES}
        self.plate_thickness, self.layers = sizes["plate_thickness"], self.counts["n_tall"]
        hot, cold = self.fins["hot"], self.fins["cold"]
        self.box = box = Box(
            width=self.counts["n_wide_cold"] * cold.pitch,
            height=self.layers * (hot.height + cold.height + 2 * self.plate_thickness),
            depth=self.counts["n_long_cold"] * cold.strip_length,
        )
        self.plate_area = 2 * self.layers * box.width * box.depth
        self.metal_volume = self.plate_area * self.plate_thickness
        self.faces, self.passages = {}, {}
        for side, across, along in (("hot", box.depth, box.width), ("cold", box.width, box.depth)):
            self.faces[side] = across * box.height
            self.passages[side] = self.fins[side].passage(self.layers * across, along, self.faces[side])
            self.metal_volume += self.fins[side].metal_volume(self.layers * across, along)


class Geometry(PlainNumberComponent):
    """The dimensions, areas and mass, which all nodes share."""

    def define(self, v: Variables) -> None:
        stack = Stack(v)
        case = v.input("case_thickness", CASE_THICKNESS_MM / 1e3, "m", "Thickness of the case", at_least=0)
        density = v.input("material_rho", 2700.0, "kg/m**3", "Density of the metal", above=0)

        box = stack.box
        # OpenConcept's case also closes the hot stream's two faces, which `PlateFinHX` leaves open.
        case_area = 2 * box.depth * (box.width + box.height)
        mass = density * (stack.metal_volume + case * case_area)
        v.output("component_weight", mass, "kg", "Dry mass of the fins, plates and case")
        v.output("length_overall", box.depth, "m", "Length of the cold stream's path")
        v.output("width_overall", box.width, "m", "Length of the hot stream's path")
        v.output("height_overall", box.height, "m", "Height of the stack")
        v.output("frontal_area", stack.faces["cold"], "m**2", "Area of the face that the cold stream meets")
        for name, count in stack.counts.items():
            v.output(name, count, None, f"{_COUNTS[name][1]}: a copy of {_COUNT_PREFIX}{name}")
        for side in SIDES:
            fins, passage = stack.fins[side], stack.passages[side]
            for name, value, units, words in (
                ("xs_area", passage.flow_area, "m**2", "Free flow area"),
                ("heat_transfer_area", passage.area, "m**2", "Wetted area, strip edges included,"),
                ("dh", passage.diameter, "m", "Hydraulic diameter"),
                ("fin_area_ratio", fins.fin_area_share, None, "Fin area over wetted area"),
                (
                    "contraction_ratio",
                    passage.flow_area / stack.faces[side],
                    None,
                    "Free flow over face area",
                ),
                ("alpha", fins.spacing / fins.gap, None, "Channel width over height"),
                ("delta", fins.thickness / fins.strip_length, None, "Fin thickness over strip length"),
                ("gamma", fins.thickness / fins.spacing, None, "Fin thickness over channel width"),
            ):
                v.output(f"{name}_{side}", value, units, f"{words} of the {side} side")

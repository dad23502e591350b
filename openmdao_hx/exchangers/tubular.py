"""What cores share in which one stream runs in tubes and the other across them."""

from dataclasses import dataclass
from typing import ClassVar

from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from ..core.smooth import Expr
from ..properties.fluid import Fluid
from ..properties.lookup import as_fluid
from .cores.topology import whole_number
from .geometric import GeometricHX
from .thermal.layout import Layout
from .thermal.streams import SIDES


@dataclass(frozen=True)
class Circuit:
    """The way of the tube-side stream through the core."""

    layout: Layout
    inside: str
    outside: str
    #: Loss coefficient of all the turns between passes.
    bends: Expr
    ranges: tuple[Range, ...]

    @property
    def passes(self) -> Expr:
        return self.layout.passes


class TubularHX(GeometricHX):
    """Tubes run along `width` and stack along `height`; the outside stream runs along `depth`."""

    _arrangements: ClassVar[tuple[str, ...]] = ("crossflow", "counterflow", "parallel")
    _default_streams: ClassVar[dict[str, tuple[str, float]]] = {"hot": ("Water", 0.5), "cold": ("Air", 1.2)}
    _default_pass_layout: ClassVar[str]
    _dimension_descriptions: ClassVar[dict[str, str]] = {
        "width": "Core width: the length of a tube",
        "height": "Core height, along which the tubes stack",
        "depth": "Core depth: the outside stream's length",
    }

    def initialize(self) -> None:
        super().initialize()
        self.options.declare(
            "tube_side",
            "auto",
            values=("auto", *SIDES),
            desc="The stream in the tubes. auto takes the hot one, unless only that is air or a gas mixture",
        )
        self.options.declare(
            "pass_layout",
            self._default_pass_layout,
            values=("counter", "side_by_side"),
            desc="Whether passes follow each other against the outside stream, or share the face",
        )

    def _tube_side(self) -> str:
        if self.options["tube_side"] != "auto":
            return self.options["tube_side"]
        hot, cold = (as_fluid(self.options[f"{side}_fluid"]) for side in SIDES)
        return "cold" if _is_air_or_exhaust(hot) and not _is_air_or_exhaust(cold) else "hot"

    def _declare_circuit(self, v: Variables) -> Circuit:
        passes = v.input(
            "passes", 1.0, None, "Times the tube stream crosses the core", geometry=True, at_least=1
        )
        if self.options["whole_counts"]:
            passes = whole_number(passes)
        description = "Loss in each turn between passes, in dynamic pressures of the tubes"
        bend = v.input("bend_loss_coefficient", 0.0, None, description, geometry=True, at_least=0)
        inside, arrangement = self._tube_side(), self.options["arrangement"]
        layout = Layout(arrangement, inside, passes, self.options["pass_layout"] == "side_by_side")
        if layout.side_by_side and arrangement != "crossflow":
            v.caution(
                f'{arrangement} stands for passes in series, not side by side; set pass_layout="counter"'
            )
        idealised = Range(
            f"{arrangement} as the limit of many passes", "number of passes", passes, lower=3.999
        )
        ranges = () if arrangement == "crossflow" else (idealised,)
        return Circuit(layout, inside, "cold" if inside == "hot" else "hot", bend * (passes - 1), ranges)


def _is_air_or_exhaust(fluid: Fluid) -> bool:
    if fluid.has_dome:
        return fluid.name == "Air"
    return float(fluid.state(1e5, fluid.enthalpy_guess(1e5, 400.0)).quality) == 1

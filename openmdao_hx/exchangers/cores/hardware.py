"""A core of real passages and metal."""

from dataclasses import dataclass, field

import casadi as ca

from ...core.equations.ranges import Range
from ...core.smooth import Expr
from ...properties.materials import Material
from ..thermal.body import Body, Loss, Transfer
from ..thermal.cells import Grid
from ..thermal.layout import Layout
from ..thermal.streams import Path
from .film import Film, film_at
from .passage import Passage
from .pressure import PressureDrop


@dataclass
class WallTransfer(Transfer):
    """Heat transfer through two films and the wall between them, keyed by side."""

    films: dict[str, Film]
    heat_fluxes: dict[str, Expr]
    wall_temperatures: dict[str, Expr]
    metal_temperature: Expr
    #: The share of the temperature difference that lies across the source's film.
    source_share: Expr


@dataclass
class Core(Body):
    """What a topology builds from its inputs."""

    layout: Layout
    passages: dict[str, Passage]
    material: Material
    #: The parting wall's area over its thickness (m).
    wall_shape: Expr
    #: The same along the flow: the section of unbroken metal over its length (m).
    axial_shape: Expr
    #: Metal in the plates, tubes and fins.
    metal_volume: Expr
    #: The whole core's volume, and the area of it that a casing covers.
    volume: Expr
    casing_area: Expr
    #: Limits of the topology's own model.
    ranges: list[Range] = field(default_factory=list)

    def transfer(self, grid: Grid, positions: Expr, difference: Expr) -> WallTransfer:
        films = [
            film_at(self.passages[path.stream.side], path, grid.along(path, positions))
            for path in (grid.source, grid.sink)
        ]
        source, sink = films
        # Weighted by the bare films, this is near enough the wall's temperature for its conductivity.
        giving, taking = (film.coefficient(1e4) * film.passage.area for film in films)
        metal_temperature = (giving * source.state.T + taking * sink.state.T) / (giving + taking)
        k = self.material.conductivity_at(metal_temperature)
        source_resistance = source.resistance(0.0, k)
        others = source_resistance + 1 / (k * self.wall_shape)

        sink_resistance = (
            _boiling_resistance(sink, k, others, difference) if sink.boils else sink.resistance(0.0, k)
        )
        conductance = 1 / (others + sink_resistance)
        heat = conductance * difference
        sides = [film.path.stream.side for film in films]
        walls = source.state.T - heat * source_resistance, sink.state.T + heat * sink_resistance
        return WallTransfer(
            grid,
            conductance,
            dict(zip(sides, films, strict=True)),
            {side: heat / self.passages[side].area for side in sides},
            dict(zip(sides, walls, strict=True)),
            metal_temperature,
            conductance * source_resistance,
        )

    def pressure_drop(self, path: Path, transfer: Transfer, shares: Expr, assumed: Expr) -> PressureDrop:
        assert isinstance(transfer, WallTransfer)
        runs_backwards = transfer.grid.opposed and not path.stream.is_source
        return PressureDrop(transfer.films[path.stream.side], shares, assumed, runs_backwards)

    def loss(self, path: Path, transfer: Transfer, shares: Expr, assumed: Expr) -> Loss:
        return self.pressure_drop(path, transfer, shares, assumed).loss


def _boiling_resistance(film: Film, k: Expr, other_resistance: Expr, difference: Expr) -> Expr:
    """The resistance of a boiling film, whose coefficient rises with the heat flux that it carries.

    In logarithms that relation is nearly straight, with a slope under 0.7, so two secant steps
    settle the flux to about 0.1 %, with no unknown per cell.
    """
    symbol = ca.SX.sym("log_flux", film.state.T.numel())
    # Its calls share every term that the flux does not enter.
    resistance = ca.Function(
        "resistance", [symbol], [film.resistance(ca.exp(symbol), k)], {"allow_free": True}
    )

    def carried(log_flux: Expr) -> Expr:
        return ca.log(difference / (film.passage.area * (other_resistance + resistance(log_flux))))

    log_flux, stride = ca.log(difference / (film.passage.area * 2 * other_resistance)), 0.2
    for _ in range(2):
        here = carried(log_flux)
        slope = (here - carried(log_flux - stride)) / stride
        log_flux = log_flux + (here - log_flux) / (1 - slope)
    return resistance(log_flux)

"""The kernels that look up the records of `splines.SplineTable`."""

from ..operations import LANES
from ..splines import ORDER
from .instruction import Instruction
from .ir import VECTOR, Vector


def locate(it: Instruction) -> None:
    """Bisection without a branch. The result holds whole numbers in place of doubles."""
    write, place, x, axis = it.write, it.place(), it.operand(), it.link()
    starts, first_stride = write.load("ptr", axis), write.load("i64", axis, 1)
    coordinates = [x.lane(lane) for lane in range(LANES)]
    before, loop, done = (write.new_label(words) for words in ("before", "bisect", "found"))
    write.do(f"br label %{before}")
    write.start(before)
    write.do(f"br label %{loop}")
    write.start(loop)
    stride = write(f"phi i64 [{first_stride}, %{before}], [%{loop}.stride, %{loop}]")
    pieces = [write(f"phi i64 [0, %{before}], [%{loop}.{lane}, %{loop}]") for lane in range(LANES)]
    for lane, (piece, coordinate) in enumerate(zip(pieces, coordinates, strict=True)):
        further = write(f"add i64 {piece}, {stride}")
        is_beyond = write(f"fcmp oge double {coordinate}, {write.load('double', starts, further)}")
        write.do(f"%{loop}.{lane} = select i1 {is_beyond}, i64 {further}, i64 {piece}, !unpredictable !{{}}")
    write.do(f"%{loop}.stride = lshr i64 {stride}, 1")
    write.do(f"br i1 {write(f'icmp ne i64 %{loop}.stride, 0')}, label %{loop}, label %{done}")
    write.start(done)
    for lane in range(LANES):
        write.do(f"store i64 %{loop}.{lane}, ptr {write.at(place, lane, 'i64')}")


def _pieces(it: Instruction) -> list[str]:
    place = it.place()
    return [it.write.load("i64", place, lane) for lane in range(LANES)]


def _cubic(powers: list[Vector], t: Vector) -> Vector:
    return ((powers[3] * t + powers[2]) * t + powers[1]) * t + powers[0]


def _transposed(rows: list[Vector]) -> list[Vector]:
    return [rows[0].write.join([row.lane(column) for row in rows]) for column in range(ORDER)]


def curve(it: Instruction) -> None:
    write, place, x, pieces, record = it.write, it.place(), it.operand(), _pieces(it), it.link()
    breaks, polynomials = write.load("ptr", record), write.load("ptr", record, 1)
    t = x - write.join([write.load("double", breaks, piece) for piece in pieces])
    it.give(
        place, _cubic(_transposed([Vector(write, write.load(VECTOR, polynomials, p)) for p in pieces]), t)
    )


def surface(it: Instruction) -> None:
    """Here a vector holds the four B-splines of one node's piece."""
    write, place = it.write, it.place()
    axes = [(it.place(), _pieces(it)) for _ in range(2)]
    record = it.link()
    fields = [write.load("ptr", record, field) for field in range(5)]
    plane, row_length = fields[4], write.load("i64", record, 5)

    def basis(axis: int, lane: int) -> Vector:
        (coordinates, pieces), breaks, bases = axes[axis], fields[2 * axis], fields[2 * axis + 1]
        t = write.repeat(write.load("double", coordinates, lane))
        t = t - write.repeat(write.load("double", breaks, pieces[lane]))
        own = write.at(bases, pieces[lane], f"[{ORDER} x {VECTOR}]")
        return _cubic([Vector(write, write.load(VECTOR, own, power)) for power in range(ORDER)], t)

    products = []
    for lane in range(LANES):
        corner = write(f"add i64 {write(f'mul i64 {axes[0][1][lane]}, {row_length}')}, {axes[1][1][lane]}")
        weights, row, terms = basis(0, lane), write.at(plane, corner, "double"), []
        for k in range(ORDER):
            terms.append(write.repeat(weights.lane(k)) * Vector(write, write.load(VECTOR, row)))
            row = write.at(row, row_length, "double")
        products.append(((terms[0] + terms[1]) + (terms[2] + terms[3])) * basis(1, lane))
    a, b, c, d = _transposed(products)
    it.give(place, (a + b) + (c + d))

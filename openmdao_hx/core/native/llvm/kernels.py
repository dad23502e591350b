"""A kernel for each operation, which carries out one instruction on a vector of nodes."""

import inspect
import math
from collections.abc import Callable

from .. import operations as op
from ..operations import LANES
from . import elementary
from .instruction import Instruction
from .ir import Flags, Vector
from .spline_kernels import curve, locate, surface


def truth(x: Vector) -> Flags:
    return x.compare("une", 0.0)


def _number(flags: Flags) -> Vector:
    return flags.where(1.0, 0.0)


_ARITHMETIC: dict[int, Callable[..., Vector]] = {
    op.COPY: lambda x: x,
    op.ADD: lambda x, y: x + y,
    op.SUBTRACT: lambda x, y: x - y,
    op.MULTIPLY: lambda x, y: x * y,
    op.DIVIDE: lambda x, y: x / y,
    op.MULTIPLY_ADD: lambda x, y, z: x * y + z,
    op.NEGATE: lambda x: -x,
    op.ABSOLUTE: lambda x: abs(x),
    op.SQRT: lambda x: x.intrinsic("sqrt"),
    op.SIGN: lambda x: (x < 0.0).where(-1.0, (x > 0.0).where(1.0, x)),
    op.MINIMUM: lambda x, y: y.compare("uno", y).where(x, (x < y).where(x, y)),
    op.MAXIMUM: lambda x, y: y.compare("uno", y).where(x, (x > y).where(x, y)),
    op.LEAD: lambda x, y: x.compare("one", y).where(_number(x > y), x.compare("oeq", y).where(0.5, math.nan)),
    op.LESS: lambda x, y: _number(x < y),
    op.LESS_EQUAL: lambda x, y: _number(x.compare("ole", y)),
    op.EQUAL: lambda x, y: _number(x.compare("oeq", y)),
    op.UNEQUAL: lambda x, y: _number(x.compare("une", y)),
    op.AND: lambda x, y: _number(truth(x) & truth(y)),
    op.OR: lambda x, y: _number(truth(x) | truth(y)),
    op.GATE: lambda condition, x: truth(condition).where(x, 0.0),
    # Adding 0 turns -0 into 0, as the sum of two gates does.
    op.SELECT: lambda condition, x, y: truth(condition).where(x, y) + 0.0,
    op.EXP: elementary.exp,
    op.EXPM1: elementary.expm1,
    op.LOG: elementary.log,
    op.LOG1P: elementary.log1p,
    op.POWER: elementary.power,
}


def _arithmetic(formula: Callable[..., Vector]) -> Callable[[Instruction], None]:
    def kernel(it: Instruction) -> None:
        place = it.place()
        it.give(place, formula(*(it.operand() for _ in inspect.signature(formula).parameters)))

    return kernel


def _tanh(it: Instruction) -> None:
    """Nearly all of these bring a coordinate to rest beyond its table's edge, and are of 0 within it."""
    write, place, x = it.write, it.place(), it.operand()
    beyond, done = write.new_label("beyond"), write.new_label("done")
    it.give(place, x)
    write.do(f"br i1 {truth(x).any()}, label %{beyond}, label %{done}")
    write.start(beyond)
    it.give(place, elementary.tanh(x))
    write.do(f"br label %{done}")
    write.start(done)


def _constant(it: Instruction) -> None:
    it.give(it.place(), it.write.repeat(it.write.load("double", it.write.at(it.address, 1, "i32"))))
    it.words += 2


def _cells(it: Instruction, table: str) -> list[str]:
    write, column = it.write, it.word()
    return [write.at(write.load("ptr", f"%{table}_rows", lane), column, "double") for lane in range(LANES)]


def _load(it: Instruction) -> None:
    place = it.place()
    it.give(place, it.write.join([it.write.load("double", cell) for cell in _cells(it, "source")]))


def _store(it: Instruction) -> None:
    value = it.operand()
    for lane, cell in enumerate(_cells(it, "target")):
        it.write.do(f"store double {value.lane(lane)}, ptr {cell}")


def _call(operands: int) -> Callable[[Instruction], None]:
    def kernel(it: Instruction) -> None:
        place, vectors, function = it.place(), [it.operand() for _ in range(operands)], it.link()
        lanes = (", ".join(f"double {vector.lane(lane)}" for vector in vectors) for lane in range(LANES))
        it.give(place, it.write.join([it.write(f"call double {function}({lane})") for lane in lanes]))

    return kernel


KERNELS: dict[int, Callable[[Instruction], None]] = {
    **{operation: _arithmetic(formula) for operation, formula in _ARITHMETIC.items()},
    op.TANH: _tanh,
    op.CONSTANT: _constant,
    op.LOAD: _load,
    op.STORE: _store,
    op.UNARY: _call(1),
    op.BINARY: _call(2),
    op.LOCATE: locate,
    op.CURVE: curve,
    op.SURFACE: surface,
}

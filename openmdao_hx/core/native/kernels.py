"""The program that runs a tape: a kernel for each operation, and a loop that goes from run to run."""

import inspect
import math
from collections.abc import Callable

from . import elementary
from . import operations as op
from .ir import DECLARATIONS, VECTOR, Flags, Vector, Writer
from .operations import LANES
from .splines import ORDER

#: The tape, its links, the workspace, the tables that are read and written, their widths, and the rows.
_SIGNATURE = (
    "void @run(ptr %tape, ptr %links, ptr %workspace, ptr %source, ptr %target, "
    "i64 %source_width, i64 %target_width, i64 %first, i64 %end)"
)


def _truth(x: Vector) -> Flags:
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
    op.AND: lambda x, y: _number(_truth(x) & _truth(y)),
    op.OR: lambda x, y: _number(_truth(x) | _truth(y)),
    op.GATE: lambda condition, x: _truth(condition).where(x, 0.0),
    # Adding 0 turns -0 into 0, as the sum of two gates does.
    op.SELECT: lambda condition, x, y: _truth(condition).where(x, y) + 0.0,
    op.EXP: elementary.exp,
    op.EXPM1: elementary.expm1,
    op.LOG: elementary.log,
    op.LOG1P: elementary.log1p,
    op.POWER: elementary.power,
}


class _Instruction:
    """The instruction at an address on the tape. Its result may take the place of an operand."""

    def __init__(self, write: Writer, address: str) -> None:
        self.write, self.address = write, address
        #: How many words it has, as far as it has been read.
        self.words = 0

    def word(self) -> str:
        self.words += 1
        return self.write(f"sext i32 {self.write.load('i32', self.address, self.words - 1)} to i64")

    def place(self) -> str:
        return self.write.at("%workspace", self.word())

    def operand(self) -> Vector:
        return self.write.vector(f"load {VECTOR}, ptr {self.place()}, align {8 * LANES}")

    def link(self) -> str:
        return self.write.load("ptr", "%links", self.word())

    def give(self, place: str, result: Vector) -> None:
        self.write.do(f"store {VECTOR} {result.name}, ptr {place}, align {8 * LANES}")


def _arithmetic(formula: Callable[..., Vector]) -> Callable[[_Instruction], None]:
    def kernel(it: _Instruction) -> None:
        place = it.place()
        it.give(place, formula(*(it.operand() for _ in inspect.signature(formula).parameters)))

    return kernel


def _tanh(it: _Instruction) -> None:
    """Nearly all of these bring a coordinate to rest beyond its table's edge, and are of 0 within it."""
    write, place, x = it.write, it.place(), it.operand()
    beyond, done = write.new_label("beyond"), write.new_label("done")
    it.give(place, x)
    write.do(f"br i1 {_truth(x).any()}, label %{beyond}, label %{done}")
    write.start(beyond)
    it.give(place, elementary.tanh(x))
    write.do(f"br label %{done}")
    write.start(done)


def _constant(it: _Instruction) -> None:
    it.give(it.place(), it.write.repeat(it.write.load("double", it.write.at(it.address, 1, "i32"))))
    it.words += 2


def _cells(it: _Instruction, table: str) -> list[str]:
    write, column = it.write, it.word()
    return [write.at(write.load("ptr", f"%{table}_rows", lane), column, "double") for lane in range(LANES)]


def _load(it: _Instruction) -> None:
    place = it.place()
    it.give(place, it.write.join([it.write.load("double", cell) for cell in _cells(it, "source")]))


def _store(it: _Instruction) -> None:
    value = it.operand()
    for lane, cell in enumerate(_cells(it, "target")):
        it.write.do(f"store double {value.lane(lane)}, ptr {cell}")


def _call(operands: int) -> Callable[[_Instruction], None]:
    def kernel(it: _Instruction) -> None:
        place, vectors, function = it.place(), [it.operand() for _ in range(operands)], it.link()
        lanes = (", ".join(f"double {vector.lane(lane)}" for vector in vectors) for lane in range(LANES))
        it.give(place, it.write.join([it.write(f"call double {function}({lane})") for lane in lanes]))

    return kernel


def _locate(it: _Instruction) -> None:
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


def _pieces(it: _Instruction) -> list[str]:
    place = it.place()
    return [it.write.load("i64", place, lane) for lane in range(LANES)]


def _cubic(powers: list[Vector], t: Vector) -> Vector:
    return ((powers[3] * t + powers[2]) * t + powers[1]) * t + powers[0]


def _transposed(rows: list[Vector]) -> list[Vector]:
    return [rows[0].write.join([row.lane(column) for row in rows]) for column in range(ORDER)]


def _curve(it: _Instruction) -> None:
    write, place, x, pieces, curve = it.write, it.place(), it.operand(), _pieces(it), it.link()
    breaks, polynomials = write.load("ptr", curve), write.load("ptr", curve, 1)
    t = x - write.join([write.load("double", breaks, piece) for piece in pieces])
    it.give(
        place, _cubic(_transposed([Vector(write, write.load(VECTOR, polynomials, p)) for p in pieces]), t)
    )


def _surface(it: _Instruction) -> None:
    """Here a vector holds the four B-splines of one node's piece."""
    write, place = it.write, it.place()
    axes = [(it.place(), _pieces(it)) for _ in range(2)]
    surface = it.link()
    fields = [write.load("ptr", surface, field) for field in range(5)]
    plane, row_length = fields[4], write.load("i64", surface, 5)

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


_KERNELS: dict[int, Callable[[_Instruction], None]] = {
    **{operation: _arithmetic(formula) for operation, formula in _ARITHMETIC.items()},
    op.TANH: _tanh,
    op.CONSTANT: _constant,
    op.LOAD: _load,
    op.STORE: _store,
    op.UNARY: _call(1),
    op.BINARY: _call(2),
    op.LOCATE: _locate,
    op.CURVE: _curve,
    op.SURFACE: _surface,
}


def _jump_if_same(write: Writer) -> str:
    """Returns where to go on: ahead if some columns have the very bits of the last vector's, lane by lane."""
    jump = _Instruction(write, write.at("%run", 1, "i32"))
    ahead, count, columns = write.at("%run", jump.word()), jump.word(), write.at("%run", 3, "i32")
    following = write.at(columns, count, "i32")
    is_first = write(f"icmp eq i64 {write.load('i64', '%row')}, {write(f'add i64 %first, {LANES}')}")
    write.do(f"br i1 {is_first}, label %compared, label %compare")
    write.start("compare")
    done = write(f"phi i64 [0, %operation{op.JUMP_IF_SAME}], [%compare.done, %compare]")
    differences = write(f"phi i64 [0, %operation{op.JUMP_IF_SAME}], [%compare.differences, %compare]")
    column = _Instruction(write, write.at(columns, done, "i32")).word()
    for lane in range(LANES):
        # A spare lane repeats the first, and the rows before were all there.
        now = write.load("i64", write.load("ptr", "%source_rows", lane), column)
        before = write.at(
            write.load("ptr", "%source_rows"), write(f"mul i64 %source_width, {lane - LANES}"), "i64"
        )
        differences = write(
            f"or i64 {differences}, {write(f'xor i64 {now}, ' + write.load('i64', before, column))}"
        )
    write.do(f"%compare.differences = or i64 {differences}, 0")
    write.do(f"%compare.done = add i64 {done}, 1")
    write.do(f"br i1 {write(f'icmp slt i64 %compare.done, {count}')}, label %compare, label %compared")
    write.start("compared")
    differences = write(f"phi i64 [1, %operation{op.JUMP_IF_SAME}], [%compare.differences, %compare]")
    return write(f"select i1 {write(f'icmp eq i64 {differences}, 0')}, ptr {ahead}, ptr {following}")


def program() -> str:
    write = Writer()
    #: Each block that goes on to another run, and the address of that run.
    onward = [("entry", "%tape")]

    def go_on(label: str, address: str) -> None:
        onward.append((label, address))
        write.do("br label %dispatch")

    for operation, kernel in _KERNELS.items():
        label = f"operation{operation}"
        write.start(label)
        count, first = write.load("i32", "%run", 1), write.at("%run", 2, "i32")
        write.do(f"br label %{label}.each")
        write.start(f"{label}.each")
        address = write(f"phi ptr [{first}, %{label}], [%{label}.next, %{label}.end]")
        left = write(f"phi i32 [{count}, %{label}], [%{label}.left, %{label}.end]")
        kernel(instruction := _Instruction(write, address))
        write.do(f"br label %{label}.end")
        write.start(f"{label}.end")
        write.do(f"%{label}.next = getelementptr i32, ptr {address}, i64 {instruction.words}")
        write.do(f"%{label}.left = sub i32 {left}, 1")
        write.do(f"br i1 {write(f'icmp ne i32 %{label}.left, 0')}, label %{label}.each, label %dispatch")
        onward.append((f"{label}.end", f"%{label}.next"))

    write.start(label := f"operation{op.JUMP}")
    go_on(label, write.at("%run", _Instruction(write, write.at("%run", 1, "i32")).word()))

    write.start(label := f"operation{op.JUMP_IF_ANY}")
    jump = _Instruction(write, write.at("%run", 1, "i32"))
    back, is_active = write.at("%run", jump.word()), _truth(jump.operand()).any()
    go_on(label, write(f"select i1 {is_active}, ptr {back}, ptr {write.at('%run', 3, 'i32')}"))

    write.start(f"operation{op.JUMP_IF_SAME}")
    go_on("compared", _jump_if_same(write))

    write.start(f"operation{op.NEXT_ROWS}")
    row = write.load("i64", "%row")
    write.do(f"br i1 {write(f'icmp slt i64 {row}, %end')}, label %rows, label %finish")
    write.start("rows")
    write.do(f"store i64 {write(f'add i64 {row}, {LANES}')}, ptr %row")
    for lane in range(LANES):
        # Spare lanes repeat the first, so they neither prolong a loop nor store anything else.
        own = write(f"add i64 {row}, {lane}")
        own = write(f"select i1 {write(f'icmp slt i64 {own}, %end')}, i64 {own}, i64 {row}")
        for table in ("source", "target"):
            start = write.at(f"%{table}", write(f"mul i64 {own}, %{table}_width"), "double")
            write.do(f"store ptr {start}, ptr {write.at(f'%{table}_rows', lane, 'ptr')}")
    go_on("rows", write.at("%run", 1, "i32"))

    cases = " ".join(
        f"i32 {n}, label %operation{n}"
        for n in (*_KERNELS, op.JUMP, op.JUMP_IF_ANY, op.JUMP_IF_SAME, op.NEXT_ROWS)
    )
    return "\n".join(
        [
            *DECLARATIONS,
            f"define {_SIGNATURE} nounwind {{",
            "entry:",
            "  %row = alloca i64",
            *(f"  %{table}_rows = alloca [{LANES} x ptr]" for table in ("source", "target")),
            "  store i64 %first, ptr %row",
            "  br label %dispatch",
            "dispatch:",
            "  %run = phi ptr " + ", ".join(f"[{address}, %{label}]" for label, address in onward),
            "  %operation = load i32, ptr %run",
            f"  switch i32 %operation, label %finish [{cases}]",
            *write.lines,
            "finish:",
            "  ret void",
            "}",
        ]
    )

"""Writes LLVM's intermediate representation as text."""

import struct
from collections.abc import Sequence

from ..operations import LANES

VECTOR, INTEGERS, FLAGS = (f"<{LANES} x {kind}>" for kind in ("double", "i64", "i1"))


class Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def __call__(self, instruction: str) -> str:
        """Returns the name of the result."""
        name = f"%v{len(self.lines)}"
        self.lines.append(f"  {name} = {instruction}")
        return name

    def do(self, instruction: str) -> None:
        self.lines.append(f"  {instruction}")

    def new_label(self, words: str) -> str:
        return f"{words}{len(self.lines)}"

    def start(self, label: str) -> None:
        self.lines.append(f"{label}:")

    def at(self, address: str, index: str | int, kind: str = "i8") -> str:
        return self(f"getelementptr {kind}, ptr {address}, i64 {index}")

    def load(self, kind: str, address: str, index: str | int = 0) -> str:
        return self(f"load {kind}, ptr {self.at(address, index, kind)}, align 4")

    def vector(self, instruction: str) -> "Vector":
        return Vector(self, self(instruction))

    def constant(self, value: "Vector | float") -> "Vector":
        if isinstance(value, Vector):
            return value
        return Vector(self, _repeated(f"double 0x{struct.pack('>d', value).hex()}"))

    def join(self, lanes: Sequence[str]) -> "Vector":
        vector = "poison"
        for lane, value in enumerate(lanes):
            vector = self(f"insertelement {VECTOR} {vector}, double {value}, i32 {lane}")
        return Vector(self, vector)

    def repeat(self, value: str) -> "Vector":
        return self.join([value] * LANES)


def _repeated(element: str) -> str:
    return "<" + ", ".join([element] * LANES) + ">"


class Flags:
    """A truth value in each lane."""

    def __init__(self, write: Writer, name: str) -> None:
        self.write, self.name = write, name

    def __and__(self, other: "Flags") -> "Flags":
        return Flags(self.write, self.write(f"and {FLAGS} {self.name}, {other.name}"))

    def __or__(self, other: "Flags") -> "Flags":
        return Flags(self.write, self.write(f"or {FLAGS} {self.name}, {other.name}"))

    def where(self, if_true: "Vector | float", if_false: "Vector | float") -> "Vector":
        a, b = (self.write.constant(value).name for value in (if_true, if_false))
        return self.write.vector(f"select {FLAGS} {self.name}, {VECTOR} {a}, {VECTOR} {b}")

    def any(self) -> str:
        return self.write(f"icmp ne i{LANES} {self.write(f'bitcast {FLAGS} {self.name} to i{LANES}')}, 0")


class Vector:
    """A double in each lane. Arithmetic is IEEE's, never fused or reordered, so every processor agrees."""

    def __init__(self, write: Writer, name: str) -> None:
        self.write, self.name = write, name

    def _binary(self, instruction: str, other: "Vector | float") -> "Vector":
        return self.write.vector(f"{instruction} {VECTOR} {self.name}, {self.write.constant(other).name}")

    def compare(self, predicate: str, other: "Vector | float") -> Flags:
        return Flags(self.write, self._binary(f"fcmp {predicate}", other).name)

    def intrinsic(self, name: str, *others: "Vector") -> "Vector":
        operands = ", ".join(f"{VECTOR} {vector.name}" for vector in (self, *others))
        return self.write.vector(f"call {VECTOR} @llvm.{name}.v{LANES}f64({operands})")

    def on_bits(self, *steps: tuple[str, int]) -> "Vector":
        """Integer instructions, each with a constant, on the bits of each lane."""
        bits = self.write(f"bitcast {VECTOR} {self.name} to {INTEGERS}")
        for instruction, constant in steps:
            bits = self.write(f"{instruction} {INTEGERS} {bits}, {_repeated(f'i64 {constant}')}")
        return self.write.vector(f"bitcast {INTEGERS} {bits} to {VECTOR}")

    def lane(self, lane: int) -> str:
        return self.write(f"extractelement {VECTOR} {self.name}, i32 {lane}")

    def __add__(self, other: "Vector | float") -> "Vector":
        return self._binary("fadd", other)

    def __sub__(self, other: "Vector | float") -> "Vector":
        return self._binary("fsub", other)

    def __mul__(self, other: "Vector | float") -> "Vector":
        return self._binary("fmul", other)

    def __truediv__(self, other: "Vector | float") -> "Vector":
        return self._binary("fdiv", other)

    def __neg__(self) -> "Vector":
        return self.write.vector(f"fneg {VECTOR} {self.name}")

    def __abs__(self) -> "Vector":
        return self.intrinsic("fabs")

    def __lt__(self, other: "Vector | float") -> Flags:
        return self.compare("olt", other)

    def __gt__(self, other: "Vector | float") -> Flags:
        return self.compare("ogt", other)

    __radd__ = __add__
    __rmul__ = __mul__


DECLARATIONS = [
    f"declare {VECTOR} @llvm.{name}.v{LANES}f64({', '.join([VECTOR] * operands)})"
    for name, operands in (("fabs", 1), ("sqrt", 1), ("copysign", 2))
]

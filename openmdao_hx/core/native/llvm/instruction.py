"""Reads an instruction of a tape."""

from ..operations import LANES
from .ir import VECTOR, Vector, Writer


class Instruction:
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

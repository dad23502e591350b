"""The function that runs a tape: it goes from run to run, and from one vector of rows to the next."""

from .. import operations as op
from ..operations import LANES
from .instruction import Instruction
from .ir import DECLARATIONS, Writer
from .kernels import KERNELS, truth

#: The tape, its links, the workspace, the tables that are read and written, their widths, and the rows.
_SIGNATURE = (
    "void @run(ptr %tape, ptr %links, ptr %workspace, ptr %source, ptr %target, "
    "i64 %source_width, i64 %target_width, i64 %first, i64 %end)"
)


def _jump_if_same(write: Writer) -> str:
    """Returns where to go on: ahead if some columns have the very bits of the last vector's, lane by lane."""
    jump = Instruction(write, write.at("%run", 1, "i32"))
    ahead, count, columns = write.at("%run", jump.word()), jump.word(), write.at("%run", 3, "i32")
    following = write.at(columns, count, "i32")
    is_first = write(f"icmp eq i64 {write.load('i64', '%row')}, {write(f'add i64 %first, {LANES}')}")
    write.do(f"br i1 {is_first}, label %compared, label %compare")
    write.start("compare")
    done = write(f"phi i64 [0, %operation{op.JUMP_IF_SAME}], [%compare.done, %compare]")
    differences = write(f"phi i64 [0, %operation{op.JUMP_IF_SAME}], [%compare.differences, %compare]")
    column = Instruction(write, write.at(columns, done, "i32")).word()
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

    for operation, kernel in KERNELS.items():
        label = f"operation{operation}"
        write.start(label)
        count, first = write.load("i32", "%run", 1), write.at("%run", 2, "i32")
        write.do(f"br label %{label}.each")
        write.start(f"{label}.each")
        address = write(f"phi ptr [{first}, %{label}], [%{label}.next, %{label}.end]")
        left = write(f"phi i32 [{count}, %{label}], [%{label}.left, %{label}.end]")
        kernel(instruction := Instruction(write, address))
        write.do(f"br label %{label}.end")
        write.start(f"{label}.end")
        write.do(f"%{label}.next = getelementptr i32, ptr {address}, i64 {instruction.words}")
        write.do(f"%{label}.left = sub i32 {left}, 1")
        write.do(f"br i1 {write(f'icmp ne i32 %{label}.left, 0')}, label %{label}.each, label %dispatch")
        onward.append((f"{label}.end", f"%{label}.next"))

    write.start(label := f"operation{op.JUMP}")
    go_on(label, write.at("%run", Instruction(write, write.at("%run", 1, "i32")).word()))

    write.start(label := f"operation{op.JUMP_IF_ANY}")
    jump = Instruction(write, write.at("%run", 1, "i32"))
    back, is_active = write.at("%run", jump.word()), truth(jump.operand()).any()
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
        for n in (*KERNELS, op.JUMP, op.JUMP_IF_ANY, op.JUMP_IF_SAME, op.NEXT_ROWS)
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

"""Compiles plain Python functions of integers and of arrays of them, for loops that NumPy cannot take.

They may assign, branch, loop with `while` or over a `range`, call one another and return. Every value is a
64-bit integer, and an array is its address. An argument annotated `bytes` can be read byte by byte. No
index is checked, and none may count from the end.
"""

import ast

from .ir import Writer

_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.BitAnd: "and", ast.RShift: "ashr"}
_COMPARISONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "slt", ast.LtE: "sle", ast.Gt: "sgt", ast.GtE: "sge"}


def compiled(source: str, namespace: dict[str, object]) -> str:
    """Each function in `source`, under its own name. `namespace` has the constants that they read."""
    functions = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    return "\n".join(line for function in functions for line in _Function(function, namespace).lines)


class _Function:
    def __init__(self, function: ast.FunctionDef, namespace: dict[str, object]) -> None:
        self._write, self._namespace = Writer(), namespace
        arguments = [argument.arg for argument in function.args.args]
        self._texts = {a.arg for a in function.args.args if getattr(a.annotation, "id", "") == "bytes"}
        names = (node for node in ast.walk(function) if isinstance(node, ast.Name))
        self._locals = dict.fromkeys(arguments + [n.id for n in names if isinstance(n.ctx, ast.Store)])
        self._block(function.body[ast.get_docstring(function) is not None :])
        self.lines = [
            f"define i64 @{function.name}({', '.join(f'i64 %given.{a}' for a in arguments)}) nounwind {{",
            *(f"  %local.{name} = alloca i64" for name in self._locals),
            *(f"  store i64 %given.{name}, ptr %local.{name}" for name in arguments),
            *self._write.lines,
            "  ret i64 0",
            "}",
        ]

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            match statement:
                case ast.Assign([target], value):
                    self._write.do(f"store i64 {self._value(value)}, ptr {self._address(target)}")
                case ast.AugAssign(target, operator, value):
                    total = self._value(ast.BinOp(target, operator, value))
                    self._write.do(f"store i64 {total}, ptr {self._address(target)}")
                case ast.Expr(value):
                    self._value(value)
                case ast.Return(ast.expr() as value):
                    self._write.do(f"ret i64 {self._value(value)}")
                    self._write.start(self._write.new_label("returned"))
                case ast.If(test, body, otherwise):
                    self._branch(test, body, otherwise)
                case ast.While(test, body, []):
                    self._branch(test, body, [], repeats=True)
                case ast.For(ast.Name() as counter, ast.Call(ast.Name("range"), [*start, end]), body, []) if (
                    len(start) < 2
                ):
                    step = ast.AugAssign(counter, ast.Add(), ast.Constant(1))
                    self._block([ast.Assign([counter], start[0] if start else ast.Constant(0))])
                    self._branch(ast.Compare(counter, [ast.Lt()], [end]), [*body, step], [], repeats=True)
                case _:
                    raise SyntaxError(f"cannot compile {ast.unparse(statement)}")

    def _branch(
        self, test: ast.expr, body: list[ast.stmt], otherwise: list[ast.stmt], repeats: bool = False
    ) -> None:
        write = self._write
        top, yes, no, end = map(write.new_label, ("test", "yes", "no", "end"))
        write.do(f"br label %{top}")
        write.start(top)
        write.do(f"br i1 {write(f'icmp ne i64 {self._value(test)}, 0')}, label %{yes}, label %{no}")
        for label, statements, following in ((yes, body, top if repeats else end), (no, otherwise, end)):
            write.start(label)
            self._block(statements)
            write.do(f"br label %{following}")
        write.start(end)

    def _address(self, target: ast.expr) -> str:
        match target:
            case ast.Name(name):
                return f"%local.{name}"
            case ast.Subscript(array, index):
                start = self._write(f"inttoptr i64 {self._value(array)} to ptr")
                return self._write.at(start, self._value(index), "i64")
        raise SyntaxError(f"cannot compile {ast.unparse(target)}")

    def _value(self, expression: ast.expr) -> str:
        write = self._write
        match expression:
            case ast.Constant(int(number)):
                return str(int(number))
            case ast.Name(name) if name not in self._locals:
                return str(self._namespace[name])
            case ast.Subscript(ast.Name(name) as text, index) if name in self._texts:
                byte = write.at(write(f"inttoptr i64 {self._value(text)} to ptr"), self._value(index))
                return write(f"zext i8 {write(f'load i8, ptr {byte}')} to i64")
            case ast.BinOp(left, operator, right):
                return write(f"{_ARITHMETIC[type(operator)]} i64 {self._value(left)}, {self._value(right)}")
            case ast.Compare(left, [comparison], [right]):
                operands = f"{self._value(left)}, {self._value(right)}"
                holds = write(f"icmp {_COMPARISONS[type(comparison)]} i64 {operands}")
                return write(f"zext i1 {holds} to i64")
            case ast.Call(ast.Name(name), arguments, []):
                return write(f"call i64 @{name}({', '.join([f'i64 {self._value(a)}' for a in arguments])})")
        return write(f"load i64, ptr {self._address(expression)}")

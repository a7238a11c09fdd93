"""A compiler for a little of Python, in the manner of other people's for this machine.

Variables lie between instructions, expressions and arguments go through the stack, and
a library subtracts and divides by counting.
"""

import ast
from itertools import count

OPCODES = {ast.Add: "add", ast.Mult: "mult", ast.Mod: "mod", ast.Gt: "gt", ast.Eq: "eq"}
OPCODES |= {ast.BitAnd: "and", ast.BitOr: "or"}
CALLS = {ast.Sub: "subtract", ast.FloorDiv: "divide"}
LIBRARY = """
def subtract(a, b):
    while b:
        a = a + 32767
        b = b + 32767
    return a

def divide(a, b):
    q = 0
    while (b > a) == 0:
        a = a - b
        q = q + 1
    return q

def show(n):
    if n > 9:
        show(n // 10)
    out(n % 10 + 48)
"""


class Compiler:
    def __init__(self, stashes, jumps):
        """It `stashes` the return address in a variable, or else keeps it on the stack.

        With `jumps`, a routine returns by `jmp`.
        """
        self.stashes, self.jumps = stashes, jumps
        self.lines, self.numbers = ["call main", "pop r0", "halt"], count()

    def emit(self, *lines):
        self.lines += lines

    def function(self, node):
        self.name = node.name
        names = [argument.arg for argument in node.args.args]
        stored = (n for n in ast.walk(node) if isinstance(n, ast.Name))
        own = [n.id for n in stored if isinstance(n.ctx, ast.Store)]
        self.variables = list(dict.fromkeys(names + own + ["back"] * self.stashes))
        self.emit(f"{node.name}: jmp .enter")
        self.emit(*(f".{name}: .word 21" for name in self.variables), ".enter: pop r7")
        for name in reversed(names):
            self.emit("pop r0", f"wmem .{name} r0")
        self.emit("wmem .back r7" if self.stashes else "push r7")
        self.block([*node.body, ast.Return(ast.Constant(0))])

    def block(self, statements):
        for statement in statements:
            top, end = (f".l{next(self.numbers)}" for _ in range(2))
            match statement:
                case ast.Assign([ast.Name(name)], value):
                    self.value(value)
                    self.emit(f"wmem .{name} r0")
                case ast.Expr(value):
                    self.value(value)
                case ast.Return(value):
                    self.value(value)
                    self.emit("rmem r7 .back" if self.stashes else "pop r7", "push r0")
                    self.emit(*["jmp r7"] if self.jumps else ["push r7", "ret"])
                    return
                case ast.If(test, body) | ast.While(test, body):
                    self.emit(f"{top}:")
                    self.value(test)
                    self.emit(f"jf r0 {end}")
                    self.block(body)
                    if isinstance(statement, ast.While):
                        self.emit(f"jmp {top}")
                    self.emit(f"{end}:")

    def value(self, node):
        """Into r0."""
        match node:
            case ast.Constant(number):
                self.emit(f"set r0 {number}")
            case ast.Name(name):
                self.emit(f"rmem r0 .{name}")
            case ast.BinOp(a, op, b) if type(op) in CALLS:
                self.call(CALLS[type(op)], [a, b])
            case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]):
                self.value(a)
                self.emit("push r0")
                self.value(b)
                self.emit("set r1 r0", "pop r0", f"{OPCODES[type(op)]} r0 r0 r1")
            case ast.Call(ast.Name("out"), [value]):
                self.value(value)
                self.emit("out r0")
            case ast.Call(ast.Name("read"), []):
                self.emit("in r0")
            case ast.Call(ast.Name(name), arguments):
                self.call(name, arguments)

    def call(self, name, arguments):
        saved = self.variables if name == self.name else []
        for variable in saved:
            self.emit(f"rmem r0 .{variable}", "push r0")
        for argument in arguments:
            self.value(argument)
            self.emit("push r0")
        self.emit(f"call {name}", "pop r0")
        for variable in reversed(saved):
            self.emit("pop r1", f"wmem .{variable} r1")


def compiled(source, stashes=True, jumps=False):
    compiler = Compiler(stashes, jumps)
    for function in ast.parse(source + LIBRARY).body:
        compiler.function(function)
    return "\n".join(compiler.lines)


STYLES = [(False, False), (False, True), (True, False), (True, True)]
SAMPLE = """
def gcd(a, b):
    while b:
        t = a % b
        a = b
        b = t
    return a

def triangle(n):
    if n == 0:
        return 0
    return n + triangle(n + 32767)

def fibonacci(n):
    if 2 > n:
        return n
    return fibonacci(n - 1) + fibonacci(n - 2)

def line(n):
    show(n)
    out(10)

def main():
    n = read()
    while n:
        line(gcd(n * 12, 90) + n * 300 // 7)
        line(triangle(n * 20) - fibonacci(n % 8))
        n = n - 1
"""

"""An evaluator of plain-form text that shares no code with the product: Python's own parser, on mpmath."""

import ast
import operator
import re
from functools import cache

import mpmath

mp = mpmath.mp.clone()
mp.dps = 700

OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
SIGNALS = {"u": lambda n: mp.mpf(int(n >= 0)), "delta": lambda n: mp.mpf(int(n == 0))}


@cache
def tree(text):
    source = re.sub(r"\d+\.?\d*(?:e-?\d+)?", lambda number: f'"{number[0]}"', text).replace("^", "**")
    return ast.parse(source, mode="eval").body


@cache
def applied(function, *arguments):
    return function(*arguments)


def value(text, **symbols):
    names = {"pi": mp.pi, "E": mp.e, "j": mp.j, **{name: mp.mpmathify(x) for name, x in symbols.items()}}

    def visit(node):
        match node:
            case ast.Constant(digits):
                return applied(mp.mpf, digits)
            case ast.Name(name):
                return names[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -visit(operand)
            case ast.BinOp(left, op, right):
                return OPERATORS[type(op)](visit(left), visit(right))
            case ast.Subscript(ast.Name(name), index):
                return SIGNALS[name](visit(index))
            case ast.Call(ast.Name(name), args):
                return applied(abs if name == "abs" else getattr(mp, name), *map(visit, args))
        raise ValueError(text)

    return visit(tree(text))

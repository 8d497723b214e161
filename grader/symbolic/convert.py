"""From syntax trees to SymPy. Sizes are checked first, since uploaded assignments reach this code."""

import math
from collections.abc import Callable, Mapping
from functools import cmp_to_key, lru_cache
from typing import Any

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation import tree
from grader.notation.plain import plain
from grader.notation.tree import Node

LARGEST_EXPONENT = 10_000
MOST_DIGITS = 10_000

Z = sympy.Symbol("z")


@lru_cache(maxsize=1024)
def symbol(name: str) -> sympy.Symbol:
    """The one SymPy symbol of this name: `z` is complex and every other is real."""
    return Z if name == "z" else sympy.Symbol(name, real=True)


@lru_cache(maxsize=256)
def sequence_named(name: str) -> Any:
    """The SymPy function that stands for an unknown sequence."""
    return sympy.Function(name)


def holds(expr: Expr, test: Callable[[Expr], bool]) -> bool:
    """Whether any part of the expression passes the test. SymPy's own `has` is several times slower."""
    parts = [expr]
    while parts:
        if test(part := parts.pop()):
            return True
        parts += part.args
    return False


def parts_of(expr: Expr, kind: Any) -> set[Expr]:
    """As SymPy's `atoms`, and quicker."""
    parts = [expr]
    for part in parts:
        parts += part.args
    return {part for part in parts if isinstance(part, kind)}


def has_j(expr: Expr) -> bool:
    return holds(expr, lambda part: part is S.ImaginaryUnit)


class UnitStep(sympy.Function):  # type: ignore[misc]
    """`u[n]`, with `u[0] = 1`."""

    is_real = True

    @classmethod
    def eval(cls, index: Expr) -> Expr | None:
        return (S.One if index.p >= 0 else S.Zero) if index.is_Rational else None


class Impulse(sympy.Function):  # type: ignore[misc]
    """`delta[n]`, with `delta[0] = 1`."""

    is_real = True

    @classmethod
    def eval(cls, index: Expr) -> Expr | None:
        return (S.One if index.p == 0 else S.Zero) if index.is_Rational else None


class Sealed(sympy.Function):  # type: ignore[misc]
    """A real number that is never multiplied out, such as the root of a cubic."""

    is_real = True

    def _eval_evalf(self, precision: int) -> Expr:
        # SymPy asks for 2 bits to find a sign, and with so few a radicand can come out negative.
        return self.args[0]._eval_evalf(max(precision, 100))


def cos(angle: Expr) -> Expr:
    return _wave(sympy.cos, angle)


def sin(angle: Expr) -> Expr:
    return _wave(sympy.sin, angle)


def _wave(function: Any, angle: Expr) -> Expr:
    """As a surd only for multiples of 30 and 45 degrees. SymPy would nest roots for `pi/10` too."""
    turns, unit = angle.as_coeff_Mul()
    if unit is not S.Pi or turns.q in (1, 2, 3, 4, 6):
        return function(angle)
    turns %= 2
    acute = min(turns % 1, 1 - turns % 1)
    negative = turns > 1 if function is sympy.sin else S.Half < turns < 3 * S.Half
    value = function(acute * S.Pi, evaluate=False)
    return -value if negative else value


_CONSTANTS = {"pi": S.Pi, "E": S.Exp1, "j": S.ImaginaryUnit, "inf": S.Infinity}
_SAME_NAME = (
    "sqrt log sin cos tan cot sec csc asin acos atan atan2 sinh cosh tanh "
    "re im arg floor sign factorial binomial"
)
FUNCTIONS: dict[str, Callable[..., Expr]] = {
    **{name: getattr(sympy, name) for name in _SAME_NAME.split()},
    "exp": sympy.exp,
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "conj": sympy.conjugate,
    "max": sympy.Max,
    "min": sympy.Min,
    "log10": lambda x: sympy.log(x) / sympy.log(10),
}
# The plain form has no name for these. Each is a function of exp(x) and exp(-x).
_HYPERBOLIC: dict[Any, Callable[[Expr, Expr], Expr]] = {
    sympy.sinh: lambda up, down: (up - down) / 2,
    sympy.cosh: lambda up, down: (up + down) / 2,
    sympy.tanh: lambda up, down: (up - down) / (up + down),
}
_UNDEFINED = frozenset(map(id, (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)))

_INERT = (UnitStep, Impulse, AppliedUndef, sympy.cos, sympy.sin)
_SYMPY_ORDER = cmp_to_key(sympy.Basic.compare)


def to_sympy(node: Node) -> Expr:
    """A decimal is taken exactly, and `y[n-1]` is the function `y` at `n-1`."""
    value = _convert(node)
    if not isinstance(node, tree.Constant) and _is_undefined(value):
        raise Unsolvable(f"{plain(node)} is undefined.")
    return value


def _is_undefined(value: Expr) -> bool:
    return holds(value, lambda part: id(part) in _UNDEFINED)


def to_object(node: Node, listed: bool = False) -> sympy.Basic:
    """Like `to_sympy`, for lists and equations too."""
    if isinstance(node, tree.Listing):
        return sympy.Tuple(*map(to_object, node.entries))
    if listed:
        return sympy.Tuple() if isinstance(node, tree.Words) else sympy.Tuple(to_sympy(node))
    if isinstance(node, tree.Relation) and node.operators == ("=",):
        return sympy.Eq(*map(to_sympy, node.operands), evaluate=False)
    return to_sympy(node)


@lru_cache(maxsize=1024)
def _convert(node: Node) -> Expr:
    match node:
        case tree.Integer(value):
            return sympy.Integer(value)
        case tree.Symbol(name):
            return symbol(name)
        case tree.Add(terms):
            return _bounded(added([_convert(term) for term in terms]))
        case tree.Mul(factors):
            return _product([_convert(factor) for factor in factors])
        case tree.Neg(operand):
            if isinstance(operand, tree.Mul):
                return _product([S.NegativeOne, *map(_convert, operand.factors)])
            return -_convert(operand)
        case tree.Div(numerator, denominator):
            return _bounded(_convert(numerator) / _convert(denominator))
        case tree.Pow(base, exponent):
            return power(_convert(base), _convert(exponent))
        case tree.Indexed(name, index):
            return _sample(name, _convert(index))
        case tree.Constant(name):
            return _CONSTANTS[name]
        case tree.Decimal(text):
            if abs(int(text.lower().partition("e")[2] or 0)) > MOST_DIGITS:
                raise _too_large()
            return sympy.Rational(node.value.numerator, node.value.denominator)
        case tree.Call(name, args) if name in FUNCTIONS:
            return _call(FUNCTIONS[name], [_convert(arg) for arg in args])
    raise Unsolvable(f'Expected a formula, but found "{plain(node)}".')


def added(terms: list[Expr]) -> Expr:
    """As SymPy's `Add`, which builds every term anew even where no two are alike."""
    flat = [part for term in terms for part in sympy.Add.make_args(term)]
    others = [part for part in flat if not part.is_Rational]
    splits = [part.as_coeff_Mul() for part in others]
    is_simple = all(
        number.is_Rational and (rest.is_Mul or _lone_base(rest) is not None) for number, rest in splits
    )
    if not is_simple or len({rest for _, rest in splits}) < len(others):
        return sympy.Add(*terms)
    number = sum((part for part in flat if part.is_Rational), start=S.Zero)
    others.sort(key=_SYMPY_ORDER)
    return sympy.Add._from_args(others if number is S.Zero else [number, *others], is_commutative=True)


def _sample(name: str, index: Expr) -> Expr:
    if holds(index, lambda part: part.is_Rational and abs(part.p) > LARGEST_EXPONENT * part.q):
        raise Unsolvable(f"Shifts are limited to {LARGEST_EXPONENT:,}.")
    if has_j(index):
        raise Unsolvable(f"The index of {name} cannot have the imaginary unit in it. Use another letter.")
    if name in ("u", "delta"):
        return UnitStep(index) if name == "u" else Impulse(index)
    return sequence_named(name)(index)


def _product(factors: list[Expr]) -> Expr:
    if sum(map(_digits, factors)) > 2 * MOST_DIGITS:
        raise _too_large()
    return multiplied(factors)


def multiplied(factors: list[Expr]) -> Expr:
    """As SymPy's `Mul`, which is slow to find that nothing in `3*n*a^n*u[n]` combines."""
    flat = [part for factor in factors for part in sympy.Mul.make_args(factor)]
    others = [part for part in flat if not part.is_Rational]
    bases = set(map(_lone_base, others))
    number = math.prod((part for part in flat if part.is_Rational), start=S.One)
    if None in bases or len(bases) < len(others) or number is S.Zero:
        return sympy.Mul(*factors)
    others.sort(key=_SYMPY_ORDER)
    return sympy.Mul._from_args(others if number is S.One else [number, *others], is_commutative=True)


def _lone_base(factor: Expr) -> Expr | None:
    """What another factor would have to be a power of, to combine with it. None if it is not that simple."""
    if factor.is_Pow:
        return factor.base if factor.base.is_Symbol and factor.exp.is_Atom else None
    if isinstance(factor, sympy.exp):
        return S.Exp1 if _is_monomial(factor.args[0]) else None
    return factor if factor.is_Symbol or isinstance(factor, _INERT) else None


def _is_monomial(expr: Expr) -> bool:
    return all(factor.is_Symbol or factor.is_Rational for factor in sympy.Mul.make_args(expr))


def _call(function: Callable[..., Expr], args: list[Expr]) -> Expr:
    if function is sympy.sqrt:
        return power(args[0], S.Half)
    if function is sympy.exp:
        return power(S.Exp1, args[0])
    if function in (sympy.cos, sympy.sin) and _digits(args[0]) <= MOST_DIGITS:
        return _wave(function, args[0])
    if function in _HYPERBOLIC and not args[0].has(Z):
        return _HYPERBOLIC[function](power(S.Exp1, args[0]), power(S.Exp1, -args[0]))
    counts = function in (sympy.factorial, sympy.binomial)
    if counts and any(abs(number) > 3000 for arg in args for number in arg.atoms(sympy.Rational)):
        raise _too_large()
    # SymPy evaluates these numerically, to as many digits as their argument has.
    if any(arg.is_number and _digits(arg) > MOST_DIGITS for arg in args):
        raise _too_large()
    return function(*args)


def without_hyperbolic(expr: Expr) -> Expr:
    found = parts_of(expr, tuple(_HYPERBOLIC))
    return expr.xreplace({f: _HYPERBOLIC[f.func](sympy.exp(f.args[0]), sympy.exp(-f.args[0])) for f in found})


def power(base: Expr, exponent: Expr) -> Expr:
    """`base^exponent`, unless it is over the limits."""
    if exponent is S.Zero or exponent is S.One:
        return base if exponent is S.One else S.One
    if exponent.is_Integer and base in (S.Zero, S.One, S.NegativeOne):
        return base**exponent
    size = _size(exponent)
    if size > LARGEST_EXPONENT:
        raise Unsolvable(f"Exponents are limited to {LARGEST_EXPONENT:,}.")
    digits = _digits(base)
    # To take a root SymPy factorises the number.
    if size * digits > MOST_DIGITS or (not exponent.is_Integer and digits > 300):
        raise _too_large()
    if base.is_Rational and exponent.is_Integer:
        above, below = (base.p, base.q) if exponent.p > 0 else (base.q, base.p)
        return sympy.Rational(above ** abs(exponent.p), below ** abs(exponent.p))
    # SymPy searches long for a way to simplify these, and there is none.
    if base is S.Exp1 and _is_monomial(exponent):
        return sympy.exp(exponent, evaluate=False)
    if base.is_Symbol and _is_monomial(exponent):
        return sympy.Pow(base, exponent, evaluate=False)
    value = base**exponent
    if value.is_Pow and value.exp.is_Rational and abs(value.exp.p) > LARGEST_EXPONENT * value.exp.q:
        raise Unsolvable(f"Exponents are limited to {LARGEST_EXPONENT:,}.")
    return value


def _size(exponent: Expr) -> float:
    """About how large the exponent is, taking each symbol as 1."""
    if exponent.is_Rational:
        return math.inf if abs(exponent.p) > exponent.q << 60 else float(abs(exponent.p) / exponent.q)
    if exponent.is_Add:
        return sum(map(_size, exponent.args))
    if exponent.is_Mul:
        return math.prod(map(_size, exponent.args))
    return float(10 ** min(_digits(exponent), 60))


def _digits(value: Expr) -> float:
    """About how many digits the numbers in it would have if it were multiplied out."""
    if value.is_Rational:
        return math.log10(max(abs(value.p), value.q))
    if value.is_Pow or isinstance(value, sympy.exp):
        base, exponent = value.as_base_exp()
        return _digits(base) * min(_size(exponent), 1e60)
    if value.is_NumberSymbol:
        return 0.5
    parts = [_digits(arg) for arg in value.args]
    return sum(parts) if value.is_Mul else max(parts, default=0.0)


def _bounded(value: Expr) -> Expr:
    if value.is_Rational and _digits(value) > MOST_DIGITS:
        raise _too_large()
    return value


def _too_large() -> Unsolvable:
    return Unsolvable(f"A value is too large: the limit is {MOST_DIGITS:,} digits.")


def at(expr: Expr, values: Mapping[Any, Any]) -> Expr:
    """The expression with values in place. A step or impulse that is 0 wins over an undefined factor."""
    value = _substituted(
        expr, {key: sympy.Integer(v) if isinstance(v, int) else v for key, v in values.items()}
    )
    if _is_undefined(value):
        place = ", ".join(f"{key} = {v}" for key, v in values.items())
        raise Unsolvable(f"The formula is undefined at {place}.")
    return value


def has_gate(expr: Expr) -> bool:
    return holds(expr, lambda part: isinstance(part, (UnitStep, Impulse)))


def _substituted(expr: Expr, values: Mapping[Any, Expr]) -> Expr:
    if expr in values:
        return values[expr]
    if not expr.args:
        return expr
    if expr.is_Mul:
        gates = filter(has_gate, expr.args)
        if any(_substituted(gate, values) is S.Zero for gate in gates):
            return S.Zero
    args = [_substituted(arg, values) for arg in expr.args]
    if expr.is_Pow:
        return power(*args)
    if expr.is_Mul:
        return _product(args)
    return _bounded(expr.func(*args)) if expr.is_Add else _call(expr.func, args)

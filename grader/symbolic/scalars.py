"""Exact arithmetic on coefficients.

A coefficient is a quotient of polynomials in *atoms*: symbols, and such things as `sqrt(2)`, `exp(a)` and
`cos(omega)`. FLINT cancels and factorises these quotients far faster than SymPy does.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpz
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.convert import cos, has_j, sin
from grader.symbolic.effort import once_per_problem, spend
from grader.symbolic.generic import generic_value, recognised

_MOST_TERMS = 500
_HIGHEST_DEGREE = 400


class Atoms:
    """The ring of polynomials in the atoms of some expressions."""

    def __init__(self, expressions: Iterable[Expr], first: Expr | None = None) -> None:
        # An atom is base^(unit/parts): exp(a/2) and exp(a/3) are both powers of exp(a/6).
        self._parts: dict[tuple[Expr, Expr], int] = {} if first is None else {(first, S.One): 1}
        for expr in expressions:
            self._collect(expr)
        keys = list(self._parts)
        skipped = 0 if first is None else 1
        keys[skipped:] = (
            sorted(keys[skipped:], key=_atom_order) if len(keys) > skipped + 1 else keys[skipped:]
        )
        self.atoms = [base ** (unit / self._parts[base, unit]) for base, unit in keys]
        self._ring = fmpq_mpoly_ctx.get(("x", max(len(keys), 1)), "lex")
        self._generators = dict(zip(keys, self._ring.gens(), strict=False))

    def _collect(self, expr: Expr) -> None:
        if expr.is_Add or expr.is_Mul:
            for arg in expr.args:
                self._collect(arg)
        elif not expr.is_Rational:
            for base, unit, count in _powers(expr):
                if unit is None:
                    self._collect(base)
                else:
                    self._parts[base, unit] = math.lcm(self._parts.get((base, unit), 1), count.q)

    def fraction(self, expr: Expr) -> tuple[Any, Any]:
        """Numerator and denominator, not cancelled."""
        one = self._ring.constant(1)
        if expr.is_Rational:
            return self._ring.constant(fmpq(expr.p, expr.q)), one
        if expr.is_Add:
            top, bottom = one * 0, one
            for above, below in map(self.fraction, expr.args):
                common = bottom.gcd(below)
                top = _times(top, below / common) + _times(above, bottom / common)
                bottom = _times(bottom, below / common)
            return top, bottom
        top = bottom = one
        for above, below in map(self.fraction, expr.args) if expr.is_Mul else self._factors(expr):
            top, bottom = _times(top, above), _times(bottom, below)
        return top, bottom

    def _factors(self, expr: Expr) -> Iterable[tuple[Any, Any]]:
        for base, unit, count in _powers(expr):
            if unit is None:
                above, below = self.fraction(base)
            else:
                above, below = self._generators[base, unit], self._ring.constant(1)
                count = count * self._parts[base, unit]
            if count.p < 0:
                if above.is_zero():
                    raise Unsolvable("The formula divides by zero.")
                above, below = below, above
            yield _power(above, abs(count.p)), _power(below, abs(count.p))

    def cancelled(self, expr: Expr) -> tuple[Any, Any]:
        top, bottom = self.fraction(expr)
        if max(top.total_degree(), bottom.total_degree()) > 30 * _HIGHEST_DEGREE:
            raise _too_large()
        common = top.gcd(bottom)
        return top / common, bottom / common

    def expr(self, polynomial: Any) -> Expr:
        spend(len(polynomial))
        return sympy.Add(*(self.monomial(powers, number) for powers, number in polynomial.terms()))

    def monomial(self, powers: Iterable[Any], number: Any) -> Expr:
        factors = [atom ** int(count) for atom, count in zip(self.atoms, powers, strict=False) if count]
        return sympy.Mul(rational(number), *factors) if factors else rational(number)


@lru_cache(maxsize=1024)
def _atom_order(key: tuple[Expr, Expr]) -> Any:
    return key[0].sort_key(), key[1].sort_key()


def rational(number: Any) -> Expr:
    """A FLINT rational as a SymPy one."""
    return _rational(int(number.p), int(number.q))


_rational = lru_cache(maxsize=1024)(sympy.Rational)


def _powers(expr: Expr) -> list[tuple[Expr, Expr | None, Expr]]:
    """The factor as a product of base^(unit*count). With no unit, the base is to be multiplied out."""
    if expr is S.ImaginaryUnit or not (expr.is_Pow or isinstance(expr, sympy.exp)):
        return [(expr, S.One, S.One)]
    base, exponent = expr.args if expr.is_Pow else (S.Exp1, expr.args[0])
    if exponent is S.Half and base.is_Integer and 0 < base.p < 10**15:
        # sqrt(6) is sqrt(2)*sqrt(3), so that changing the sign of one surd gives a true conjugate.
        return [(sympy.Integer(int(prime)), S.One, count * S.Half) for prime, count in fmpz(base.p).factor()]
    compound = base.is_Add or base.is_Mul or base.is_Rational
    found: list[tuple[Expr, Expr | None, Expr]] = []
    for term in sympy.Add.make_args(exponent if exponent.is_Rational else sympy.expand_mul(exponent)):
        count, unit = term.as_coeff_Mul()
        if unit is S.One and count.is_Integer and compound:
            found.append((base, None, count))
        elif count.q > 1 and max(abs(count.p), count.q) > 100:
            found.append((base ** (abs(count) * unit), S.One, sympy.sign(count)))
        else:
            found.append((base, unit, count))
    return found


def _times(left: Any, right: Any) -> Any:
    if len(left) * len(right) > 50 * _MOST_TERMS or len(result := left * right) > _MOST_TERMS:
        raise _too_large()
    return result


def _power(base: Any, exponent: int) -> Any:
    if len(base) <= 1:
        return base**exponent
    if exponent > _HIGHEST_DEGREE:
        raise _too_large()
    result = base**0
    for _ in range(exponent):
        result = _times(result, base)
    return result


def _too_large() -> Unsolvable:
    return Unsolvable("The formula is too large to multiply out.")


def normal(expr: Expr) -> Expr:
    """The expression as one cancelled quotient, multiplied out, with no surd or `j` below the line."""
    return expr if not expr.args else _normal(expr)


def _is_plain(term: Expr, alone: bool) -> bool:
    """Whether it is a product that nothing could simplify: `3*a^2*b`, or if it stands alone, `a*cos(w)`."""
    others = 0
    for factor in sympy.Mul.make_args(term):
        if factor.is_Pow and factor.base.is_Symbol and factor.exp.is_Integer and factor.exp.p > 0:
            continue
        if _is_surd(factor) or factor.is_Symbol or factor.is_Rational:
            continue
        if not (
            alone and isinstance(factor, (sympy.cos, sympy.sin, sympy.exp)) and not factor.args[0].is_Add
        ):
            return False
        others += isinstance(factor, sympy.exp)
    return others < 2


@once_per_problem
def _normal(expr: Expr) -> Expr:
    if all(_is_plain(term, not expr.is_Add) for term in sympy.Add.make_args(expr)):
        return expr
    # SymPy knows what FLINT does not, that sqrt(2)^2 is 2, so the two take turns until nothing changes.
    for _ in range(6):
        atoms = Atoms([expr])
        top, bottom = atoms.cancelled(expr)
        top, bottom = _rationalised(atoms, top, bottom)
        scale = _content(bottom)
        above, below = atoms.expr(top / scale), atoms.expr(bottom / scale)
        related = not all(atom.is_Symbol or isinstance(atom, sympy.exp) for atom in atoms.atoms)
        if related:
            cosines = {cosine.args[0] for cosine in expr.atoms(sympy.cos)}
            above, below = _without_sine_squares(above, cosines), _without_sine_squares(below, cosines)
        if below is S.Zero:
            raise Unsolvable("The formula divides by zero.")
        if len(bottom) == 1 and below.is_number:
            result = sympy.Add(*(term / below for term in sympy.Add.make_args(above)))
        else:
            result = above / below
        if not related or result == expr or not result.args:
            hidden = related and not all(atom.is_Symbol or _is_surd(atom) for atom in atoms.atoms)
            if not hidden:
                return result
            return S.Zero if generic_value(result) == 0 else recognised(result)
        expr = result
    return expr


def _is_surd(atom: Expr) -> bool:
    return atom is S.ImaginaryUnit or bool(atom.is_Pow and atom.exp is S.Half and atom.base.is_Integer)


def _content(polynomial: Any) -> Any:
    """The number to divide by to leave whole coefficients with no common factor, the first positive."""
    numbers = polynomial.coeffs()
    size = fmpq(math.gcd(*(int(c.p) for c in numbers)), math.lcm(*(int(c.q) for c in numbers)))
    return size if numbers[0] > 0 else -size


def _rationalised(atoms: Atoms, top: Any, bottom: Any) -> tuple[Any, Any]:
    """Both multiplied by conjugates of the denominator, until it has no `j` and no surd."""
    generators = bottom.context().gens()
    surds = {place: int(atom**2) for place, atom in enumerate(atoms.atoms) if _is_surd(atom)}

    def reduced(polynomial: Any) -> Any:
        for place, square in surds.items():
            polynomial %= generators[place] ** 2 - square
        return polynomial

    top, bottom = reduced(top), reduced(bottom)
    for place in surds:
        if bottom.degrees()[place] > 0:
            conjugate = bottom.compose(*(-x if i == place else x for i, x in enumerate(generators)))
            if generic_value(atoms.expr(conjugate)) != 0:
                top, bottom = reduced(_times(top, conjugate)), reduced(_times(bottom, conjugate))
    if bottom.is_zero():
        raise Unsolvable("The formula divides by zero.")
    common = top.gcd(bottom) if surds else 1
    return top / common, bottom / common


def _without_sine_squares(expr: Expr, cosines: set[Expr]) -> Expr:
    squares = {
        square: (1 - cos(square.base.args[0]) ** 2) ** (square.exp // 2) * square.base ** (square.exp % 2)
        for square in (expr.atoms(sympy.Pow) if cosines else ())
        if isinstance(square.base, sympy.sin) and square.exp.is_Integer and square.exp > 1
        if square.base.args[0] in cosines
    }
    return expr.xreplace(squares) if squares else expr


def is_zero(expr: Expr) -> bool:
    """Whether it vanishes for all values of its symbols."""
    return normal(expr) is S.Zero


def factors_of(expr: Expr) -> tuple[Expr, list[tuple[Expr, int]]]:
    """A rational number, and the irreducible factors with their powers: negative below the line."""
    if expr.is_Rational:
        return expr, []
    atoms = Atoms([expr])
    number, factors = S.One, []
    for polynomial, sign in zip(atoms.cancelled(expr), (1, -1), strict=True):
        content, found = factorise(polynomial)
        number *= rational(content) ** sign
        factors += [(atoms.expr(factor), sign * int(count)) for factor, count in found]
    return number, factors


def factorise(polynomial: Any) -> Any:
    """FLINT's factorisation, refused where it could take long."""
    spread = polynomial / polynomial.term_content() if len(polynomial) else polynomial
    if spread.total_degree() > _HIGHEST_DEGREE:
        raise _too_large()
    return polynomial.factor()


def factored(expr: Expr) -> Expr:
    """The expression as a product, for display."""
    if not expr.args or _is_plain(expr, alone=True) or (expr.is_number and not expr.has(sympy.cos)):
        return expr
    number, factors = factors_of(expr)
    powers = dict(factors)
    # Squares that `normal` multiplied out go back: cos(a)^2 - 1 is -sin(a)^2, and a^2 - 1 is sqrt(a^2 - 1)^2.
    squares = [(sin(c.args[0]), 1 - c**2) for c in expr.atoms(sympy.cos)]
    squares += [
        (root, root.base) for root in powers if root.is_Pow and root.exp is S.Half and root.free_symbols
    ]
    for root, square in squares:
        scale, parts = factors_of(square)
        counts = {powers.get(part, 0) / count for part, count in parts}
        if len(counts) == 1 and (times := counts.pop()).is_integer() and times:
            number /= scale ** int(times)
            powers = {f: c for f, c in powers.items() if f not in dict(parts)}
            powers[root] = powers.get(root, 0) + 2 * int(times)
    rest = sympy.Mul(*(factor**count for factor, count in powers.items()))
    # SymPy would multiply the number back into a lone sum.
    return sympy.Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


def square_root(expr: Expr) -> Expr:
    """One of the two square roots, with squares taken out: `r*sin(w)` for `r^2 - r^2*cos(w)^2`."""
    expr = normal(expr)
    if expr.is_Rational:
        return sympy.sqrt(expr)
    if expr.is_number and not expr.has(sympy.Function):
        root = sympy.sqrtdenest(sympy.sqrt(expr)) if not expr.has(S.ImaginaryUnit) else sympy.sqrt(expr)
        return normal(root)
    inside, factors = factors_of(expr)
    outside = S.One
    for factor, count in factors:
        outside *= factor ** (count // 2)
        if count % 2 and (isinstance(factor, sympy.exp) or factor is S.Exp1):
            outside *= sympy.exp(factor.as_base_exp()[1] / 2)
        elif count % 2:
            inside *= factor
    inside = normal(inside)
    for cosine in inside.atoms(sympy.cos):
        rest = normal(inside / (1 - cosine**2))
        if not rest.has(cosine):
            outside, inside = outside * sin(cosine.args[0]), rest
    number, inside = inside.as_content_primitive()
    return outside * sympy.sqrt(number) * sympy.sqrt(inside)


def rectangular(expr: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts. What is written without `j` counts as real."""
    if not has_j(expr):
        return expr, S.Zero
    turns = {}
    for exponential in expr.atoms(sympy.exp):
        growth, angle = rectangular(exponential.args[0])
        turns[exponential] = sympy.exp(growth) * (cos(angle) + S.ImaginaryUnit * sin(angle))
    expr = normal(expr.xreplace(turns))
    if any(part.has(S.ImaginaryUnit) for part in expr.atoms(sympy.Function, sympy.Pow)):
        real, imaginary = expr.as_real_imag()
        return normal(real), normal(imaginary)
    real = normal(expr.xreplace({S.ImaginaryUnit: S.Zero}))
    return real, normal((expr - real) / S.ImaginaryUnit)


def real_if_possible(expr: Expr) -> Expr:
    """The same value, without `j` if it is real."""
    real, imaginary = rectangular(expr)
    return real if imaginary is S.Zero else expr

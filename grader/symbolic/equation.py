"""Difference equations, linear or not, and their initial values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable, did_you_mean
from grader.notation.plain import plain
from grader.notation.tree import Indexed, Listing, Node, Relation
from grader.symbolic.convert import UnitStep, added, at, holds, parts_of, sequence_named, symbol, to_sympy
from grader.symbolic.linear import linear_parts
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import index_tree, linear_combination, text, to_tree
from grader.symbolic.scalars import Atoms, is_zero, normal


@dataclass(frozen=True)
class DifferenceEquation:
    """`expr = 0`, with the dependent sequence in no denominator."""

    written: Node | None  # as it was given; None for one derived from another
    expr: Expr
    dependent: str
    index: str
    was_cleared: bool = False  # it was written with the dependent sequence in a denominator

    @staticmethod
    def read(tree: Node, index: str = "n", dependent: str | None = None) -> "DifferenceEquation":
        expr = residual(tree)
        samples = parts_of(expr, AppliedUndef)

        def is_shifted(sample: Expr) -> bool:
            shift, letter = sample.args[0].as_coeff_Add()
            return bool(shift.is_Integer and letter == symbol(index))

        if odd := [text(sample) for sample in samples if not is_shifted(sample)]:
            raise Unsolvable(f"The index of {min(odd)} must be {index} plus or minus a whole number.")
        name = _dependent(sorted({sample.name for sample in samples}), dependent)
        equation = DifferenceEquation(tree, expr, name, index)
        if any(
            part.exp.is_Integer and part.exp < 0 and equation._involves(part)
            for part in parts_of(expr, sympy.Pow)
        ):
            atoms = Atoms([expr])
            equation = replace(equation, expr=atoms.expr(atoms.cancelled(expr)[0]), was_cleared=True)
        if not equation.shifts:
            raise Unsolvable(f"The terms in {name} cancel, so this is not an equation for {name}.")
        return equation

    def _involves(self, expr: Expr) -> bool:
        return holds(expr, lambda part: isinstance(part, AppliedUndef) and part.name == self.dependent)

    def sample(self, shift: int) -> Expr:
        """`y[n + shift]`."""
        return sequence_named(self.dependent)(symbol(self.index) + shift)

    def _shift(self, sample: Expr) -> int:
        return int(sample.args[0].as_coeff_Add()[0])

    @cached_property
    def _parts(self) -> dict[Expr, Expr]:
        parts = linear_parts(self.expr, self._involves)
        return {part: weight for part, weight in parts.items() if part is S.One or not is_zero(weight)}

    @cached_property
    def shifts(self) -> tuple[int, ...]:
        """Those at which the dependent sequence appears, in rising order."""
        samples = self._parts.keys() - {S.One}
        if not self.is_linear:
            samples = {
                s for part in samples for s in parts_of(part, AppliedUndef) if s.name == self.dependent
            }
        return tuple(sorted(set(map(self._shift, samples))))

    @property
    def highest(self) -> int:
        return self.shifts[-1]

    @property
    def lowest(self) -> int:
        return self.shifts[0]

    @property
    def order(self) -> int:
        return self.highest - self.lowest

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The names of the other sequences."""
        return tuple(sorted({sample.name for sample in parts_of(self.expr, AppliedUndef)} - {self.dependent}))

    @cached_property
    def is_linear(self) -> bool:
        return all(part is S.One or isinstance(part, AppliedUndef) for part in self._parts)

    @cached_property
    def coefficients(self) -> Mapping[int, Expr]:
        """Of each shift of the dependent sequence, highest first."""
        if not self.is_linear:
            raise Unsolvable(f"{plain(self.tree)} is not linear in {self.dependent}.")
        weights = {self._shift(part): weight for part, weight in self._parts.items() if part is not S.One}
        return {shift: normal(weights[shift]) for shift in reversed(self.shifts)}

    @cached_property
    def forcing(self) -> Expr:
        """The right-hand side, once the terms in the dependent sequence are on the left."""
        return -self._parts.get(S.One, S.Zero)

    @cached_property
    def has_constant_coefficients(self) -> bool:
        n = symbol(self.index)
        return self.is_linear and not any(n in c.free_symbols for c in self.coefficients.values())

    @cached_property
    def characteristic(self) -> Polynomial:
        if not self.has_constant_coefficients:
            raise Unsolvable(f"{plain(self.tree)} is not linear with constant coefficients.")
        return Polynomial(self.coefficients.get(s, S.Zero) for s in range(self.lowest, self.highest + 1))

    def shifted(self, steps: int) -> "DifferenceEquation":
        """With `n + steps` in place of `n`."""
        n = symbol(self.index)
        if not steps:
            return self
        moved = {n: n + steps}
        shifted = replace(self, written=None, expr=self.expr.xreplace(moved))
        if self.has_constant_coefficients:
            # What is already known of the left side carries over.
            parts = {self.sample(shift + steps): c for shift, c in self.coefficients.items()}
            forcing = self._parts.get(S.One, S.Zero).xreplace(moved)
            vars(shifted).update(_parts={**parts, S.One: forcing}, characteristic=self.characteristic)
        return shifted

    def homogeneous(self) -> "DifferenceEquation":
        """Without its forcing."""
        return self._with(sympy.Add(*(part * c for part, c in self._parts.items() if part is not S.One)))

    def counted_from(self, start: int) -> "DifferenceEquation":
        """The equation for `y[n + start]`, under the same name."""
        if not start:
            return self
        samples = (s for s in parts_of(self.expr, AppliedUndef) if s.name == self.dependent)
        return self._with(self.expr.xreplace({s: s.func(s.args[0] - start) for s in samples}))

    def with_input(self, formula: Expr) -> "DifferenceEquation":
        """With the other sequence replaced by this formula, which counts as 0 before index 0."""
        if len(self.inputs) != 1:
            have = f"has {' and '.join(self.inputs)}" if self.inputs else f"has only {self.dependent}"
            raise Unsolvable(
                f'"input" needs one other sequence in the equation, such as x[{self.index}]; it {have}.'
            )
        n = symbol(self.index)
        switched = formula if formula.is_Mul and UnitStep(n) in formula.args else formula * UnitStep(n)
        samples = (s for s in parts_of(self.expr, AppliedUndef) if s.name != self.dependent)
        return self._with(self.expr.xreplace({s: at(switched, {n: s.args[0]}) for s in samples}))

    def _with(self, expr: Expr) -> "DifferenceEquation":
        changed = replace(self, written=None, expr=expr)
        if not changed.shifts:
            raise Unsolvable(f"With this input the terms in {self.dependent} vanish.")
        return changed

    @property
    def tree(self) -> Node:
        return self.written or self.standard_tree()

    def left_tree(self) -> Node:
        """The terms in the dependent sequence, highest shift first."""
        if not self.is_linear:
            return to_tree(self.expr + self.forcing)
        n = symbol(self.index)
        return linear_combination(
            (c, Indexed(self.dependent, index_tree(n + s))) for s, c in self.coefficients.items()
        )

    def standard_tree(self) -> Node:
        """The dependent sequence on the left and all else on the right."""
        return Relation((self.left_tree(), to_tree(self.forcing)), ("=",))


def _dependent(names: list[str], chosen: str | None) -> str:
    if not names:
        raise Unsolvable("The equation has no unknown sequence, such as y[n]. (u[n] is the unit step.)")
    if chosen is not None and chosen not in names:
        raise Unsolvable(f'The equation has no sequence "{chosen}".{did_you_mean(chosen, names)}')
    if chosen is None and "y" not in names and len(names) > 1:
        raise Unsolvable(f'The equation has the sequences {" and ".join(names)}: name one as "dependent".')
    return chosen or ("y" if "y" in names else names[0])


def read_initial(tree: Node, dependent: str) -> dict[int, Expr]:
    """`y[0]=1, y[1]=2` or `y[-1]=y[-2]=0`, by rising index."""
    values: dict[int, Expr] = {}
    for entry in tree.entries if isinstance(tree, Listing) else (tree,):
        if not isinstance(entry, Relation) or set(entry.operators) != {"="}:
            raise _no_initial_value(entry, dependent)
        *labels, value = map(to_sympy, entry.operands)
        for label in labels:
            if label.is_Symbol and (subscript := label.name.removeprefix(dependent)).isdigit():
                label = sequence_named(dependent)(int(subscript))  # y_0
            if isinstance(label, AppliedUndef) and label.name != dependent:
                raise _no_initial_value(entry, dependent, " An input takes none: it is 0 before index 0.")
            named = isinstance(label, AppliedUndef)
            if not named or not label.args[0].is_Integer or parts_of(value, AppliedUndef):
                raise _no_initial_value(entry, dependent)
            if values.setdefault(int(label.args[0]), value) != value:
                raise Unsolvable(f"{text(label)} is given two different values.")
    return dict(sorted(values.items()))


def _no_initial_value(entry: Node, dependent: str, hint: str = "") -> Unsolvable:
    return Unsolvable(f'"{plain(entry)}" is not an initial value. Write one like {dependent}[0]=1.{hint}')


def sides_of(equation: Node) -> tuple[Node, ...]:
    if not isinstance(equation, Relation) or equation.operators != ("=",):
        raise Unsolvable(f'"{plain(equation)}" is not an equation: it needs one equals sign.')
    return equation.operands


def residual(equation: Node) -> Expr:
    """The left side less the right side, as they are written."""
    left, right = map(to_sympy, sides_of(equation))
    return added([left, *(-term for term in sympy.Add.make_args(right))])

"""Regions of convergence, with radii that may be symbolic."""

from dataclasses import dataclass
from itertools import pairwise

from sympy import Abs, Expr, S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Call, Listing, Node, Relation, Symbol, Words
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Z, to_sympy
from grader.symbolic.printing import ZERO, to_tree


@dataclass(frozen=True, slots=True)
class Region:
    """The ring `inner < |z| < outer`, where None is infinity. `origin` adds z = 0 to a disc."""

    inner: Expr = S.Zero
    outer: Expr | None = None
    origin: bool = False

    @staticmethod
    def from_tree(node: Node) -> "Region":
        if node == Words("all z"):
            return Region(origin=True)
        if node == Words("empty"):
            raise Unsolvable("The region of convergence is empty, so no sequence has this transform.")
        inner: Expr | None = None
        outer: Expr | None = None
        punctured = False
        fault = Unsolvable(f'"{plain(node)}" is not a region. Write one like |z|>2, |z|<2 or 1<|z|<2.')
        entries = node.entries if isinstance(node, Listing) and node.separator != "or" else (node,)
        for entry in entries:
            if not isinstance(entry, Relation):
                raise fault
            for (left, right), operator in zip(
                pairwise(map(to_sympy, entry.operands)), entry.operators, strict=True
            ):
                lesser, greater = (right, left) if operator == ">" else (left, right)
                if operator == "!=" and {left, right} in ({Z, S.Zero}, {Abs(Z), S.Zero}):
                    punctured = True
                elif operator in ("<=", ">="):
                    raise Unsolvable(f'A region of convergence is open: write "{plain(node)}" with < or >.')
                elif operator in "<>" and greater == Abs(Z) and not lesser.has(Z) and inner is None:
                    inner = lesser
                elif operator in "<>" and lesser == Abs(Z) and not greater.has(Z) and outer is None:
                    outer = greater
                else:
                    raise fault
        origin = inner is None and not punctured
        return Region(S.Zero if inner is None else inner, None if outer is S.Infinity else outer, origin)

    def tree(self) -> Node:
        size = Call("abs", (Symbol("z"),))
        if self.outer is None and self.inner is S.Zero:
            return Words("all z") if self.origin else Relation((Symbol("z"), ZERO), ("!=",))
        if self.outer is None:
            return Relation((size, to_tree(self.inner)), (">",))
        if self.origin:
            return Relation((size, to_tree(self.outer)), ("<",))
        return Relation((to_tree(self.inner), size, to_tree(self.outer)), ("<", "<"))

    @property
    def text(self) -> str:
        return plain(self.tree())

    def holds_unit_circle(self, assumptions: Assumptions = NOTHING_ASSUMED) -> bool | None:
        """None if that depends on the parameters."""
        if self.outer is None and self.inner.is_Rational:
            return bool(self.inner.p < self.inner.q)
        signs = {
            assumptions.sign(1 - self.inner),
            1 if self.outer is None else assumptions.sign(self.outer - 1),
        }
        return False if signs & {0, -1} else None if None in signs else True

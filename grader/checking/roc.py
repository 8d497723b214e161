"""The answer kind `roc`: a region of convergence, compared as the set of its radii."""

import re
from dataclasses import replace

from grader.checking.question import FaultyKey, Residuals, Typed
from grader.checking.sets import IS_EMPTY, NOTHING, SetQuestion, read_condition
from grader.checking.witness import Difference
from grader.discrete.exact import ZERO, Scalar
from grader.discrete.functions import modulus as size_of
from grader.discrete.point import Point
from grader.discrete.real_set import contains, is_true, probes, sorted_distinct
from grader.discrete.work import TooHard, Undefined
from grader.notation.dress import formula
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import (
    Call,
    Constant,
    Div,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    Relation,
    Symbol,
    Words,
    children,
    map_children,
    symbols,
    walk,
)

_Z = Symbol("z")
_LABEL = re.compile(
    r"(?i)(?:the )?(?:r\.?o\.?c\.?|region(?: of convergence)?|R)(?:_\S+)?\s*(?::|=|\bis\b)\s*|roc\s+|for\s+"
)
_POINT = r"(?:(?:the )?origin|(?:at )?\{?(?:\|?z\|?\s*=\s*)?(?:0|zero|∞|inf(?:inity)?|oo)\}?)"
_WHOLE_PLANE = re.compile(
    r"(?i)(?:for )?(?:(?:all|any|every)(?: (?:finite|complex|values of))* z(?: in c)?"
    r"|(?=z\s*!=)|all|everywhere|(?:z in )?c"
    r"|(?:the |all (?:of )?(?:the )?)?(?:entire |whole )?(?:finite )?(?:complex |z[- ]?)*plane)"
    rf"(?:[\s,]*\(?(?:except(?: for)?|excluding|but(?: not)?|without|-|z\s*!=|(?=\{{))\s*"
    rf"(?P<holes>{_POINT}(?:\s*(?:,|and|or|&)\s*{_POINT})?)\)?)?"
)
_ALL_BUT = re.compile(r"(?i)all z,? (?:except(?: for)?|but) (?:at )?(?:z\s*=\s*)?")


def _is_monomial(node: Node) -> bool:
    """Whether the modulus of the formula depends on `z` only through |z|."""
    if isinstance(node, Pow):
        return _is_monomial(node.base) and "z" not in symbols(node.exponent)
    if isinstance(node, Mul | Div | Neg) or (isinstance(node, Call) and node.name == "abs"):
        return all(map(_is_monomial, children(node)))
    return node == _Z or "z" not in symbols(node)


def _is_ring(node: Node) -> bool:
    """Whether the condition depends on `z` only through |z|."""
    match node:
        case Relation((Symbol("z"), Integer(0) | Constant("inf")), ("!=" | "=",)):
            return True
        case Call("abs", (inner,)):
            return _is_monomial(inner)
    return node != _Z and all(map(_is_ring, children(node)))


def _require_moduli(node: Node) -> None:
    match node:
        case Relation(_, ("!=" | "=",)) | Call("abs", _):
            pass
        case Symbol("z"):
            raise fault("z {at} is complex, so compare its modulus: write |z|, as in |z| > r.", node.at)
        case _:
            for child in children(node):
                _require_moduli(child)


def _on_radii(node: Node) -> Node:
    """The condition for a real `z` >= 0, with each `|c*z|` written as `|c|*z`."""

    def modulus(part: Node) -> Node:
        if "z" not in symbols(part):
            return Call("abs", (part,))
        if isinstance(part, Pow):
            return Pow(modulus(part.base), part.exponent)
        return modulus(children(part)[0]) if isinstance(part, Neg | Call) else map_children(part, modulus)

    is_modulus = isinstance(node, Call) and node.name == "abs" and "z" in symbols(node)
    return modulus(node) if is_modulus else map_children(node, _on_radii)


class RegionQuestion(SetQuestion):
    RADII = True
    NOUN = "region"

    def prepare(self) -> None:
        self.variable = "z"
        self.variables = frozenset("z")
        if not _is_ring(self.expected):
            raise FaultyKey("it is not a ring around the origin")

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        if IS_EMPTY.fullmatch(text.chars):
            return Typed(NOTHING)
        if label := _LABEL.match(text.chars):
            return self.read_in(text.cut(label.end()), scope, reading)
        if plane := _WHOLE_PLANE.fullmatch(text.chars):
            lacks_origin = re.search("(?i)0|zero|origin", plane["holes"] or "")
            return Typed(Relation((_Z, Integer(0)), ("!=",)) if lacks_origin else Words("all z"))
        if hole := _ALL_BUT.match(text.chars):
            return Typed(
                Relation((_Z, Typed.chain([formula(text.cut(hole.end()), scope, reading)]).node), ("!=",))
            )
        node = read_condition(text, scope, reading)
        _require_moduli(node)
        for relation in walk(node):
            if isinstance(relation, Relation) and "z" not in symbols(relation):
                raise fault("The inequality {at} says nothing of |z|.", relation.at)
        return Typed(node)

    def restricted(self, node: Node) -> Node:
        return _on_radii(node)

    def difference(self, answer: Node, point: Point) -> Difference | None:
        if _is_ring(answer):
            return super().difference(answer, point)
        # `|z-1| > 0` or `z != 1`: look on the real axis, at and between the numbers that it names.
        theirs = self.as_set(self.expected, point)
        values = (point.value_or_none(part) for part in walk(answer) if "z" not in part.held)
        sizes = [size_of(point.work, value) for value in values if value is not None]
        for radius in probes(sorted_distinct([ZERO, *theirs.ends, *sizes], point))[1:]:
            for z in (radius, -radius):
                is_mine = is_true(answer, point.at({"z": z}))
                if is_mine != contains(theirs, radius, point):
                    found = super().explained(z, is_mine, point, False)
                    return replace(found, message=f"{found.message} A region is a ring around the origin.")
        raise TooHard("its region is not written as a ring around the origin")

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        if not _is_ring(answer):
            raise Undefined
        return super().residuals(answer, point, wanted)

    def explained(self, x: Scalar, is_mine: bool, point: Point, is_end: bool) -> Difference:
        found = super().explained(x, is_mine, point, is_end)
        if not is_end:
            return found
        if point.work.is_zero(x):
            return replace(
                found,
                message="Check whether the origin, z = 0, belongs to the region.",
                reason="wrong-origin",
            )
        return (
            replace(found, message="A region of convergence does not hold its boundary circle: use < or >.")
            if is_mine
            else found
        )

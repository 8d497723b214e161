"""The answer kind `expression`: a function of `z` or of other symbols."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from flint import acb, fmpq

from grader.checking import cases, forms
from grader.checking.number import wrapped
from grader.checking.question import Question, Residuals, Typed
from grader.checking.witness import Difference, witness, yours
from grader.discrete.exact import J, Scalar
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.rational_function import rational_function
from grader.discrete.work import OutOfPrecision, TooHard, Undefined
from grader.notation.dress import without_region
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text
from grader.notation.tree import Node, symbols

_SIMPLE = [
    fmpq(*pair) for pair in ((2, 1), (3, 1), (1, 2), (-2, 1), (5, 1), (-1, 3), (7, 1), (1, 1), (-1, 1))
]
# Off both axes and in every quadrant. The dyadic parts keep them exact as balls, at any precision.
_DIRECTIONS = ((851, 533), (-379, 941), (-997, -83), (157, -1009), (1021, -37), (-701, 733), (-29, -1019))
_SIZES = (1.109375, 0.28125, 4.6875, 0.90625, 37.5, 0.03125)
_FREQUENCIES = frozenset({"Omega", "omega", "w", "theta", "F", "f"})


def _complex_points(sizes: tuple[float, ...]) -> Iterator[Scalar]:
    for size in sizes:
        for real, imaginary in _DIRECTIONS:
            yield acb(real * size / 1024, imaginary * size / 1024)


class ExpressionQuestion(Question):
    OPTIONS = ("angle",)
    FORMS = (*forms.FORMS, "real")

    def prepare(self) -> None:
        # A key with no variable in it must not make an answer that has one unreadable: that would be a hint.
        if not self.names:
            self.names = frozenset({"Omega"})
        if "z" in self.names or not symbols(self.expected) & (_FREQUENCIES | {"n", "k"}):
            self.variables = frozenset({"z"})
        letters = self.names & {"n", "k"}
        self.index = min(letters) if len(letters) == 1 and "z" not in self.variables else ""

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        return super().read_in(without_region(text), scope, reading)

    def has_cases(self, answer: Node, names: frozenset[str], integers: frozenset[str]) -> bool:
        is_real = (answer.held | self.expected.held) == names - integers
        if is_real and not self.options.angle and cases.are_magnitudes(answer, self.expected, names):
            return False
        return super().has_cases(answer, names, integers)

    def gap(self, answer: Node, point: Point) -> Scalar:
        gap = point.value(answer) - point.value(self.expected)
        return wrapped(point.work, gap) if self.options.angle else gap

    def compare(self, answer: Node, point: Point) -> Difference | None:
        """At one point. Undefined if the key has no value there."""
        work = point.work
        expected, value = point.value(self.expected), point.value_or_none(answer)
        if value is not None and work.is_zero(
            wrapped(work, value - expected) if self.options.angle else value - expected
        ):
            return None
        found = witness(point, expected, value)
        return Difference(yours(found, "z"), found)

    def difference(self, answer: Node, point: Point) -> Difference | None:
        work = point.work
        if "z" not in answer.held and "z" not in self.expected.held:
            return self.compare(answer, point)
        are_equal = self.as_rational_functions(answer, point)
        if are_equal:
            return None
        found = None if are_equal is False else self.sample(answer, point)
        if are_equal is None and found is None:
            work.is_proof = False
            return None
        # A difference is certain. Show it at a simple point where both have a value, if there is one.
        for z in chain(_SIMPLE, [] if found else [1 + J, fmpq(9973, 7919), *_complex_points(_SIZES[:1])]):
            with suppress(Undefined, OutOfPrecision):
                simple = work.run(self.compare, answer, point.at({"z": z}))
                if simple and simple.witness and simple.witness["answer"] != "undefined":
                    return simple
        found = found or self.sample(answer, point)
        if found is None:
            raise TooHard("it differs from the expected answer by too little to show")
        return found

    def as_rational_functions(self, answer: Node, point: Point) -> bool | None:
        """Whether they are equal; None if either is not a rational function that can be written out."""
        if self.options.angle:
            return None
        try:
            expected = rational_function(self.expected, "z", point)
            if answer is self.expected:
                return True
            with suppress(Undefined):
                return rational_function(answer, "z", point).equals(point.work, expected)
        except Outside:
            return None
        return False

    def sample(self, answer: Node, point: Point) -> Difference | None:
        both, compared = (answer, self.expected), False
        sizes: tuple[float, ...] = _SIZES[:2]
        if any(cases.has_cases(node, frozenset("z"), frozenset()) for node in both):
            marks = cases.landmarks(both) or (1.0,)
            sizes = (*_SIZES, 3.25 * marks[-1], marks[0] / 3.25)
        for z in _complex_points(sizes):
            with suppress(Undefined, *([OutOfPrecision] if compared else [])):
                if found := point.work.run(self.compare, answer, point.at({"z": z})):
                    return found
                compared = True
        if not compared:
            raise Undefined("it has no value anywhere")
        return None

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        places: list[dict[str, Scalar]] = [{}]
        if "z" in symbols(answer) | symbols(self.expected):
            # Each complex point gives two equations.
            places = [{"z": z} for z in islice(_complex_points(_SIZES), 0, 3 * (wanted // 2 + 1), 3)]
        self.gap(answer, point.at(places[0]))
        return lambda near: [self.gap(answer, near.at(place)) for place in places]

    def wrong_form(self, answer: Node, points: list[Point]) -> str:
        if self.options.form == "real":
            return forms.not_real(answer, points[0])
        names = symbols(self.expected) | symbols(answer)
        variable = "z" if "z" in names or len(names) != 1 else min(names)
        has_form, advice = forms.FORMS[self.options.form]
        for point in points[:6]:
            with suppress(Outside, Undefined):
                if has_form(answer, variable, point):
                    return ""
        return f"This is equal to the right answer, but it is not in the form asked for. {advice}"

"""The answer kind `number`."""

import re
from fractions import Fraction

from grader.checking.question import Question, Residuals, Typed
from grader.checking.rounding import Slack
from grader.checking.verdict import Verdict, Witness
from grader.checking.witness import Difference, witness, yours
from grader.discrete.exact import PI, Scalar, as_rational
from grader.discrete.functions import modulus
from grader.discrete.point import Point
from grader.discrete.work import TooHard, Work
from grader.notation.dress import without_labels
from grader.notation.plain import plain
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text
from grader.notation.tree import Constant, Integer, Neg, Node, Words

NONE = Words("none")
_DENSE = 40  # values of the parameters: being close at two of them says nothing of the rest
_INFINITE = (Constant("inf"), Neg(Constant("inf")))
_CARDINALS = "zero one two three four five six seven eight nine ten".split()  # noqa: SIM905
_ORDINALS = "zeroth first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_IN_WORDS = re.compile(
    rf"(?i)(?:it is |it's )?(?:an? |of |the )?(?:order(?: is)? )?"
    rf"(?:(?P<word>{'|'.join(_ORDINALS + _CARDINALS)})|(?P<digits>\d{{1,3}})(?:\^?\{{?(?:st|nd|rd|th)\}}?)?)"
    r"(?:[ -]?order)?(?: (?:difference )?equation| system)?"
)
_NO_VALUE = re.compile(
    r"(?i)(?:it |there is |the limit )?(?:has )?(?:none|dne|undefined|does(?: not|n'?t) (?:exist|converge)"
    r"|no(?: finite)?(?: final)? (?:limit|value)(?: exists)?|diverge(?:s|nt)|non-?existent|n/a)"
)
_UNIT = re.compile(r"\s*(?:dB|db|Hz)$")


def wrapped(work: Work, angle: Scalar) -> Scalar:
    """The angle less the nearest whole number of turns."""
    return angle - PI * (2 * work.nearest(angle / (2 * PI)))


class NumberQuestion(Question):
    OPTIONS = ("angle",)

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        text = without_labels(text)
        if words := _IN_WORDS.fullmatch(text.chars):
            word = (words["word"] or "").lower()
            count = (
                (_ORDINALS if word in _ORDINALS else _CARDINALS).index(word) if word else int(words["digits"])
            )
            return Typed(Integer(count, at=text.places[0]))
        if _NO_VALUE.fullmatch(text.chars):
            return Typed(NONE)
        if unit := _UNIT.search(text.chars):
            text = text.cut(0, unit.start())
        if self.options.angle and text.chars.startswith("∠"):
            text = text.cut(1)
        return super().read_in(text, scope, reading)

    def judge(self, typed: Typed, work: Work) -> Verdict:
        answer, expected = typed.node, self.expected
        if {answer, expected}.isdisjoint((NONE, *_INFINITE)):
            verdict = super().judge(typed, work)
            if verdict.verdict == "incorrect" and self.options.tolerance is not None:
                return Verdict("correct", method="rounded") if self.is_close(answer, work) else verdict
            return verdict
        if answer == expected:
            return Verdict("correct", method="exact")
        if {answer, expected} <= {NONE, *_INFINITE} and NONE in (answer, expected):
            raise TooHard("a limit that does not exist may or may not be infinite")
        values: Witness = {"at": {}, "expected": plain(expected), "answer": plain(answer)}
        return Verdict("incorrect", "", "This is not the right value.", values, "exact")

    def slacks(self, answer: Node) -> list[Slack]:
        """A tolerance on a plain number is left to `is_close`. A formula may have it on each number."""
        is_plain = not (answer.held or self.expected.held)
        return [] if is_plain and self.options.tolerance is not None else super().slacks(answer)

    def is_close(self, answer: Node, work: Work) -> bool:
        """A tolerance applies to the value of a number as a whole."""
        tolerance = self.options.tolerance or Fraction(0)

        def holds(point: Point) -> bool:
            expected, value = point.value_or_none(self.expected), point.value_or_none(answer)
            if expected is None or value is None:
                return expected is None
            return self.is_within(tolerance, value, expected, work)

        return work.run(lambda: all(map(holds, self.points(answer, work, _DENSE))))

    def is_within(self, tolerance: Fraction, value: Scalar, expected: Scalar, work: Work) -> bool:
        gap = modulus(work, self.gap(value, expected, work))
        return work.sign(gap - as_rational(tolerance) * modulus(work, expected)) <= 0

    def gap(self, value: Scalar, expected: Scalar, work: Work) -> Scalar:
        return wrapped(work, value - expected) if self.options.angle else value - expected

    def difference(self, answer: Node, point: Point) -> Difference | None:
        expected, value = point.value(self.expected), point.value_or_none(answer)
        if value is not None and point.work.is_zero(self.gap(value, expected, point.work)):
            return None
        found = witness(point, expected, value)
        return Difference(
            yours(found) if found["at"] or value is None else "This is not the right value.", found
        )

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        point.value(self.expected)
        return lambda at: [self.gap(at.value(answer), at.value(self.expected), at.work)]

"""The answer kind `roots`: a multiset."""

import re
from collections.abc import Callable
from functools import cache
from itertools import product

from grader.checking.lists import ListQuestion, entries_of, entry, labelled, listed, weakest, with_roots
from grader.checking.polynomial import PolynomialQuestion
from grader.checking.question import Typed
from grader.checking.verdict import Method, Verdict, Witness
from grader.discrete.work import Work
from grader.notation.dress import label_and_rest
from grader.notation.lists import entries, is_empty_list
from grader.notation.plain import plain
from grader.notation.readings import MULTIPLICITY, Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import Integer, Neg, Node, PlusMinus, Symbol, map_children, walk

_TIMES = {
    **dict.fromkeys(("simple", "single", "once"), 1),
    **dict.fromkeys(("double", "twice", "repeated", "two"), 2),
    **dict.fromkeys(("triple", "thrice", "three"), 3),
    **dict.fromkeys(("quadruple", "four"), 4),
}
_COUNT = rf"(?:\d{{1,2}}|{'|'.join(_TIMES)})"
_NOUN = r"(?:roots?|poles?|zero(?:e?s)?)"
_PHRASE = (
    rf"(?:(?:repeated,? )?(?:with |of )?(?:multiplicity|mult\.?|order)(?: of)?[ =:]*{_COUNT}"
    rf"|(?:repeated )?(?:{_COUNT} times|twice|thrice)|an? (?=[a-z]){_COUNT}(?: {_NOUN})?"
    rf"|(?:simple|single|once|double|repeated|triple|quadruple)(?: {_NOUN})?)(?: each)?"
)
_AFTER = re.compile(
    rf"(?i)\s*[(\[]\s*(?:each )?(?:{_PHRASE}|[x*]\s*\d{{1,2}}|\d{{1,2}}\s*[x*]|m\s*=\s*\d{{1,2}})\s*[)\]]"
    rf"|(?:[\s,]+(?:{_PHRASE}|x\d{{1,2}})|(?P<factor> \([2-9]\)| \* ?[2-9]))(?! at)(?=\s*(?:$|[,;&]|and\b))"
)
_BEFORE = re.compile(rf"(?i)(?:an? |the )?(?:(?P<count>{'|'.join(_TIMES)}) )?{_NOUN} (?:at|are|is)\s+")
_NUMBERED = re.compile(r"(?<![\w.])[^\W\d]+\d(?:,\d)+(?=\s*=)")
_UNKNOWN = Symbol("?")  # which no one can type
_MOST_SIGNS, _MOST_ROOTS = 3, 200


def _count(phrase: str) -> int:
    last = re.findall(_COUNT, phrase.lower())[-1]
    return int(last) if last.isdigit() else _TIMES[last]


def _without_counts(text: Text, reading: Reading) -> tuple[Text, dict[int, int]]:
    """The text without its `(double)` and the like, and each count by the typed position where it began."""
    counts = {}
    for match in reversed(list(_AFTER.finditer(text.chars))):
        if match["factor"] and not reading.other(text.places[match.start()], MULTIPLICITY):
            continue
        counts[text.places[match.start()]] = _count(match[0])
        start, end = match.span()
        text = Text(text.chars[:start] + text.chars[end:], [*text.places[:start], *text.places[end:]])
    return text.strip(), counts


def _signed(node: Node, signs: dict[int, bool]) -> Node:
    """The formula with a choice made for each `±`."""
    changed = map_children(node, lambda child: _signed(child, signs))
    if isinstance(changed, PlusMinus):
        return changed.operand if signs[id(node)] != changed.flipped else Neg(changed.operand)
    return changed


def _both_signs(node: Node) -> list[Node]:
    marks = [part for part in walk(node) if isinstance(part, PlusMinus)]
    if len(marks) > _MOST_SIGNS:
        raise fault('There are too many "±" in the entry {at}.', marks[0].at)
    # In `a ± b ∓ c`, or `cos(±t) + j*sin(±t)`, the signs go together.
    together = any(mark.flipped for mark in marks) or len({mark.operand for mark in marks}) < len(marks)
    choices = (
        [(plus,) * len(marks) for plus in (True, False)]
        if together
        else product((True, False), repeat=len(marks))
    )
    return (
        [_signed(node, dict(zip(map(id, marks), signs, strict=True))) for signs in choices]
        if marks
        else [node]
    )


def _matching(rows: int, columns: int, fits: Callable[[int, int], bool]) -> dict[int, int]:
    """As many rows as can be, each with a column of its own, as column -> row (augmenting paths)."""
    owners: dict[int, int] = {}

    def place(row: int, tried: set[int]) -> bool:
        for column in sorted(range(columns), key=lambda column: (column in owners, column != row)):
            if column not in tried and fits(row, column):
                tried.add(column)
                if column not in owners or place(owners[column], tried):
                    owners[column] = row
                    return True
        return False

    for row in range(rows):
        place(row, set())
    return owners


class _Product(PolynomialQuestion):
    def prepare(self) -> None:
        self.unknown = _UNKNOWN.name

    def unknown_of(self, answer: Node) -> str:
        return self.unknown


class RootsQuestion(ListQuestion):
    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        # The comma of the label `z1,2 =` separates nothing.
        text = Text(_NUMBERED.sub(lambda match: match[0].replace(",", "_"), text.chars), text.places)
        label, rest = label_and_rest(text)
        if not re.search(r"\d", label):
            text = rest
        if is_empty_list(text):
            return Typed(listed([]))
        # Among roots, `1 +- 2j` is how a keyboard spells `1 ± 2j`.
        text = Text(text.chars.replace("+-", "± "), text.places).unwrapped()
        text, counts = _without_counts(text, reading)
        if _BEFORE.search(text.chars):
            chars = _BEFORE.sub(lambda match: self.blank(match, text, counts), text.chars)
            text = Text(chars, text.places).strip().squeezed()
        parts = entries(text, reading, self.wanted(scope))
        ends = [part.places[0] for part in parts[1:]] + [max([0, *counts]) + 1]
        nodes: list[Node] = []
        names = labelled(parts)
        labels = [[label for label, owner in names if owner is part] for part in parts]
        for part, end, own, following in zip(parts, ends, labels, [*labels[1:], ["end"]], strict=True):
            start = part.places[0]
            values = _both_signs(entry(part, scope, reading))
            # `z_{1,2} = 2` is a double root, unless the second value follows.
            commas = len(re.findall(r"\d[,_]\s*(?=\d)", own[0])) if following[0] else 0
            named = len(own) + commas if len(values) == 1 else 1
            nodes += values * next((count for place, count in counts.items() if start <= place < end), named)
        if len(nodes) > _MOST_ROOTS:
            raise fault(f"The list {{at}} has more than {_MOST_ROOTS} entries.", text.places[0])
        return Typed(listed(nodes))

    @staticmethod
    def blank(match: re.Match[str], text: Text, counts: dict[int, int]) -> str:
        """Spaces in place of `a double root at`, whose count goes to the entry after it."""
        if match["count"]:
            counts[text.places[match.end()]] = _count(match["count"])
        return " " * len(match[0])

    def judge(self, typed: Typed, work: Work) -> Verdict:
        nodes, wanted = entries_of(typed.node), len(self.entries)

        @cache
        def verdict(row: int, column: int) -> Verdict:
            return self.judge_entry(column, nodes[row], work)

        owners = _matching(len(nodes), wanted, lambda *pair: verdict(*pair).verdict == "correct")
        tally = len(owners), max(len(nodes), wanted)
        method = weakest([verdict(row, column) for column, row in owners.items()])
        if len(owners) == len(nodes) == wanted:
            return Verdict("correct", method=method, entries=tally)
        if len(nodes) == wanted and (shared := self.as_polynomials(nodes, work)):
            return Verdict("correct", method=shared, entries=(wanted, wanted))
        missing = [column for column in range(wanted) if column not in owners]
        surplus = [row for row in range(len(nodes)) if row not in owners.values()]
        witness: Witness | None = None
        if surplus and missing:
            pairs = [verdict(surplus[0], column) for column in missing]
            closest = next((pair for pair in pairs if pair.reason), pairs[0])
            witness = closest.witness
            if len(missing) == len(surplus) and all(
                any(verdict(r, c).reason for c in missing) for r in surplus
            ):
                return Verdict(
                    "incorrect", "", closest.message, witness, method, reason=closest.reason, entries=tally
                )
        message, reason = (
            "Something is missing from the list. A repeated value is listed each time.",
            "missing-root",
        )
        if surplus:
            is_repeat = any(verdict(surplus[0], column).verdict == "correct" for column in owners)
            fault_of_entry = "is listed too often" if is_repeat else "does not belong in the list"
            message, reason = f"{plain(nodes[surplus[0]])[:80]} {fault_of_entry}.", ""
            if len(surplus) > 1:  # or the others would seem to be right
                message += (
                    " Another entry is not right either." if owners else " No other entry is right either."
                )
        elif all(self.judge_entry(column, Integer(0), work).verdict == "correct" for column in missing):
            message, reason = (
                "Something is missing from the list. Remember that the origin counts too.",
                "missing-origin",
            )
        return Verdict("incorrect", "", message, witness, method, reason=reason, entries=tally)

    def as_polynomials(self, nodes: tuple[Node, ...], work: Work) -> Method | None:
        """How the polynomials with these roots are equal, if they are and there are parameters.

        `a ± sqrt(a^2 - 1)` and `a ± j*sqrt(1 - a^2)` are one pair, but which is which depends on `a`.
        """
        answer, expected = with_roots(_UNKNOWN, nodes), with_roots(_UNKNOWN, entries_of(self.expected))
        if not (answer.held | expected.held) - _UNKNOWN.held or len(nodes) < 2:
            return None
        verdict = _Product(expected, self.options).judge(Typed(answer), work)
        return verdict.method if verdict.verdict == "correct" else None

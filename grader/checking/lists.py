"""What the answer kinds `values` and `roots` share: lists of numbers."""

import re

from grader.checking.number import NumberQuestion
from grader.checking.question import Question, Typed
from grader.checking.verdict import Method, Verdict
from grader.discrete.work import Work
from grader.notation.dress import labels_and_rest, members, without_labels
from grader.notation.readings import ONE_VALUE, Reading
from grader.notation.scope import Scope
from grader.notation.text import Text
from grader.notation.tree import Add, Integer, Listing, Mul, Neg, Node, Words

NO_ENTRIES = Words("none")
_NUMBER = re.compile(r"-?\d+")


def listed(nodes: list[Node]) -> Node:
    return Listing(tuple(nodes)) if len(nodes) > 1 else nodes[0] if nodes else NO_ENTRIES


def entries_of(node: Node) -> tuple[Node, ...]:
    return node.entries if isinstance(node, Listing) else () if node == NO_ENTRIES else (node,)


def with_roots(unknown: Node, roots: tuple[Node, ...]) -> Node:
    """The monic polynomial that has them, as a product."""
    return Mul((Integer(1), *(Add((unknown, Neg(root))) for root in roots)))


def weakest(verdicts: list[Verdict]) -> Method:
    """A list is proved only if each of its entries is."""
    methods = {verdict.method for verdict in verdicts}
    return "rounded" if "rounded" in methods else "numeric" if "numeric" in methods else "exact"


def entry(text: Text, scope: Scope, reading: Reading) -> Node:
    """In `y[2] = 2*3 + 1 = 7` the last member is the entry."""
    chain = members(without_labels(text), scope, reading)
    return chain[0] if len(chain) > 1 and reading.other(chain[-1].at, ONE_VALUE) else chain[-1]


def labelled(parts: list[Text]) -> list[tuple[str, Text]]:
    """Each entry with its label. `z1 = z2 = 3` is two entries, unless `z2` has one of its own."""
    labels = [labels_and_rest(part)[0] or [""] for part in parts]
    given = {first for first, *_ in labels}
    found = []
    for part, (first, *others) in zip(parts, labels, strict=True):
        alike = (label for label in others if _NUMBER.sub("", label) == _NUMBER.sub("", first))
        found += [(label, part) for label in dict.fromkeys([first, *(x for x in alike if x not in given)])]
    return found


class ListQuestion(Question):
    def prepare(self) -> None:
        self.entries = [NumberQuestion(node, self.options) for node in entries_of(self.expected)]

    def wanted(self, scope: Scope) -> int | None:
        """How many entries a student's list should have."""
        return len(self.entries) if scope.closed else None

    def judge_entry(self, place: int, node: Node, work: Work) -> Verdict:
        return self.entries[place].judge(Typed(node), work)

"""What the answer kinds `values` and `roots` share: lists of numbers."""

from grader.checking.number import NumberQuestion
from grader.checking.question import Question, Typed
from grader.checking.verdict import Method, Verdict
from grader.discrete.work import Work
from grader.notation.dress import members, without_labels
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text
from grader.notation.tree import Listing, Node, Words

NO_ENTRIES = Words("none")


def listed(nodes: list[Node]) -> Node:
    return Listing(tuple(nodes)) if len(nodes) > 1 else nodes[0] if nodes else NO_ENTRIES


def entries_of(node: Node) -> tuple[Node, ...]:
    return node.entries if isinstance(node, Listing) else () if node == NO_ENTRIES else (node,)


def weakest(verdicts: list[Verdict]) -> Method:
    """A list is proved only if each of its entries is."""
    methods = {verdict.method for verdict in verdicts}
    return "rounded" if "rounded" in methods else "numeric" if "numeric" in methods else "exact"


def entry(text: Text, scope: Scope, reading: Reading) -> Node:
    """In `y[2] = 2*3 + 1 = 7` the last member is the entry."""
    return members(without_labels(text), scope, reading)[-1]


class ListQuestion(Question):
    def prepare(self) -> None:
        self.entries = [NumberQuestion(node, self.options) for node in entries_of(self.expected)]

    def wanted(self, scope: Scope) -> int | None:
        """How many entries a student's list should have."""
        return len(self.entries) if scope.closed else None

    def judge_entry(self, place: int, node: Node, work: Work) -> Verdict:
        return self.entries[place].judge(Typed(node), work)

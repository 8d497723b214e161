"""What a node knows of its contents, against a walk through them."""

import pickle
import random

import pytest

from grader.notation import Scope, parse
from grader.notation import tree as t
from tests.notation.test_printers import random_tree

EVERY_BRANCH = parse("y[n] = ∓a/2^n, -0.5*atan2(b, 1) + u[n] < 3 or c != 1", Scope(display=True))


@pytest.mark.parametrize("seed", range(20))
def test_names_and_features_are_those_of_the_descendants(seed):
    for node in t.walk(random_tree(random.Random(seed), 4) if seed else EVERY_BRANCH):
        below = list(t.walk(node))
        indexed = {part.name for part in below if isinstance(part, t.Indexed)}
        kinds = set(map(type, below))
        assert node.held == {part.name for part in below if isinstance(part, t.Symbol)}
        assert node.features == (
            t.DECIMAL * (t.Decimal in kinds)
            + t.CALL * (t.Call in kinds)
            + t.PLUS_MINUS * (t.PlusMinus in kinds)
            + t.SIGNAL * bool(indexed & {"u", "delta"})
            + t.UNKNOWN * bool(indexed - {"u", "delta"})
        )


def copied(node):
    return t.map_children(node, copied)


@pytest.mark.parametrize("copy", [copied, lambda node: pickle.loads(pickle.dumps(node))])
def test_a_copy_keeps_structure_positions_and_contents(copy):
    def facts(root):
        return [(node, node.at, node.held, node.features) for node in t.walk(root)]

    twin = copy(EVERY_BRANCH)
    assert twin is not EVERY_BRANCH
    assert facts(twin) == facts(EVERY_BRANCH)
    assert hash(twin) == hash(EVERY_BRANCH)

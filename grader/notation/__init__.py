"""Text to syntax tree, and syntax tree to text."""

import re
import sys
from functools import lru_cache

from grader.notation.characters import normalised
from grader.notation.parser import Parser
from grader.notation.readings import Reading
from grader.notation.scope import CONSTANTS, Scope
from grader.notation.text import caret
from grader.notation.tree import FUNCTIONS, GREEK, Node, Words

__all__ = ["Scope", "caret", "parse"]

# A formula may hold 100 nested brackets, and reading, printing or evaluating each takes several frames.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 4000))

_WORDS = re.compile(r"yes|no|all \w+|([a-z]{4,}|low|all|non)([ -][a-z]{2,})*")
_OPEN = Scope()


@lru_cache(maxsize=4096)
def parse(text: str, scope: Scope = _OPEN) -> Node:
    """Reads a formula, a relation, a list of either, or words such as `none`. Raises NotationError."""
    source = normalised(text)
    if _WORDS.fullmatch(source.chars):
        first = re.split("[ -]", source.chars)[0]
        if not any(first in names for names in (GREEK, FUNCTIONS, CONSTANTS, scope.names)):
            return Words(source.chars, at=source.places[0])
    parser = Parser(source, scope.for_text(source.chars), Reading())
    # In `y[n]=0,5*y[n-1]` or `0,5^n` the comma cannot separate: it does only in `1,2` or `y[0]=1,2*y[1]=3`.
    parser.comma_separates = source.chars.count("=") != 1 and not re.search(
        r"\b0,\d+\s*[*^a-z(]", source.chars
    )
    return parser.whole(parser.listing)

"""What a name stands for, judged from the scope and the tokens around it."""

import re

from grader.errors import NotationError
from grader.notation.cursor import Cursor
from grader.notation.lexer import Token
from grader.notation.scope import CONSTANTS, IMPULSE_NAMES, STEP_NAMES, Scope
from grader.notation.text import fault
from grader.notation.tree import Constant, Node, Symbol

_VARIABLES = frozenset("nkz")
_ONLY_SIGNALS = (STEP_NAMES | IMPULSE_NAMES) - {"U", "d", "delta", "Delta"}  # the others may be symbols
_SHIFTED_INDEX = re.compile(r"[nkmt]([-+]\w+)?|\d+\+[nk]")


def sequence_name(token: Token, cursor: Cursor, scope: Scope) -> str | None:
    """The sequence that `token` names, if the bracket or subscript at the cursor is its index."""
    name, opener = token.text, cursor.token.kind
    if name in scope.sequences:
        return name
    if scope.closed and name.lower() in scope.sequences and name not in scope.names:
        return name.lower()
    if name in ("u", "delta"):
        if opener == "[" or name not in scope.names:
            return name
    elif name in scope.names:
        return name if opener == "_" and not scope.closed else None
    inside = [] if opener == "_" else cursor.inside()
    has_index = opener == "_" or any(part.text in ("n", "k", scope.index) for part in inside)
    is_relation = any(part.kind == "=" for part in cursor.tokens)
    if name in STEP_NAMES and (name != "U" or (has_index and not scope.display)):
        return "u"
    # In an author's equation `d[n]` is a sequence of the problem's own.
    # Among free constants, `d(n-1)` is one of them.
    is_impulse = (opener != "(" or not scope.constants) if scope.closed else not is_relation
    if name in IMPULSE_NAMES and (name != "d" or (has_index and is_impulse)):
        return "delta"
    if scope.closed:
        is_constant = scope.constants and opener != "_"
        is_initial_value = [part.text for part in inside] == ["0"]
        if (is_initial_value or (has_index and not is_constant)) and not scope.knows(name):
            raise _unknown_sequence(token, scope)
        return None
    if opener == "_":
        return name
    if opener == "{" or name in ("n", "k", "pi", "j"):
        return None
    if opener == "[":
        is_index = all(part.kind in ("name", "number", "+", "-", "*", "/", "(", ")") for part in inside)
        return name if is_index and all(part.text not in (name, "z") for part in inside) else None
    return name if is_relation and _is_round_index(name, inside, cursor, scope) else None


def _is_round_index(name: str, inside: list[Token], cursor: Cursor, scope: Scope) -> bool:
    """Whether an author's `y(n-1)` or `y(0)` is a sequence, and not a product."""
    content = "".join(part.text for part in inside)
    if content.lstrip("-").isdigit():
        return cursor.peek(len(inside) + 2).kind == "=" and not (scope.display and name[0].isupper())
    pairs = zip(cursor.tokens, cursor.tokens[1:], strict=False)
    square = {first.text for first, second in pairs if first.kind == "name" and second.kind == "["}
    square -= STEP_NAMES | IMPULSE_NAMES
    if square and name not in square | {"x", "y"}:
        return False
    return _SHIFTED_INDEX.fullmatch(content) is not None and not (scope.display and "t" in content)


def symbol(token: Token, scope: Scope) -> Node:
    """A name that has no index."""
    name = token.text
    if name in scope.names or (name in _VARIABLES and not (scope.closed or scope.names or scope.index)):
        return Symbol(name, token.at)
    if own := scope.own(name):
        return Symbol(own, token.at)
    if name in CONSTANTS and not (scope.closed and name in scope.sequences and name not in "eij"):
        return Constant(CONSTANTS[name], token.at)
    index = scope.index or "n"
    is_signal = name in _ONLY_SIGNALS
    if (is_signal and not scope.display) or (scope.closed and name in (*scope.sequences, "delta")):
        raise fault(f'"{name}" {{at}} needs an index: write {name}[{index}].', token.at)
    if not scope.closed:
        return Symbol("z" if name == "Z" and not scope.display else name, token.at)
    if scope.constants and not (scope.index and name in ("z", "Z")):
        return Symbol("z" if name == "Z" else name, token.at)
    raise _unknown_symbol(token, scope)


def _unknown_symbol(token: Token, scope: Scope) -> NotationError:
    # The other symbols are not listed: they come from the expected answer, and would hint at it.
    name = token.text
    if name in ("z", "Z") and scope.index:
        cure = f"A sequence is a formula in {scope.index}; z belongs to its transform."
    elif name in ("n", "k") and "z" in scope.names:
        cure = f"A transform is written with z; {name} belongs to the sequence."
    elif name in ("z", "Z") and scope.own("Omega"):
        cure = f"On the unit circle, write exp(j*{scope.own('Omega')}) for z."
    elif name.swapcase() in (*scope.names, scope.index):
        cure = "Capital and small letters are different symbols."
    elif name in ("x", "X") and "z" not in scope.names:
        cure = 'For a product, write "*".'
    elif scope.index:
        cure = f"The index is {scope.index}."
    elif "z" in scope.names:
        cure = "The variable of a transform is z."
    else:
        cure = "Use only numbers and the symbols of the question."
    return fault(f'"{name}" {{at}} is not a symbol of this problem. {cure}', token.at)


def _unknown_sequence(token: Token, scope: Scope) -> NotationError:
    if scope.sequences:
        cure = "Use the names in the question."
    else:
        cure = f"Give an explicit formula; the step is u[{scope.index or 'n'}]."
    return fault(f'The sequence "{token.text}" {{at}} cannot be part of this answer. {cure}', token.at)

"""A given as a book prints it, reduced to the bare formula that is solved and stored."""

import re

from grader.errors import NotationError
from grader.notation import Scope
from grader.notation.characters import normalised
from grader.notation.dress import label_and_rest, sequence_members, without_range, without_stop
from grader.notation.lists import entries
from grader.notation.plain import plain
from grader.notation.readings import Reading

_RELATIONS = ("equation", "initial", "ode", "candidate", "assume")  # their equals sign is their own
_SEQUENCES = ("sequence", "x", "h", "impulse_response", "input")


def bare(name: str, typed: str, scope: Scope) -> str:
    """Without a label or a full stop, and with a range as a step: `x[n] = 2^n, n >= 1` is `2^n*u[n-1]`.

    Text that has none of these is returned as it is. Raises NotationError.
    """
    if not re.search(r"[<>=:≤≥]|\\[gl]e|\.\s*$", typed):
        return typed
    whole = normalised(typed)
    text = without_stop(whole)
    if name not in _RELATIONS:
        # `z = 1/2` or `a = 2` is no label: what it is doing there is for the kind to say.
        label, rest = label_and_rest(text)
        text = rest if label.endswith((")", "]")) or (label and ":" in typed) else text
    if name == "equation" and without_range(text).chars != text.chars:
        raise NotationError("Leave out the range: the equation holds from its initial values on.")
    if name in _SEQUENCES and re.search(r"[<>=]", text.chars):
        letters = re.findall(r"\b[nk]\b", text.chars) or ["n"]  # the last is that of the range
        chain = sequence_members(text, scope, Reading(), letters[-1])
        return plain(chain[0]) if len(chain) == 1 else text.as_typed()
    return typed if text.chars == whole.chars else text.as_typed()


def with_commas(typed: str) -> str:
    """A list without its brackets. With no other separator, spaces are one: `[1 -2 4]`."""
    inside = re.sub(r"^\s*\[(.*)\]\s*$", r"\1", typed)
    if " " not in inside.strip() or re.search("[,;&]", inside):
        return inside
    parts = entries(normalised(inside), Reading())
    return ", ".join(part.as_typed() for part in parts) if len(parts) > 1 else inside

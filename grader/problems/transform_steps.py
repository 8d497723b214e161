"""The worked steps of a transform: from the table, through the named properties."""

from collections.abc import Iterator

from sympy import S

from grader.notation.tree import Mul, Neg, Node, Symbol, substitute
from grader.problems.model import Step
from grader.problems.wording import display, inline, of_z, other_letter, paragraphs, transform_of
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import Z
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.printing import text, to_tree, total
from grader.symbolic.sequence import Piece, Sequence, Side
from grader.symbolic.transform import delayed_tree, piece_transform, z_transform

_Z = Symbol("z")


def transform_steps(sequence: Sequence, name: str, index: str, assumptions: Assumptions) -> Iterator[Step]:
    entries = [
        _entry(side, mode)
        for side, _, modes in sequence
        if side is not Side.IMPULSE
        for mode, _ in sorted(modes, key=lambda term: term[0].power)
    ]
    terms = [(piece.shift, weight) for piece in sequence for _, weight in piece.modes]
    shown: list[Piece] = []
    if len(entries) == 1 and terms == [(0, next(iter(entries[0].modes))[1])]:
        yield from _entry_steps(entries[0], index, shown, [of_z(name)])
        return
    for entry in entries:
        yield from _entry_steps(entry, index, shown, [])
    if any(piece.side is Side.IMPULSE for piece in sequence):
        k = other_letter(index)
        pair = f"$Ztransform(delta[{index}-{k}]) = z^(-{k})$"
        yield Step(f"**Impulses.** The sum that defines the transform has one term: {pair}.")
    for piece in sequence:
        if piece.side is not Side.IMPULSE and piece.shift is not S.Zero:
            yield _shift_step(piece, index)
    transform = z_transform(sequence, assumptions)
    if len(sequence.pieces) == 1 and terms[0][0] != 0:
        yield Step(paragraphs("**The transform** is therefore", display(of_z(name), transform.tree())))
        return
    rule = "Add the transforms of the terms:" if len(terms) > 1 else "A constant factor carries over:"
    parts = total(_moved(piece) if piece.shift else _termwise(piece) for piece in sequence)
    yield Step(paragraphs("**Linearity.**", rule, display(of_z(name), parts, transform.tree())))


def _termwise(piece: Piece) -> Node:
    """The transform of the piece before it is shifted, one table entry at a time."""
    return total(
        piece_transform(piece._replace(modes=Modes([term]))).tree() for term in piece.modes.ordered()
    )


def _moved(piece: Piece) -> Node:
    return delayed_tree(piece_transform(piece).tree(), piece.shift)


def _entry(side: Side, mode: Mode) -> Piece:
    """The mode as tables list it: a left-sided one has a minus sign."""
    return Piece(side, S.Zero, Modes([(mode, S.One if side is Side.RIGHT else S.NegativeOne)]))


def _entry_steps(entry: Piece, index: str, shown: list[Piece], names: list[Node]) -> Iterator[Step]:
    """The entry, after the simpler ones it comes from."""
    if any(entry.side is other.side and entry.modes.weights == other.modes.weights for other in shown):
        return
    shown.append(entry)
    ((mode, _),) = entry.modes
    function = piece_transform(entry)
    sides = [*names, transform_of(entry.tree(index))]
    if mode.power:
        yield from _entry_steps(_entry(entry.side, mode._replace(power=mode.power - 1)), index, shown, [])
        derivative = (-function).delayed(1).tree()
        rule = f"**Multiplication by ${index}$.** Differentiate the last transform, and multiply by $-z$:"
        sides.append(Neg(Mul((_Z, derivative))))
    elif mode.angle is not S.Zero and mode.base is not S.One:
        yield from _entry_steps(_entry(entry.side, mode._replace(base=S.One)), index, shown, [])
        factor = inline(Modes([(Mode(mode.base), S.One)]).tree(Symbol(index)))
        rule = f"**Complex translation.** The factor {factor} replaces $z$ by ${text(Z / mode.base)}$:"
        undamped = piece_transform(_entry(entry.side, mode._replace(base=S.One))).tree()
        sides.append(substitute(undamped, {"z": to_tree(Z / mode.base)}))
    elif entry.side is Side.RIGHT:
        rule = "**From the table.**"
    else:
        rule = "**From the table,** for a left-sided sequence:"
    yield Step(paragraphs(rule, display(*sides, function.tree())))


def _shift_step(piece: Piece, index: str) -> Step:
    early = piece.shift.could_extract_minus_sign()
    move = f"advanced by ${text(-piece.shift)}$" if early else f"delayed by ${text(piece.shift)}$"
    rule = (
        f"**Shift theorem.** The term {inline(piece.tree(index))} is "
        f"{inline(piece._replace(shift=S.Zero).tree(index))} {move}. That sequence has the transform "
        f"{inline(_termwise(piece), piece_transform(piece).tree())}, and the shift multiplies it by "
        f"{inline(delayed_tree(to_tree(S.One), piece.shift))}:"
    )
    return Step(paragraphs(rule, display(transform_of(piece.tree(index)), _moved(piece))))

"""The worked steps of a transform and of an inversion, for every kind that needs one."""

from collections.abc import Iterator
from itertools import count

from sympy import S

from grader.notation.tree import Call, Div, Indexed, Mul, Neg, Node, Symbol
from grader.problems.model import Step
from grader.problems.wording import (
    display,
    inline,
    joined,
    of_z,
    paragraphs,
    region_phrase,
    roots_phrase,
    sample,
    table,
    transform_of,
)
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Z, symbol
from grader.symbolic.expansion import Expansion, Pole, expand
from grader.symbolic.inversion import Sides, inverse_of, invert, sides_in, without_delays
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.polynomial import VARIABLE, Polynomial
from grader.symbolic.printing import index_tree, product, raised, text, to_tree, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.roots import listed
from grader.symbolic.scalars import factored
from grader.symbolic.sequence import Piece, Sequence, Side, impulse
from grader.symbolic.transform import Delayed, delayed_tree, piece_transform, z_transform
from grader.symbolic.transform import table as table_entry

_Z = Symbol("z")
_LONGEST_POLE = 80  # characters; beyond that, more working would only obscure


def transform_steps(
    sequence: Sequence, name: str = "x", index: str = "n", assumptions: Assumptions = NOTHING_ASSUMED
) -> Iterator[Step]:
    """From the table and the properties to the transform."""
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
        k = _other_letter(index)
        pair = f"$Ztransform(delta[{index}-{k}]) = z^(-{k})$"
        yield Step(f"**Impulses.** The sum that defines the transform has one term: {pair}.")
    for piece in sequence:
        if piece.side is not Side.IMPULSE and piece.shift is not S.Zero:
            yield _shift_step(piece, index)
    if len(terms) > 1:
        lead = "**Linearity.** Add the transforms of the terms:"
    elif terms and terms[0][0] == 0:
        lead = "**Linearity.** A constant factor carries over:"
    else:
        lead = "**The transform** is therefore"
    transform = z_transform(sequence, assumptions)
    yield Step(paragraphs(lead, display(of_z(name), transform.termwise_tree(), transform.tree())))


def _other_letter(index: str) -> str:
    return "m" if index == "k" else "k"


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
    elif entry.side is Side.RIGHT:
        rule = "**From the table.**"
    else:
        rule = "**From the table,** for a left-sided sequence:"
    yield Step(paragraphs(rule, display(*sides, function.tree())))


def _shift_step(piece: Piece, index: str) -> Step:
    early = piece.shift.could_extract_minus_sign()
    move = f"An advance of ${text(-piece.shift)}$" if early else f"A delay of ${text(piece.shift)}$"
    rule = (
        f"**Shift theorem.** {move} multiplies the transform by "
        f"{inline(delayed_tree(to_tree(S.One), piece.shift))}:"
    )
    moved = delayed_tree(piece_transform(piece).tree(), piece.shift)
    return Step(paragraphs(rule, display(transform_of(piece.tree(index)), moved)))


def inversion_steps(
    transform: RationalFunction | Delayed,
    region: Region | None = None,
    name: str = "x",
    index: str = "n",
    assumptions: Assumptions = NOTHING_ASSUMED,
    sides: Sides | None = None,
) -> Iterator[Step]:
    """Long division where it is improper, partial fractions of F(z)/z, and a side for each pole."""
    terms = transform if isinstance(transform, Delayed) else Delayed([(S.Zero, transform)])
    sides = sides or sides_in(region, assumptions)
    parts = list(without_delays(terms))
    result = invert(terms, sides, assumptions).tree(index)
    if [delay for delay, _ in parts] == [S.Zero]:
        yield from _inverted(parts[0][1], region, name, index, assumptions, sides, result)
        return
    if not parts:
        yield Step(paragraphs("The transform is $0$, so", display(sample(name, index), result)))
        return
    letter = "g" if name == "f" else "f"
    names = [letter] if len(parts) == 1 else [f"{letter}{i}" for i in range(1, len(parts) + 1)]
    outline = total(delayed_tree(of_z(own), delay) for own, (delay, _) in zip(names, parts, strict=True))
    where = joined(inline(of_z(own), part.tree()) for own, (_, part) in zip(names, parts, strict=True))
    yield Step(
        paragraphs(
            "**Set the shifts aside.** A power of $z$ only moves a sequence, so write",
            display(of_z(name), outline),
            f"where {where}.",
        )
    )
    for own, (_, part) in zip(names, parts, strict=True):
        yield from _inverted(part, region, own, index, assumptions, sides, None)
    moved = total(
        Indexed(own, index_tree(symbol(index) - delay)) for own, (delay, _) in zip(names, parts, strict=True)
    )
    yield Step(
        paragraphs("**Shift theorem.** Put the shifts back:", display(sample(name, index), moved, result))
    )


def _inverted(
    function: RationalFunction,
    region: Region | None,
    name: str,
    index: str,
    assumptions: Assumptions,
    sides: Sides,
    result: Node | None,
) -> Iterator[Step]:
    expansion = expand(function, assumptions)
    found = inverse_of(expansion, sides).tree(index)
    conclusion = display(sample(name, index), found, result or found)
    k = _other_letter(index)
    if not expansion.poles:
        rule = (
            f"**Read off the samples.** Each power $z^(-{k})$ is the transform "
            f"of the impulse $delta[{index}-{k}]$:"
        )
        yield Step(paragraphs(rule, display(of_z(name), function.tree()), conclusion))
        return
    yield from fraction_steps(function, expansion, name)
    rows = [
        [inline(Expansion({power: weight}, ()).tree()), inline(impulse(-power, weight).tree(index))]
        for power, weight in sorted(expansion.powers.items(), reverse=True)
    ]
    for pole in expansion.poles:
        alone = Expansion({}, (pole,))
        rows.append([inline(alone.tree()), inline(inverse_of(alone, sides).tree(index))])
    polar = [_polar_form(pole) for pole in expansion.poles if pole.root.is_pair]
    reasons = _sides_sentence(expansion, region, sides)
    if len(rows) == 1:
        yield Step(paragraphs("**Invert.**", reasons, *polar, "From the table,", conclusion))
    else:
        listing = table(["Term", "Sequence"], rows)
        yield Step(paragraphs("**Invert each term.**", reasons, *polar, listing, "Adding them,", conclusion))


def _polar_form(pole: Pole) -> str:
    """A complex pair's terms, rearranged into the table's entries for a cosine and a sine."""
    root = pole.root
    first, second = map(text, root.values)
    polar = (
        f"The pair ${first}$, ${second}$ has modulus ${text(root.base)}$ and angle $±({text(root.angle)})$."
    )
    if len(first) > _LONGEST_POLE:
        return polar
    modes = pole.modes().ordered()
    entries = total(product([to_tree(factored(weight)), table_entry(mode).tree()]) for mode, weight in modes)
    matched = display(Expansion({}, (pole,)).tree(), entries)
    return f"{polar} Match its part to the table's entries for that cosine and sine:{matched}"


def _sides_sentence(expansion: Expansion, region: Region | None, sides: Sides) -> str:
    poles: dict[Side, list[str]] = {Side.RIGHT: [], Side.LEFT: []}
    for pole in expansion.poles:
        poles[sides(pole.root)] += [f"${text(value)}$" for value in pole.root.values]
    subject = "The region" if region is None else f"The region {region_phrase(region.text)}"
    if not poles[Side.LEFT]:
        return f"{subject} lies outside every pole, so the sequence is right-sided."
    if not poles[Side.RIGHT]:
        return (
            f"{subject} lies nearer the origin than the poles, so their terms are left-sided and change sign."
        )
    return (
        f"{subject} lies outside {joined(poles[Side.RIGHT])}, which gives a right-sided term, "
        f"and inside {joined(poles[Side.LEFT])}, which gives a left-sided term with the opposite sign."
    )


def fraction_steps(function: RationalFunction, expansion: Expansion, name: str) -> Iterator[Step]:
    """From a transform to its partial fractions."""
    # Divide in whichever of z and 1/z the numerator is too long for.
    inverse = any(power < 0 for power in expansion.powers)
    divided = {power: weight for power, weight in expansion.powers.items() if inverse or power > 0}
    subject, rest = of_z(name), function
    if divided and expansion.poles:
        low = min(divided)
        whole = RationalFunction.of(Polynomial(divided.get(i, S.Zero) for i in range(low, max(divided) + 1)))
        rest, subject = function - whole.delayed(-low), of_z("r" if name != "r" else "q")
        yield Step(
            paragraphs(
                f"**Long division.** In powers of ${'z^(-1)' if inverse else 'z'}$ "
                "the fraction is improper, so divide:",
                display(of_z(name), total([Expansion(divided, ()).tree(), subject])),
                f"with {inline(subject, rest.tree())}.",
            )
        )
    terms = [(VARIABLE, 1, Polynomial([w])) for p, w in expansion.powers.items() if p not in divided]
    terms += [
        (pole.root.factor, k, line) for pole in expansion.poles for k, line in enumerate(pole.numerators(), 1)
    ]
    if not expansion.poles or (len(expansion.poles) == 1 and sum(bool(line) for *_, line in terms) == 1):
        if not divided or not expansion.poles:
            yield Step(paragraphs("The transform needs no splitting:", display(of_z(name), function.tree())))
        return
    over_z = rest.delayed(1)
    poles = [S.Zero] * -over_z.power + listed((pole.root, pole.order) for pole in expansion.poles)
    shape, values = _unknowns(terms, over_z)
    yield Step(
        paragraphs(
            "**Partial fractions.** Every table entry has a factor $z$, "
            f"so expand {inline(Div(subject, _Z))}, where {roots_phrase(poles, 'pole')}:",
            display(Div(subject, _Z), over_z.tree(), shape),
            *values,
            "Multiply by $z$ again:",
            display(of_z(name), expansion.tree()),
        )
    )


def _unknowns(
    terms: list[tuple[Polynomial, int, Polynomial]], function: RationalFunction
) -> tuple[Node, list[str]]:
    """The expansion with letters for its numerators, and the working that finds each letter."""
    letters = (Symbol(f"A{i}") for i in count(1))
    orders = {factor: power for factor, power, _ in terms}
    shape, cleared, covered, compared = [], [], [], []
    for factor, power, line in terms:
        unknowns = [(next(letters), line[i]) for i in reversed(range(factor.degree))]
        above = total(
            product([letter, raised(_Z, factor.degree - 1 - i)]) for i, (letter, _) in enumerate(unknowns)
        )
        shape.append(Div(above, raised(factor.tree(), power)))
        cleared.append(
            product([above, *(raised(f.tree(), k - power * (f == factor)) for f, k in orders.items())])
        )
        if factor.degree == 1 and power == orders[factor]:
            others = tuple((f, k) for f, k in orders.items() if f != factor and f != VARIABLE)
            rest = RationalFunction(function.top, 0 if factor == VARIABLE else function.power, others).tree()
            covered.append(display(above, Call("lim", (rest, _Z, to_tree(-factor[0]))), to_tree(line[0])))
        else:
            compared += [inline(letter, to_tree(value)) for letter, value in unknowns]
    working = (
        [f"Cover up {'a' if compared else 'each'} factor, and substitute its root for $z$:", *covered]
        if covered
        else []
    )
    if compared:
        identity = display(function.numerator.tree(), total(cleared))
        working += ["Clear the fractions:", identity, f"Comparing coefficients gives {joined(compared)}."]
    return total(shape), working

"""The worked steps of a transform and of an inversion, for every kind that needs one."""

from collections.abc import Iterator
from itertools import count

from sympy import S

from grader.notation.tree import Call, Div, Indexed, Node, Symbol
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
from grader.symbolic.convert import symbol
from grader.symbolic.expansion import Expansion, Pole, expand
from grader.symbolic.inversion import Sides, inverse_of, invert, sides_in, without_delays
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.polynomial import VARIABLE, Polynomial
from grader.symbolic.printing import index_tree, product, raised, text, to_tree, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.roots import listed
from grader.symbolic.sequence import Piece, Sequence, Side, impulse
from grader.symbolic.transform import Delayed, delayed_tree, piece_transform, z_transform

_Z = Symbol("z")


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
    shown: list[Piece] = []
    for entry in entries:
        yield from _entry_steps(entry, index, shown)
    impulses = [piece for piece in sequence if piece.side is Side.IMPULSE]
    if impulses:
        n, k = index, "m" if index == "k" else "k"
        yield Step(
            f"**Impulses.** The sum that defines the transform has one term: $Ztransform(delta[{n}-{k}]) = z^(-{k})$."
        )
    for piece in sequence:
        if piece.side is not Side.IMPULSE and piece.shift is not S.Zero:
            yield _shift_step(piece, index)
    transform = z_transform(sequence, assumptions)
    several = sum(len(piece.modes.weights) for piece in sequence) > 1
    weighted = any(weight != 1 for piece in sequence for _, weight in piece.modes)
    lead = (
        "**Linearity.** Add the transforms of the terms:"
        if several
        else "**Linearity.** A constant factor carries over:"
    )
    result = display(of_z(name), transform.termwise_tree(), transform.tree())
    yield Step(paragraphs(lead if several or weighted else "So", result))


def _entry(side: Side, mode: Mode) -> Piece:
    """The mode as tables list it: a left-sided one has a minus sign."""
    return Piece(side, S.Zero, Modes([(mode, S.One if side is Side.RIGHT else S.NegativeOne)]))


def _entry_steps(entry: Piece, index: str, shown: list[Piece]) -> Iterator[Step]:
    """The entry, after the simpler ones it comes from."""
    if any(entry.side is other.side and entry.modes.weights == other.modes.weights for other in shown):
        return
    shown.append(entry)
    ((mode, _),) = entry.modes
    pair = display(transform_of(entry.tree(index)), piece_transform(entry).tree())
    if mode.power:
        yield from _entry_steps(_entry(entry.side, mode._replace(power=mode.power - 1)), index, shown)
        rule = f"**Multiplication by ${index}$.** Differentiate the transform, and multiply by $-z$:"
    elif mode.angle is not S.Zero and mode.base is not S.One:
        yield from _entry_steps(_entry(entry.side, mode._replace(base=S.One)), index, shown)
        factor = Modes([(Mode(mode.base), S.One)]).tree(Symbol(index))
        rule = f"**Complex translation.** The factor {inline(factor)} replaces $z$ by ${text(symbol('z') / mode.base)}$:"
    else:
        rule = (
            "**From the table.**"
            if entry.side is Side.RIGHT
            else "**From the table,** for a left-sided sequence:"
        )
    yield Step(paragraphs(rule, pair))


def _shift_step(piece: Piece, index: str) -> Step:
    early = piece.shift.could_extract_minus_sign()
    move = f"An advance of ${text(-piece.shift)}$" if early else f"A delay of ${text(piece.shift)}$"
    rule = f"**Shift theorem.** {move} multiplies the transform by {inline(delayed_tree(to_tree(S.One), piece.shift))}:"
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
    k = "m" if index == "k" else "k"
    if not expansion.poles:
        rule = f"**Read off the samples.** Each power $z^(-{k})$ is the transform of the impulse $delta[{index}-{k}]$:"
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
    root = pole.root
    return f"The pair ${text(root.values[0])}$, ${text(root.values[1])}$ has modulus ${text(root.base)}$ and angle $±({text(root.angle)})$."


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
    whole = Expansion({power: weight for power, weight in expansion.powers.items() if power > 0}, ())
    subject, rest = of_z(name), function
    if whole.powers and expansion.poles:
        top = Polynomial(whole.powers.get(i, S.Zero) for i in range(max(whole.powers) + 1))
        rest = function - RationalFunction.of(top)
        subject = of_z("r" if name != "r" else "q")
        rule = "**Long division.** The numerator has the higher degree, so divide first:"
        yield Step(
            paragraphs(
                rule,
                display(of_z(name), total([whole.tree(), subject])),
                f"with {inline(subject, rest.tree())}.",
            )
        )
    terms = [(VARIABLE, 1 - p, Polynomial([w])) for p, w in expansion.powers.items() if p <= 0]
    terms.sort(key=lambda term: term[1])
    terms += [
        (pole.root.factor, k, line) for pole in expansion.poles for k, line in enumerate(pole.numerators(), 1)
    ]
    if not expansion.poles or (len(expansion.poles) == 1 and sum(bool(line) for *_, line in terms) == 1):
        if not whole.powers or not expansion.poles:
            yield Step(
                paragraphs(
                    "The transform needs no splitting:",
                    display(of_z(name), function.tree(), expansion.tree()),
                )
            )
        return
    over_z = rest.delayed(1)
    poles = [S.Zero] * -over_z.power + listed((pole.root, pole.order) for pole in expansion.poles)
    shape, values = _unknowns(terms, over_z)
    yield Step(
        paragraphs(
            f"**Partial fractions.** Every table entry has a factor $z$, so expand {inline(Div(subject, _Z))}, where {roots_phrase(poles, 'pole')}:",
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
        [f"Cover up {'a' if compared else 'each'} factor, and put its root for $z$:", *covered]
        if covered
        else []
    )
    if compared:
        identity = display(function.numerator.tree(), total(cleared))
        working += ["Clear the fractions:", identity, f"Comparing coefficients gives {joined(compared)}."]
    return total(shape), working

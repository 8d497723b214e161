"""The worked steps of an inversion: long division, partial fractions, and a side for each pole."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count

from sympy import S

from grader.notation.tree import Call, Div, Indexed, Node, Symbol
from grader.problems.long_division import division_working
from grader.problems.model import Step
from grader.problems.wording import (
    display,
    inline,
    joined,
    of_z,
    other_letter,
    paragraphs,
    region_phrase,
    roots_phrase,
    sample,
    table,
)
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import symbol
from grader.symbolic.expansion import Expansion, Pole, expand
from grader.symbolic.inversion import Sides, inverse_of, invert, sides_in, without_delays
from grader.symbolic.polynomial import VARIABLE, Polynomial
from grader.symbolic.printing import index_tree, linear_combination, product, raised, text, to_tree, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.roots import listed
from grader.symbolic.scalars import factored, normal
from grader.symbolic.sequence import Side, impulse
from grader.symbolic.transform import Delayed, delayed_tree, mode_transform

_Z = Symbol("z")
_LONGEST_POLE = 80  # characters; beyond that, more working would only obscure


def inversion_steps(
    terms: Delayed,
    region: Region | None,
    name: str,
    index: str,
    assumptions: Assumptions,
    sides: Sides | None = None,
) -> Iterator[Step]:
    sides = sides or sides_in(region, assumptions)
    parts = list(without_delays(terms))
    result = invert(terms, sides, assumptions).tree(index)
    if [delay for delay, _ in parts] == [S.Zero]:
        yield from _inverted(parts[0][1], region, name, index, assumptions, sides, result)
        return
    if not parts:
        yield Step(paragraphs("The transform is $0$, so", display(sample(name, index), result)))
        return
    if not any(part.factors for _, part in parts):
        yield _read_off(terms.tree(), result, name, index)
        return
    # Multiples of one function are inverted once.
    bases: dict[RationalFunction, RationalFunction] = {}
    uses = [(delay, part, bases.setdefault(part.scaled(1 / part.top.leading), part)) for delay, part in parts]
    letter = "g" if name == "f" else "f"
    names = {base: f"{letter}{i if len(bases) > 1 else ''}" for i, base in enumerate(bases.values(), 1)}
    copies = [(normal(part.top.leading / base.top.leading), names[base], delay) for delay, part, base in uses]
    outline = linear_combination((weight, delayed_tree(of_z(own), delay)) for weight, own, delay in copies)
    yield Step(
        paragraphs(
            "**Set the shifts aside.** A power of $z$ only moves a sequence, so write",
            display(of_z(name), outline),
            f"where {joined(inline(of_z(own), base.tree()) for base, own in names.items())}.",
        )
    )
    for base, own in names.items():
        yield from _inverted(base, region, own, index, assumptions, sides, None)
    moved = linear_combination(
        (w, Indexed(own, index_tree(symbol(index) - delay))) for w, own, delay in copies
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
    if not expansion.poles:
        yield _read_off(function.tree(), result or found, name, index)
        return
    yield from fraction_steps(function, expansion, name)
    rows = [
        [inline(Expansion({power: weight}, ()).tree()), inline(impulse(-power, weight).tree(index))]
        for power, weight in sorted(expansion.powers.items(), reverse=True)
    ]
    for pole in chain.from_iterable(map(_by_power, expansion.poles)):
        alone = Expansion({}, (pole,))
        rows.append([inline(alone.tree()), inline(inverse_of(alone, sides).tree(index))])
    notes = [_sides_sentence(expansion, region, sides), *_entries_used(expansion, index)]
    notes += [_polar_form(pole) for pole in expansion.poles if pole.root.is_pair]
    if len(rows) == 1:
        entry = display(sample(name, index), Call("Zinverse", (function.tree(),)), found, result or found)
        yield Step(paragraphs("**Invert.**", *notes, "From the table,", entry))
    else:
        listing = table(["Term", "Sequence"], rows)
        yield Step(paragraphs("**Invert each term.**", *notes, listing, "Adding them,", conclusion))


def _read_off(powers: Node, impulses: Node, name: str, index: str) -> Step:
    k = other_letter(index)
    rule = f"Each power $z^(-{k})$ is the transform of the impulse $delta[{index}-{k}]$:"
    working = display(of_z(name), powers), display(sample(name, index), impulses)
    return Step(paragraphs("**Read off the samples.**", rule, *working))


def _by_power(pole: Pole) -> list[Pole]:
    """A repeated real pole's terms, one at a time."""
    if pole.root.is_pair:
        return [pole]
    return [
        replace(pole, residues=(*[Polynomial()] * k, residue))
        for k, residue in enumerate(pole.residues)
        if pole.root.value_of(residue)[0] != 0
    ]


def _entries_used(expansion: Expansion, n: str) -> list[str]:
    """The lines of the table for repeated and complex poles, which few know by heart."""
    entries = []
    order = max((pole.order for pole in expansion.poles if not pole.root.is_pair), default=1)
    if order > 1:
        entries.append(f"Ztransform({n}*p^({n}-1)*u[{n}]) = z/(z-p)^2")
    if order > 2:
        k = other_letter(n)
        entries.append(f"Ztransform(binomial({n}, {k})*p^({n}-{k})*u[{n}]) = z/(z-p)^({k}+1)")
    if any(pole.root.is_pair for pole in expansion.poles):
        below = "(z^2 - 2*r*z*cos(theta) + r^2)"
        entries.append(f"Ztransform(r^{n}*cos(theta*{n})*u[{n}]) = z*(z - r*cos(theta))/{below}")
        entries.append(f"Ztransform(r^{n}*sin(theta*{n})*u[{n}]) = r*z*sin(theta)/{below}")
    return ["The table has\n\n" + "\n".join(f"- ${entry}$" for entry in entries) + "\n\n"] * bool(entries)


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
    entries = total(
        product([to_tree(factored(weight)), mode_transform(mode).tree()]) for mode, weight in modes
    )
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
            f"{subject} lies nearer the origin than {joined(poles[Side.LEFT])}, which gives "
            "a left-sided term with the opposite sign."
        )
    return (
        f"{subject} lies outside {joined(poles[Side.RIGHT])}, which gives a right-sided term, "
        f"and inside {joined(poles[Side.LEFT])}, which gives a left-sided term with the opposite sign."
    )


def fraction_steps(function: RationalFunction, expansion: Expansion, name: str) -> Iterator[Step]:
    """From a transform to its partial fractions. There is no step if it is one term already."""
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
                division_working(function, sorted(divided.items(), reverse=not inverse), inverse),
                "So",
                display(of_z(name), total([Expansion(divided, ()).tree(), subject])),
                f"with {inline(subject, rest.tree())}.",
            )
        )
    terms = [(VARIABLE, 1, Polynomial([w])) for p, w in expansion.powers.items() if p not in divided]
    terms += [
        (pole.root.factor, k, line) for pole in expansion.poles for k, line in enumerate(pole.numerators(), 1)
    ]
    if not expansion.poles or (len(expansion.poles) == 1 and sum(bool(line) for *_, line in terms) == 1):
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

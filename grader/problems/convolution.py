"""The convolution of two sequences."""

from collections.abc import Iterator

from sympy import S, powsimp

from grader.errors import Unsolvable
from grader.notation.tree import Indexed, Mul, Node
from grader.problems.answers import formula_answer, sequence_answer
from grader.problems.confirm import confirm_convolution
from grader.problems.figures import plotted, stem_figure
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.kind import Given, Kind, Worked
from grader.problems.known_series import (
    read_terms,
    read_transform,
    series_inversion_steps,
    starts_at_zero,
    whole_sequence,
    whole_transform,
)
from grader.problems.model import Step
from grader.problems.wording import (
    display,
    inline,
    of_z,
    other_letter,
    paragraphs,
    region_phrase,
    sample,
    table,
)
from grader.symbolic.convert import symbol, to_sympy
from grader.symbolic.inversion import convolve, invert, sides_in
from grader.symbolic.modes import NoModes
from grader.symbolic.printing import index_tree, linear_combination, text, to_tree
from grader.symbolic.reading import read_sequence
from grader.symbolic.sequence import Sequence, Side
from grader.symbolic.transform import Transform, z_transform

_WIDEST_TABLE = 10


def work(given: Givens) -> Worked:
    n, assumptions = given.index, given.assumptions
    try:
        x, h = (read_sequence(given.expr(name), n, assumptions) for name in ("x", "h"))
    except NoModes:
        return _of_known_series(given)
    y = convolve(x, h, assumptions)
    answer = sequence_answer(y, "y", given)
    confirm_convolution(given.tree("x"), given.tree("h"), y.tree(n), given)

    def steps(method: str) -> Iterator[Step]:
        transforms = z_transform(x, assumptions), z_transform(h, assumptions)
        lists = [all(piece.side is Side.IMPULSE for piece in each) for each in (x, h)]
        if x and h and any(lists):
            yield from _by_copies(*((x, "x", h, "h") if lists[0] else (h, "h", x, "x")), y, n)
        elif transforms[0].converges and transforms[1].converges:
            yield from _by_transform(given, *transforms)
        else:
            k = other_letter(n)
            rule = (
                "One sequence has no z-transform, so work from the definition. "
                "Each part of the sum is a geometric series:"
            )
            yield Step(f"{rule}\n\n$$y[{n}] = sum(x[{k}]*h[{n}-{k}], {k}, -inf, inf) = {answer.text}$$")
        yield from plotted(stem_figure(y, "y", n))

    return Worked({"sequence": answer}, lambda: _statement(given), steps)


def _statement(given: Givens) -> str:
    n = given.index
    sides = (display(sample(name, n), given.tree(name)) for name in ("x", "h"))
    lead = f"Let $y[{n}] = conv(x[{n}], h[{n}])$ be the convolution of the sequences"
    return paragraphs(lead, *sides, given.proviso)


def _of_known_series(given: Givens) -> Worked:
    """With a factor such as `1/n!`, the product of the transforms must be in the table again."""
    assumptions, transforms = given.assumptions, []
    for name in ("x", "h"):
        modal, pairs = read_terms(given.expr(name), given, one_sided=False)
        if any(part.side is Side.LEFT for part in modal) or not all(
            p.side is Side.RIGHT and p.transform is not S.NaN for p in pairs
        ):
            raise Unsolvable(
                "With a factor that is no mode, both sequences need a first index and a transform."
            )
        transforms.append(whole_transform(z_transform(modal, assumptions), pairs))
    both = to_tree(powsimp(to_sympy(Mul(tuple(transforms))), combine="exp"))
    sides = sides_in(None, assumptions)
    terms, pairs = read_transform(both, given, sides)
    rest = invert(terms, sides, assumptions)
    formula = whole_sequence(rest, pairs, given)
    confirm_convolution(given.tree("x"), given.tree("h"), formula, given)
    causal = starts_at_zero(rest, pairs, given)

    def steps(method: str) -> Iterator[Step]:
        yield from _theorem_steps(
            [inline(of_z(name), form) for name, form in zip("xh", transforms, strict=True)], both
        )
        yield from series_inversion_steps(given, terms, pairs, None, formula, "y")

    return Worked({"sequence": formula_answer(formula, causal, "y", given)}, lambda: _statement(given), steps)


def _theorem_steps(transforms: list[str], both: Node) -> Iterator[Step]:
    yield Step(
        "**Transform both sequences,** from the table:\n\n" + "\n".join(f"- {line}" for line in transforms)
    )
    rule = "**Convolution theorem.** The transform of a convolution is the product of the transforms:"
    yield Step(paragraphs(rule, display(of_z("y"), Mul((of_z("x"), of_z("h"))), both)))


def _by_copies(
    impulses: Sequence, name: str, other: Sequence, other_name: str, y: Sequence, n: str
) -> Iterator[Step]:
    copies = [(piece.modes(S.Zero), piece.shift) for piece in impulses]
    outline = linear_combination(
        (w, Indexed(other_name, index_tree(symbol(n) - shift))) for w, shift in copies
    )
    rule = (
        f"**Shifted copies.** Each impulse in ${name}[{n}]$ gives a copy of ${other_name}[{n}]$, "
        "moved to it and scaled by it:"
    )
    yield Step(paragraphs(rule, display(sample("y", n), outline)))
    columns = ""
    if y and all(piece.side is Side.IMPULSE for piece in other) and not y.has_symbolic_shift:
        indices = range(y.pieces[0].shift.p, y.pieces[-1].shift.p + 1)
        if len(indices) <= _WIDEST_TABLE and not other.has_symbolic_shift:
            rows: list[tuple[Node, Sequence]] = [
                (
                    linear_combination([(w, Indexed(other_name, index_tree(symbol(n) - shift)))]),
                    other.delayed(shift).scaled(w),
                )
                for w, shift in copies
            ]
            rows.append((sample("y", n), y))
            cells = [[inline(label), *(f"${text(row(i))}$" for i in indices)] for label, row in rows]
            columns = table([f"${n}$", *(f"${i}$" for i in indices)], cells)
    yield Step(paragraphs("**Add the copies.**", columns, display(sample("y", n), y.tree(n))))


def _by_transform(given: Givens, x: Transform, h: Transform) -> Iterator[Step]:
    lines = []
    for name, transform in (("x", x), ("h", h)):
        where = f" for {region_phrase(transform.region.text)}" if transform.region else ""
        lines.append(inline(of_z(name), (transform.right.terms + transform.left.terms).tree()) + where)
    terms = (x.right.terms + x.left.terms) * (h.right.terms + h.left.terms)
    yield from _theorem_steps(lines, terms.tree())
    yield from inversion_steps(
        terms,
        None,
        "y",
        given.index,
        given.assumptions,
        lambda root: Side.LEFT if any(t.left.tail.has_pole_of(root.factor) for t in (x, h)) else Side.RIGHT,
    )


KIND = Kind(
    "convolution",
    "Convolve two sequences.",
    {
        "x": Given(
            "formula", "One sequence, written with its steps, such as `u[n] - u[n-4]`.", required=True
        ),
        "h": Given("formula", "The other sequence, written with its steps.", required=True),
    },
    answers=("sequence",),
    default_parts=("sequence",),
    work=work,
)

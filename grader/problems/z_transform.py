"""The z-transform of a sequence, with its region, poles and zeros."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import S

from grader.errors import Unsolvable
from grader.notation.tree import (
    Add,
    Call,
    Constant,
    Indexed,
    Integer,
    Mul,
    Node,
    Symbol,
    map_children,
    symbols,
    walk,
)
from grader.problems.answers import expression_answer, pole_zero_answers
from grader.problems.confirm import confirm_divergence, confirm_pair
from grader.problems.figures import pole_zero_figure
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.known_series import read_terms, series_transform_steps, whole_transform
from grader.problems.model import Answer, Step
from grader.problems.transform_steps import transform_steps
from grader.problems.wording import (
    display,
    inline,
    joined,
    of_z,
    paragraphs,
    region_phrase,
    roots_phrase,
    sample,
)
from grader.symbolic.convert import to_sympy
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import negated, on_unit_circle, product, raised, text, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.reading import read_sequence
from grader.symbolic.region import Region
from grader.symbolic.tables import Pair, bounded_by
from grader.symbolic.transform import Transform, z_transform

_PROMPT_REGION = "Give the region of convergence."


def work(given: Givens) -> Worked:
    one_sided = given.word("sided", "one") == "one"
    sequence, pairs = read_terms(given.expr("sequence"), given, one_sided)
    transform = z_transform(sequence, given.assumptions)
    region, converges = transform.region, transform.converges
    if pairs and converges:
        region, converges = bounded_by(pairs, region, given.assumptions)
    if not converges:
        confirm_divergence(given.tree("sequence"), given, one_sided)
        answers = {"roc": Answer("empty", "roc", {}, _PROMPT_REGION)}
        return Worked(
            answers, lambda: _statement(given, one_sided), lambda _: _divergence_steps(transform, pairs)
        )
    formula = whole_transform(transform, pairs)
    confirm_pair(given.tree("sequence"), formula, region, given, one_sided, whole=True)
    answers = {"transform": expression_answer(formula, "Find $X(z)$ in closed form.", "X(z)")}
    if region is not None:
        answers["roc"] = Answer(region.text, "roc", {}, _PROMPT_REGION)
        if region.holds_unit_circle(given.assumptions) and "Omega" not in given.parameters:
            prompt = "Find the discrete-time Fourier transform, as a function of $Omega$."
            answers["dtft"] = expression_answer(on_unit_circle(formula), prompt, "X(exp(j*Omega))")
    function = transform.function
    if pairs:
        function = None
        with suppress(Unsolvable):  # only a binomial series that ends is rational
            function = RationalFunction.from_expr(to_sympy(formula))
    if function:
        answers |= pole_zero_answers(function, "X(z)", given)

    def steps(method: str) -> Iterator[Step]:
        if pairs:
            yield from series_transform_steps(given, transform, pairs, formula)
        else:
            yield from _formula_steps(given, transform, one_sided)
        if region is not None:
            yield _region_step(transform, region, bool(pairs))
        if "dtft" in answers:
            rule = "**Fourier transform.** The region holds the unit circle, so put $z = exp(j*Omega)$:"
            circle = Call("X", (Call("exp", (Mul((Constant("j"), Symbol("Omega"))),)),))
            yield Step(paragraphs(rule, display(circle, on_unit_circle(formula))), ("dtft",))
        if function and "poles" in answers:
            found = [roots_phrase(function.poles(given.assumptions), "pole")]
            if "zeros" in answers:
                found.append(roots_phrase(function.zeros(given.assumptions), "zero"))
            sentence = f"**Poles and zeros.** With $X(z)$ in lowest terms, {'; '.join(found)}."
            yield Step(sentence, ("poles", "zeros"))
        if function and (figure := pole_zero_figure(function, region)):
            caption = "**In the z-plane,** the plot marks the poles and zeros" + (
                ", and shades the region of convergence." if region else "."
            )
            yield Step(caption, ("poles", "zeros", "roc"), figure)

    return Worked(answers, lambda: _statement(given, one_sided), steps)


def _statement(given: Givens, one_sided: bool) -> str:
    n = given.index
    sum_ = f"X(z) = sum(x[{n}]*z^(-{n}), {n}, {'0' if one_sided else '-inf'}, inf)"
    return paragraphs(
        "Consider the sequence",
        display(sample("x", n), given.tree("sequence")),
        f"and its {'one' if one_sided else 'two'}-sided z-transform ${sum_}$.",
        given.proviso,
    )


def _formula_steps(given: Givens, transform: Transform, one_sided: bool) -> Iterator[Step]:
    n, written = given.index, given.tree("sequence")
    if one_sided and (advanced := _advanced(written, n)):
        yield from _advance_steps(given, transform, *advanced)
        return
    rewritten = total(piece.tree(n) for piece in transform.sequence)
    if any(piece.shift is not S.Zero and piece.side for piece in transform.sequence) or not one_sided:
        lead = "**Split the sequence** into table entries, each written in the index of its own step"
    else:
        lead = "**Split the sequence** into table entries"
    if to_sympy(rewritten) not in (given.expr("sequence"), given.expr("sequence") * to_sympy(sample("u", n))):
        yield Step(
            paragraphs(
                lead + (f". For ${n} >= 0$," if one_sided else ":"), display(sample("x", n), rewritten)
            )
        )
    yield from transform_steps(transform.sequence, "x", n, given.assumptions)


def _advanced(written: Node, n: str) -> tuple[Node, int] | None:
    """`f` and `k`, if the formula is `f[n+k]`: the index stands nowhere but in `n+k`."""
    shifts = [
        node.terms[1].value
        for node in walk(written)
        if isinstance(node, Add)
        and len(node.terms) == 2
        and node.terms[0] == Symbol(n)
        and isinstance(node.terms[1], Integer)
    ]
    if (
        not shifts
        or not 0 < shifts[0] <= 4
        or any(isinstance(node, Indexed) and node != sample("u", n) for node in walk(written))
    ):
        return None
    moved = Add((Symbol(n), Integer(shifts[0])))

    def replaced(node: Node, by: Node) -> Node:
        if node == moved:
            return by
        return Integer(1) if node == sample("u", n) else map_children(node, lambda c: replaced(c, by))

    return None if n in symbols(replaced(written, Integer(1))) else (replaced(written, Symbol(n)), shifts[0])


def _advance_steps(given: Givens, transform: Transform, formula: Node, shift: int) -> Iterator[Step]:
    n, assumptions = given.index, given.assumptions
    inner = read_sequence(to_sympy(formula), n, assumptions, start=0)
    yield Step(
        f"For ${n} >= 0$ the sequence is $f[{n}+{shift}]$, where {inline(sample('f', n), inner.tree(n, 0))}."
    )
    yield from transform_steps(inner, "f", n, assumptions)
    z = Symbol("z")
    lost = [negated(product([raised(z, shift - i), sample("f", i)])) for i in range(shift)]
    numbers = Polynomial([0, *(-inner(i) for i in reversed(range(shift)))]).tree()
    yield Step(
        paragraphs(
            "**Shift theorem, to the left.** The samples that move to negative indices leave the sum:",
            display(
                of_z("x"),
                total([product([raised(z, shift), of_z("f")]), *lost]),
                total([product([raised(z, shift), z_transform(inner, assumptions).tree()]), numbers]),
                transform.tree(),
            ),
        )
    )


def _region_step(transform: Transform, region: Region, series: bool) -> Step:
    if series:
        reason = "The series converges for"
    elif transform.right.radii and transform.left.radii:
        reason = (
            "The right-sided terms converge outside their poles and the "
            "left-sided terms inside theirs. Both hold for"
        )
    elif transform.right.radii:
        reason = "A right-sided sequence converges outside its largest pole, that is for"
    elif transform.left.radii:
        reason = "A left-sided sequence converges inside its smallest pole"
        reason += (
            ", that is for"
            if region.origin
            else ". Samples at positive indices rule out $z = 0$, which leaves"
        )
    else:
        reason = "Only finitely many samples are not $0$, so the sum converges"
        reason += " for" if region.origin else " unless it divides by zero, that is for"
    return Step(f"**Region of convergence.** {reason} {region_phrase(region.text)}.", ("roc", "dtft"))


def _divergence_steps(transform: Transform, pairs: list[Pair]) -> Iterator[Step]:
    if any(pair.transform is S.NaN for pair in pairs):
        yield Step(
            "**Region of convergence.** The sequence grows faster than any exponential, so whatever $z$ is, "
            "the terms of the sum do not tend to $0$. The region is empty and there is no transform."
        )
        return
    needs = [f"$|z| > {text(radius)}$" for radius in dict.fromkeys(transform.right.radii)]
    limits = [f"$|z| < {text(radius)}$" for radius in dict.fromkeys(transform.left.radii)]
    if needs and limits:
        reason = (
            f"The sum to the right needs {joined(needs)}, and the sum to the left needs {joined(limits)}."
        )
    else:
        reason = (
            "The sum to the right converges only outside a circle, "
            "and the sum to the left only inside a smaller one."
        )
    yield Step(
        f"**Region of convergence.** {reason} No $z$ meets both, "
        "so the region is empty and there is no transform."
    )


KIND = Kind(
    "z_transform",
    "Find the z-transform of a sequence, with its region of convergence.",
    {
        "sequence": Given("formula", "A formula in the index, such as `n*(1/2)^n*u[n]`.", required=True),
        "sided": Given(
            "word", "`one` (the default) sums from 0; `two` sums over all integers.", choices=("one", "two")
        ),
    },
    answers=("transform", "roc", "poles", "zeros", "dtft"),
    default_parts=("transform", "roc"),
    work=work,
)

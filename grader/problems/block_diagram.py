"""The equation and the transfer function of a block diagram in direct form I or II."""

from collections.abc import Iterator

from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import InputError, Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Div, Node
from grader.problems.answers import equation_answer, expression_answer
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Figure, Step
from grader.problems.transfer import confirm_transfer, taps_in_z, transfer_step
from grader.problems.wording import display, inline, of_z, paragraphs, sample
from grader.symbolic.convert import Z, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.generic import NEGLIGIBLE, generic_value
from grader.symbolic.inversion import first_values
from grader.symbolic.printing import product, quotient, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.system import Taps, delay_taps, equation_tree, taps_tree, transfer_of

_MOST_GAINS = 13  # in one list; a taller drawing would not fit a page


def work(given: Givens) -> Worked:
    structure, n = given.word("structure", "direct_form_1"), given.index
    b, a = _gains(given, "b"), _gains(given, "a") if "a" in given else [S.One]
    if a[0] != 1:
        raise InputError(f'The first entry of "a" must be 1, and not {plain(given.trees("a")[0])}.')
    if not any(b):
        raise Unsolvable('Every entry of "b" is 0, so no input reaches the output.')
    above, below = delay_taps(b), delay_taps(a)
    equation = DifferenceEquation.read(equation_tree(above, below, n), n)
    function = transfer_of(equation)
    _confirm(function, structure, b, a)
    confirm_transfer(equation.tree, "y", function.tree(), given)
    prompt = f"Write the difference equation between $x[{n}]$ and $y[{n}]$ that the diagram computes."
    answers = {
        "equation": equation_answer(equation.tree, "y", prompt),
        "transfer": expression_answer(function.tree(), "Find the transfer function $H(z)$.", "H(z)"),
    }
    lists = {name: list(map(plain, given.trees(name))) if name in given else ["1"] for name in ("b", "a")}
    figure = Figure("diagram", {"structure": structure, **lists, "input": "x", "output": "y", "index": n})

    def statement() -> str:
        return (
            f"The block diagram shows a system with input $x[{n}]$ and output $y[{n}]$. Each box $z^(-1)$ "
            "delays its signal by one sample, and each triangle multiplies its signal by the gain beside it."
        )

    def steps(method: str) -> Iterator[Step]:
        if structure == "direct_form_2" and len(below) > 1:
            yield from _second_form_steps(above, below, equation.tree, function, n)
            return
        inflow = total([taps_tree(above, "x", n), _feedback(below, "y", n)])
        rule = (
            "**Follow the signals.** The output is the sum of every path into the adders, each with its "
            "delays and its gain:"
        )
        yield Step(
            paragraphs(
                rule,
                display(sample("y", n), inflow),
                *(["That is,", display(equation.tree)] if len(below) > 1 else []),
            )
        )
        yield transfer_step(equation, function, ("transfer",))

    return Worked(answers, statement, steps, (figure,))


def _gains(given: Givens, name: str) -> list[Expr]:
    gains = list(map(to_sympy, given.trees(name)))
    if len(gains) > _MOST_GAINS:
        raise Unsolvable(f'A diagram is limited to {_MOST_GAINS} entries in "{name}".')
    if any(gain.has(Z, symbol(given.index)) or gain.atoms(AppliedUndef) for gain in gains):
        raise Unsolvable(
            f'The entries of "{name}" must be constants, with no sequence, z or {given.index} in them.'
        )
    return gains


def _confirm(function: RationalFunction, structure: str, b: list[Expr], a: list[Expr]) -> None:
    """The second route runs an impulse through the diagram itself, one section after the other."""
    count = len(a) + len(b)
    signal = [1] + [0] * (count - 1)
    for feeds_back in (False, True) if structure == "direct_form_1" else (True, False):
        gains, source = [generic_value(gain) for gain in (a if feeds_back else b)], signal
        signal = []
        for i, value in enumerate(source):
            if feeds_back:
                signal.append(
                    value - sum(gain * past for gain, past in zip(gains[1:], reversed(signal), strict=False))
                )
            else:
                signal.append(sum(gain * past for gain, past in zip(gains, source[i::-1], strict=False)))
    series = map(generic_value, first_values(function, count))
    if any(
        abs(ran - found) > NEGLIGIBLE * max(map(abs, signal))
        for ran, found in zip(signal, series, strict=True)
    ):
        raise Unsolvable("The transfer function could not be confirmed by running the diagram.")


def _feedback(below: Taps, name: str, n: str) -> Node:
    return taps_tree([(shift, -weight) for shift, weight in below[1:]], name, n)


def _second_form_steps(
    above: Taps, below: Taps, equation: Node, function: RationalFunction, n: str
) -> Iterator[Step]:
    x, w, y = map(of_z, "xwy")
    top, bottom = taps_in_z(above), taps_in_z(below)
    yield Step(
        paragraphs(
            f"**Name the middle signal.** Let $w[{n}]$ be what enters the chain of delays. The adders on "
            "its two sides give",
            display(sample("w", n), total([sample("x", n), _feedback(below, "w", n)])),
            display(sample("y", n), taps_tree(above, "w", n)),
        )
    )
    yield Step(
        paragraphs(
            f"**Transform both.** They become {inline(product([bottom, w]), x)} and "
            f"{inline(y, product([top, w]))}. Divide, and $W(z)$ cancels:",
            display(of_z("h"), Div(y, x), quotient(top, bottom), function.tree()),
        )
    )
    rule = (
        "**Difference equation.** Cross-multiply the form in $z^(-1)$, and read each factor $z^(-1)$ as a "
        "delay:"
    )
    yield Step(paragraphs(rule, display(equation)), ("equation",))


KIND = Kind(
    "block_diagram",
    "Read the difference equation and the transfer function from a block diagram.",
    {
        "structure": Given(
            "word",
            "`direct_form_1` (the default) or `direct_form_2`.",
            choices=("direct_form_1", "direct_form_2"),
        ),
        "b": Given("list", "The coefficients of `x[n]`, `x[n-1]`, and so on.", required=True),
        "a": Given(
            "list", "The coefficients of `y[n]`, `y[n-1]`, and so on, on the left-hand side. The first is 1."
        ),
    },
    answers=("equation", "transfer"),
    default_parts=("equation", "transfer"),
    work=work,
)

"""A continuous signal is sampled, and its samples may pass through a filter."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Div, Node, Symbol, substitute
from grader.problems.answers import expression_answer, formula_answer
from grader.problems.confirm import confirm_pair, confirm_values
from grader.problems.figures import stem_figure
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Step
from grader.problems.transfer import TRANSFER, confirmed_response, given_transfer, output_steps
from grader.problems.transform_steps import transform_steps
from grader.problems.wording import display, inline, of_z, paragraphs, sample
from grader.symbolic.convert import Impulse, UnitStep, Z, at, has_gate, symbol
from grader.symbolic.modes import NoModes
from grader.symbolic.printing import to_tree
from grader.symbolic.reading import read_sequence
from grader.symbolic.system import System


def work(given: Givens) -> Worked:
    n, assumptions = given.index, given.assumptions
    formula = _sampled(given)
    written = substitute(given.tree("signal"), {"t": Div(Symbol(n), given.tree("rate"))})
    try:
        samples = read_sequence(formula, n, assumptions, start=0)
    except NoModes:
        return _without_transform(given, written, formula)
    source = System.from_impulse_response(samples, assumptions)
    assert source.transfer is not None
    # The modes show an alias at its lowest frequency, but would split a phase angle into two terms.
    forms = [samples.tree(n, start=0), *([] if has_gate(formula) else [to_tree(formula)])]
    shown = min(forms, key=lambda form: len(plain(form)))
    transform = source.transfer.tree()
    for sequence in (written, shown):
        confirm_pair(sequence, transform, source.region_with(), given, True)
    answers = {
        "samples": formula_answer(shown, True, "x", given, "the samples"),
        "transform": expression_answer(transform, "Find the z-transform $X(z)$ of the samples.", "X(z)"),
    }
    system = output = None
    if "transfer" in given:
        system = System.from_transfer(given_transfer(given), None, assumptions)
        output = confirmed_response(system, samples, None, given)
        assert output.transform is not None
        confirm_pair(system.impulse_response.tree(n), given.tree("transfer"), system.region_with(), given)
        answers["response_transform"] = expression_answer(
            output.transform.tree(), "Find the transform $Y(z)$ of the output.", "Y(z)"
        )
        answers["response"] = formula_answer(output.sequence.tree(n, start=0), True, "y", given, "the output")
        answers["impulse_response"] = formula_answer(
            system.impulse_response.tree(n, start=0), True, "h", given, "the filter's impulse response"
        )

    def steps(method: str) -> Iterator[Step]:
        responses = ("response_transform", "response")
        yield replace(_sampling_step(given, to_tree(formula), shown), figure=stem_figure(samples, "x", n, 0))
        for step in transform_steps(samples, "x", n, assumptions):
            yield replace(step, answers=("transform", *responses))
        if system is not None and system.transfer is not None and output is not None:
            first, *rest = output_steps(system, output, "x", "y", given)
            yield Step(paragraphs("**Output.**", first.text), responses)
            yield from (replace(step, answers=("response",)) for step in rest)
            for step in inversion_steps(system.transfer, None, "h", n, assumptions):
                yield replace(step, answers=("impulse_response",))

    return Worked(answers, lambda: _statement(given), steps)


def _sampled(given: Givens) -> Expr:
    t, n, signal, rate = symbol("t"), symbol(given.index), given.expr("signal"), given.expr("rate")
    if signal.has(n, Z, Impulse) or signal.atoms(AppliedUndef):
        raise Unsolvable(
            f'"signal" must be a formula in t, with no impulse, no sequence and no {n} or z in it.'
        )
    if rate.has(t, n, Z, S.ImaginaryUnit) or given.assumptions.sign(rate) in (0, -1):
        raise Unsolvable(
            f'"rate" must be a positive number of samples per second, and not {given.shown("rate")}.'
        )
    return at(signal, {UnitStep(t): S.One, t: n / rate})


def _without_transform(given: Givens, written: Node, formula: Expr) -> Worked:
    """Samples that are no sum of modes have no rational transform, so only they can be asked for."""
    shown = to_tree(formula)
    confirm_values([at(formula, {symbol(given.index): i}) for i in range(5)], written, given)
    answers = {"samples": formula_answer(shown, True, "x", given, "the samples")}
    return Worked(answers, lambda: _statement(given), lambda method: [_sampling_step(given, shown)])


def _sampling_step(given: Givens, *forms: Node) -> Step:
    n = given.index
    times = inline(Symbol("t"), to_tree(symbol(n) / given.expr("rate")))
    rule = f"**Samples.** Sample ${n}$ is taken at {times} seconds. So for ${n} >= 0$,"
    return Step(
        paragraphs(rule, display(sample("x", n), *forms)),
        ("samples", "transform", "response_transform", "response"),
    )


def _statement(given: Givens) -> str:
    n = given.index
    lines = [
        "The signal",
        display(given.tree("signal")),
        f"starts at $t = 0$, with $t$ in seconds. It is sampled at ${given.shown('rate')}$ Hz from that "
        f"moment on, which gives the sequence $x[{n}]$ for ${n} >= 0$.",
    ]
    if "transfer" in given:
        lines += [
            f"The samples are fed to a filter that starts at rest. Its output is $y[{n}]$, and its "
            "transfer function is",
            display(of_z("h"), given.tree("transfer")),
        ]
    return paragraphs(*lines, given.proviso)


KIND = Kind(
    "sampling",
    "Sample a continuous signal, transform the samples, and pass them through a filter.",
    {
        "signal": Given("formula", "A formula in `t`, in seconds, from `t = 0` on.", required=True),
        "rate": Given("formula", "The sampling rate in Hz.", required=True),
        "transfer": TRANSFER,
    },
    answers=("samples", "transform", "impulse_response", "response_transform", "response"),
    default_parts=("samples", "transform", "response"),
    work=work,
)

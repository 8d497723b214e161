"""What the kinds that have a transfer function share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from grader.errors import InputError
from grader.notation.tree import (
    Div,
    Indexed,
    Mul,
    Node,
    Pow,
    Symbol,
    children,
    map_children,
)
from grader.problems.confirm import confirm_convolution, confirm_equal, confirm_pair
from grader.problems.equations import equation_of
from grader.problems.figures import stem_figure
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.kind import Given
from grader.problems.known_series import in_z
from grader.problems.model import Step
from grader.problems.wording import display, inline, of_z, paragraphs
from grader.symbolic.convert import symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.frequency import powers_of_z
from grader.symbolic.polynomial import power_term
from grader.symbolic.printing import ONE, product, ratio, scaled, to_tree, total
from grader.symbolic.rational import NotRational, RationalFunction
from grader.symbolic.sequence import Sequence
from grader.symbolic.system import System, Taps, has_symbolic_shift, input_taps, sides_in_z, transfer_of
from grader.symbolic.transform import Delayed, delayed_tree, z_transform

SYSTEM_EQUATION = Given("formula", "The equation between input and output, such as `y[n] = y[n-1]/2 + x[n]`.")
TRANSFER = Given("formula", "The transfer function, a formula in `z`.")


def one_of(given: Givens, *names: str) -> str:
    present = [name for name in names if name in given]
    if len(present) != 1:
        choices = " or ".join(f'"{name}"' for name in names)
        raise InputError(f"Describe the system by {'just ' if present else ''}one of {choices}.")
    return present[0]


def given_transfer(given: Givens) -> RationalFunction:
    """The confirmed transfer function, from `equation` or else from `transfer`."""
    if "equation" in given:
        if has_symbolic_shift(given.tree("equation")):
            raise NotRational("The equation has a symbolic shift.")
        equation = equation_of(given)
        function = transfer_of(equation)
        confirm_transfer(equation.tree, equation.dependent, function.tree(), given)
        return function
    function = RationalFunction.from_expr(in_z(given.tree("transfer"), "transfer", given))
    confirm_equal(function.tree(), given.tree("transfer"), given)
    return function


def signal_names(given: Givens) -> tuple[str, str]:
    """Of the input and the output."""
    if "equation" not in given:
        return "x", "y"
    if has_symbolic_shift(given.tree("equation")):
        y = given.word("dependent", "y")
        return sides_in_z(given.tree("equation"), given.index, y)[0], y
    equation = equation_of(given)
    return (*equation.inputs, "x")[0], equation.dependent


def irrational_transfer(given: Givens) -> tuple[Node, list[Step]]:
    """A confirmed transfer function that is not rational, such as `1 + a*z^(-N)`, and the steps to it."""
    if "equation" not in given:
        return given.tree("transfer"), []
    equation, y = given.tree("equation"), given.word("dependent", "y")
    x, *sides = sides_in_z(equation, given.index, y)
    above, below = (
        total(scaled(weight, delayed_tree(ONE, -shift)) for shift, weight in powers_of_z(side))
        for side in sides
    )
    confirm_transfer(equation, y, ratio(above, below), given)
    return ratio(above, below), [
        Step(paragraphs("**Transfer function.**", *_transformed(above, below, x, y)))
    ]


def _transformed(above: Node, below: Node, x: str, y: str, *simpler: Node) -> list[str]:
    return [
        "Transform both sides with the system at rest. Each delay becomes a factor $z^(-1)$, and each "
        "advance a factor $z$:",
        display(product([below, of_z(y)]), product([above, of_z(x)])),
        "So",
        display(of_z("h"), Div(of_z(y), of_z(x)), ratio(above, below), *simpler),
    ]


def confirm_transfer(equation: Node, output: str, transfer: Node, given: Givens) -> None:
    """The input `z^n` and the output `H(z)*z^n` must satisfy the equation."""

    def at_zero(node: Node) -> Node:
        if not isinstance(node, Indexed):
            return map_children(node, at_zero)
        power = Pow(Symbol("z"), to_tree(to_sympy(node.index) - symbol(given.index)))
        return Mul((transfer, power)) if node.name == output else power

    left, right = map(at_zero, children(equation))
    confirm_equal(left, right, given)


def taps_in_z(taps: Taps) -> Node:
    """`1 - 2*z^(-1)`."""
    return total(power_term(weight, Symbol("z"), shift) for shift, weight in taps)


def transfer_step(
    equation: DifferenceEquation, function: RationalFunction, answers: tuple[str, ...] = ()
) -> Step:
    above, below = taps_in_z(input_taps(equation)), taps_in_z(list(equation.coefficients.items()))
    gathered = equation.standard_tree()
    gathering = ["Gather the terms in the output on the left:", display(gathered)] * (
        gathered != equation.tree
    )
    working = _transformed(above, below, equation.inputs[0], equation.dependent, function.tree())
    return Step(paragraphs("**Transfer function.**", *gathering, *working), answers)


@dataclass(frozen=True, slots=True)
class Output:
    """A system's response to one input."""

    signal: Sequence
    sequence: Sequence
    transform: Delayed | None


def confirmed_product(
    system: System, signal: Sequence, written: Node | None, given: Givens
) -> Delayed | None:
    """The transform of the output. `written` is the input as the problem gives it, counted from index 0."""
    source, transform = z_transform(signal, given.assumptions).tree(), system.response_transform(signal)
    if written is not None:
        region = System.from_impulse_response(signal, given.assumptions).region_with()
        confirm_pair(written, source, region, given, True)
    if transform is not None and system.transfer is not None:
        confirm_equal(transform.tree(), Mul((system.transfer.tree(), source)), given)
    return transform


def confirmed_response(system: System, signal: Sequence, written: Node | None, given: Givens) -> Output:
    n, transform = given.index, confirmed_product(system, signal, written, given)
    sequence = system.response(signal, transform)
    if transform is None:
        confirm_convolution(signal.tree(n), system.impulse_response.tree(n), sequence.tree(n), given)
    else:
        confirm_pair(sequence.tree(n), transform.tree(), system.region_with(signal), given)
    return Output(signal, sequence, transform)


def product_step(transfer: Node, signal: Sequence, x: str, y: str, given: Givens, *simpler: Node) -> Step:
    source = z_transform(signal, given.assumptions).tree()
    rule = f"The input has the transform {inline(of_z(x), source)}. Multiply it by the transfer function:"
    return Step(
        paragraphs(rule, display(of_z(y), Mul((of_z("h"), of_z(x))), product([transfer, source]), *simpler))
    )


def output_steps(system: System, output: Output, x: str, y: str, given: Givens) -> Iterator[Step]:
    """The product of the transforms, and then its inversion."""
    assert output.transform is not None and system.transfer is not None
    yield product_step(system.transfer.tree(), output.signal, x, y, given, output.transform.tree())
    *most, last = inversion_steps(output.transform, None, y, given.index, given.assumptions, system.side)
    yield from most
    yield replace(last, figure=stem_figure(output.sequence, y, given.index))

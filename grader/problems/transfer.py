"""What the kinds that have a transfer function share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy.core.function import AppliedUndef

from grader.errors import InputError, Unsolvable
from grader.notation.tree import (
    Div,
    Indexed,
    Mul,
    Node,
    Pow,
    Symbol,
    children,
    map_children,
    rational,
)
from grader.problems.answers import stem_figure
from grader.problems.confirm import confirm_convolution, confirm_equal, confirm_pair
from grader.problems.equations import equation_of
from grader.problems.explain import inversion_steps
from grader.problems.givens import Givens
from grader.problems.kind import Given
from grader.problems.model import Step
from grader.problems.wording import display, inline, of_z, paragraphs
from grader.symbolic.convert import Impulse, UnitStep, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.polynomial import power_term
from grader.symbolic.printing import product, quotient, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.sequence import Sequence
from grader.symbolic.system import System, Taps, input_taps, transfer_of
from grader.symbolic.transform import Delayed, z_transform

SYSTEM_EQUATION = Given("formula", "The equation between input and output, such as `y[n] = y[n-1]/2 + x[n]`.")
TRANSFER = Given("formula", "The transfer function, a rational function of `z`.")


def one_of(given: Givens, *names: str) -> str:
    present = [name for name in names if name in given]
    if len(present) != 1:
        choices = " or ".join(f'"{name}"' for name in names)
        raise InputError(f"Describe the system by {'just ' if present else ''}one of {choices}.")
    return present[0]


def given_transfer(given: Givens) -> RationalFunction:
    """The confirmed transfer function, from `equation` or else from `transfer`."""
    if "equation" in given:
        equation = equation_of(given)
        function = transfer_of(equation)
        confirm_transfer(equation.tree, equation.dependent, function.tree(), given)
        return function
    expr = given.expr("transfer")
    if expr.has(symbol(given.index), UnitStep, Impulse) or expr.atoms(AppliedUndef):
        raise Unsolvable(f'"transfer" must be a formula in z, with no sequence and no {given.index} in it.')
    function = RationalFunction.from_expr(expr)
    confirm_equal(function.tree(), given.tree("transfer"), given)
    return function


def confirm_transfer(equation: Node, output: str, transfer: Node, given: Givens) -> None:
    """The input `z^n` and the output `H(z)*z^n` must satisfy the equation."""

    def at_zero(node: Node) -> Node:
        if not isinstance(node, Indexed):
            return map_children(node, at_zero)
        power = Pow(Symbol("z"), rational(int(to_sympy(node.index) - symbol(given.index))))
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
    x, y = of_z(equation.inputs[0]), of_z(equation.dependent)
    gathered = equation.standard_tree()
    return Step(
        paragraphs(
            "**Transfer function.**",
            *(
                ["Gather the terms in the output on the left:", display(gathered)]
                if gathered != equation.tree
                else []
            ),
            "Transform both sides with the system at rest. Each delay becomes a factor $z^(-1)$, and each "
            "advance a factor $z$:",
            display(product([below, y]), product([above, x])),
            "So",
            display(of_z("h"), Div(y, x), quotient(above, below), function.tree()),
        ),
        answers,
    )


@dataclass(frozen=True, slots=True)
class Output:
    """A system's response to one input."""

    signal: Sequence
    sequence: Sequence
    transform: Delayed | None


def confirmed_response(system: System, signal: Sequence, written: Node | None, given: Givens) -> Output:
    """`written` is the input as the problem gives it, which counts from index 0."""
    n = given.index
    sequence, transform = system.response(signal)
    source = z_transform(signal, given.assumptions)
    if written is not None:
        confirm_pair(
            written,
            source.tree(),
            System.from_impulse_response(signal, given.assumptions).region_with(),
            given,
            True,
        )
    if transform is None or system.transfer is None:
        confirm_convolution(signal.tree(n), system.impulse_response.tree(n), sequence.tree(n), given)
    else:
        formula = transform.tree()
        confirm_equal(formula, Mul((system.transfer.tree(), source.tree())), given)
        confirm_pair(sequence.tree(n), formula, system.region_with(signal), given)
    return Output(signal, sequence, transform)


def output_steps(
    system: System, output: Output, x: str, y: str, given: Givens, region: Region | None = None
) -> Iterator[Step]:
    """The product of the transforms, and then its inversion."""
    assert output.transform is not None and system.transfer is not None
    source = z_transform(output.signal, given.assumptions).tree()
    factors = Mul((system.transfer.tree(), source))
    yield Step(
        paragraphs(
            f"The input has the transform {inline(of_z(x), source)}. Multiply it by the transfer function:",
            display(of_z(y), Mul((of_z("h"), of_z(x))), factors, output.transform.tree()),
        )
    )
    *most, last = inversion_steps(output.transform, region, y, given.index, given.assumptions, system.side)
    yield from most
    yield replace(last, figure=stem_figure(output.sequence, y, given.index))

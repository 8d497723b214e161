"""The frequency response of a filter, with its gain and phase."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

import sympy
from flint import acb, fmpq
from sympy import S

from grader.discrete.exact import ball
from grader.discrete.numeric import approximate
from grader.discrete.point import Point
from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Call, Constant, Div, Integer, Mul, Node, Pow, Symbol, substitute, symbols
from grader.problems.answers import choice_answer
from grader.problems.confirm import confirm
from grader.problems.equations import DEPENDENT, equation_of
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Answer, Figure, Step
from grader.problems.transfer import (
    SYSTEM_EQUATION,
    TRANSFER,
    given_transfer,
    irrational_transfer,
    one_of,
    signal_names,
    transfer_step,
)
from grader.problems.wording import display, inline, of_z, paragraphs
from grader.symbolic.convert import symbol, to_sympy
from grader.symbolic.frequency import FILTER_TYPES, OMEGA, FrequencyResponse, exponential_tree, type_of_gains
from grader.symbolic.printing import ONE, ZERO, quotient, ratio, scaled, text, to_tree, total
from grader.symbolic.rational import NotRational
from grader.symbolic.scalars import is_zero
from grader.symbolic.stability import Place, place_of

_H = Call("H", (exponential_tree(S.One),))
_PROBES = (fmpq(-23, 10), fmpq(37, 100))
_NEXT_TO_ONE = 1 + fmpq(1, 2**160)
_SWEEP = 16
_ROUNDED = "Give the exact value, or at least three significant digits."


def work(given: Givens) -> Worked:
    source = one_of(given, "equation", "transfer")
    function, places = None, []
    try:
        function = given_transfer(given)
        transfer, response = function.tree(), FrequencyResponse.of(function, given.assumptions)
        places = [place_of(factor, given.assumptions) for factor, _ in function.factors]
    except NotRational:
        transfer = irrational_transfer(given)[0]
        response = FrequencyResponse.with_symbolic_delays(to_sympy(transfer), given.assumptions)
    if OMEGA.name in symbols(transfer):
        raise Unsolvable("Omega is the frequency, so it cannot be a parameter of the system. Write Omega0.")
    formulas = {"response": response.tree(), "magnitude": response.magnitude()}
    if response.above:
        formulas["phase"] = response.phase()
    numbers = _numbers(response, given)
    _confirm(formulas | numbers, transfer, given)
    answers = _formula_answers(formulas, given) | _number_answers(numbers, given)
    if label := None if Place.ON in places else response.filter_type():
        _confirm_type(label, response, transfer, given)
        answers["filter_type"] = choice_answer(FILTER_TYPES, label, "What type of filter is it?")

    def steps(method: str) -> Iterator[Step]:
        if function is None:
            yield from irrational_transfer(given)[1]
        elif source == "equation":
            yield transfer_step(equation_of(given), function)
        yield from _formula_steps(response, formulas, Place.ON not in places)
        yield from _number_steps(response, numbers, given)
        if label:
            yield _type_step(response, label)

    return Worked(answers, lambda: _statement(given, places), steps)


def _confirm(found: dict[str, Node], transfer: Node, given: Givens) -> None:
    """The second route evaluates the transfer function itself on the unit circle."""
    j = Constant("j")

    def claim(name: str, formula: Node) -> tuple[Node, Node]:
        frequency = given.tree("at") if name.endswith("_at") else Symbol("Omega")
        value = substitute(transfer, {"z": Call("exp", (Mul((j, frequency)),))})
        size = Call("abs", (value,))
        if name.startswith("phase"):
            return Mul((size, Call("exp", (Mul((j, formula)),)))), value
        if name == "gain_db_at":
            return Pow(Integer(10), Div(formula, Integer(20))), size
        return formula, value if name == "response" else size

    claims = [claim(name, formula) for name, formula in found.items() if name != "dc_gain"]

    def holds(point: Point) -> bool:
        if "dc_gain" in found:
            # Next to 1 and not at it, where a moving average of symbolic length is 0/0.
            gain, near = point.value(found["dc_gain"]), point.at({"z": _NEXT_TO_ONE}).value(transfer)
            if not abs(ball(gain - near)).mid() < 1e-30 * (1 + abs(ball(gain)).mid()):
                return False
        probes = [point.at({"Omega": frequency}) for frequency in _PROBES]
        return all(point.work.equal(*map(probe.value, sides)) for sides in claims for probe in probes)

    confirm("The frequency response", holds, given)


def _confirm_type(label: str, response: FrequencyResponse, transfer: Node, given: Givens) -> None:
    """A sweep of the gain must find no turn that the algebra missed."""
    landmarks = response.landmarks if response.is_numeric else [math.pi]
    sweep = sorted({*landmarks, *(math.pi * i / _SWEEP for i in range(_SWEEP))})
    circle = [cmath.exp(1j * frequency) for frequency in sweep]

    def holds(point: Point) -> bool:
        gains = [abs(complex(ball(point.at({"z": acb(z.real, z.imag)}).value(transfer)))) for z in circle]
        return type_of_gains(gains) == label

    confirm("The type of the filter", holds, given)


def _formula_answers(formulas: dict[str, Node], given: Givens) -> dict[str, Answer]:
    """A real filter's response is symmetric, so any formula that is right from 0 to pi will do."""
    is_real = "j" not in plain(formulas["response"]).replace("j*Omega", "")
    band, h = "0 < Omega < pi" if is_real else "-pi < Omega < pi", plain(_H)
    names = {"symbols": sorted({*given.parameters, "Omega"})}
    # With j allowed, abs(...) around the response would be a right magnitude.
    real = {
        **names,
        "form": "real",
        "assume": f"{given.shown('assume')}, {band}" if "assume" in given else band,
    }
    extent = f"for ${band}$, as a formula without $j$"
    asked: dict[str, tuple[dict[str, Any], str, str]] = {
        "response": (names, f"Find the frequency response ${h}$.", h),
        "magnitude": (real, f"Find the magnitude $abs({h})$ {extent}.", f"abs({h})"),
        "phase": ({**real, "angle": True}, f"Find the phase in radians {extent}.", f"arg({h})"),
    }
    return {name: Answer(plain(formula), "expression", *asked[name]) for name, formula in formulas.items()}


def _numbers(response: FrequencyResponse, given: Givens) -> dict[str, Node]:
    """None is given at a pole."""
    numbers = {} if response.dc_gain is None else {"dc_gain": to_tree(response.dc_gain)}
    if "at" not in given:
        return numbers
    frequency = given.expr("at")
    if not frequency.is_real or frequency.has(symbol(given.index)):
        raise Unsolvable(f'"at" must be a real frequency in radians per sample, and not {given.shown("at")}.')
    gain = response.gain_at(frequency)
    if gain is None:
        return numbers
    numbers["gain_at"] = to_tree(gain)
    if gain is not S.Zero:
        logarithm = Div(Call("log", (to_tree(gain),)), Call("log", (Integer(10),)))
        numbers["gain_db_at"] = (
            ZERO
            if gain is S.One
            else quotient(scaled(sympy.Integer(20), logarithm.numerator), logarithm.denominator)
        )
        if (phase := response.phase_at(frequency)) is not None:
            numbers["phase_at"] = to_tree(phase)
    return numbers


def _number_answers(numbers: dict[str, Node], given: Givens) -> dict[str, Answer]:
    where = f"at $Omega = {given.shown('at')}$" if "at" in given else ""
    prompts = {
        "dc_gain": f"Find the DC gain, the value of ${plain(_H)}$ at $Omega = 0$.",
        "gain_at": f"Find the gain $abs({plain(_H)})$ {where}. {_ROUNDED}",
        "gain_db_at": f"Find the gain {where} in decibels, as a number without the unit. {_ROUNDED}",
        "phase_at": f"Find the phase {where}, in radians. {_ROUNDED}",
    }
    return {
        name: Answer(plain(number), "number", {"angle": True} if name == "phase_at" else {}, prompts[name])
        for name, number in numbers.items()
    }


def _statement(given: Givens, places: list[Place | None]) -> str:
    if "equation" in given:
        (x, y), n = signal_names(given), given.index
        lines = [
            f"A filter with input ${x}[{n}]$ and output ${y}[{n}]$ obeys",
            display(given.tree("equation")),
        ]
    else:
        lines = ["A filter has the transfer function", display(of_z("h"), given.tree("transfer"))]
    if Place.ON in places:
        lines.append(
            "It has a pole on the unit circle: take $H(z)$ on the rest of the circle as its response."
        )
    elif Place.OUTSIDE in places:
        lines.append("Take the region of convergence that holds the unit circle.")
    return paragraphs(*lines, "The frequency $Omega$ is in radians per sample.", given.proviso)


def _formula_steps(response: FrequencyResponse, formulas: dict[str, Node], bounded: bool) -> Iterator[Step]:
    figure = None
    if response.is_numeric and response.above and bounded:
        figure = Figure("frequency", {"response": plain(formulas["response"])}, "Magnitude and phase.")
    rule = "**Frequency response.** Write $H(z)$ in powers of $z^(-1)$, and put $z = exp(j*Omega)$:"
    yield Step(paragraphs(rule, display(_H, formulas["response"])), figure=figure)
    size, gains, phases = Call("abs", (_H,)), ("magnitude", "gain_at", "gain_db_at"), ("phase", "phase_at")
    if response.has_linear_phase and response.amplitude is not None:
        delay, waves, turned = response.amplitude
        if len(response.above) > 1:
            split = scaled(S.ImaginaryUnit if turned else S.One, exponential_tree(-delay), waves.tree())
            rule = (
                "**Use the symmetry.** Take out half the total delay, and pair the terms by Euler's formula:"
            )
            yield Step(paragraphs(rule, display(_H, split)), (*gains, *phases))
        working = ["An exponential with an imaginary exponent has modulus 1, so"]
    else:
        top, bottom = (waves.tree() for waves in response.squares)
        rule = "Multiply the response by its conjugate, and use $exp(j*x) + exp(-j*x) = 2*cos(x)$:"
        working = [rule, display(Pow(size, Integer(2)), ratio(top, bottom)), "So"]
    yield Step(paragraphs("**Magnitude.**", *working, display(size, formulas["magnitude"])), gains)
    if "phase" in formulas:
        result = display(Call("arg", (_H,)), formulas["phase"])
        yield Step(paragraphs("**Phase.**", _phase_working(response), result), phases)


def _phase_working(response: FrequencyResponse) -> str:
    if response.straight_phase is not None:
        return "The angles of the factors add, and the real factor never changes sign. So"
    real, imaginary = (inline(part.tree()) for part in response.parts)
    parts = f"has the real part {real} and the imaginary part {imaginary}, so"
    if len(response.below) == 1:
        return f"The response {parts}"
    return (
        "Multiply above and below by the conjugate of the denominator, which makes that real and positive. "
        f"Then the numerator {parts}"
    )


def _number_steps(response: FrequencyResponse, numbers: dict[str, Node], given: Givens) -> Iterator[Step]:
    if "dc_gain" in numbers:
        above, below = (
            total(to_tree(weight) for _, weight in taps) for taps in (response.above, response.below)
        )
        rule, working = "At $Omega = 0$ every exponential is 1:", [Call("H", (ONE,)), ratio(above, below)]
        if is_zero(to_sympy(below)):
            rule = "At $Omega = 0$ both sums are $0$, so take the limit, by l'Hôpital's rule:"
            working = [Call("lim", (_H, Symbol("Omega"), ZERO))]
        yield Step(paragraphs("**DC gain.**", rule, display(*working, numbers["dc_gain"])), ("dc_gain",))
    if "gain_at" not in numbers:
        return
    where = f"$Omega = {given.shown('at')}$"
    yield Step(
        f"**Gain.** Put {where} in the magnitude. That gives {_with_digits(numbers['gain_at'])}.",
        ("gain_at", "gain_db_at"),
    )
    if "gain_db_at" in numbers:
        decibels = scaled(sympy.Integer(20), Call("log10", (numbers["gain_at"],)))
        yield Step(f"**In decibels** that is {_with_digits(decibels)}.", ("gain_db_at",))
    if "phase_at" in numbers:
        yield Step(f"**Phase.** At {where} it is {_with_digits(numbers['phase_at'])} radians.", ("phase_at",))


def _with_digits(number: Node) -> str:
    value, shown = approximate(number).real, plain(number)
    rounded = f"{value:.4g}"
    return (
        f"${shown}$"
        if math.isnan(value) or rounded == shown
        else f"${shown} {'=' if float(rounded) == value else '~='} {rounded}$"
    )


def _type_step(response: FrequencyResponse, label: str) -> Step:
    shapes = {
        "lowpass": "It passes the low frequencies best",
        "highpass": "It passes the high frequencies best",
        "bandpass": "It peaks between them",
        "bandstop": "It dips between them",
        "allpass": "It is the same at every frequency",
    }
    low, high = (text(response.gain_at(end)) for end in (S.Zero, S.Pi))
    ends = f"The gain is ${low}$ at $Omega = 0$ and ${high}$ at $Omega = pi$."
    return Step(f"**Type.** {ends} {shapes[label]}, so the filter is {label}.", ("filter_type",))


KIND = Kind(
    "frequency_response",
    "Find a filter's frequency response, its gain and phase, and its type.",
    {
        "equation": SYSTEM_EQUATION,
        "transfer": TRANSFER,
        "at": Given("formula", "One value of `Omega`, in radians per sample."),
        "dependent": DEPENDENT,
    },
    answers=("response", "magnitude", "phase", "dc_gain", "gain_at", "gain_db_at", "phase_at", "filter_type"),
    default_parts=("response", "magnitude", "gain_at"),
    work=work,
)

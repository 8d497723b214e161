"""Mistakes in frequency responses, gains and phases."""

import cmath
from collections.abc import Callable, Iterator
from math import degrees, log, log10, pi

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.mistakes.equations import FEEDBACK_SIGN, INVERTED
from grader.diagnosis.mistakes.systems import with_feedback_negated
from grader.diagnosis.task import Task, Value

Response = Callable[[complex], complex]  # of Omega

_MEASURES: dict[str, Callable[[complex], complex]] = {
    **dict.fromkeys(("response", "dtft", "dc_gain"), complex),
    **dict.fromkeys(("magnitude", "gain_at"), abs),
    **dict.fromkeys(("phase", "phase_at"), cmath.phase),
    "gain_db_at": lambda response: 20 * log10(abs(response) or 1e-300),
}
_MIRRORED = ({"lowpass", "highpass"}, {"bandpass", "bandstop"})


def _measured(task: Task, response: Response) -> Value:
    """The answer of someone who has this frequency response."""
    return _answer(task, lambda at: _MEASURES[task.name](response(at)))


def _answer(task: Task, function: Response) -> Value:
    if task.check == "expression":
        return task.curve(function)
    return task.turned(
        (function(0 if task.name == "dc_gain" else task.setting.number(task.study.tree("at"))),)
    )


def on_circle(function: Callable[[complex], complex]) -> Response:
    return lambda at: function(cmath.exp(1j * at))


def responses(task: Task) -> Iterator[tuple[Fit, Value]]:
    if task.name not in _MEASURES:
        return
    system = task.study.function
    right = on_circle(system)
    message = (
        "Your answer is that for $-Omega$. On the unit circle $z = exp(j*Omega)$, so a delay is "
        "$exp(-j*Omega)$."
    )
    if task.name.startswith("phase"):
        message += " The phase of a quotient is that of its numerator less that of its denominator."
    yield Fit("exponent-sign", message), _measured(task, lambda at: right(-at))
    if task.name == "dc_gain":
        point = Fit(
            "limit-wrong-point", "A constant input has $Omega = 0$. Which $z$ is $exp(j*Omega)$ then?"
        )
        yield from ((point, (system(z),)) for z in (0, -1) if z not in system.poles and system(z))
    elif task.name in ("magnitude", "gain_at"):
        message = (
            "This is the sum of the squares of the real and imaginary parts. The modulus is its square root."
        )
        yield Fit("gain-squared", message), _answer(task, lambda at: abs(right(at)) ** 2)
    elif task.name == "gain_db_at":
        fit = Fit(
            "decibel-formula",
            "A gain $g$ in amplitude is $20*log10(g)$ decibels: check the factor and the base.",
        )
        for factor in (0.5, log(10), log(10) / 2):
            yield fit, (task.key[0] * factor,)
    elif task.name.startswith("phase"):
        message = (
            "Your angle has the right tangent, but points the opposite way. Look at the sign of the real "
            "part."
        )
        yield Fit("phase-quadrant", message), _answer(task, lambda at: cmath.phase(right(at)) + pi)
    if task.name in ("response", "magnitude", "gain_at"):
        yield INVERTED, _measured(task, lambda at: 1 / right(at))
    if task.study.has("equation") and task.name != "dtft":
        yield FEEDBACK_SIGN, _measured(task, on_circle(lambda z: with_feedback_negated(system, z)))


def units_and_bands(case: Case) -> Iterator[Fit]:
    task = case.task
    if task.name == "filter_type" and {case.value, task.key} in _MIRRORED:
        yield Fit(
            "band-mirrored",
            "Work out the gain at $Omega = 0$, where $z = 1$, at $Omega = pi$, where $z = -1$, and in "
            "between. A filter is named after the band that it lets through or keeps out.",
        )
    if task.name == "phase_at":
        angle = degrees(cmath.phase(task.key[0]))
        if abs(angle) > 7 and abs(task.setting.number(case.tree) - angle) <= case.slack * abs(angle):
            yield Fit(
                "degrees-for-radians",
                "A bare number is read as radians. If you mean degrees, write deg after it.",
            )

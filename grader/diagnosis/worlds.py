"""What the names in a student's working stand for: `y[n]`, `Y(z)`, `H(z)` and the rest."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from grader.diagnosis.equation import Recurrence
from grader.diagnosis.mistakes.frequency import on_circle
from grader.diagnosis.mistakes.modes import signal_of
from grader.diagnosis.ratio import STEP, Ratio
from grader.diagnosis.setting import UNREADABLE
from grader.diagnosis.signal import Signal
from grader.diagnosis.task import Task
from grader.discrete.work import Undefined
from grader.notation.tree import unknowns

Sequence = Callable[[int], complex]

_ANY_INPUT = Ratio((0.83, 0.29, 1.17), (0.371, -0.613))


class World(NamedTuple):
    """One meaning for each name. A line is wrong only if it is false in every world of its part."""

    sequences: Mapping[str, Sequence]
    functions: Mapping[str, Callable[[complex], complex]]


def _capital(name: str) -> str:
    return name[0].upper() + name[1:]


def _world(signals: Mapping[str, Signal]) -> World:
    return World(signals, {_capital(name): signal.transform() for name, signal in signals.items()})


@lru_cache(maxsize=128)
def worlds_of(task: Task, letter: str) -> tuple[World, ...]:
    """`letter` is what the student calls the answer."""
    kind = task.study.kind
    found: list[World] = []
    with suppress(*UNREADABLE):
        if kind in ("solve", "iterate") or task.name == "constants":
            found.extend(_of_equation(task))
        elif kind in ("system", "block_diagram", "frequency_response", "sampling", "convolution"):
            found.extend(_of_system(task))
        elif kind in ("z_transform", "inverse_z", "limits"):
            study = task.study
            signal = study.sequence if kind == "z_transform" else Signal.inverse(study.function, study.radius)
            found.append(_world(dict.fromkeys({"x", letter or "x"}, signal)))
            if kind != "z_transform" and not signal.impulses:
                # Many books call the given transform F(z), and some call that divided by z so.
                found += [_world({"x": signal, "f": signal.delayed(steps)}) for steps in (0, 1)]
        elif task.check == "sequence" or task.is_transform:
            found.append(_world({letter or "y": signal_of(task)}))
    if kind == "frequency_response" or task.name == "dtft":
        # `H(pi/2)` may be a value of the frequency response.
        found += [World({}, {name: on_circle(f) for name, f in world.functions.items()}) for world in found]
    return tuple(found) or (World({}, {}),)


def _of_equation(task: Task) -> Iterator[World]:
    study = task.study
    y, initial = study.equation.dependent, study.initial
    inputs = {}
    if study.input is not None:
        names = {sample.name for term in study.written.forcing for sample in unknowns(term)}
        inputs = dict.fromkeys(names, study.setting.signal(study.input, 0))
    try:
        whole = study.recurrence
    except UNREADABLE:
        whole = None
    if whole is None:

        @cache
        def iterated(n: int) -> complex:
            if n < min(initial, default=n):
                raise Undefined
            return next(study.equation.continued(initial, n))

        known = _world(inputs)
        yield World({**known.sequences, y: iterated}, known.functions)
        return
    parts = {f"{y}_zi": whole.unforced().solution(), f"{y}_zs": whole.at_rest().solution()}
    own = task.own(whole)
    for recurrence in (whole,) if own is whole else (own, whole):
        solution = recurrence.solution()
        known = _world({**inputs, **(parts if max(whole.initial) < 0 else {}), y: solution})
        functions = {
            name: f for name, f in known.functions.items() if min(whole.initial) <= 0 or name != _capital(y)
        }
        yield World({**known.sequences, y: _from_the_start(recurrence, solution)}, functions)


def _from_the_start(recurrence: Recurrence, solution: Signal) -> Sequence:
    def sample(n: int) -> complex:
        if n < min(recurrence.initial):
            raise Undefined
        return recurrence.initial[n] if n < 0 else solution(n)

    return sample


def _of_system(task: Task) -> Iterator[World]:
    study = task.study
    if study.kind == "convolution":
        x, h = (study.setting.signal(study.tree(name)) for name in "xh")
        yield _world({"x": x, "h": h, "y": task.key})
        return
    if study.kind == "sampling" and not study.has("transfer"):
        yield _world({"x": study.sequence})
        return
    system = study.function
    if task.name == "step_response":
        inputs = [STEP, _ANY_INPUT]
    elif study.has("input") or study.kind == "sampling":
        inputs = [study.excitation, _ANY_INPUT][: 1 if study.kind == "sampling" else 2]
    else:
        inputs = [_ANY_INPUT, Ratio((1,))]
    y = study.written.dependent if study.has("equation") else "y"
    for excitation in inputs:
        functions = {"h": system, "s": system * STEP, "x": excitation, y: system * excitation}
        yield World(
            {name: Signal.inverse(function, study.radius) for name, function in functions.items()},
            {_capital(name): function for name, function in functions.items()},
        )

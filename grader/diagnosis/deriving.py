"""The steps of the course that lead from one answer to another, taken from whatever was answered."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice, pairwise
from math import inf, log10, pi

from grader.diagnosis.equation import Equation, Recurrence
from grader.diagnosis.mistakes.frequency import Response, measured, on_circle
from grader.diagnosis.mistakes.iteration import first_index
from grader.diagnosis.mistakes.solving import recurrence_for
from grader.diagnosis.mistakes.systems import residue_at_one, stability_of
from grader.diagnosis.ratio import STEP, Numbers, Ratio, among, near, with_roots, without
from grader.diagnosis.setting import Family, Region, Setting, Stretches
from grader.diagnosis.signal import Signal, modes_of, poles_of
from grader.diagnosis.task import Task, Value
from grader.discrete.polynomial import Outside
from grader.notation import parse
from grader.notation.tree import Add, Indexed, Mul, Neg, Node, Symbol, rational, unknowns

_OF_ROOTS = ("roots", "polynomial", "general_solution")


@dataclass(frozen=True)
class Source:
    """An answer to an earlier part. A property raises one of `UNREADABLE` if it says nothing of that."""

    task: Task
    tree: Node

    @cached_property
    def value(self) -> Value:
        return self.task.value(self.tree)

    @cached_property
    def roots(self) -> Numbers:
        """Characteristic roots, or poles."""
        task = self.task
        if task.check == "general_solution":
            if self.value.rank < len(self.value.modes):
                raise Outside
            return tuple(poles_of(self.value.modes))
        if task.check not in _OF_ROOTS or task.name == "zeros":
            raise Outside
        return task.roots(self.tree)

    @cached_property
    def signal(self) -> Signal:
        if not isinstance(self.value, Signal):
            raise Outside
        return self.value

    @cached_property
    def equation(self) -> Equation:
        if self.task.check != "equation":
            raise Outside
        return self.task.equation(self.tree)

    @cached_property
    def function(self) -> Ratio:
        task = self.task
        if task.check == "sequence":
            return self.signal.transform().reduced()
        if task.check == "equation" and task.study.kind in ("solve", "iterate"):
            return (
                Recurrence.of(self.equation.fed(task.study.input), task.study.initial)
                .solution()
                .transform()
                .reduced()
            )
        if task.name == "poles":
            return Ratio(task.study.function.above, self.roots)
        return task.setting.ratio(self.function_tree)

    @property
    def function_tree(self) -> Node:
        return self.tree if self.task.is_transform else self.equation.transfer()

    @property
    def poles(self) -> Numbers:
        return self.roots if self.task.check in _OF_ROOTS else self.function.poles

    def poles_in(self, setting: Setting) -> Numbers:
        """At other values of the parameters."""
        if self.task.name == "poles":
            return setting.numbers(self.tree)
        return setting.ratio(self.function_tree).poles

    @property
    def response(self) -> Response:
        task = self.task
        if task.check == "expression" and task.variable == "Omega":
            return lambda at: task.setting.at({"Omega": at}).number(self.tree)
        return on_circle(self.function)


# From a part and an earlier answer, the answer that the part then has.
Step = Callable[[Task, Source], Value]


def steps_to(task: Task) -> Iterator[Step]:
    """Those that could lead to this part. Which of them do is found by trying them on the keys."""
    kind, check = task.study.kind, task.check
    if kind == "frequency_response":
        yield from (_band,) if check == "choice" else (_measure, _from_measure)
        return
    if check in ("sequence", "expression", "values"):
        yield from (partial(_transform_pair, factor) for factor in (_same, _stepped, _unstepped, _driven))
        if kind == "solve":
            yield from (_with_roots, _with_modes, _with_other_response)
            yield from (partial(_component, is_forced) for is_forced in (True, False))
        if kind in ("solve", "iterate") and check == "values":
            yield _by_iteration
    yield from _BY_CHECK.get(check, ())


def _same(task: Task) -> Ratio:
    return Ratio((1,))


def _stepped(task: Task) -> Ratio:
    return STEP


def _unstepped(task: Task) -> Ratio:
    return Ratio((-1, 1), (0,))


def _driven(task: Task) -> Ratio:
    """The other factor of the output's transform: the earlier part was the input, or else the system."""
    return task.study.function if task.study.kind == "sampling" else task.study.excitation


def _transform_pair(factor: Callable[[Task], Ratio], task: Task, source: Source) -> Value:
    function = source.function * factor(task)
    if task.check == "expression":
        return task.of_function(function)
    return task.of_signal(Signal.inverse(function, task.study.radius))


def _own_recurrence(task: Task, source: Source) -> Recurrence:
    recurrence = recurrence_for(task, task.study.recurrence)
    if len(source.roots) != len(recurrence.roots):
        raise Outside
    return replace(recurrence, roots=source.roots)


def _with_roots(task: Task, source: Source) -> Value:
    return task.of_signal(_own_recurrence(task, source).solution())


def _with_modes(task: Task, source: Source) -> Value:
    """The particular solution comes from the equation itself, and so is still the right one."""
    return task.of_signal(
        _own_recurrence(task, source).fitted(recurrence_for(task, task.study.recurrence).particular())
    )


def _with_other_response(task: Task, source: Source) -> Value:
    """Responses add, so an error in one goes into the whole, and an error in the whole into what is left."""
    names = {task.name, source.task.name}
    if names not in ({"solution", "zero_input"}, {"solution", "zero_state"}):
        raise Outside
    error = source.signal + source.task.key.scaled(-1)
    return task.key + error


def _component(is_forced: bool, task: Task, source: Source) -> Value:
    """The forced or the natural response within a solution."""
    if source.task.name != "solution":
        raise Outside
    bases = [term.base for term in task.study.recurrence.forcing.right]
    return task.of_signal(Signal(tuple(t for t in source.signal.right if among(t.base, bases) == is_forced)))


def _by_iteration(task: Task, source: Source) -> Value:
    values = source.equation.fed(task.study.input).continued(task.study.initial, first_index(task))
    return tuple(islice(values, len(task.key)))


def _roots(task: Task, source: Source) -> Value:
    if task.name == "zeros":
        raise Outside
    if source.task.check == "equation" and task.study.kind == "solve":
        return with_roots(Recurrence.of(source.equation.fed(task.study.input), {}).roots)
    return with_roots(source.poles)


def _zeros(task: Task, source: Source) -> Value:
    if source.task.check in _OF_ROOTS:
        raise Outside
    return source.function.above


def _family(task: Task, source: Source) -> Value:
    if source.task.check == "particular":
        return task.key._replace(particular=source.signal)
    modes = modes_of(source.roots)
    return Family(modes, len(modes), task.key.particular)


def _particular(task: Task, source: Source) -> Value:
    """Of the equation that has the student's own roots."""
    return _own_recurrence(task, source).particular()


def _forced_family(task: Task, source: Source) -> Value:
    if task.key.particular.is_zero:
        raise Outside
    return _family(task, source)._replace(particular=_particular(task, source))


def _region(task: Task, source: Source) -> Value:
    right: Region = task.key
    radii = [abs(pole) for pole in source.poles]
    # The sides are the sequence's, whatever the poles are said to be.
    middle = right.radius if right.inner or right.outer == inf else 1e-300
    inner = max((radius for radius in radii if radius < middle), default=0)
    outer = min((radius for radius in radii if radius >= middle), default=inf)
    if (not inner, outer == inf) != (not right.inner, right.outer == inf):
        raise Outside
    return Region(inner, outer, not inner and all(radii))


def _choice(task: Task, source: Source) -> Value:
    if task.name == "causal":
        is_causal = not source.signal.left and min(source.signal.impulses, default=0) >= 0
        return "yes" if is_causal else "no"
    if source.task.name not in (
        "transfer",
        "poles",
        "equation",
        "impulse_response",
        "roots",
        "characteristic",
    ):
        raise Outside
    if source.task.check == "sequence" and source.signal.left:
        signal = source.signal
        decays = all(abs(t.base) < 1 for t in signal.right) and all(abs(t.base) > 1 for t in signal.left)
        found = "stable" if decays else "unstable"
    else:
        found = stability_of(source.poles, inf if source.task.check == "sequence" else task.study.radius)
    return {"stability": found, "stable": "yes" if found == "stable" else "no"}.get(task.name, "")


def stable_range(task: Task, source: Source, proposed: Stretches) -> Value:
    """The proposed range if the poles are inside the unit circle just there, as far as many tests show."""
    ends = proposed.ends
    if not ends or any(proposed.holds[1::2]):
        raise Outside
    span = max(ends[-1] - ends[0], 1)
    for (low, high), holds in zip(
        pairwise((ends[0] - 4 * span, *ends, ends[-1] + 4 * span)), proposed.holds[::2], strict=True
    ):
        for share in (1e-7, 0.013, 0.11, 0.29, 0.47, 0.71, 0.89, 0.987, 1 - 1e-7):
            poles = source.poles_in(task.setting.at({task.parameter: low + share * (high - low)}))
            if all(abs(pole) < 1 for pole in poles) != holds:
                raise Outside
    return proposed


def stable_range_near(task: Task, source: Source, proposed: Stretches) -> Value:
    """The same for a range whose ends are rounded: they are first moved to where stability ends."""

    def is_stable(at: float) -> bool:
        return all(abs(pole) < 1 for pole in source.poles_in(task.setting.at({task.parameter: at})))

    def boundary(end: float) -> float:
        low, high = 0.98 * end, 1.02 * end
        below = is_stable(low)
        if below == is_stable(high):
            return end
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if is_stable(middle) == below else (low, middle)
        return low

    return stable_range(task, source, proposed._replace(ends=tuple(map(boundary, proposed.ends))))


def _equation(task: Task, source: Source) -> Value:
    if source.task.check == "equation":
        return source.value
    right, function = task.equation(task.key_tree), source.function
    other = next((s.name for s in unknowns(right.residual) if s.name != right.dependent), "x")
    if any(abs(c.imag) > 1e-9 * abs(c) + 1e-12 for c in map(complex, function.above)):
        raise Outside

    def side(name: str, coefficients: Numbers) -> Iterator[Node]:
        for k, c in enumerate(coefficients):
            if abs(c) > 1e-12:
                at = Indexed(name, Add((Symbol(task.setting.index), rational(k))))
                yield Mul((rational(Fraction(c.real)), at))

    terms = [*side(right.dependent, with_roots(function.poles)), *map(Neg, side(other, function.above))]
    return right.with_terms(terms).fingerprint()


def _final_value(task: Task, source: Source) -> Value:
    function = source.function
    settles = all(abs(pole) < 1 - 1e-9 for pole in without(function.poles, [1]))
    return (residue_at_one(function),) if settles else ()


def _one_value(task: Task, source: Source) -> Value:
    """An author's part that asks for `y[5]`, say."""
    asked = parse(task.part.key.lead or "none")
    if not isinstance(asked, Indexed):
        raise Outside
    return (Signal.inverse(source.function, task.study.radius)(task.setting.whole(asked.index)),)


def _measure(task: Task, source: Source) -> Value:
    if source.task.name not in ("response", "magnitude") or (
        source.task.name == "magnitude" and task.name.startswith("phase")
    ):
        raise Outside
    return measured(task, source.response)


def _from_measure(task: Task, source: Source) -> Value:
    match source.task.name, task.name:
        case "phase", "phase_at":
            return task.turned((source.response(task.setting.number(task.study.tree("at"))),))
        case "gain_at", "gain_db_at" if source.value and source.value[0].real > 0:
            return (20 * log10(source.value[0].real),)
        case "gain_db_at", "gain_at" if source.value:
            return (10 ** (source.value[0] / 20),)
    raise Outside


def _band(task: Task, source: Source) -> Value:
    """Only where the gain turns once at most, so that there is no doubt."""
    if source.task.name not in ("response", "magnitude"):
        raise Outside
    gains = [abs(source.response(pi * (k + 0.5) / 24)) for k in range(24)]
    rises = [later > earlier for earlier, later in pairwise(gains) if not near(earlier, later)]
    turns = tuple(rise for place, rise in enumerate(rises) if not place or rise != rises[place - 1])
    if not turns or len(turns) > 2:
        raise Outside
    return {(False,): "lowpass", (True,): "highpass", (True, False): "bandpass", (False, True): "bandstop"}[
        turns
    ]


_BY_CHECK: dict[str, tuple[Step, ...]] = {
    "roots": (_roots, _zeros),
    "polynomial": (_roots,),
    "general_solution": (_family, _forced_family),
    "particular": (_particular,),
    "roc": (_region,),
    "choice": (_choice,),
    "equation": (_equation,),
    "number": (_final_value, _one_value),
}

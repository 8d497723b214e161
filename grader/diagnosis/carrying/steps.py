"""The steps of the course that lead from one answer to another, taken from whatever was answered."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, islice, pairwise

from flint import fmpq, fmpq_poly

from grader.checking.lists import NO_ENTRIES, entries_of, listed
from grader.diagnosis.carrying.reworking import OF_ROOTS, Recurrence, Rework, Source
from grader.diagnosis.closed_form import ClosedForm, all_roots, counted, poles_of
from grader.diagnosis.equation import iterated, total
from grader.diagnosis.task import Task
from grader.discrete.exact import HALF, ONE, PI, ZERO, Scalar
from grader.discrete.functions import divide, modulus
from grader.discrete.polynomial import UNIT, VARIABLE, Outside, Polynomial, trimmed, value_at
from grader.discrete.rational_function import RationalFunction
from grader.notation import parse
from grader.notation.tree import (
    Add,
    Call,
    Constant,
    Div,
    Indexed,
    Integer,
    Listing,
    Mul,
    Neg,
    Node,
    Pow,
    Relation,
    Symbol,
    Words,
    rational,
    substitute,
    unknowns,
)

# From a part and earlier answers, the key that the part then has. Roots are given as their polynomial.
Step = Callable[..., Node]

UNKNOWN = Symbol("#z")  # of a polynomial
_STEP = RationalFunction(VARIABLE, fmpq_poly([-1, 1]))
_ON_CIRCLE = Call("exp", (Mul((Constant("j"), Symbol("Omega"))),))
_WITH_POLES = ("transfer", "poles", "equation", "impulse_response", "roots", "characteristic")
_BANDS = {(-1,): "lowpass", (1,): "highpass", (1, -1): "bandpass", (-1, 1): "bandstop"}  # by rise and fall
_FREQUENCIES = 24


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


def _of_sequence(part: Rework, sequence: ClosedForm) -> Node:
    """The answer of someone who has this sequence in mind."""
    task = part.task
    if task.check == "expression":
        return _of_function(part, sequence.transform(part.work))
    if task.check == "values":
        indices = range(task.first, task.first + len(entries_of(task.key_tree)))
        return listed([part.number(sequence.at(part.work, n)) for n in indices])
    return part.formula(sequence)


def _of_function(part: Rework, function: RationalFunction) -> Node:
    z = Symbol("z") if part.task.variable == "z" else _ON_CIRCLE
    return Div(part.in_powers(function.numerator, z), part.in_powers(function.denominator, z))


def _same(part: Rework) -> RationalFunction:
    return RationalFunction(UNIT)


def _stepped(part: Rework) -> RationalFunction:
    return _STEP


def _unstepped(part: Rework) -> RationalFunction:
    return _STEP.power(part.work, -1)


def _driven(part: Rework) -> RationalFunction:
    """The other factor of the output's transform: the earlier part was the input, or else the system."""
    return part.function if part.task.study.kind == "sampling" else part.excitation


def _transform_pair(factor: Callable[[Rework], RationalFunction], part: Rework, source: Source) -> Node:
    function = source.function.times(part.work, factor(part))
    if part.task.check == "expression":
        return _of_function(part, function)
    return _of_sequence(part, ClosedForm.inverse(part.work, function, part.radius))


def _recurrence(part: Rework) -> Recurrence:
    """The problem that this part solves."""
    study = part.task.study
    return part.task.own(Recurrence.of(study.equation, study.initial_trees, part.point))


def _with_roots(part: Rework, source: Source) -> Node:
    characteristic = source.characteristic
    return _of_sequence(part, _recurrence(part).with_characteristic(characteristic).solution())


def _with_modes(part: Rework, source: Source) -> Node:
    """The particular solution comes from the equation itself, and so is still the right one."""
    characteristic, right = source.characteristic, _recurrence(part)
    if not right.forcing.right and not right.forcing.impulses:
        raise Outside  # `_with_roots` is then the same step
    return _of_sequence(part, right.with_characteristic(characteristic).fitted(right.particular()))


def _with_other_response(part: Rework, source: Source) -> Node:
    """Responses add, so an error in one goes into the whole, and an error in the whole into what is left."""
    if {part.task.name, source.task.name} not in ({"solution", "zero_input"}, {"solution", "zero_state"}):
        raise Outside
    return Add((part.task.key_tree, source.tree, Neg(source.task.key_tree)))


def sum_of_responses(part: Rework, zero_input: Source, zero_state: Source) -> Node:
    return Add((zero_input.tree, zero_state.tree))


def _component(is_forced: bool, part: Rework, source: Source) -> Node:
    """The forced or the natural response within a solution."""
    if source.task.name != "solution":
        raise Outside
    study, work = part.task.study, part.work
    forced = poles_of(Recurrence.of(study.equation, study.initial_trees, part.point).forcing.right)
    modes = (m for m in source.sequence.right if any(work.equal(m.base, b) for b in forced) == is_forced)
    return _of_sequence(part, ClosedForm(tuple(modes)))


def _by_iteration(part: Rework, source: Source) -> Node:
    task, point = part.task, part.point
    equation = source.equation.fed(task.study.input)
    initial = {n: point.value(node) for n, node in task.study.initial_trees.items()}
    values = iterated(partial(equation.next_value, point), initial, task.first, ZERO)
    return listed(list(map(part.number, islice(values, len(entries_of(task.key_tree))))))


def _roots(part: Rework, source: Source) -> Node:
    if part.task.name == "zeros":
        raise Outside
    if source.task.check == "equation" and part.task.study.kind == "solve":
        return part.in_powers(source.recurrence.left, UNKNOWN)
    return part.in_powers(source.denominator, UNKNOWN)


def _zeros(part: Rework, source: Source) -> Node:
    if source.task.check in OF_ROOTS:
        raise Outside
    return part.in_powers(source.function.numerator, UNKNOWN)


def _spanned(part: Rework, source: Source) -> Node:
    """A term with a free constant for each of its roots."""
    work, n = part.work, Symbol(part.index)
    if source.task.check not in OF_ROOTS:
        raise Outside
    roots = counted(work, (root for root in source.poles if not work.is_zero(root)))
    return total(
        Mul((Symbol(f"#C{place},{k}"), Pow(n, Integer(k)), Pow(part.number(root), n)))
        for place, (root, times) in enumerate(roots)
        for k in range(times)
    )


def _given_particular(part: Rework) -> Node:
    return substitute(part.task.key_tree, dict.fromkeys(part.key.constants, Integer(0)))


def _family(part: Rework, source: Source) -> Node:
    if source.task.check == "particular":
        return Add((part.task.key_tree, Neg(_given_particular(part)), source.tree))
    return Add((_spanned(part, source), _given_particular(part)))


def general_from_both(part: Rework, homogeneous: Source, particular: Source) -> Node:
    return Add((_spanned(part, homogeneous), particular.tree))


def _particular(part: Rework, source: Source) -> Node:
    """Of the equation that has the student's own roots."""
    characteristic = source.characteristic
    return part.modes(_recurrence(part).with_characteristic(characteristic).particular().right)


def _forced_family(part: Rework, source: Source) -> Node:
    if not ClosedForm.read(_given_particular(part), part.index, part.point, 0).right:
        raise Outside
    return Add((_spanned(part, source), _particular(part, source)))


def _region(part: Rework, source: Source) -> Node:
    """The sides are the sequence's, whatever the poles are said to be."""
    work, size = part.work, Call("abs", (Symbol("z"),))
    inner, outer = part.ring(part.task.key_tree)
    radii = part.radii(source.poles)
    middle = None if outer is None else ZERO if work.is_zero(inner) else (inner + outer) * HALF
    inside = [r for r in radii if middle is None or work.is_zero(r) or work.sign(r - middle) < 0]
    outside = radii[len(inside) :]
    has_inner = bool(inside) and not work.is_zero(inside[-1])
    if has_inner == work.is_zero(inner) or bool(outside) == (outer is None):
        raise Outside
    bounds = [Relation((size, part.number(r)), (">",)) for r in inside[-1:]]
    bounds += [Relation((size, part.number(r)), ("<",)) for r in outside[:1]]
    return Listing(tuple(bounds), "and") if bounds else Words("all z")


def _choice(part: Rework, source: Source) -> Node:
    name = part.task.name
    if name == "causal":
        sequence = source.sequence
        return Words("no" if sequence.left or min(sequence.impulses, default=0) < 0 else "yes")
    if name not in ("stable", "stability") or source.task.name not in _WITH_POLES:
        raise Outside
    if source.task.check != "sequence":
        found = _stability(part, source.poles, part.radius)
    elif source.sequence.left:
        right, left = (_places(part, poles_of(modes)) for modes in source.sequence[:2])
        found = "stable" if set(right) <= {-1} and set(left) <= {1} else "unstable"
    else:
        found = _stability(part, source.poles, None)
    return Words(found if name == "stability" else "yes" if found == "stable" else "no")


def _places(part: Rework, poles: Iterable[Scalar], radius: Scalar = ONE) -> list[int]:
    """For each, -1 inside the circle, 0 on it and 1 outside."""
    return [part.work.sign(modulus(part.work, pole) - radius) for pole in poles]


def _stability(part: Rework, poles: list[Scalar], radius: Scalar | None) -> str:
    """Of the system whose region of convergence holds the circle of this radius."""
    places = _places(part, poles)
    sides = [-1] * len(poles) if radius is None else _places(part, poles, radius)
    if any(place and (place < 0) != (side < 0) for place, side in zip(places, sides, strict=True)):
        return "unstable"
    on_circle = counted(part.work, (pole for pole, place in zip(poles, places, strict=True) if not place))
    return "unstable" if any(times > 1 for _, times in on_circle) else "marginal" if on_circle else "stable"


def _radii(part: Rework, source: Source) -> Node:
    """For a stable range: the moduli of the poles, at this value of the parameter."""
    if source.task.name != "poles" and source.task.check not in ("expression", "equation"):
        raise Outside
    return listed([part.number(modulus(part.work, pole)) for pole in source.poles])


def _equation(part: Rework, source: Source) -> Node:
    if source.task.check == "equation":
        return source.tree
    task, (above, below) = part.task, source.function
    right = task.equation(task.key_tree)
    other = next((s.name for s in unknowns(right.residual) if s.name != right.dependent), "x")

    def side(name: str, poly: Polynomial) -> Node:
        return total(
            Mul((part.number(c), Indexed(name, Add((Symbol(part.index), rational(k))))))
            for k, c in enumerate(poly.coeffs())
            if not part.work.is_zero(c)
        )

    return Relation((side(right.dependent, below), side(other, above)), ("=",))


def _final_value(part: Rework, source: Source) -> Node:
    work = part.work
    above, below = source.function.times(work, RationalFunction(_STEP.denominator)).reduced(work)
    if not set(_places(part, all_roots(work, trimmed(work, below)))) <= {-1}:
        return NO_ENTRIES
    return part.number(divide(work, value_at(work, above, ONE), value_at(work, below, ONE)))


def _one_value(part: Rework, source: Source) -> Node:
    """An author's part that asks for `y[5]`, say."""
    asked = parse(part.task.part.key.lead or "none")
    if not isinstance(asked, Indexed):
        raise Outside
    sequence = ClosedForm.inverse(part.work, source.function, part.radius)
    return part.number(sequence.at(part.work, part.task.setting.whole(asked.index)))


def _decibels(gain: Node) -> Node:
    return Mul((Integer(20), Call("log10", (gain,))))


def _at_frequency(part: Rework, response: Node) -> Node:
    task = part.task
    if task.check == "expression":
        return response
    return substitute(response, {"Omega": Integer(0) if task.name == "dc_gain" else task.study.tree("at")})


def _measure(part: Rework, source: Source) -> Node:
    response = _at_frequency(part, source.tree)
    match source.task.name, part.task.name:
        case "response" | "magnitude", "response" | "dc_gain":
            return response
        case "response" | "magnitude", "magnitude" | "gain_at":
            return Call("abs", (response,))
        case "response" | "magnitude", "gain_db_at":
            return _decibels(Call("abs", (response,)))
        case "response", "phase" | "phase_at":
            return Call("arg", (response,))
    raise Outside


def _from_measure(part: Rework, source: Source) -> Node:
    match source.task.name, part.task.name:
        case "phase", "phase_at":
            return _at_frequency(part, source.tree)
        case "gain_at", "gain_db_at" if part.work.sign(part.point.value(source.tree)) > 0:
            return _decibels(source.tree)
        case "gain_db_at", "gain_at":
            return Pow(Integer(10), Div(source.tree, Integer(20)))
    raise Outside


def _band(part: Rework, source: Source) -> Node:
    """Only where the gain turns once at most, so that there is no doubt."""
    if source.task.name not in ("response", "magnitude"):
        raise Outside
    places = (part.point.at({"Omega": PI * fmpq(2 * k + 1, 2 * _FREQUENCIES)}) for k in range(_FREQUENCIES))
    gains = [modulus(part.work, place.value(source.tree)) for place in places]
    slopes = (part.work.sign(later - earlier) for earlier, later in pairwise(gains))
    turns = tuple(slope for slope, _ in groupby(filter(None, slopes)))
    if turns not in _BANDS:
        raise Outside
    return Words(_BANDS[turns])


_BY_CHECK: dict[str, tuple[Step, ...]] = {
    "roots": (_roots, _zeros),
    "polynomial": (_roots,),
    "general_solution": (_family, _forced_family),
    "particular": (_particular,),
    "roc": (_region,),
    "choice": (_choice,),
    "interval": (_radii,),
    "equation": (_equation,),
    "number": (_final_value, _one_value),
}

"""What the modes of an answer show beside those of the key."""

from collections.abc import Iterator

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.mistakes.modes import mode_name, signal_of
from grader.diagnosis.ratio import among, near
from grader.diagnosis.signal import Signal, Term, Terms, groups, modes_of, poles_of, same_modes
from grader.diagnosis.task import Task


def left_for_right(case: Case) -> Iterator[Fit]:
    """Where the answer is asked for from 0 on, a left-sided one is seen only as zeros."""
    task = case.task
    if task.start == 0 and task.key.right and case.value.is_zero:
        left = Signal(task.setting.signal(case.tree).left)
        if any(left.scaled(sign).agrees(Signal(task.key.right), 0, case.slack) for sign in (1, -1)):
            message = (
                "Your sequence is left-sided. Here the region lies outside every pole, so it is right-sided."
            )
            yield Fit("wrong-side", message)


def compared_modes(case: Case) -> Iterator[Fit]:
    """What the modes themselves show, whatever their weights."""
    task = case.task
    has_weights = task.check != "expression" or task.name == "partial_fractions"
    if not has_weights and sum(map(bool, case.ratio.poles)) >= sum(map(bool, task.key_ratio.poles)):
        return  # all that a transform can show is a pole that should be repeated
    mine = Signal.inverse(case.ratio) if task.check == "expression" else case.value
    right = signal_of(task)
    if not mine.terms or not right.terms:
        return
    pairs = ((mine.right, right.right), (mine.left, right.left))
    if all(_have_same_modes(own, theirs, case.slack) for own, theirs in pairs):
        wrong = [term for own, theirs in pairs for term in _departures(own, theirs, case.slack)]
        if wrong and has_weights and (len(right.terms) > 1 or not near(right.terms[0].base, 1)):
            yield Fit("wrong-weights", _about_weights(task, wrong, right))
        return
    if mine.left or right.left:
        return
    own, theirs = poles_of(mine.right), poles_of(right.right)
    is_within = all(among(pole, theirs, case.slack) for pole in own)
    covers = all(among(pole, own, case.slack) for pole in theirs)
    # Any bare number has the base 1.
    is_chance = len(own) == 1 and near(own[0], 1) and not near(mine(0), right(0))
    if is_within and covers and len(own) < len(theirs) and not is_chance and task.check != "particular":
        yield without_n(task)
    extra = [term for term in mine.right if not among(term.base, theirs, case.slack)]
    if (
        extra
        and has_weights
        and Signal(tuple(t for t in mine.right if t not in extra)).agrees(Signal(right.right), 0, case.slack)
    ):
        name = mode_name(task.study, extra[0].base)
        yield Fit("extra-mode", f"Your {name} does not belong: no pole, root or forcing term gives it.")


def without_n(task: Task) -> Fit:
    n = task.setting.index
    if task.check == "expression":
        message = (
            f"One of your poles should be repeated. A factor ${n}$ on a mode raises the order of its pole."
        )
        return Fit("repeated-root-without-n", message)
    return Fit(
        "repeated-root-without-n",
        "Your bases are right, but one of them is a repeated root or pole. Each repeat brings a further "
        f"factor ${n}$: a double root $a$ gives both $a^{n}$ and ${n}*a^{n}$.",
    )


def _have_same_modes(own: Terms, theirs: Terms, slack: float) -> bool:
    return same_modes(own, theirs, slack) or same_modes(_filled(own), _filled(theirs), slack)


def _filled(terms: Terms) -> Terms:
    """With every power of n up to each base's highest."""
    return modes_of(poles_of(terms))


def _departures(own: Terms, theirs: Terms, slack: float) -> Iterator[Term]:
    for mode in _filled(own):
        mine, right = (sum(t.weight for t in terms if t.is_like(mode, slack)) for terms in (own, theirs))
        if not near(mine, right, 2 * slack):
            yield mode


def _about_weights(task: Task, wrong: list[Term], right: Signal) -> str:
    bases = groups(term.base for term in wrong)
    is_single = len(bases) == 1 < len(groups(term.base for term in right.terms))
    if task.check == "expression":
        which = "one of the weights is" if is_single else "the weights are"
        return f"The poles are right, but {which} not. Put your fractions over one denominator to test them."
    if is_single and task.study.shown(bases[0][0]):
        return f"The modes are right, but the weight of your {mode_name(task.study, bases[0][0])} is not."
    if len(right.terms) == 1:
        return "The mode is right, but its weight is not."
    return "The modes are right, but their weights are not all right."

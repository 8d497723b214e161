"""What the bases of an answer must show before a group of wrong rules is worth solving with.

Each test is met by every answer that its rules lead to, so it saves time and changes no diagnosis.
"""

from collections.abc import Iterable
from itertools import chain

from grader.diagnosis.case import Case
from grader.diagnosis.mistakes.modes import bases_of
from grader.diagnosis.ratio import among, is_real

_ROUGHLY = 1e-3  # to try a rule in vain does no harm


def _all_among(case: Case, bases: Iterable[complex]) -> bool:
    allowed = list(bases)
    return all(among(base, allowed, _ROUGHLY) for base in case.bases or ())


def _any_among(case: Case, bases: Iterable[complex]) -> bool:
    return any(among(base, case.bases or (), _ROUGHLY) for base in bases)


def keeps_bases(case: Case) -> bool:
    return _all_among(case, bases_of(case.task))


def negates_bases(case: Case) -> bool:
    return _any_among(case, (-base for base in bases_of(case.task)))


def inverts_bases(case: Case) -> bool:
    return _all_among(case, (1 / base for base in bases_of(case.task)))


def rescales_bases(case: Case) -> bool:
    turning = [base for base in bases_of(case.task) if not is_real(base)]
    return _any_among(case, (base * abs(base) ** exponent for base in turning for exponent in (-1, 1)))


def keeps_roots(case: Case) -> bool:
    recurrence = case.task.study.recurrence
    return _all_among(case, chain(recurrence.roots, (term.base for term in recurrence.forcing.terms)))


def changes_roots(case: Case) -> bool:
    roots = case.task.study.recurrence.roots
    others = (other for root in roots if root for other in (-root, 1 / root))
    return _any_among(case, (other for other in others if not among(other, roots)))

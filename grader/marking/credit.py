"""From what was found in an answer to its points, under the assignment's rules of partial credit."""

from collections.abc import Mapping
from fractions import Fraction

from grader.exercises.policy import Credit, Policy
from grader.exercises.variant import Part, Problem
from grader.marking.examiner import Examiner
from grader.marking.findings import Finding, undecided
from grader.marking.marks import Basis, Mark
from grader.notation import prose

CARRIED = "carried-error"
_NOTHING = Fraction(0)
# The checker's reason may lie in the key, so it goes to the instructor alone.
_WAITING = "This answer could not be marked automatically. It has gone to your instructor."


def mark_part(problem: Problem, part: Part, answers: Mapping[str, str], policy: Policy) -> Mark:
    """Mark one part. `answers`, by label, holds the earlier parts too, from which an error may be carried."""
    return award(part, answers.get(part.label, ""), Examiner().finding(problem, part, answers), policy.credit)


def unsettled(part: Part, answer: str, why: str, reason: str = "fault") -> Mark:
    """The mark of an answer that could not be examined. `why` is for the instructor."""
    return award(part, answer, undecided(why, reason), Credit())


def award(part: Part, answer: str, finding: Finding, credit: Credit) -> Mark:
    verdict, code, message = finding.verdict, finding.diagnosis, finding.message
    basis: Basis = ""
    score: Fraction | None = _NOTHING
    if verdict.verdict == "correct":
        score = part.points
    elif verdict.verdict == "undecided":
        score, message = None, _WAITING
    elif verdict.verdict == "incorrect":
        share, basis = _share(finding, credit)
        score = share * part.points
        if finding.follows and finding.foreseen is None:
            code, message = CARRIED, _carried(finding.follows)
        elif finding.restated and finding.foreseen is None:
            message = f"This only repeats what was given. {message}"
    return Mark(
        label=part.label,
        answer=answer,
        verdict=verdict,
        score=score,
        out_of=part.points,
        diagnosis=code,
        message=message,
        basis=basis,
        key=part.key.text,
        follows=finding.follows,
        wrong_line=None if finding.follows else finding.wrong_line,
        signature=finding.signature,
    )


def _share(finding: Finding, credit: Credit) -> tuple[Fraction, Basis]:
    """The best of the grounds for credit: they do not add up."""
    grounds: list[tuple[Fraction, Basis]] = [(_NOTHING, "")]
    if finding.follows:
        grounds.append((credit.carried, "carried"))
    if finding.foreseen is not None:
        # The author has priced this very answer, which says more than a general rule.
        grounds.append((finding.foreseen, "foreseen"))
    elif finding.verdict.reason == "wrong-form":
        grounds.append((_NOTHING if finding.restated else credit.wrong_form, "form"))
    elif credit.entries and finding.verdict.entries:
        right, judged = finding.verdict.entries
        if right < judged:
            grounds.append((Fraction(right, judged), "entries"))
    return max(grounds, key=lambda ground: ground[0])


def _carried(labels: tuple[str, ...]) -> str:
    answers = "answer" if len(labels) == 1 else "answers"
    where = prose.escape(" and ".join(labels))
    return (
        f"This follows rightly from your {answers} to {where}. The error was made there, and carried forward."
    )

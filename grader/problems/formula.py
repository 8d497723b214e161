"""An instructor's own question: they give the answer and say how it is checked."""

from collections.abc import Mapping

from grader.checking import KINDS, check
from grader.errors import InputError, Unsolvable
from grader.notation import prose
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Answer, Step


def work(given: Givens) -> Worked:
    kind, options = given.word("check", "sequence"), given.raw("options", {})
    if not isinstance(options, Mapping) or not all(isinstance(name, str) for name in options):
        raise InputError('"options" must be a mapping of checking options, such as {"start": "all"}.')
    # A word like "stable" also reads as a product, whose letters are no symbols of the problem.
    options = {"symbols": [], **({"assume": given.shown("assume")} if "assume" in given else {}), **options}
    raw = given.raw("answer")
    typed = ", ".join(map(str, raw)) if isinstance(raw, (list, tuple)) else str(raw)
    verdict = check(typed, typed, kind=kind, **options)
    if verdict.verdict != "correct":
        raise Unsolvable(f'"{typed}" is not an answer that the check "{kind}" accepts. {verdict.message}')
    key = verdict.read_as
    if check(key, typed, kind=kind, **options).verdict != "correct":
        key = typed
    shown = f"**{prose.escape(key)}**" if kind == "choice" else f"${key}$"
    return Worked(
        {"answer": Answer(key, kind, options, "Give your answer.")},
        lambda: "",
        lambda method: [Step(f"The answer is {shown}.")],
    )


KIND = Kind(
    "formula",
    "Ask a question of your own, with its answer and the way to check it.",
    {
        # The check reads it, and takes more than formulas: `[1 -2 4]`, `-1 (double)`.
        "answer": Given("data", "The right answer.", required=True),
        "check": Given(
            "word",
            "The kind of answer, as in `grader check --kind`. Default: `sequence`.",
            choices=tuple(KINDS),
        ),
        "options": Given("data", "The options of that check."),
    },
    answers=("answer",),
    default_parts=("answer",),
    work=work,
)

"""Diagnosis over the bank's variants.

    python -m benchmarks.diagnosis [--variants 10] [--seed TEXT] [--show]

The exit status is 1 if fewer than 95% of the planted mistakes are named, or 1% of the unrelated answers get a
cause.
"""

import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from random import Random

import click

from benchmarks.diagnosis.planted import planted
from benchmarks.diagnosis.unrelated import unrelated
from grader.checking import check
from grader.diagnosis import diagnose
from grader.diagnosis.catalog import MISTAKES, Claim
from grader.exercises import bank
from grader.exercises.drawing import draw_problem
from grader.exercises.variant import Part, Problem

_RANDOM_ANSWERS = 3  # for each part of each variant


@dataclass(frozen=True)
class Trial:
    template: str
    part: str
    key: str
    answer: str
    planted: str
    named: str
    message: str

    @property
    def has_cause(self) -> bool:
        return bool(self.named) and MISTAKES[self.named].claim is Claim.CAUSE


@dataclass
class Results:
    planted: list[Trial] = field(default_factory=list)
    unrelated: list[Trial] = field(default_factory=list)
    siblings: list[Trial] = field(default_factory=list)  # the key of another variant of the same template
    checking: float = 0
    diagnosing: float = 0

    def trial(self, problem: Problem, part: Part, answer: str, code: str = "") -> Iterator[Trial]:
        """Nothing if the mistake does no harm in this variant, or leaves nothing but 0."""
        key, began = part.key, time.process_time()
        verdict = check(answer, key.text, key.check, **key.options)
        checked = time.process_time()
        if verdict.verdict != "incorrect":
            return
        # Authors' own wrong answers would be named without any diagnosing.
        found = diagnose(problem, replace(part, wrong_answers=()), answer, verdict)
        self.checking += checked - began
        self.diagnosing += time.process_time() - checked
        if key.check in ("sequence", "expression") and check(answer, "0", key.check).verdict == "correct":
            return
        named, message = (found.code, found.message) if found else ("", "")
        yield Trial(problem.template, part.name, key.text, answer, code, named, message)


def measure(variants: int, seed: str, templates: list[str] | None = None) -> Results:
    results = Results()
    for identity in templates or bank.template_ids():
        random = Random(f"{seed} {identity}")
        drawn = (draw_problem(bank.template(identity), seed, f"s{k}") for k in range(variants))
        problems = list({repr(problem.given): problem for problem in drawn}.values())
        for problem, sibling in zip(problems, problems[1:] + problems[:1], strict=True):
            for part, other in zip(problem.parts, sibling.parts, strict=False):
                for code, answer in planted(problem, part, random):
                    results.planted += results.trial(problem, part, answer, code)
                if part.key.check == "choice":
                    continue
                for _ in range(_RANDOM_ANSWERS):
                    results.unrelated += results.trial(problem, part, unrelated(part, random))
                results.siblings += results.trial(problem, part, other.key.text)
    return results


def share(count: int, trials: list[Trial]) -> str:
    return f"{count} of {len(trials)} ({count / len(trials):.2%})"


@click.command(help=__doc__)
@click.option("--variants", default=10, help="Draws of each template.")
@click.option("--seed", default="benchmark")
@click.option("--show", is_flag=True, help="List every miss and every code given to an unrelated answer.")
def main(variants: int, seed: str, show: bool) -> None:
    results = measure(variants, seed)
    trials = results.planted
    misses = [trial for trial in trials if trial.named != trial.planted]
    missed = Counter(trial.planted for trial in misses)
    for code, count in sorted(Counter(trial.planted for trial in trials).items()):
        click.echo(f"{code:32}{count - missed[code]:5} of {count}")
    click.echo(f"\nPlanted mistakes named rightly: {share(len(trials) - len(misses), trials)}")
    click.echo(f"  given another cause: {share(sum(trial.has_cause for trial in misses), trials)}")
    for title, others in (
        ("Unrelated answers", results.unrelated),
        ("Keys of other variants", results.siblings),
    ):
        click.echo(f"{title} given a cause: {share(sum(trial.has_cause for trial in others), others)}")
        click.echo(f"  given any code: {share(sum(bool(trial.named) for trial in others), others)}")
    count = len(trials) + len(results.unrelated) + len(results.siblings)
    click.echo(
        f"Diagnosing takes {results.diagnosing / results.checking:.1f} times as long as checking "
        f"({1000 * results.diagnosing / count:.2f} ms an answer)"
    )
    if show:
        for trial in (*misses, *(trial for trial in results.unrelated + results.siblings if trial.named)):
            click.echo(
                f"{trial.planted or '-'} -> {trial.named or '-'} | {trial.template} {trial.part} | "
                f"{trial.key} | {trial.answer}"
            )
    false_causes = sum(trial.has_cause for trial in results.unrelated)
    sys.exit(len(misses) > 0.05 * len(trials) or false_causes >= 0.01 * len(results.unrelated))


if __name__ == "__main__":
    main()

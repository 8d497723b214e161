"""The text file that a student fills in: writing it, and reading it back as people leave it."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from grader.exercises.variant import Variant
from grader.lms.labels import LABEL, WORD, Labels, joined, number_of
from grader.lms.slips import slipped_label, with_colons_throughout
from grader.notation import prose

_BULLET = r"[\s'\ufeff\u200b]*(?:[-*•>]\s+)?(?:\*\*)?"
_PREFIX = rf"(?:{WORD}[\s.#]*)"
# A colon is in no formula, so a label before one is sure.
_SURE = re.compile(rf"{_BULLET}{_PREFIX}*\(?{LABEL}[).]?(?:\*\*)?\s*[:：](?:\*\*)?(.*)", re.IGNORECASE)
_TITLED = re.compile(rf"{_BULLET}{_PREFIX}+{LABEL}[).]?(?:\*\*)?()\s*", re.IGNORECASE)
_LISTED = re.compile(
    rf"{_BULLET}{_PREFIX}*(\d{{1,3}})(?:\.?([a-z]{{1,2}}))?(?:\)|\.(?=\s+\S)|(?<=[a-z])\.(?!\S))(.*)",
    re.IGNORECASE,
)
# These could begin a formula, so they count only in a file that has no label with a colon.
_LOOSE = re.compile(rf"{_BULLET}(?:\((\d{{1,3}})([a-z])?\)|(\d{{1,3}}) ?\(([a-z])\))(\s.*|)", re.IGNORECASE)
_LETTER = re.compile(
    rf"{_BULLET}(?:\(([a-z])\)(?:\s*:|(?=\s+[^\s+*/^=]))|([a-z])(?:\s*[:)]|\.\s))(.*)", re.IGNORECASE
)
_INLINE = re.compile(r"(?<![\s,;])[\s,;]+(\d{1,3}[a-z]{0,2})\s?:", re.IGNORECASE)
_STUDENT = re.compile(r"\s*#?\s*student(?:[ _]?id)?\s*:(.*)", re.IGNORECASE)
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[?!]|N/A)|//|```|[=*]{3,}\s*$|(?i:name|date)\s*:)")
_REMARK = re.compile(r"(?<=\S)\s+(?:#|//)\s.*")
_RULE = re.compile(r"\s*[-_—–─]{3,}\s*")
_EMPHASISED = re.compile(r"(\*\*|`)(.+)\1")
_SIGN_OFF = re.compile(
    r"\s*(?:(?:many )?thank|(?:best|kind|warm) \w+|regards|cheers|sincerely|sent from)", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Reading:
    """The answers found in a text or a row."""

    answers: Mapping[str, str] = field(default_factory=dict)
    damage: Mapping[str, str] = field(default_factory=dict)  # by label: why a person must look
    notes: tuple[str, ...] = ()
    student: str = ""  # whose file it says it is


def answer_file(variant: Variant, title: str = "") -> str:
    lines = _comment(title) + _comment(variant.student.name, "Name: ")
    lines += [
        f"# Student: {variant.student.id}",
        "#",
        "# Type each answer after its label. You may add lines of working below a label:",
        "# the last line is the one that is marked. Lines that start with # are ignored.",
    ]
    for part in variant.parts:
        lines += ["", *_comment(prose.to_text(part.key.prompt)), f"{part.label}: "]
    return "\n".join(lines) + "\n"


def _comment(text: str, lead: str = "") -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text and lead + text, 100, break_on_hyphens=False)]


def read_answers(text: str, labels: Labels) -> Reading:
    """Each part's lines. Text that fits no part is noted, and casts doubt on the parts left blank."""
    lines = text.splitlines()
    student = next((found[1].strip() for line in lines if (found := _STUDENT.fullmatch(line))), "")
    lines = _without_comments([line for line in lines if line.strip() and not _STUDENT.match(line)], labels)
    if not any(label for label, _, _ in _labelled(lines, labels)):
        lines = with_colons_throughout(lines, labels)
    written, damage = _gather(lines, labels)
    if len(labels.all) == 1 and len(written) == 1:
        written = {labels.all[0]: written[""]}
    answers = {label: "\n".join(written.pop(label, ())) for label in labels.all}
    notes = []
    for label, left in written.items():
        if not left:
            continue
        excerpt = textwrap.shorten(" / ".join(left), 300, placeholder=" ...")
        notes.append(
            f'No part has the label "{label}": {excerpt}' if label else f"Not under any label: {excerpt}"
        )
        # A heading above the answers is usual. Text in place of them is not.
        if label or not any(answers.values()):
            blank = (part for part in labels.of_problem(label) or labels.all if not answers[part])
            damage |= dict.fromkeys(blank, misplaced(label, excerpt))
    return Reading(
        answers, {label: why for label, why in damage.items() if label in answers}, tuple(notes), student
    )


def misplaced(label: str, text: str) -> str:
    """Why a blank part is in doubt. It may be passed to the student, so the file and line go in a note."""
    where = f'the label "{label}", which no part has' if label else "no label"
    excerpt = textwrap.shorten(text, 300, placeholder=" ...")
    return f'This part is blank, but "{excerpt}" was handed in under {where}. It may be the answer.'


def _without_comments(lines: list[str], labels: Labels) -> list[str]:
    """`#1a: 2, 3` and `## Problem 1` are no comments, unless those parts have their labels elsewhere."""
    kept = [line for line in lines if not _COMMENT.match(line)]
    seen = {label for label, _, _ in _labelled(kept, labels)}

    def uncovered(line: str) -> str:
        text = line.strip().lstrip("#") if line.lstrip().startswith("#") else ""
        if found := _SURE.fullmatch(text) or _TITLED.fullmatch(text):
            label = joined(found[1], found[2])
            if labels.named(label) and not seen & {label, *labels.named(label)}:
                return text
        return ""

    return list(filter(None, (uncovered(line) if _COMMENT.match(line) else line for line in lines)))


def _gather(lines: list[str], labels: Labels) -> tuple[dict[str, list[str]], dict[str, str]]:
    """The lines under each label, with those under none at "", and the labels that are in doubt."""
    written: dict[str, list[str]] = {"": []}
    damage: dict[str, str] = {}
    current, repeated = "", set()
    pieces = list(_labelled(lines, labels))
    absent = set(labels.all) - {label for label, _, _ in pieces}
    before = {label: earlier for earlier, label in pairwise(("", *labels.all))}
    for label, sure, rest in pieces:
        if label is None and (slip := slipped_label(rest, labels, absent)):
            if slip[1] is not None:
                label, rest = slip[0], slip[1]
                absent.remove(label)
            elif not slip[0].isdigit() or before[slip[0]] in (current, *damage):
                why = f'"{rest.strip()}" may be the answer to {slip[0]}, with its colon left out.'
                damage |= dict.fromkeys((current, slip[0]), why)
        if label is not None:
            if written.get(label):
                repeated.add(label)
                if label != current and not sure:
                    why = f'"{label}" numbers more than one line, so the parts cannot be told apart.'
                    damage |= dict.fromkeys((label, current), why)
            current = label
            written.setdefault(label, [])
        elif _SIGN_OFF.match(rest):
            current = ""
        if rest := _REMARK.sub("", rest).strip():
            emphasised = _EMPHASISED.fullmatch(rest)
            written[current].append(emphasised[2] if emphasised else rest)
    for label, own in written.items():
        written[label] = [line for line in own if not _RULE.fullmatch(line)]
        if _ends_in_fraction(own):
            damage[label] = "The line of dashes may be a fraction bar, or may only set the last line apart."
    for label, following in pairwise(labels.all):
        if label in repeated and following not in written:
            why = f'"{label}" is there twice and "{following}" not at all, so a label may be mistyped.'
            damage |= dict.fromkeys((label, following), why)
    return written, damage


def _ends_in_fraction(lines: list[str]) -> bool:
    shape = "".join("-" if _RULE.fullmatch(line) else "x" for line in lines)
    return shape.rstrip("-").endswith("x-x")


def _labelled(lines: list[str], labels: Labels) -> Iterator[tuple[str | None, bool, str]]:
    """For each line: the label it starts with, if any; whether that is sure; and the rest."""

    def part(number: str, *letters: str | None) -> str:
        named = labels.named(written := joined(number, *letters))
        return named[0] if len(named) == 1 else written

    found = [_SURE.fullmatch(line) or _TITLED.fullmatch(line) for line in lines]
    with_colon = {part(match[1], match[2]) for match in found if match}
    number = ""
    for line, sure in zip(lines, found, strict=True):
        label, rest = None, line
        if sure:
            label, rest = part(sure[1], sure[2]), sure[3]
            if _is_working(label, line, labels):
                label, rest = None, line
        elif match := _LISTED.fullmatch(line) or (None if with_colon else _LOOSE.fullmatch(line)):
            listed = part(*filter(None, match.groups()[:-1]))
            # Under labels with colons, "1." and "2." number the steps of some working.
            if not with_colon or (listed in labels.all and listed not in with_colon):
                label, rest = listed, match.groups()[-1]
        number = number if label is None else number_of(label)
        if label in (None, number) and (letter := _LETTER.fullmatch(rest)):
            lettered = number + (letter[1] or letter[2]).lower()
            if lettered in labels.all and lettered not in with_colon:
                label, rest = lettered, letter[3]
        start = 0
        for inline in _INLINE.finditer(rest):  # `1: 2^n; 2: z/(z-4)`
            if (following := inline[1].lower()) in labels.all and following not in with_colon:
                yield label, bool(sure), rest[start : inline.start()]
                label, start, number = following, inline.end(), number_of(following)
        yield label, bool(sure), rest[start:]


def _is_working(label: str, line: str, labels: Labels) -> bool:
    """`2n: ...` and `3z: ...` are mathematics: no problem has that many parts."""
    return label not in labels.all and line.lstrip()[:1].isdigit() and label[-1] >= "j"

"""`--batch`: one JSON object on each line in, and one for each out, in order and as soon as it is known."""

import codecs
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from io import BufferedIOBase
from itertools import chain
from typing import Any

import click

from grader.batch.executor import Executor
from grader.errors import GraderError

Json = dict[str, Any]

_READ_BYTES = 2**20
_REMEMBERED = 100_000  # replies


@dataclass(frozen=True, slots=True)
class Job:
    """What a command does with a line."""

    keys: tuple[str, ...]  # those that decide the reply
    reply: Callable[[Json], Json]  # may raise GraderError
    refusal: Callable[[str], Json]  # the reply to a line that is at fault, from the message
    lost: Callable[[str], Json]  # the reply if its worker dies or overruns, from the reason
    seconds: float


def run(job: Job, batch: BufferedIOBase, executor: Executor) -> None:
    """Lines that differ only in their id are worked out once."""
    known: dict[str, Json] = {}
    for lines in _arrivals(batch):
        if len(known) > _REMEMBERED:
            known.clear()
        cases = [_case(job, line) for line in lines]
        new = dict.fromkeys(case for _, case in cases if isinstance(case, str) and case not in known)
        replies = executor.map(partial(_reply, job), new, lambda _, reason: job.lost(reason), job.seconds)
        for identity, case in cases:
            if isinstance(case, str) and case not in known:
                known[case] = next(replies)
            click.echo(json.dumps({"id": identity, **(known[case] if isinstance(case, str) else case)}))


def _arrivals(batch: BufferedIOBase) -> Iterator[list[bytes]]:
    """The lines that are not blank, as many at a time as have arrived.

    To wait for more would stall a program that sends a line only when it has the reply to the last.
    """
    unfinished: list[bytes] = []
    for chunk in chain(_as_utf8(batch), [b"\n"]):
        lines, newline, rest = chunk.rpartition(b"\n")
        if newline:
            yield list(filter(bytes.strip, b"".join([*unfinished, lines]).split(b"\n")))
            unfinished.clear()
        unfinished.append(rest)


def _as_utf8(batch: BufferedIOBase) -> Iterable[bytes]:
    start = batch.read(len(codecs.BOM_UTF16))
    chunks = chain([start], iter(partial(batch.read1, _READ_BYTES), b""))
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):  # as PowerShell redirects
        return map(str.encode, codecs.iterdecode(chunks, "utf-16", "replace"))
    return chunks


def _case(job: Job, line: bytes) -> tuple[object, str | Json]:
    """The line's id, and its question as JSON text, or else the reply that refuses it."""
    try:
        case = json.loads(line.decode("utf-8-sig"))
        if not isinstance(case, dict):
            return None, job.refusal("The line must be a JSON object.")
        return case.get("id"), json.dumps({key: case[key] for key in job.keys if key in case})
    except (ValueError, RecursionError) as error:
        return None, job.refusal(f"The line is not JSON in UTF-8: {error}")


def _reply(job: Job, case: str) -> Json:
    try:
        return job.reply(json.loads(case))
    except GraderError as error:
        return job.refusal(str(error))

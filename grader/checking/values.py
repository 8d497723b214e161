"""The answer kind `values`: an ordered list."""

import re

from grader.checking.lists import ListQuestion, entries_of, entry, labelled, listed, weakest
from grader.checking.question import Typed
from grader.checking.verdict import Verdict
from grader.discrete.work import Work
from grader.notation.dress import label_and_rest
from grader.notation.lists import entries, is_empty_list
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text

_INDEXED = re.compile(r"(\D+?)[_\[({ ]*(-?\d{1,6})[\])} ]*")
_TUPLE_LABEL = re.compile(r"\(?\s*(?:[A-Za-z][\w\[\]()-]*\s*,\s*(?:\.\.\.\s*,\s*)?)+[A-Za-z][\w\[\]()-]*\s*=")


class ValuesQuestion(ListQuestion):
    OPTIONS = ("first",)

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        # One label for the whole list: `y[n] = {1, 2, 4}`, `y[0], y[1] = 1, 2`.
        if text.chars.count("=") == 1 and (names := _TUPLE_LABEL.match(text.chars)):
            text = text.cut(names.end()).strip()
        label, rest = label_and_rest(text)
        if not _INDEXED.fullmatch(label) and ("=" not in rest.chars or len(label) > 3):
            text = rest
        if is_empty_list(text):
            return Typed(listed([]))
        labels, parts = zip(*labelled(entries(text, reading, self.wanted(scope))), strict=True)
        nodes = [Typed.chain([entry(part, scope, reading)]).node for part in parts]
        found = [_INDEXED.fullmatch(label) for label in labels]
        indices = [int(match[2]) for match in found if match]
        if len(indices) == len(parts) and len({match[1] for match in found if match}) == 1:
            order = sorted(range(len(parts)), key=indices.__getitem__)
            return Typed(listed([nodes[i] for i in order]), indices=tuple(sorted(indices)))
        if all(len(label) == 1 for label in labels) and len(set(labels)) == len(labels):
            nodes = [node for _, node in sorted(zip(labels, nodes, strict=True), key=lambda pair: pair[0])]
        # With only some entries labelled, each label says where the list starts.
        starts = sorted({int(match[2]) - place for place, match in enumerate(found) if match})
        is_placed = len(starts) == 1 and len(indices) < len(parts)
        return Typed(
            listed(nodes), indices=tuple(range(starts[0], starts[0] + len(parts))) if is_placed else ()
        )

    def judge(self, typed: Typed, work: Work) -> Verdict:
        nodes, wanted, first = entries_of(typed.node), len(self.entries), self.options.first
        start = typed.indices[0] if first is None and typed.indices else first
        places = [index - (start or 0) for index in typed.indices] or list(range(len(nodes)))
        verdicts = {
            place: self.judge_entry(place, node, work)
            for place, node in zip(places, nodes, strict=True)
            if 0 <= place < wanted
        }
        right = sum(verdict.verdict == "correct" for verdict in verdicts.values())
        tally, method = (right, max(wanted, len(nodes))), weakest(list(verdicts.values()))
        if places != list(range(len(nodes))):
            message = f"The labels should count up from index {start}, one at a time."
            return Verdict("incorrect", "", message, None, method, reason="wrong-labels", entries=tally)
        wrong = next((place for place in sorted(verdicts) if verdicts[place].verdict != "correct"), None)
        if wrong is None and len(nodes) == wanted:
            return Verdict("correct", method=method, entries=tally)
        count = "" if len(nodes) == wanted else f"The list has {len(nodes)} of the {wanted} values asked for."
        count = (
            count if len(nodes) <= wanted else f"The list has {len(nodes)} values; {wanted} are asked for."
        )
        if wrong is None:
            return Verdict("incorrect", "", count, None, method, reason="wrong-count", entries=tally)
        fault = verdicts[wrong]
        name = f"Entry {wrong + 1}" if start is None else f"The value at index {start + wrong}"
        message = f"{name}: {fault.message}" if fault.reason else f"{name} is the first that is not right."
        witness = fault.witness and fault.witness.copy()
        if witness:
            place = {"entry": wrong + 1} if start is None else {"index": start + wrong}
            witness["at"] = {**place, **witness["at"]}
        # "more-digits" speaks for the whole list only if nothing else is wrong with it.
        reasons = {verdict.reason for verdict in verdicts.values() if verdict.verdict != "correct"}
        reason = fault.reason if len(reasons) == 1 and not count else ""
        return Verdict(
            "incorrect", "", f"{count} {message}".strip(), witness, method, reason=reason, entries=tally
        )

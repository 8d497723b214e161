"""What people write around a formula: a label before it, a range or a full stop after it."""

import re
from itertools import combinations, pairwise

from grader.notation.parser import Parser
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import FRACTION_CLOSE, FRACTION_OPEN, GAP, Text, fault
from grader.notation.tree import Add, Indexed, Integer, Mul, Neg, Node, Symbol, rational

_NAME = rf"[^\W\d_](?:[^\W_]|{GAP})*"
_GROUP = r"(?:\((?:[^()=]|\([^()=]*\))*\)|\[[^\[\]=]*\]|\{(?:[^{}=]|\{[^{}=]*\})*\})"
_SUBSCRIPT = rf"(?:_(?:{_GROUP}|[^\W_]+(?:,\d)*)|(?<=\d),\d(?:,\d)*|_?±)"
_SUPERSCRIPT = r"(?:-1|[*+]|\((?:[hpc]|z[is])\))"
_TERM = rf"{_NAME}{_SUBSCRIPT}?(?:\^\s*\{{?{_SUPERSCRIPT}\}}?)?(?:\s*{_GROUP})?"
_TRANSFORM = rf"\{{?[A-Z]\s*{_GROUP}\}}?"
_SIGNAL = r"[a-z]\d?\s*[\[(][nk][\])]"
# What is asked for, written out: `Y(z)/X(z)`, `x[n]*h[n]`, `(x*h)[n]`, `lim_{n->inf} y[n]`.
_OPERATION = (
    rf"{FRACTION_OPEN}?{_TRANSFORM}\s*/\s*{_TRANSFORM}{FRACTION_CLOSE}?|{_SIGNAL}\s*\*\s*{_SIGNAL}"
    r"|\([a-z]\d?\s*\*\s*[a-z]\d?\)\s*[\[(][nk][\])]|lim(?![a-z])[^=:]*"
)
_LABEL = re.compile(
    rf"(?:(?:[^\W\d_]{{2,}} +)*(?P<term>[∠|]?\s*{_TERM}\s*\|?)(?:_\S+)?\s*|(?:{_OPERATION})\s*)?"
    r"(?::=|~=|=(?![<>=/])|:)\s*"
)
_SHIFTED = re.compile(r"[\[({]\s*(?:[nk]\s*[-+]|-\s*[nk]|\d+\s*[-+*]?\s*[nk])[^\[(]*$")
_NOT_A_LABEL = re.compile(r"(?:u|delta|δ|sqrt|exp|cos|sin|tan|log|ln|[nk])\s*[\[({]|(?:pi|π|j)$")
_IS_CODE = re.compile(r"lambda \w+\s*:")
_EQUALS = re.compile(r"~=|(?<![<>!=/])==?(?![<>=/])")
_THEREFORE = re.compile(r"(?i)(?:(?:so|thus|hence|therefore)\b[ ,]+|(?:=>|->|⇒)\s*)+")
# `n => 0` and `|z| => 1` are inequalities, and `n -> inf` is a limit.
_IMPLIES = re.compile(r"⇒|(?<![nkz|])(?<![nkz|] )(?:=>|->)(?=.*[<>=])")

_WHEN = r"(?:for(?:\s+(?:all|every|any))?(?:\s+integers?)?|if|when|where|with|valid\s+for)"
_WHOLE = r"-?\s*\d{1,6}"
_BOUND = rf"{_WHOLE}|∞|inf|[A-Za-z]\d?(?:\s*[-+]\s*\d{{1,6}})?"
_RANGE = re.compile(
    rf"""(?:\s*[,;&:][,;&\s]*|\s+|(?=\())(?P<bracket>\()?\s*(?:{_WHEN}[\s{GAP}]*)?(?:
        (?:(?P<near>{_WHOLE}|-\s*(?:∞|inf))\s*(?P<before>[<>]=?)\s*)?[nk]\s*(?P<after>[<>]=?|=>|=<)\s*
            (?P<far>{_BOUND})(?:\s*(?:and|&)\s*[nk]\s*(?P<also>[<>]=?)\s*(?P<second>{_BOUND}))?
      | (?P<only>{_WHOLE})\s*(?P<towards>[<>]=?)\s*[nk]
      | [nk]\s*=\s*(?P<run>
            {_WHOLE}(?:\s*,\s*{_WHOLE})*[\s,]*\.\.\.?(?:[\s,]*(?:{_BOUND})(?=\)?$|;))?
          | (?:\.\.\.[\s,]*)?{_WHOLE}(?:(?:\s*,\s*{_WHOLE})+(?=\)?$|;))?)
      | (?P<rest>otherwise|else(?:where)?)
      | (?P<all>(?:all|every|any)\s+(?:integers?\s+)?[nk]|[nk]\s+in\s+Z)
    )\s*(?(bracket)\))\s*(?:$|[,;]\s*(?:and\s)?|and\s)""",
    re.VERBOSE,
)
_MAY_HAVE_RANGE = re.compile(r"[<>=]|other|else|all|every|any|in\s")
_MAY_HAVE_REGION = re.compile(r"[<>!]|[Rr][Oo][Cc]|all z")
_REGION = re.compile(
    rf"(?:\s*[,;]\s*|\s+)(?:{_WHEN}\s+|and\s+)?(?:\(?(?i:roc)\b.*|\(?(?:[^\s,;]+\s*<=?\s*)?"
    r"(?:\|\s*[zZ]\s*\||abs\(z\))\s*[<>].*|[^\s,;]+\s*<=?\s*\|z\||all z.*|z\s*!=\s*[\w./]+)$"
)


def without_stop(text: Text) -> Text:
    """Without closing punctuation, or the `'` that keeps a spreadsheet from taking the text for a formula."""
    if text.chars[:1] not in "'$ \n" and text.chars[-1:] not in ",;.$ \n" and GAP not in text.chars:
        return text
    if text.chars.startswith("'"):
        text = text.cut(1)
    end = len(text.chars.rstrip(",; \n"))
    if text.chars[:end].endswith(".") and not text.chars[:end].endswith(".."):
        end -= 1
    return text.cut(0, end).strip("$")


def conclusion(text: Text) -> Text:
    """What follows the last `=>` of some working, or an opening `so`; and no bold type."""
    if text.chars.startswith("**") and text.chars[2:].endswith("**"):
        text = text.cut(2, len(text.chars) - 2).strip()
    if ">" in text.chars or "⇒" in text.chars:
        for arrow in reversed(list(text.outside_brackets(_IMPLIES))):
            if arrow[0] == "⇒" or re.search("[<>=]", text.chars[: arrow.start()]):
                return text.cut(arrow.end()).strip()
    opening = _THEREFORE.match(text.chars)
    return text.cut(opening.end()) if opening else text


def label_and_rest(text: Text) -> tuple[str, Text]:
    """Splits off a leading `y[n] =`, `X(z) =` or `ROC:`. The label is empty if there is none."""
    match = _LABEL.match(text.chars) if "=" in text.chars or ":" in text.chars else None
    if match is None or _NOT_A_LABEL.match((match["term"] or "").strip()) or _IS_CODE.match(text.chars):
        return "", text
    label = (match["term"] or "").strip()
    if _SHIFTED.search(label) and not label.startswith("Z"):
        raise fault(
            "The label {at} has a shifted index. Give the formula for the index itself.", text.places[0]
        )
    return label, text.cut(match.end())


def labels_and_rest(text: Text) -> tuple[list[str], Text]:
    """Splits off every label of `z1 = z2 = 3`."""
    labels: list[str] = []
    while True:
        label, rest = label_and_rest(text)
        # In `y[n] = a = b` the last member is the answer, however much it looks like a label.
        if rest is text or not rest.chars:
            return labels, text
        labels.append(label)
        text = rest


def without_labels(text: Text) -> Text:
    return labels_and_rest(text)[1] if "=" in text.chars or ":" in text.chars else text


def without_region(text: Text) -> Text:
    """A transform without the region of convergence that follows it."""
    match = next(text.outside_brackets(_REGION), None) if _MAY_HAVE_REGION.search(text.chars) else None
    return text.cut(0, match.start()) if match else text


def without_range(text: Text) -> Text:
    """An equation without the range of indices that follows it."""
    pieces = _pieces(text)
    return pieces[0][0] if len(pieces) == 1 else text


def formula(text: Text, scope: Scope, reading: Reading) -> Node:
    parser = Parser(text, scope, reading)
    return parser.whole(parser.sum)


def members(text: Text, scope: Scope, reading: Reading) -> list[Node]:
    """The formulas of a chain `a = b = c`; most answers have one."""
    if "=" not in text.chars:
        return [formula(text, scope, reading)]
    return [formula(part, scope, reading) for part in text.split(_EQUALS)]


def sequence_members(text: Text, scope: Scope, reading: Reading, index: str) -> list[Node]:
    """Like `members`, with ranges turned into steps: `2^n, n >= 1` is `2^n*u[n-1]`."""
    pieces = _pieces(text)
    if len(pieces) > 1 and text.chars[0] == "{":
        pieces = _pieces(text.cut(1).strip("}"))
    if pieces[0][1] is None:
        return members(text, scope, reading)
    ranges = [_bounds(part, found, scope, reading) for part, found in pieces if found and not found["rest"]]
    if any(_overlap(*pair) for pair in combinations(ranges, 2)):
        raise fault("The ranges of the cases {at} overlap.", text.places[0])
    windows = [_window(low, high, index) for low, high in ranges]
    terms, remaining = [], iter(windows)
    for part, found in pieces:
        if found is None:
            raise fault("The case {at} has no range of the index.", part.places[0])
        if found["rest"]:
            others = (Neg(_times(window[0], window[1:]) if window else Integer(1)) for window in windows)
            window: list[Node] = [Add((Integer(1), *others))]
        else:
            window = next(remaining)
        chain = members(without_labels(part), scope, reading)
        if len(pieces) == 1:
            return [_times(member, window) for member in chain]
        if len(chain) > 1:
            raise fault("Give one formula for the case {at}.", part.places[0])
        if chain[0] != Integer(0):
            terms.append(_times(chain[0], window))
    return [Add(tuple(terms)) if len(terms) > 1 else terms[0] if terms else Integer(0)]


def _pieces(text: Text) -> list[tuple[Text, re.Match[str] | None]]:
    """Each formula with the range after it."""
    if not _MAY_HAVE_RANGE.search(text.chars):
        return [(text, None)]
    pieces: list[tuple[Text, re.Match[str] | None]] = []
    start, depths = 0, text.depths()
    outermost = int(text.chars[0] == "{" and ";" in text.chars)  # the brace of a list of cases
    for match in _RANGE.finditer(text.chars):
        # In `y[n+1] - 2 n = 0` only a space stands before `n = 0`, and it is no range.
        is_bare = match["run"] and ".." not in match["run"] and match[0].lstrip()[0] in "nk"
        if depths[match.start()] <= outermost and match.start() > start and not is_bare:
            pieces.append((text.cut(start, match.start()).strip(), match))
            start = match.end()
    return pieces if start == len(text.chars) else [*pieces, (text.cut(start), None)]


Bound = tuple[Node | None, int] | None  # a symbolic part and a whole number; None for no bound


def _bounds(part: Text, match: re.Match[str], scope: Scope, reading: Reading) -> tuple[Bound, Bound]:
    """The first and the last index of a range."""

    def bound(typed: str, strict: int = 0) -> Bound:
        typed = re.sub(r"\s", "", typed)
        if typed.lstrip("-") in ("∞", "inf", ""):
            return None
        if typed.lstrip("-").isdigit():
            return None, int(typed) + strict
        return formula(Text(typed, [part.places[-1]] * (len(typed) + 1)), scope, reading), strict

    if match["run"]:
        head, dots, tail = re.sub(r"\s", "", match["run"]).partition("..")
        head, tail = head.strip(","), tail.strip(".,")
        numbers = [int(number) for number in (head or tail).split(",")]
        steps = {second - first for first, second in pairwise(numbers)}
        if steps not in (set(), {1}, {-1}):
            raise fault(
                "The indices {at} must count in ones. Give one formula for all of them.", part.places[-1]
            )
        ends = bound(head.partition(",")[0]), bound((tail if dots else head).rpartition(",")[2])
        return ends[::-1] if steps == {-1} else ends
    bounds: dict[bool, Bound] = {True: None, False: None}
    for side, relation in (("near", "before"), ("only", "towards"), ("far", "after"), ("second", "also")):
        if match[side] is not None:
            is_low = (">" in match[relation]) == (side in ("far", "second"))
            if bounds[is_low] is not None:
                raise fault("The range {at} is bounded twice on one side.", part.places[-1])
            bounds[is_low] = bound(match[side], 0 if "=" in match[relation] else 1 if is_low else -1)
    return bounds[True], bounds[False]


def _overlap(first: tuple[Bound, Bound], second: tuple[Bound, Bound]) -> bool:
    def ends_before(high: Bound, low: Bound) -> bool:
        return high is not None and low is not None and (high[0] != low[0] or high[1] < low[1])

    return not (ends_before(first[1], second[0]) or ends_before(second[1], first[0]))


def _window(low: Bound, high: Bound, index: str) -> list[Node]:
    """The steps whose product is 1 on a range and 0 elsewhere."""

    def offset(bound: tuple[Node | None, int], sign: int) -> Node:
        terms: list[Node] = [Symbol(index) if sign > 0 else Neg(Symbol(index))]
        if bound[0] is not None:
            terms.append(Neg(bound[0]) if sign > 0 else bound[0])
        if bound[1]:
            terms.append(rational(-sign * bound[1]))
        return Add(tuple(terms)) if len(terms) > 1 else terms[0]

    if low is not None and low == high:
        return [Indexed("delta", offset(low, 1))]
    return [Indexed("u", offset(bound, sign)) for bound, sign in ((low, 1), (high, -1)) if bound is not None]


def _times(node: Node, steps: list[Node]) -> Node:
    if isinstance(node, Neg):
        return Neg(_times(node.operand, steps), at=node.at)
    factors = () if node == Integer(1) and steps else node.factors if isinstance(node, Mul) else (node,)
    factors = (*factors, *steps)
    return Mul(factors, at=node.at) if len(factors) > 1 else factors[0]

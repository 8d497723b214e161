"""The first wrong line of a student's working.

While the lines so far are true of the problem, the next follows from them just if it is true too. So each
line is tested against the problem, in whichever domain it is written. A test gives True, False, or None for
a line that cannot be judged, and only False is ever reported.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from math import inf

from grader.checking import Verdict
from grader.diagnosis.catalog import RIGHT_IN_VALUE
from grader.diagnosis.lines import (
    Equality,
    Line,
    Place,
    constants_in,
    has_names,
    in_some_world,
    leeway,
    read_line,
)
from grader.diagnosis.ratio import Numbers, Ratio, among, distinct, near, without
from grader.diagnosis.setting import UNREADABLE, Stretches
from grader.diagnosis.signal import Signal, poles_of
from grader.diagnosis.study import study_of
from grader.diagnosis.task import Task, Value
from grader.diagnosis.worlds import World, worlds_of
from grader.exercises.variant import Part, Problem
from grader.notation.tree import (
    Add,
    Call,
    Div,
    Indexed,
    Integer,
    Neg,
    Node,
    PlusMinus,
    Symbol,
    map_children,
    symbols,
    unknowns,
    walk,
)

Truth = bool | None

_MOST_TEXT = 6000  # characters of working that are read, so that none takes long
_LABEL = re.compile(r"\s*([A-Za-z])\s*[\[(]\s*[nkz]\s*[\])]\s*=")
_UNKNOWN = re.compile(r"(lambda|gamma|alpha|[zrmpqsx])_?\d?")


def wrong_line(problem: Problem, part: Part, lines: Sequence[str]) -> int | None:
    reader = _Reader(study_of(problem).task(part), lines[-1])
    spent = 0
    for place, text in enumerate(lines[:-1]):
        spent += len(text)
        if spent > _MOST_TEXT:
            return None
        if reader.judge(text) is False:
            return place
    return len(lines) - 1 if _is_wrong(reader.final) else None


def _is_wrong(verdict: Verdict) -> bool:
    return verdict.verdict == "incorrect" and verdict.reason not in RIGHT_IN_VALUE


def _together(truths: Iterable[Truth]) -> Truth:
    found = list(truths)
    return False if False in found else True if found and all(found) else None


class _Reader:
    """Reads down the page, and remembers what the lines so far have set up."""

    def __init__(self, task: Task, last: str) -> None:
        self.task, self.last = task, last
        self.final = task.verdict(last)
        label = _LABEL.match(last)
        self.worlds = worlds_of(task, label[1].lower() if label else "")
        self.constants: dict[str, complex] = {}  # the values that a form such as `A/(z-2) + B/(z-3)` implies
        if task.name == "constants":
            self.constants.update(zip(task.study.constants, task.key, strict=False))
        self.unknowns = {"lambda"}  # the letters of characteristic equations
        self.previous: Node | None = None  # the end of the line before, if that was the whole of a true claim
        self.was_answer = False  # the line before had the right value

    def judge(self, text: str) -> Truth:
        verdict, truth, end = self.task.verdict(text), None, None
        is_answer = verdict.verdict == "correct" or verdict.reason in RIGHT_IN_VALUE
        with suppress(*UNREADABLE):
            if self.task.check in ("equation", "roc", "interval") and verdict.verdict != "invalid":
                truth = True if is_answer else self.restated(text, verdict)
            else:
                line = read_line(self.task, text)
                truth = self.claims(line)
                if (
                    truth
                    and len(line.chains) == 1
                    and (len(line.chains[0]) == 1 or has_names(line.chains[0][0]))
                ):
                    end = line.chains[0][-1]
                if truth is None and all(len(chain) == 1 for chain in line.chains) and not is_answer:
                    is_step = self.was_answer and self.task.check in ("number", "values", "roots")
                    truth = False if _is_wrong(verdict) and (is_step or self.is_final(text)) else None
        if truth is None and not is_answer:
            # A line that was not understood may have given the letters a new meaning.
            self.constants = {name: value for name, value in self.constants.items() if name not in text}
        self.previous, self.was_answer = end, is_answer
        return is_answer or truth

    def is_final(self, text: str) -> bool:
        """Whether a line already is the wrong answer that the working ends in."""
        task = self.task
        return _is_wrong(self.final) and task.same(task.value(task.read(text)), self.ending())

    def ending(self) -> Value:
        return self.task.value(self.task.read(self.last))

    def restated(self, text: str, verdict: Verdict) -> Truth:
        """An equation, region or range that is not the one asked for."""
        task = self.task
        if not _is_wrong(verdict):
            return None
        tree = task.read(text)
        if task.check == "equation":
            mine, right = task.equation(tree), task.equation(task.key_tree)
            # A line about one value, or one term, is a remark and not the equation.
            is_whole = len(mine.terms) > 1 and mine.order > 0 and len(unknowns(tree)) > 1
            return False if (is_whole and right.order) or self.is_final(text) else None
        variable = "z" if task.check == "roc" else task.parameter
        mine_set, right_set = (
            task.setting.stretches(t, variable, task.check == "roc") for t in (tree, task.key_tree)
        )
        # One of several conditions holds wherever the answer does.
        is_necessary = _is_within(right_set, mine_set)
        return False if not is_necessary and (self.was_answer or self.is_final(text)) else None

    def claims(self, line: Line) -> Truth:
        # In `z = 2: A = 2/(z-3)` the second claim is about that one z.
        is_local = len(line.chains) > 1 and any(chain[0] == Symbol("z") for chain in line.chains)
        if is_local and any(chain[0] != Symbol("z") for chain in line.chains):
            kept = [chain for chain in line.chains if not any("z" in symbols(member) for member in chain)]
            line = Line(tuple(kept), line.conditions)
        truths = []
        for chain in line.chains:
            if len(chain) == 1:
                truths.append(self.formula(chain[0]) if len(line.chains) == 1 else None)
            for left, right in pairwise(chain):
                try:
                    truths.append(self.equality(Equality(left, right, self.task, line.conditions)))
                except UNREADABLE:
                    truths.append(None)
        return _together(truths)

    def equality(self, claim: Equality) -> Truth:
        setting, sides = self.task.setting, (claim.left, claim.right)
        others = (symbols(claim.left) | symbols(claim.right)) - setting.values.keys() - set(claim.constants)
        is_constant = [not symbols(side) & others for side in sides]
        if len(others) == 1 and not has_names(*sides) and not claim.constants:
            (letter,) = others
            if _UNKNOWN.fullmatch(letter) and (letter != "z" or any(is_constant)):
                return self.roots(claim, letter)
        if others - claim.variables or any(
            isinstance(p, Call) and p.name == "arg" for s in sides for p in walk(s)
        ):
            return None
        is_equation = not has_names(*sides) or "Omega" in claim.variables
        if claim.variables and any(is_constant) and is_equation and not claim.constants:
            return None  # one to be solved, or a value at one place
        if setting.index in claim.variables and self.task.study.kind in ("solve", "general_solution"):
            truth = self.about_solutions(claim)
            if truth is not None:
                return truth
        if claim.constants and claim.variables:
            return self.form(claim)
        if not set(claim.constants) <= self.constants.keys():
            return None
        truth = self.holds(claim, self.constants)
        if truth is False and claim.variables and not has_names(*sides) and not self.is_identity(claim):
            return None
        return truth

    def holds(self, claim: Equality, constants: Place) -> Truth:
        return in_some_world(
            lambda world: any(claim.holds(world, places, constants) for places in claim.ranges()), self.worlds
        )

    def is_identity(self, claim: Equality) -> bool:
        """Whether an equals sign between two formulas in z can only mean "for every z"."""
        if claim.variables != {"z"}:
            return self.task.name != "constants"
        left, right = (self.task.setting.ratio(side) for side in (claim.left, claim.right))
        is_factoring = len(left.above) == len(right.above) > 2
        return is_factoring or (any(left.poles) and any(right.poles))

    def form(self, claim: Equality) -> Truth:
        """A claim with constants that are still to be found."""
        names = claim.constants
        if not has_names(claim.left, claim.right) and len(names) > 1 and set(names) <= self.constants.keys():
            truth = self.holds(claim, self.constants)
            if truth or self.previous is not None:
                return truth
        for name in names:
            self.constants.pop(name, None)

        def fits(world: World) -> bool:
            places = claim.ranges()[0]
            values, is_unique = claim.fitted(world, places)
            if not claim.holds(world, places, values):
                return False
            if is_unique and world is self.worlds[0]:
                self.constants.update(values)
            return True

        truth = in_some_world(fits, self.worlds)
        is_whole = has_names(claim.left, claim.right) and claim.variables == {"z"}
        return truth if truth or is_whole else None

    def about_solutions(self, claim: Equality) -> Truth:
        """The homogeneous equation, or a general or particular solution. None: test it as any other."""
        study, setting = self.task.study, self.task.setting
        equation, recurrence = study.equation, study.recurrence
        y, samples = equation.dependent, unknowns(Add((claim.left, claim.right)))
        if len({sample.index for sample in samples if sample.name == y}) > 1:
            mine = equation.with_terms((claim.left, Neg(claim.right)))
            unforced = equation.changing(equation.forcing, lambda _: Integer(0))
            if any(
                self.task.same(mine.fingerprint(), e.fingerprint())
                for e in (study.written, equation, unforced)
            ):
                return True
            return False if study.kind == "general_solution" and study.input is None else None
        if not (
            isinstance(claim.left, Indexed)
            and claim.left.index == Symbol(setting.index)
            and len(samples) == 1
        ):
            return None
        role = claim.left.name.removeprefix(y).lstrip("_")
        if not claim.left.name.startswith(y) or role not in ("", "h", "c", "p"):
            return None
        slack, family = leeway(claim.right), setting.family(claim.right)
        allowed = [*recurrence.roots, *(term.base for term in recurrence.forcing.right if role in ("", "p"))]
        if role != "p" and not all(among(term.base, allowed, slack) for term in family.modes):
            return False
        if role != "p" and len(claim.constants) >= equation.order > family.rank:
            return False
        is_settled = not recurrence.forcing.causal().impulses and all(
            map(recurrence.is_natural, family.modes)
        )
        if role in ("", "p") and is_settled and (role or family.modes or study.kind == "general_solution"):
            forced = family.particular.changed(lambda term: None if recurrence.is_natural(term) else term)
            if not forced.is_zero and not forced.agrees(recurrence.particular, 0, slack):
                return False
        return None

    def roots(self, claim: Equality, letter: str) -> Truth:
        """A characteristic equation, or one of its roots."""
        task, setting = self.task, self.task.setting
        stem = letter.rstrip("_0123456789")
        asked = task.check in ("roots", "polynomial")
        found: list[complex] = []
        for sign in (1, -1):
            gap = _signed(Add((claim.left, Neg(claim.right))), sign)
            found += setting.ratio(Div(Integer(1), gap), letter).poles
        mine, known = [root for root in found[: len(found) // 2] if root], self.known_roots()
        if len(mine) > 1:
            self.unknowns.add(stem)
        if not mine or not known:
            return None
        slack = leeway(claim.left, claim.right)
        if len(mine) > 1:
            return any(not without(mine, roots, slack) for roots in known) or self.stray_polynomial(stem)
        if all(any(among(root, roots, slack) for roots in known) for root in found):
            return True
        is_modulus = any(near(mine[0], abs(root), slack) and root.imag for roots in known for root in roots)
        is_root = asked or (stem in self.unknowns and stem != "z")
        return False if is_root and not is_modulus else None

    def stray_polynomial(self, stem: str) -> Truth:
        """In `q` or `x` it may be a polynomial in 1/z."""
        return False if stem == "z" or self.task.study.kind in ("solve", "general_solution") else None

    def known_roots(self) -> list[Numbers]:
        """The roots of each polynomial that the working might rightly set to zero."""
        study, task, known = self.task.study, self.task, []
        with suppress(*UNREADABLE):
            known.append(study.recurrence.roots)
        with suppress(*UNREADABLE):
            known.append(task.roots(task.key_tree) if task.check in ("roots", "polynomial") else ())
        if task.name not in ("roots", "characteristic"):
            known += [f.poles for f in self.worlds[0].functions.values() if isinstance(f, Ratio)]
            for tree in self.given_functions():
                with suppress(*UNREADABLE):
                    known.append(task.setting.ratio(tree, cancel=False).poles)
        return [roots for roots in known if roots]

    def given_functions(self) -> list[Node]:
        try:
            tree = self.task.study.function_tree
        except UNREADABLE:
            return []
        return [tree, Div(Integer(1), tree)]

    def formula(self, node: Node) -> Truth:
        """With no label it may be a side calculation, so it is wrong only if it is meant as the whole."""
        setting = self.task.setting
        variables = symbols(node) - setting.values.keys()
        if has_names(node) or constants_in(setting, node):
            return None
        if variables == {"z"}:
            return self.in_z(node)
        return self.in_the_index(node) if variables == {setting.index} else None

    def in_z(self, node: Node) -> Truth:
        task, z = self.task, Symbol("z")
        names = {name for world in self.worlds for name in world.functions}
        wholes = [form for name in sorted(names) for form in (Call(name, (z,)), Div(Call(name, (z,)), z))]
        if any(self.holds(Equality(whole, node, task), {}) for whole in wholes):
            return True
        mine = task.setting.ratio(node)
        ratios = [f.reduced() for f in self.worlds[0].functions.values() if isinstance(f, Ratio)]
        own = distinct(filter(None, mine.poles))
        before = self.previous if self.previous is not None and "z" in symbols(self.previous) else None
        if before is not None and not constants_in(task.setting, before):
            poles = task.setting.ratio(before).poles
            is_piece = len(own) < len(distinct(filter(None, poles))) and not without(own, poles)
            return None if is_piece else False
        if _is_wrong(self.final) and isinstance(self.ending(), Signal):
            inverses = (Signal.inverse(mine.delayed(steps), task.study.radius) for steps in (0, -1))
            if len(own) > 1 and any(task.same(self.ending(), inverse) for inverse in inverses):
                return False
        alike = (r for r in ratios if len(r.poles) == len(mine.poles) and not without(r.poles, mine.poles))
        return False if len(own) > 1 and any(alike) else None

    def in_the_index(self, node: Node) -> Truth:
        task, n = self.task, Symbol(self.task.setting.index)
        names = sorted({name for world in self.worlds for name in world.sequences})
        if any(self.holds(Equality(Indexed(name, n), node, task), {}) for name in names):
            return True
        if task.check != "sequence":
            return None
        mine, right = (poles_of(signal.terms) for signal in (task.value(node), task.key))
        is_within = not without(mine, right)
        if is_within and len(mine) < len(right):
            return None  # some of its terms
        return False if self.was_answer or (is_within and len(mine) > 1 and not task.key.impulses) else None


def _signed(node: Node, sign: int) -> Node:
    node = map_children(node, lambda child: _signed(child, sign))
    if isinstance(node, PlusMinus):
        return node.operand if (sign > 0) != node.flipped else Neg(node.operand)
    return node


def _is_within(inner: Stretches, outer: Stretches) -> bool:
    """But for end points."""
    ends = sorted({*inner.ends, *outer.ends})
    places = [(low + high) / 2 for low, high in pairwise(ends) if not near(low, high)] + [-inf, inf]

    def holds(stretches: Stretches, x: float) -> bool:
        return stretches.holds[2 * sum(end < x for end in stretches.ends)]

    return all(holds(outer, x) for x in places if holds(inner, x))

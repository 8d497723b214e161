"""Wrong answers with a known cause: each problem is worked from its givens, with one rule wrong."""

from collections.abc import Iterator
from random import Random

import sympy as sp
from sympy.core.function import AppliedUndef

from benchmarks.diagnosis import planted_systems
from benchmarks.diagnosis.algebra import (
    characteristic,
    entries,
    fed,
    fitted,
    fractions,
    initial_values,
    inverse,
    iterated,
    linear,
    listed,
    modes,
    n,
    read,
    transform,
    y,
    z,
)
from grader.exercises.variant import Part, Problem
from grader.problems import solve
from grader.symbolic.printing import text

Planted = Iterator[tuple[str, str]]  # the code that should be named, and the answer


def planted(problem: Problem, part: Part, random: Random) -> Planted:
    if part.key.check == "roots":
        yield from _roots(part, random)
    plant = _BY_KIND.get(problem.kind) or planted_systems.BY_KIND.get(problem.kind)
    if plant:
        yield from plant(problem, part, random)
    if problem.kind == "system" and part.key.check == "sequence":
        name = {"response": "response_transform"}.get(part.name, "transfer")
        function = read(solve("system", **problem.given).answers[name])
        yield from _table_lookup(
            function * (z / (z - 1) if part.name == "step_response" else 1), problem, random
        )


def _roots(part: Part, random: Random) -> Planted:
    roots = entries(part.key.text)
    yield "zero-sign" if part.name == "zeros" else "pole-sign", listed([-root for root in roots])
    if all(roots):
        yield "reciprocal-pole", listed([sp.radsimp(1 / root) for root in roots])
    elif any(roots):
        yield "origin-overlooked", listed([root for root in roots if root])
    yield "multiplicity-lost", listed(list(dict.fromkeys(roots)))
    if any(root.has(sp.I) for root in roots):
        yield "conjugate-missing", listed([random.choice(roots)])


def _table_lookup(function: sp.Expr, problem: Problem, random: Random) -> Planted:
    """Inversion by partial fractions of F(z)/z."""
    terms = fractions(function / z)
    if not terms or not all(pole for _, pole, _ in terms):
        return
    roc = problem.given.get("roc")
    inner = 0 if roc and roc.startswith("|z|<") else read(roc.split("<")[0]) if roc and "<" in roc else sp.oo

    def looked_up(rows: list, minus: int = -1, ramp: str = "n*p^(n-1)", inside: sp.Expr = inner) -> str:
        written = []
        for weight, pole, order in rows:
            entry = ("p^n" if order == 1 else ramp).replace("p", f"({text(pole)})")
            step = "u[n]" if abs(pole) <= inside else f"({minus})*u[-n-1]"
            written.append(f"({text(weight)})*{entry}*{step}")
        return " + ".join(written)

    chosen = random.choice(terms)[1]
    yield "pole-sign", looked_up([(w, -p if p == chosen else p, k) for w, p, k in terms])
    yield "left-sided-minus", looked_up(terms, minus=1)
    yield "ramp-factor", looked_up(terms, ramp="n*p^n")
    yield "repeated-root-without-n", looked_up(terms, ramp="p^n")
    if roc:
        yield "wrong-side", looked_up(terms, inside=0 if inner == sp.oo else sp.oo)
    else:
        yield "index-off-by-one", looked_up(terms).replace("n", "(n-1)")
    if len({pole for _, pole, _ in terms}) > 1:
        yield "missing-mode", looked_up([term for term in terms if term[1] != chosen])
        yield (
            "wrong-weights",
            looked_up([(w + sp.Rational(5, 7) * int(p == chosen), p, k) for w, p, k in terms]),
        )
        if len(terms) == 2 and not roc:
            yield (
                "weights-swapped",
                looked_up([(b[0], *a[1:]) for a, b in zip(terms, terms[::-1], strict=True)]),
            )
        if direct := fractions(function - sp.limit(function, z, sp.oo)):
            yield "expanded-without-dividing", looked_up(direct)


def _inverse_z(problem: Problem, part: Part, random: Random) -> Planted:
    function = read(problem.given["transform"])
    if part.name == "sequence":
        yield from _table_lookup(function, problem, random)
        key = part.key.text
        if "cos" in key and "sin" in key:
            yield "sine-cosine-swapped", key.replace("cos", "#").replace("sin", "cos").replace("#", "sin")
        if "delta" in key and "u[" in key:
            yield "missing-impulse", key.replace("delta", "0*delta")
    elif part.name == "partial_fractions":
        yield "factor-z", text(sp.apart(sp.together(function / z), z))
        if (direct := fractions(function - sp.limit(function, z, sp.oo))) and len(direct) > 1:
            yield "expanded-without-dividing", text(sum(w * z / (z - p) ** k for w, p, k in direct))
    elif part.name == "values":
        values = entries(part.key.text)
        yield "index-off-by-one", listed([0, *values[:-1]])
        slipped = function + random.choice((-2, 1, 3)) * z ** (
            sp.degree(sp.denom(function), z) - 2
        ) / sp.denom(function)
        yield "slip-carried-on", solve("inverse_z", transform=text(slipped)).answers["values"]


def _z_transform(problem: Problem, part: Part, random: Random) -> Planted:
    key, sequence = part.key.text, problem.given["sequence"]
    if part.name == "roc" and "|z|" in key:
        bounds = [side for side in key.replace(">", "<").split("<") if "z" not in side]
        if len(bounds) == 2:
            yield "region-one-bound", f"|z|>{bounds[0]}"
        else:
            yield "wrong-side", key.translate(str.maketrans("<>", "><"))
            yield "reciprocal-pole", f"{key[:4]}1/({bounds[0]})"
        yield "boundary-included", key.replace(">", ">=").replace("<", "<=")
        poles = entries(solve("z_transform", **problem.given).answers["poles"])
        if ">" in key and all(pole.is_real and pole for pole in poles):
            yield "region-wrong-pole", f"|z|>{text(min(map(abs, poles)))}"
    elif part.name == "roc":
        yield "origin-overlooked", "all z"
    elif part.name == "dtft":
        yield "exponent-sign", key.replace("Omega", "(-Omega)")
    elif part.name == "transform":
        right, terms = read(key), fractions(read(key) / z)
        yield "factor-z", text(right / z)
        if "u[-n" in sequence:
            left = max(abs(pole) for _, pole, _ in terms)
            yield (
                "left-sided-minus",
                text(sum(w * z / (z - p) * (-1 if abs(p) == left else 1) for w, p, _ in terms)),
            )
        if terms and all(pole for _, pole, _ in terms):
            yield "pole-sign", text(sum(w * z / (z + p) ** k for w, p, k in terms))
            if any(k == 2 for _, _, k in terms):
                yield "ramp-factor", text(sum(w / p ** (k - 1) * z / (z - p) ** k for w, p, k in terms))
        if "u[n-" in sequence and sequence.count("u[") == 1:
            formula, delay = sequence.split("u[n-")
            yield "only-step-shifted", text(transform(read(formula + "1")) / z ** int(delay[:-1]))
            yield "delay-direction", text(right * z ** (2 * int(delay[:-1])))


def _solve(problem: Problem, part: Part, random: Random) -> Planted:
    coefficients, forcing = linear(fed(problem))
    initial, polynomial = initial_values(problem), characteristic(coefficients)
    if part.name == "characteristic":
        yield from _characteristic(polynomial)
    if part.name in ("zero_input", "zero_state"):
        yield "other-response", solve("solve", **problem.given).answers["solution"]
    if part.name not in ("solution", "transform"):
        return
    written = text if part.name == "transform" else inverse
    driven, shifts = transform(forcing), sum(c * z**k for k, c in coefficients.items())
    opening = sum(
        c
        * (
            sum(initial[i] * z ** (k - i) for i in range(k))
            - sum(initial[i] * z ** (k - i) for i in range(k, 0))
        )
        for k, c in coefficients.items()
    )
    if driven:
        yield "initial-terms-dropped", written(driven / shifts)
        yield "initial-terms-sign", written((driven - opening) / shifts)
        if min(coefficients) == 0:
            yield "initial-terms-power", written((driven + opening / z) / shifts)
    elif 1 in coefficients and len(coefficients) > 2:
        yield "initial-terms-dropped", written((opening - coefficients[1] * z * initial[0]) / shifts)
    roots = sp.roots(polynomial, z, multiple=True)
    if part.name != "solution" or not all(root.is_rational for root in roots) or "u[n-" in text(forcing):
        return
    given = {name: value for name, value in problem.given.items() if name != "initial"}
    particular = read(solve("general_solution", **given).answers["particular"]) if driven else sp.S.Zero
    yield "pole-sign", text(fitted(modes([-root for root in roots]), particular, initial))
    yield "index-off-by-one", part.key.text.replace("n", random.choice(("(n+1)", "(n-1)")))
    if len(initial) == 2:
        swapped = dict(zip(initial, list(initial.values())[::-1], strict=True))
        yield "initial-values-swapped", text(fitted(modes(roots), particular, swapped))
    if len(set(roots)) < len(roots):
        yield "repeated-root-without-n", text(initial[0] * roots[0] ** n)
    if driven:
        yield "no-particular", text(fitted(modes(roots), sp.S.Zero, initial))
        yield (
            "constants-fitted-early",
            text(
                sp.expand(natural + particular)
                if (natural := fitted(modes(roots), sp.S.Zero, initial))
                else natural
            ),
        )
        if sp.simplify(particular / n / roots[0] ** n).is_number:
            yield "resonance-missed", text((initial[0] + particular.subs(n, 1)) * roots[0] ** n)


def _characteristic(polynomial: sp.Expr) -> Planted:
    leading = sp.LT(polynomial, z)
    yield "feedback-sign", f"{text(leading)} = {text(polynomial - leading)}"
    yield (
        "coefficients-reversed",
        f"{text(sp.expand(polynomial.subs(z, 1 / z) * z ** sp.degree(polynomial, z)))} = 0",
    )


def _general_solution(problem: Problem, part: Part, random: Random) -> Planted:
    coefficients, forcing = linear(fed(problem))
    roots = sp.roots(characteristic(coefficients), z, multiple=True)
    answers = solve("general_solution", **problem.given).answers
    particular = read(answers.get("particular", "0"))
    is_resonant = bool(forcing) and any(sp.simplify(forcing / root**n).is_number for root in roots)
    if part.name == "characteristic":
        yield from _characteristic(characteristic(coefficients))
    if part.name == "particular":
        yield "resonance-missed" if is_resonant else "forcing-as-particular", text(forcing)
    if part.key.check != "general_solution":
        return
    rest = particular if part.name == "general" else 0

    def family(terms: list[sp.Expr], extra: sp.Expr = rest) -> str:
        return " + ".join(
            [f"{name}*({text(term)})" for name, term in zip("ABCD", terms, strict=False)]
            + [f"({text(sp.sympify(extra))})"]
        )

    if not all(root.is_real for root in roots):
        angle = abs(sp.arg(roots[0]))
        yield "modulus-wrong", family([sp.cos(angle * n), sp.sin(angle * n)])
        return
    yield "pole-sign", family(modes([-root for root in roots]))
    yield "reciprocal-pole", family(modes([1 / root for root in roots]))
    yield "repeated-root-without-n", family([root**n for root in roots])
    if len(set(roots)) == len(roots) > 1:
        yield "missing-mode", family(modes(random.sample(roots, len(roots) - 1)))
    if rest:
        yield "no-particular", family(modes(roots), 0)
        yield "constant-on-particular", family([*modes(roots), particular], 0)
        yield "resonance-missed" if is_resonant else "forcing-as-particular", family(modes(roots), forcing)


def _iterate(problem: Problem, part: Part, random: Random) -> Planted:
    if part.name != "values":
        return
    equation, initial = fed(problem), initial_values(problem)
    first, last = int(problem.given["first"]), int(problem.given["last"])

    def asked(values: dict, shift: int = 0) -> str:
        return listed([values.get(index + shift, 0) for index in range(first, last + 1)])

    right, place = iterated(equation, initial, last), random.randrange(first, last)
    slipped = {index: value for index, value in right.items() if index <= place}
    slipped[place] += random.choice((-3, -1, 1, 2, 10))
    if slipped[place]:
        yield "slip-carried-on", asked(iterated(equation, slipped, last))
    yield "index-off-by-one", asked(right, -1)
    samples = {sample: sp.Dummy() for sample in equation.atoms(AppliedUndef)}
    top = max(sample.args[0] - n for sample in samples)
    if top and "input" not in problem.given:
        late = equation.xreplace(samples).subs(n, n + top).xreplace({v: k for k, v in samples.items()})
        yield "forcing-index", asked(iterated(late, initial, last))
    if len(initial) == 2:
        swapped = dict(zip(initial, list(initial.values())[::-1], strict=True))
        yield "initial-values-swapped", asked(iterated(equation, swapped, last))
        yield (
            "term-sign",
            asked(
                iterated(
                    equation.subs(y(n + top), -y(n + top)) - 2 * equation.xreplace(dict.fromkeys(samples, 0)),
                    initial,
                    last,
                )
            ),
        )


def _verify_solution(problem: Problem, part: Part, random: Random) -> Planted:
    if part.name == "constants":
        yield "weights-swapped", listed(entries(part.key.text)[::-1])
        candidate = read(problem.given["candidate"])
        names = sorted(candidate.free_symbols - {n}, key=str)
        natural = candidate - candidate.subs(dict.fromkeys(names, 0))
        found = sp.solve(
            [natural.subs(n, at) - value for at, value in initial_values(problem).items()], names
        )
        yield "constants-fitted-early", listed([found[name] for name in names])


_BY_KIND = {
    "inverse_z": _inverse_z,
    "z_transform": _z_transform,
    "solve": _solve,
    "general_solution": _general_solution,
    "iterate": _iterate,
    "verify_solution": _verify_solution,
}

import cmath
import math
import random
import xml.etree.ElementTree as ET

import pytest

from grader.notation import Scope, parse
from grader.notation import tree as t
from grader.notation.mathml import mathml
from grader.notation.plain import plain
from grader.notation.readable import readable, readable_lines
from grader.notation.tidy import tidy
from grader.notation.typst import typst

DISPLAY = Scope(display=True)
POINT = {"a": 0.83, "n": 1.7, "z": 0.6 + 0.9j, "omega": 0.41, "C1": 1.3, "pi": math.pi, "E": math.e, "j": 1j}
FUNCTIONS = {"cos": cmath.cos, "exp": cmath.exp, "abs": abs, "sqrt": cmath.sqrt}


def value(node):
    """Direct evaluation, with nothing in common with the printers."""
    parts = [value(child) for child in t.children(node)]
    match node:
        case t.Integer() | t.Decimal():
            return complex(node.value)
        case t.Symbol() | t.Constant():
            return complex(POINT[node.name])
        case t.Indexed():
            return cmath.sin(parts[0]) + len(node.name)
        case t.Neg():
            return -parts[0]
        case t.Add():
            return sum(parts)
        case t.Mul():
            return math.prod(parts)
        case t.Div():
            return parts[0] / parts[1]
    if isinstance(node, t.Pow) or node.name == "sqrt":
        if parts[0].real < 0 and abs(parts[0].imag) < 1e-9:
            parts[0] = complex(parts[0].real, 0.0)  # rounding must not choose the branch
        parts = [0j if abs(part) < 1e-13 else part for part in parts]
    return parts[0] ** parts[1] if isinstance(node, t.Pow) else complex(FUNCTIONS[node.name](parts[0]))


def random_tree(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(
            [
                *(t.Integer(rng.randrange(size)) for size in (2, 4, 13, 13)),
                t.Decimal(rng.choice(["0.5", "1.25", "2.0"])),
                t.Constant(rng.choice(["pi", "E", "j"])),
                *(t.Symbol(name) for name in rng.sample(["a", "n", "z", "omega", "C1"], 3)),
            ]
        )
    parts = tuple(random_tree(rng, depth - 1) for _ in range(rng.choice([2, 2, 3])))
    return rng.choice(
        [
            *[t.Add(parts), t.Mul(parts), t.Div(*parts[:2]), t.Neg(parts[0])] * 2,
            t.Pow(*parts[:2]),
            t.Call(rng.choice(list(FUNCTIONS)), parts[:1]),
            t.Indexed(rng.choice(["y", "u", "delta"]), t.Add((t.Symbol("n"), t.Neg(t.Integer(2))))),
        ]
    )


@pytest.fixture(scope="module")
def samples():
    rng, found = random.Random(4), []
    while len(found) < 1500:
        node = random_tree(rng, rng.randint(1, 4))
        try:
            sizes = [abs(value(part)) for part in t.walk(node)]
        except (ZeroDivisionError, OverflowError):
            continue
        if all(size == 0 or 1e-6 < size < 1e6 for size in sizes):
            found.append((node, pytest.approx(value(node), rel=1e-6, abs=1e-8)))
    return found


def test_plain_form_reads_back_as_the_same_value_and_text(samples):
    for node, expected in samples:
        text = plain(node)
        assert value(parse(text)) == expected, text
        assert plain(parse(text)) == text


def test_readable_form_is_never_ambiguous(samples):
    for node, expected in samples:
        assert value(parse(readable(node))) == expected, (plain(node), readable(node))


def test_tidying_keeps_the_value_and_leaves_nothing_to_tidy(samples):
    for node, expected in samples:
        tidied = tidy(node)
        assert value(tidied) == expected, (plain(node), plain(tidied))
        for part in t.walk(tidied):
            assert not (isinstance(part, t.Mul) and {t.Integer(0), t.Integer(1)} & set(part.factors))
            assert not (isinstance(part, t.Add) and t.Integer(0) in part.terms)
            assert not (isinstance(part, t.Neg) and isinstance(part.operand, t.Neg))


def test_mathml_is_well_formed_and_keeps_every_number(samples):
    arity = {"mfrac": 2, "msup": 2, "msub": 2}
    for node, _ in samples[:500]:
        root = ET.fromstring(mathml(node, block=True))
        assert all(len(element) == arity.get(element.tag, len(element)) for element in root.iter())
        numbers = [plain(part)[-1:] if part == t.Symbol("C1") else plain(part) for part in t.walk(node)]
        expected = sorted(text for text in numbers if text.replace(".", "").isdigit())
        assert sorted(element.text for element in root.iter("mn")) == expected


def test_typst_sets_every_formula(samples):
    compiler = pytest.importorskip("typst")
    shown = [
        "Ztransform(x[n]) -> sum(x[k], k, 0, inf) ~= lim(Zinverse(Y(z)), z, 1)",
        "y'' + y_zi[n] = ±n!, ...",
    ]
    nodes = [node for node, _ in samples[:200]] + [parse(text, DISPLAY) for text in shown]
    source = "\n\n".join(typst(node, block=place % 2 == 0) for place, node in enumerate(nodes))
    assert compiler.compile(source.encode(), ignore_system_fonts=True).startswith(b"%PDF")


@pytest.mark.parametrize(
    "text",
    [
        "y[n+2] - 5*y[n+1] + 6*y[n] = 0",
        "z/(z-4)",
        "(1/2)*n",
        "-2^n",
        "(-2)^n*u[-n-1]",
        "a - (b-c)",
        "z^(-1)",
        "0.50*abs(n)",
        "atan2(1, 2)",
        "|z|>1/2",
        "abs(a)<|z|<2",
        "z != 0",
        "all z",
        "none",
        "2, 3, -j",
        "y'' + a*y = 1e-3",
    ],
)
def test_plain_spelling(text):
    assert plain(parse(text)) == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y[n+2]-5*y[n+1]+6*y[n]", "y[n+2] - 5y[n+1] + 6y[n]"),
        ("2*3^n", "2·3^n"),
        ("2*(1/2)^n*u[n]", "2·(1/2)^n u[n]"),
        ("z*(z+1)/(2*(z-1)^2)", "z(z + 1)/(2(z - 1)^2)"),
        ("1/(1-a*z^(-1))", "1/(1 - a z^-1)"),
        ("exp(-j*Omega)*delta[n]", "e^(-jΩ) δ[n]"),
        ("2*cos(pi*n/3)^2", "2 cos^2(πn/3)"),
        ("factorial(n+1)", "(n + 1)!"),
        ("sum(x[k], k, 0, n-1)", "sum[k=0..n-1](x[k])"),
    ],
)
def test_readable_spelling(text, expected):
    assert readable(parse(text, DISPLAY)) == expected


@pytest.mark.parametrize(
    ("text", "dots"), [("2*3^n", 1), ("2*(1/2)", 1), ("2*(1/2)^n", 1), ("5*(-2)", 1), ("2*n*(n+1)*u[n]", 0)]
)
def test_a_dot_stands_only_where_factors_could_be_misread(text, dots):
    assert mathml(parse(text)).count("⋅") == typst(parse(text)).count("dot.op") == dots


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y[n+2] - (2+(-1))*y[n+1] + 2*(-1)*y[n] = 0", "y[n+2] - y[n+1] - 2*y[n] = 0"),
        ("y[n-0] + 0*y[n-1] - (-3)", "y[n] + 3"),
        ("2*3^n*1^n", "2*3^n"),
        ("cos(2*(pi/4)*n)", "cos((pi/2)*n)"),
        ("(1+0.05)*y[n] + 0.50*x[n]", "1.05*y[n] + 0.50*x[n]"),
        ("(-2)*z/(4*(z-(-1)))", "-z/(2*(z+1))"),
        ("|z|>abs(-1/2)", "|z|>1/2"),
        ("(1/2)^2*z^1 + sqrt(9) + 2^100", "(1/4)*z + 3 + 2^100"),
        ("0*(1/(2-2))", "0*(1/0)"),
    ],
)
def test_tidy(text, expected):
    assert plain(tidy(parse(text))) == expected


@pytest.mark.parametrize("printer", [plain, readable, mathml, typst, lambda node: plain(tidy(node))])
def test_the_deepest_formula_and_the_longest_number_print(printer):
    node = t.Integer(10**9999 + 7)
    for _ in range(1500):
        node = t.Pow(t.Add((t.Symbol("n"), t.Neg(t.Mul((t.Symbol("a"), node))))), t.Symbol("z"))
    assert "1" + "0" * 9998 + "7" in printer(node)


def test_a_long_chain_breaks_at_its_equals_signs():
    node = parse("y[n] = " + " = ".join(["a*x[n] + b*x[n-1] + c*x[n-2]"] * 4))
    lines = readable_lines(node, 72)
    assert [line.index("=") for line in lines] == [5] * 4
    assert typst(node, block=True).count("&") == 4
    assert len(ET.fromstring(mathml(node, block=True))) == 5


def test_a_long_sum_breaks_between_terms():
    node = parse("y = " + " + ".join(f"{k}*x[n-{k}]" for k in range(2, 20)))
    lines = readable_lines(node, 40)
    assert max(map(len, lines)) <= 40
    assert parse(" ".join(lines)) == node

import pytest

from grader.diagnosis import first_wrong_line
from grader.exercises import bank
from grader.exercises.drawing import draw_problem
from grader.notation import prose
from tests.diagnosis.problems import part_of, problem

# A line with "~" has a right and a wrong version. The last line is always the answer.
WORKING = {
    ("distinct", "solution", "by transform"): """
        y[n+2] = 5y[n+1] - 6y[n] ~ y[n+2] = 5y[n+1] + 6y[n]
        take transforms of both sides
        z^2 Y(z) - z^2 y[0] - z y[1] - 5(zY(z) - z y(0)) + 6Y(z) = 0 ~ z^2 Y(z) - 5zY(z) + 6Y(z) = 0
        (z^2 - 5z + 6)Y = 7z^2 - 16z ~ (z^2 - 5z + 6)Y = 7z^2 + 54z
        Y(z) = (7z^2 - 16z)/(z^2 - 5z + 6) ~ Y(z) = (7z - 16)/(z^2 - 5z + 6)
        z(7z - 16)/((z-2)(z-3)) ~ z(7z - 16)/((z+2)(z+3))
        Y(z)/z = A/(z-2) + B/(z-3) ~ Y(z)/z = A/(z+2) + B/(z-3)
        7z - 16 = A(z-3) + B(z-2) ~ 7z + 16 = A(z-3) + B(z-2)
        z = 2: A = 2 ~ z = 2: A = -2
        B = 5 ~ B = 4
        so Y(z) = 2z/(z-2) + 5z/(z-3) ~ so Y(z) = 2/(z-2) + 5/(z-3)
        y[n] = 2*2^n + 5*3^n, n >= 0 ~ y[n] = 2*2^n + 5*(-3)^n
    """,
    ("forced", "solution", "by roots"): """
        y[n+2] - 5y[n+1] + 6y[n] = 0
        r^2 - 5r + 6 = 0 ~ r^2 + 5r + 6 = 0
        (r-2)(r-3) = 0 ~ (r-1)(r-6) = 0
        r = 2, 3 ~ r = -2, -3
        y_h[n] = C1 2^n + C2 3^n ~ y_h[n] = C1 2^n + C2 4^n
        y_p[n] = A 4^n
        16A - 20A + 6A = 6
        y_p[n] = 3*4^n ~ y_p[n] = 6*4^n
        y[n] = C1 2^n + C2 3^n + 3*4^n ~ y[n] = C1 2^n + C2 3^n + 4^n
        C1 + C2 + 3 = 1 ~ C1 + C2 = 1
        C1 = 1 and C2 = -3 ~ C1 = -3 and C2 = 1
        2^n - 3*3^n + 3*4^n ~ 2^n + 3*3^n + 3*4^n
    """,
    ("repeated", "solution", ""): """
        λ = 3 ~ λ = -3
        y[n] = A*3^n + B*n*3^n ~ y[n] = A*3^n + B*3^n
        (2 + 5n)3^n ~ (2 + 7n)3^n
        2*3^n + 5n*3^n ~ 2*3^n + 5n
    """,
    ("complex", "solution", ""): """
        r^2 - 2r + 4 = 0
        r = 1 ± 1.73j ~ r = 1 ± 3j
        r = 2
        theta = pi/3
        y[k] = 2^k (A cos(pi k/3) + B sin(pi k/3)) ~ y[k] = A cos(pi k/3) + B sin(pi k/3)
        A = 1, B = 1.73 ~ A = 1, B = 3
        2^k (cos(pi k/3) + sqrt(3) sin(pi k/3))
    """,
    ("delayed", "solution", ""): """
        Y(z) - (Y(z)/z + y[-1])/3 = X(z) ~ Y(z) - Y(z)/(3z) = X(z)
        X(z) = 4z/(z-1) ~ X(z) = 4
        y[0] = 12/3 + 4 = 8 ~ y[0] = 12/3 + 4 = 9
        6 + 2(1/3)^n
    """,
    ("inverse", "sequence", "no labels"): """
        z(7z-16)/((z-2)(z-3)) ~ z(7z+16)/((z-2)(z-3))
        2/(z-2) + 5/(z-3) ~ 5/(z-2) + 2/(z-3)
        2z/(z-2)
        Z{2^n} = z/(z-2)
        5*3^n
        2*2^n + 5*3^n ~ 2*2^n + 3^n
        2^(n+1) + 5*3^n
    """,
    ("inverse", "sequence", "another letter"): """
        F(z)/z = (7z-16)/((z-2)(z-3))
        F(z)/z = 2/(z-2) + 5/(z-3) ~ F(z)/z = 5/(z-2) + 2/(z-3)
        2*2^n + 5*3^n
    """,
    ("own", "answer", ""): """
        2*3^n + 5*2^n
        2*3^n + 10*2^(n-1) ~ 2*3^n + 10^n
        5*2^n + 2*3^n
    """,
    ("ring", "sequence", ""): """
        X(z) = z/(z-1/2) + 4z/(z-3), 1/2 < |z| < 3
        x[n] = (1/2)^n for n >= 0 ~ x[n] = 2^n for n >= 0
        x[n] = (1/2)^n u[n] - 4*3^n u[-n-1] ~ x[n] = (1/2)^n u[n] + 4*3^n u[-n-1]
        2^-n u[n] - 4*3^n u[-n-1]
    """,
    ("two-terms", "transform", ""): """
        2z/(z-1/2)
        5z/(z+3)
        2z/(z-1/2) + 5z/(z+3)
        (2z(z+3) + 5z(z-1/2))/((z-1/2)(z+3)) ~ (2z(z-3) + 5z(z-1/2))/((z-1/2)(z+3))
        z(7z + 7/2)/((z-1/2)(z+3)) ~ z(7z + 7)/((z-1/2)(z+3))
    """,
    ("two-terms", "roc", ""): """
        |z| > 1/2
        |3/z| < 1
        |z| > 3 ~ |z| < 3
    """,
    ("system", "transfer", ""): """
        y[n] = y[n-1]/4 + y[n-2]/8 + x[n] + 3x[n-1] ~ y[n] = -y[n-1]/4 + y[n-2]/8 + x[n] + 3x[n-1]
        Y(z)(1 - z^-1/4 - z^-2/8) = X(z)(1 + 3z^-1) ~ Y(z)(1 - z/4 - z^2/8) = X(z)(1 + 3z)
        H(z) = Y(z)/X(z) ~ H(z) = X(z)/Y(z)
        z(z+3)/(z^2 - z/4 - 1/8)
    """,
    ("gain", "stable_if", ""): """
        |2 - K| < 1
        -1 < K - 2 < 1 ~ -1 < K + 2 < 1
        K < 3
        1 < K < 3
    """,
    ("filter", "gain_at", ""): """
        H(z) = 3/(1 - z^-1/2) ~ H(z) = 3/(1 + z^-1/2)
        H(e^(jw)) = 3/(1 - e^(-jw)/2) ~ H(e^(jw)) = 3/(1 - e^(jw)/2)
        w = pi/3
        |H(pi/3)| = 3/sqrt(3/4) ~ |H(pi/3)| = 3/(3/4)
        6/sqrt(3) ~ 6/3
        2sqrt(3)
    """,
    ("iterate", "values", ""): """
        y[n+2] = n - y[n+1] + 3y[n] ~ y[n+2] = n + y[n+1] - 3y[n]
        n = 0: y[2] = 0 - 4 + 3*1 = -1 ~ n = 0: y[2] = 0 - 4 + 3*1 = 1
        y[3] = 1 - y[2] + 3y[1] = 14 ~ y[3] = 3 - y[2] + 3y[1] = 16
        -1, 14, -15, 60 ~ -1, 14, -15, 61
    """,
    ("rewrite", "standard", ""): """
        n y[n] = 3y[n-2] + n^2 ~ n y[n] = n^2 - 3y[n-2]
        n -> n + 2
        (n+2)y[n+2] = 3y[n] + (n+2)^2 ~ (n+2)y[n+2] = 3y[n] + n^2
        (n+2)y[n+2] - 3y[n] = (n+2)^2
    """,
    ("general", "general", ""): """
        m^2 - 5m + 6 = 0 ~ m^2 - 5m - 6 = 0
        m1 = 2, m2 = 3 ~ m1 = 2, m2 = 5
        y[n] = A*2^n + B*3^n ~ y[n] = A*2^n + B*5^n
        y_p[n] = 3*4^n ~ y_p[n] = 4^n
        A*2^n + B*3^n + 3*4^n
    """,
    ("fit", "constants", ""): """
        y[0] = C1 - 3 = 4 ~ y[0] = C1 = 4
        C1 = 7
    """,
    ("symbolic", "solution", ""): """
        zY(z) - zc - aY(z) = bz/(z-1) ~ zY(z) - c - aY(z) = bz/(z-1)
        c a^n + b(a^n - 1)/(a - 1)
    """,
    ("fibonacci", "solution", ""): """
        r^2 = r + 1 ~ r^2 + r + 1 = 0
        r = (1 ± sqrt(5))/2 ~ r = 1 ± sqrt(5)
        f[3] = 2 ~ f[3] = 3
        (((1+sqrt(5))/2)^n - ((1-sqrt(5))/2)^n)/sqrt(5)
    """,
}


@pytest.mark.parametrize("case", WORKING, ids="-".join)
def test_the_one_wrong_line_is_found_and_no_right_one_is_blamed(case):
    name, label, _ = case
    versions = [[text.strip() for text in line.split("~")] for line in WORKING[case].strip().splitlines()]

    def found(*spoiled):
        lines = [texts[-1 if place in spoiled else 0] for place, texts in enumerate(versions)]
        return first_wrong_line(problem(name), part_of(name, label), lines)

    assert found() is None
    places = [place for place, texts in enumerate(versions) if len(texts) > 1]
    assert [found(place) for place in places] == places
    assert [found(*places[k:]) for k in range(len(places))] == places


def test_a_wrong_answer_is_blamed_where_it_first_appears():
    whole, part = problem("inverse"), part_of("inverse", "sequence")
    assert first_wrong_line(whole, part, ["z/(z-5) + z/(z-7)", "5^n + 7^n"]) == 0
    assert first_wrong_line(whole, part, ["see the table", "5^n", "5^n*u[n]"]) == 1


def test_an_answer_that_is_only_in_the_wrong_form_follows():
    whole, part = problem("inverse"), part_of("inverse", "partial_fractions")
    assert first_wrong_line(whole, part, ["X(z)/z = (7z-16)/((z-2)(z-3))", "z(7z-16)/((z-2)(z-3))"]) is None


@pytest.mark.parametrize("identity", bank.template_ids()[::3])
def test_no_line_of_a_worked_solution_is_called_wrong(identity):
    drawn = draw_problem(bank.template(identity), "working", "s1")
    part = drawn.parts[-1]
    steps = [step for step in drawn.steps if not step.answers or part.name in step.answers]
    lines = [formula for step in steps for formula in prose.formulas(step.text) if "=" in formula]
    assert first_wrong_line(drawn, part, [*lines, part.key.text]) is None

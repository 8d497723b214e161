"""The rules of the transform kinds: what is asked, what is left out, and what is refused."""

import pytest
import sympy

from grader import GraderError, check, solve
from grader.errors import Unsolvable
from grader.notation import parse
from grader.problems import KINDS, confirm, initial_value
from grader.problems.givens import Givens
from grader.symbolic import effort, expansion, transform
from grader.symbolic.region import Region


def verdict(part, typed):
    return check(typed, part.text, kind=part.check, **part.options).verdict


def test_a_causal_sequence_is_asked_from_zero_unless_a_region_is_given():
    plain = solve("inverse_z", transform="z/(z-4)").parts["sequence"]
    assert "n >= 0" in plain.prompt
    assert verdict(plain, "4^n") == "correct"
    with_region = solve("inverse_z", transform="z/(z-4)", roc="|z|>4").parts["sequence"]
    assert "for all" in with_region.prompt
    assert [verdict(with_region, typed) for typed in ("4^n", "4^n u[n]")] == ["incorrect", "correct"]
    assert solve("inverse_z", transform="z^2/(z-4)").parts["sequence"].options["start"] == "all"


def test_a_solution_is_checked_from_its_first_initial_index():
    part = solve("solve", equation="y[n+1] = n*y[n]/(n+1)", initial="y[2]=3").parts["solution"]
    assert "n >= 2" in part.prompt
    assert verdict(part, "6/n") == "correct"


def test_a_student_may_use_a_parameter_that_cancels_from_the_key():
    part = solve("inverse_z", transform="z*(z-a)/((z-a)*(z-2))").parts["sequence"]
    assert verdict(part, "(a+1)*2^n - a*2^n") == "correct"


def test_a_parameter_is_not_a_free_constant():
    part = solve("general_solution", equation="y[n+1] - 2*y[n] = A").parts["general"]
    assert [verdict(part, typed) for typed in ("K*2^n - A", "K*2^n + A")] == ["correct", "incorrect"]


def test_partial_fractions_are_asked_in_that_form():
    part = solve("inverse_z", transform="z/((z-1)*(z-2))").parts["partial_fractions"]
    typed = ("2/(z-2) - 1/(z-1)", "z/((z-1)*(z-2))")
    assert [verdict(part, each) for each in typed] == ["correct", "incorrect"]


@pytest.mark.parametrize(
    ("kind", "given", "answer", "text"),
    [
        ("solve", {"equation": "y[k+1] = 2*y[k]", "initial": "y[0]=3"}, "solution", "3*2^k"),
        ("solve", {"equation": "y[t+1] = 2*y[t]", "initial": ["y[0]=3"]}, "solution", "3*2^t"),
        ("solve", {"equation": "y[k] = x[k]", "input": "2^n"}, "solution", "2^k"),
        ("solve", {"equation": "y[n+1] = k*y[n]", "initial": "y[0]=1"}, "solution", "k^n"),
        ("solve", {"equation": "y[n] = y[n-1]/2 + x[n]", "input": 3}, "solution", "6 - 3*(1/2)^n"),
        ("inverse_z", {"transform": "3*z/(z-0.5)"}, "sequence", "3*(1/2)^n*u[n]"),
        ("inverse_z", {"transform": "z/(z-k)"}, "sequence", "k^n*u[n]"),
        ("convolution", {"x": "u[k]", "h": "delta[k-1]"}, "sequence", "u[k-1]"),
    ],
)
def test_answers_use_the_problems_index_and_a_lecturers_form(kind, given, answer, text):
    assert solve(kind, **given).answers[answer] == text


@pytest.mark.parametrize(
    ("kind", "given", "present"),
    [
        ("z_transform", {"sequence": "2^n", "sided": "two"}, "roc"),
        ("z_transform", {"sequence": "a^n"}, "transform roc poles zeros"),
        ("z_transform", {"sequence": "a^n", "assume": "|a|<1"}, "transform roc poles zeros dtft"),
        ("z_transform", {"sequence": "a^n + b^n"}, "transform poles zeros"),
        ("z_transform", {"sequence": "delta[n-m]", "sided": "two"}, "transform"),
        ("z_transform", {"sequence": "delta[n-m]", "assume": "m>0"}, "transform roc dtft"),
        ("limits", {"transform": "z/(z-a)"}, "initial"),
        ("limits", {"transform": "z/(z-a)", "assume": "a>1"}, "initial final"),
        ("general_solution", {"equation": "y[n] - y[n-1] = x[n]"}, "characteristic roots homogeneous"),
        ("solve", {"equation": "y[n+1] = (n+1)*y[n]", "initial": "y[0]=1"}, "solution"),
        (
            "solve",
            {"equation": "y[n] - y[n-1] = x[n]", "input": "1"},
            "solution characteristic roots transform",
        ),
    ],
)
def test_an_answer_that_does_not_apply_or_is_not_settled_is_left_out(kind, given, present):
    assert list(solve(kind, **given).answers) == present.split()


@pytest.mark.parametrize(
    ("kind", "given", "reason"),
    [
        ("solve", {"equation": "y[n+1] = y[n]^2", "initial": "y[0]=2"}, "not linear"),
        ("solve", {"equation": "y[n+2] = n*y[n]", "initial": "y[0]=1, y[1]=1"}, "only first-order"),
        ("solve", {"equation": "y[n+2] = y[n]", "initial": "y[0]=1"}, "needs 2 initial values"),
        ("solve", {"equation": "y[n] = y[n-2]", "initial": "y[-2]=1"}, r"Give y\[-1\] too"),
        ("inverse_z", {"transform": "X(z) = z/(z-2), |z|>2"}, "Expected a formula"),
        ("solve", {"equation": "y[n+1] = 2y[n], n >= 5", "initial": "y[0]=1"}, "Leave out the range"),
        ("inverse_z", {"transform": "z/(z-2)^m"}, "only for a whole exponent"),
        ("inverse_z", {"transform": "exp(1/z + 1/z^2)"}, "No inverse"),
        ("solve", {"equation": "y[n+2] = y[n]", "initial": "y[0]=1, y[2]=1"}, "do not fix one solution"),
        ("solve", {"equation": "y[n+1] = y[n]", "initial": "x[0]=1"}, "not an initial value"),
        ("solve", {"equation": "y[n+1] = y[n]", "initial": "y[0]=1, y[0]=2"}, "two different values"),
        ("solve", {"equation": "y[n+1] = y[n] + x[n]"}, 'as "input"'),
        ("solve", {"equation": "y[n+1] = y[n]", "input": "1"}, "needs one other sequence"),
        ("solve", {"equation": "y[n+1] = y[n] + 1/(n+1)", "initial": "y[0]=0"}, "no closed form"),
        ("solve", {"equation": "(n-2)*y[n+1] = y[n]", "initial": "y[0]=1"}, "undefined|does not fix"),
        ("solve", {"equation": "y[2*n] = y[n]"}, "plus or minus a whole number"),
        ("solve", {"equation": "y[n+1] - y[n]"}, "one equals sign"),
        ("solve", {"equation": "p[n+1] = q[n]"}, '"dependent"'),
        ("inverse_z", {"transform": "z/(z^5-z-1)", "roc": "|z|<1/2"}, "no usable closed form"),
        ("inverse_z", {"transform": "z/(z-2)", "roc": "|z|>1"}, "holds the pole 2"),
        ("inverse_z", {"transform": "z/(z-2)", "roc": "3<|z|<1"}, "is empty"),
        ("inverse_z", {"transform": "z/(z-2)", "roc": "z>2"}, "not a region"),
        ("inverse_z", {"transform": "z/(z-a)", "roc": "1<|z|<2"}, '"assume"'),
        ("inverse_z", {"transform": "log(z)"}, "branch cut"),
        ("inverse_z", {"transform": "sqrt(z)"}, "branch cut|No inverse"),
        ("inverse_z", {"transform": "1/(z-z)"}, "undefined"),
        ("z_transform", {"sequence": "1/n"}, "undefined at n = 0"),
        ("z_transform", {"sequence": "tan(n)"}, "No transform is known"),
        ("z_transform", {"sequence": "u[n-m]"}, '"assume"'),
        ("z_transform", {"sequence": "x[n]"}, "unknown sequence"),
        ("z_transform", {"sequence": "1", "sided": "both"}, '"one" or "two"'),
        ("z_transform", {"sequence": "a^n", "assume": "2<a<1"}, '"assume"'),
        ("convolution", {"x": "u[n]", "h": "u[-n]"}, "diverges"),
        ("limits", {"transform": "z^2/(z-1)"}, "does not start at index 0"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_the_reason(kind, given, reason):
    with pytest.raises(GraderError, match=reason):
        solve(kind, **given)


@pytest.mark.parametrize(
    "formula",
    [
        "9^9^9^9",
        "factorial(factorial(100))",
        "(z+1)^9999*(z+2)^9999",
        "1/(z^9999-2)",
        "((z+1)^99)^99",
        "(a+b+c+d+z)^80",
        "exp(exp(exp(exp(9))))",
        "1/(z-1)^300",
        "sqrt(10^5000+1)",
        "binomial(10^9, 10^8)",
    ],
)
def test_oversized_input_is_refused_before_it_is_evaluated(formula):
    with pytest.raises(GraderError, match=r"limit|too large"):
        solve("inverse_z", transform=formula)


def test_reference_solutions_are_sympy_expressions():
    found = solve("solve", equation="y[n+2] = 5*y[n+1] - 6*y[n]", initial="y[0]=0, y[1]=1").expressions
    (n,) = found["solution"].free_symbols
    assert found["solution"] == 3**n - 2**n
    assert found["roots"] == sympy.Tuple(2, 3)


@pytest.mark.parametrize(
    ("kind", "given"),
    [
        ("inverse_z", {"transform": "z/((z-2)*(z-3))"}),
        ("solve", {"equation": "y[n+1] = a*y[n] + 1", "initial": "y[0]=0"}),
        ("general_solution", {"equation": "y[n+1] = 2*y[n] + n"}),
        ("convolution", {"x": "u[n]", "h": "2^n*u[n]"}),
    ],
)
def test_a_slip_in_the_partial_fractions_is_never_given_out(monkeypatch, kind, given):
    honest = expansion.Pole.modes
    monkeypatch.setattr(
        expansion.Pole, "modes", lambda pole: honest(pole).scaled(1 + sympy.Rational(1, 10**30))
    )
    with pytest.raises(Unsolvable, match="could not be confirmed"):
        solve(kind, **given)


def test_a_slip_in_the_table_is_never_given_out(monkeypatch):
    honest = transform.mode_transform
    monkeypatch.setattr(transform, "mode_transform", lambda mode: honest(mode).delayed(1))
    with pytest.raises(Unsolvable, match="could not be confirmed"):
        solve("z_transform", sequence="n*2^n")


@pytest.mark.parametrize("region", ["|z|>3", "|z|>1", "|z|<2", "2<|z|<5"])
def test_a_wrong_region_is_not_confirmed(region):
    given = Givens(KINDS["z_transform"], {"sequence": "2^n*u[n]"})
    with pytest.raises(Unsolvable):
        confirm.confirm_pair(
            parse("2^n*u[n]"), parse("z/(z-2)"), Region.from_tree(parse(region)), given, whole=True
        )


@pytest.mark.parametrize(("initial", "settles", "final"), [(2, False, 0), (1, True, 0)])
def test_wrong_limits_are_not_confirmed(initial, settles, final):
    given = Givens(KINDS["limits"], {"transform": "z/(z+1)"})
    with pytest.raises(Unsolvable):
        confirm.confirm_limits(
            given.tree("transform"), sympy.Integer(initial), settles, sympy.Integer(final), given
        )


@pytest.mark.parametrize(("debug", "tracebacks"), [("", 0), ("1", 1)])
def test_a_fault_of_ours_becomes_a_refusal(monkeypatch, caplog, debug, tracebacks):
    monkeypatch.setenv("GRADER_DEBUG", debug)
    monkeypatch.setattr(initial_value, "starting_values", lambda *_: 1 // 0)
    for _ in range(2):
        with pytest.raises(Unsolvable, match=r"fault in zgrader.*GRADER_DEBUG=1"):
            solve("solve", equation="y[n+1] = y[n]")
    assert caplog.text.count("ZeroDivisionError") == tracebacks


@pytest.mark.parametrize("letter", "tmi")
def test_any_letter_can_be_the_index(letter):
    equation = f"y[{letter}+1] = -y[{letter}]"
    part = solve("solve", equation=equation, initial="y[0]=1").parts["solution"]
    typed = (f"cos(pi*{letter})", f"(-1)^{letter} + delta[{letter}-40]")
    assert [verdict(part, each) for each in typed] == ["correct", "incorrect"]
    assert (
        verdict(solve("general_solution", equation=equation).parts["general"], f"A*cos(pi*{letter})")
        == "correct"
    )


def test_a_shift_stays_a_whole_number_in_every_answer():
    solution = solve("z_transform", sequence="u[n] - u[n-N]", assume="N positive, N integer")
    assert "$N$ is an integer" in solution.statement
    assert verdict(solution.parts["dtft"], "(1 - exp(j*Omega)^(-N))/(1 - exp(-j*Omega))") == "correct"


@pytest.mark.parametrize(
    ("kind", "given", "answer", "truth"),
    [
        ("general_solution", {"equation": "y[n+1] - y[n]/E = cos(1)"}, "particular", "cos(1)*E/(E-1)"),
        ("solve", {"equation": "y[n+2] + y[n+1] + 0*y[n] = 2"}, "solution", "1 + (-1)^n"),
        ("solve", {"equation": "y[n] = 2", "initial": "y[-1]=1"}, "solution", "2"),
    ],
)
def test_degenerate_equations(kind, given, answer, truth):
    solution = solve(kind, **given)
    assert verdict(solution.parts[answer], truth) == "correct"
    assert solution.steps()


@pytest.mark.parametrize("angle", ["pi/10", "3*pi/20", "7*pi/30", "2*pi/5"])
def test_ordinary_angles_stay_as_angles(angle):
    solution = solve("solve", equation=f"y[n] = y[n-1]/2 + sin({angle}*n)").answers["solution"]
    assert f"cos({angle})" in solution
    assert "sqrt" not in solution


def test_the_algebra_of_one_problem_is_limited(monkeypatch):
    monkeypatch.setattr(effort, "_ALLOWANCE", 300)
    with pytest.raises(Unsolvable, match="too large to work through"):
        solve("solve", equation="y[n+1] = q*y[n] + n^9*cos(w*n)")


def test_a_refusal_does_not_depend_on_what_was_solved_before(monkeypatch):
    equation = "y[n+1] = q*y[n] + n*cos(w*n)"
    assert solve("solve", equation=equation).answers
    monkeypatch.setattr(effort, "_ALLOWANCE", 150)
    with pytest.raises(Unsolvable, match="too large to work through"):
        solve("solve", equation=equation)


@pytest.mark.parametrize("kind", ["solve", "iterate"])
def test_a_past_that_is_given_in_part_was_at_rest_before_and_the_statement_says_so(kind):
    given = {"equation": "y[n] = y[n-1] + 2*y[n-2] - 2*y[n-3] + x[n]", "input": "n"}
    short, full = (solve(kind, **given, initial=past) for past in ("y[-1]=2", "y[-1]=2, y[-2]=0, y[-3]=0"))
    assert short.answers == full.answers
    assert short.statement == full.statement


@pytest.mark.parametrize(
    ("kind", "name", "right", "wrong"),
    [
        ("system", "stable", "unstable", "stable"),
        ("system", "causal", "causal", "non-causal"),
        ("classify", "recursive", "recursive", "non-recursive"),
        ("classify", "constant_coefficients", "constant coefficients", "no"),
    ],
)
def test_the_property_itself_answers_a_question_of_yes_or_no(kind, name, right, wrong):
    part = solve(kind, equation="y[n] = 2*y[n-1] + x[n]").parts[name]
    assert [verdict(part, right), verdict(part, wrong)] == ["correct", "incorrect"]

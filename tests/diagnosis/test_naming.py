import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from grader.diagnosis import (
    TITLES,
    Diagnosis,
    Unsettled,
    diagnose,
    first_wrong_line,
    follows_from,
    mistakes,
    naming,
)
from grader.diagnosis.case import Case
from grader.diagnosis.catalog import MISTAKES
from grader.diagnosis.study import study_of
from grader.exercises.variant import WrongAnswer
from grader.notation import prose
from tests.diagnosis.problems import SPECS, diagnosed, part_of, problem, rows, verdict_on

NAMED = rows("""
spaced : transfer : (1 - 2/z + 4/z^2)/(1 + 1/(2z)) : feedback-sign
alternating : solution : 2^n - -3^n : base-without-brackets
alternating : solution : y[k] = 2^k - (-3^k) : base-without-brackets
alternating : solution : 2^n - 3^n : pole-sign
settling : solution : 16 - 15*3/4^n : base-without-brackets
settling : solution : 16u[n] - 15*3/4^n*u[n] : base-without-brackets
bases : answer : -3/4^n + 5*-2/3^n + -2^n : base-without-brackets
bases : answer : (-3/4)^n + 5(-0.667^n) + (-2)^n : base-without-brackets
general-bases : general : A*-3^n + 3*2/3^n : base-without-brackets
general-bases : particular : 3*2/3^n : base-without-brackets
distinct : solution : 2*(-2)^n + 5*3^n : pole-sign
distinct : solution : 40*(-2)^n - 33*(-3)^n : pole-sign
distinct : solution : y[n] = 5(2)^n + 2(3)^n : weights-swapped
distinct : solution : 2^n + 5*3^(n-1) : index-off-by-one
distinct : solution : 5*3^n : missing-mode
distinct : solution : 7*3^n : missing-mode
inverse : sequence : -(2*2^n + 5*3^n)u[-n-1] : wrong-side
ramp : transform : 3z/(z-3) : repeated-root-without-n
distinct : solution : 11*2^n - 4*3^n : wrong-weights
distinct : solution : 2*2^n + 5*3^n + 7^n : extra-mode
distinct : solution : -2*2^n - 5*3^n : overall-sign
distinct : solution : 50*2^n - 31*3^n : initial-values-swapped
distinct : roots : -2, -3 : pole-sign
distinct : roots : 0.5, 0.333 : reciprocal-pole
distinct : roots : 4, 6 : roots-not-halved
distinct : roots : 3 : missing-root
distinct : characteristic : r^2 + 5r + 6 = 0 : term-sign
distinct : characteristic : 6r^2 - 5r + 1 = 0 : coefficients-reversed
forced : transform : 6z/((z-4)(z-2)(z-3)) : initial-terms-dropped
forced : solution : 3*4^n - 6*3^n + 3*2^n : initial-terms-dropped
forced : transform : (6z/(z-4) - z^2)/(z^2-5z+6) : initial-terms-sign
forced : transform : (6z/(z-4) + z)/(z^2-5z+6) : initial-terms-power
forced : solution : 3*3^n - 2*2^n : no-particular
forced : solution : 3*3^n - 2*2^n + 3*4^n : constants-fitted-early
forced : solution : 6*4^n - 9*3^n + 4*2^n : forcing-as-particular
repeated : solution : 7*3^n : repeated-root-without-n
repeated : roots : 3 : multiplicity-lost
resonant : solution : 11*2^n : resonance-missed
complex : solution : 2^k*(sqrt(3)*cos(pi*k/3) + sin(pi*k/3)) : sine-cosine-swapped
complex : solution : cos(pi*n/3) + 1.73*sin(pi*n/3) : modulus-wrong
complex : solution : 2^(k+1)*cos(pi*k/3 - pi/3) + 5 : extra-mode
complex : roots : 1 + j*sqrt(3) : conjugate-missing
delayed : zero_input : 6 + 2*(1/3)^n : other-response
delayed : zero_input : 12*(1/3)^n : index-off-by-one
symbolic : solution : c*a^n : no-particular
general : general : A*2^n + B*3^n : no-particular
general : general : A*2^n + B*3^n + C*4^n : constant-on-particular
general : general : A*2^n + B*3^n + 5*4^n : wrong-weights
general : homogeneous : A*(2^n + 3^n) : constants-missing
general : homogeneous : A*3^n : missing-mode
general : particular : 6*4^n : forcing-as-particular
general-double : homogeneous : A*3^n + B*3^n : repeated-root-without-n
general-double : characteristic : r^2 - 6r + 9 = 8 : forcing-in-characteristic
general-resonant : general : A*2^n + B*3^n + 2^n : resonance-missed
general-resonant : general : A*2^n + B*3^n : no-particular
general-resonant : particular : 2^n/2 : resonance-missed
general-complex : general : A*cos(pi*n/2 + phi) : modulus-wrong
inverse : sequence : 4*2^n + 15*3^n : expanded-without-dividing
inverse : partial_fractions : 2/(z-2) + 5/(z-3) : factor-z
inverse : partial_fractions : z*(7*z-16)/((z-2)*(z-3)) : wrong-form
inverse : values : 7, 20, 58, 170, 502 : slip-carried-on
double-pole : sequence : 5*n*3^n : ramp-factor
double-pole : sequence : 5*3^n : repeated-root-without-n
late : sequence : 4*3^n : delay-dropped
late : sequence : 4*3^n*u[n-3] : only-step-shifted
late : sequence : 4*3^(n-3) : missing-step
late : sequence : 4*3^(n-2)*u[n-2] : index-off-by-one
improper : sequence : 3^n : missing-impulse
ring : sequence : (1/2)^n*u[n] + 4*3^n*u[n] : wrong-side
ring : sequence : (1/2)^n*u[n] + 4*3^n*u[-n-1] : left-sided-minus
left : sequence : 4^n*u[-n-1] : left-sided-minus
left : sequence : 4^n*u[n] : wrong-side
left : sequence : -4^n*u[-n] : index-off-by-one
ramp : transform : z/(z-3)^2 : ramp-factor
letter : transform : z/(z-a)^2 : ramp-factor
geometric : transform : z/(z+a) : pole-sign
geometric : transform : 1/(z-a) : factor-z
letter : roc : |z| < a : wrong-side
wave : transform : (z - cos(w))/(z^2 - 2z cos(w) + 1) : factor-z
two-terms : transform : 2z/(z-1/2) + 5z/(z-3) : pole-sign
two-terms : roc : |z| > 1/2 : region-wrong-pole
two-terms : roc : |z| > -3 : region-signed-radius
two-terms : roc : |z| >= 3 : boundary-included
shifted : transform : z^-3 * z/(z-2) : only-step-shifted
shifted : transform : 8z^4/(z-2) : delay-direction
pulse : transform : 1 + 1/z + 1/z^2 + 1/z^3 + 1/z^4 : index-off-by-one
pulse : roc : all z : origin-overlooked
two-sided : transform : z/(z-1/2) + z/(z-3) : left-sided-minus
two-sided : roc : |z| < 3 : region-one-bound
system : transfer : (1+3/z)/(1 + 1/(4z) + 1/(8z^2)) : feedback-sign
system : transfer : (1 - 1/(4z) - 1/(8z^2))/(1+3/z) : transfer-inverted
system : poles : 0, -3 : poles-zeros-swapped
system : zeros : -3 : origin-overlooked
system : zeros : 0, 3 : zero-sign
system : stable : no : stability-from-zeros
gain : stable_if : K < 3 : range-one-bound
cancelling : poles : 2, -3 : cancelled-root-listed
cancelling : stable : yes : stability-without-modulus
edge : stable : yes : unit-circle-pole
region : stable : no : region-ignored
filter : response : 3/(1 - e^(jw)/2) : exponent-sign
filter : gain_at : 12 : gain-squared
filter : gain_at : 3.5 : more-digits
filter : gain_db_at : 5.40 : decibel-formula
filter : phase_at : 5*pi/6 : phase-quadrant
filter : phase_at : -30 : degrees-for-radians
filter : filter_type : high-pass : band-mirrored
diagram : equation : y[n] = -y[n-1]/2 + y[n-2]/3 + 2x[n] + 5x[n-1] + x[n-2] : feedback-sign
convolution : sequence : delta[n] + 6*delta[n-1] : pointwise-product
convolution : sequence : 3*2^n*u[n] + 2^(n-1)*u[n-1] : convolution-not-flipped
limits : final : -7 : final-value-misapplied
decaying : final : 2 : final-value-factor
decaying : final : 1 : limit-wrong-point
sampling : samples : exp(-20n) : sampling-period
ode : equation : y[n+1] - y[n] + 3y[n] = 2x[n] : step-size-dropped
ode : equation : 10(y[n] - y[n-1]) + 3y[n] = 2x[n] : backward-difference
rewrite : equation : (n+2)y[n+2] - 3y[n] = n^2 : forcing-not-shifted
rewrite : equation : n y[n+2] - 3y[n] = (n+2)^2 : coefficient-not-shifted
rewrite : equation : (n+2)y[n+2] - 3y[n] = (n-2)^2 : shift-direction
iterate : values : -1, 15, -16, 64 : slip-carried-on
iterate : values : 4, -1, 14, -15 : index-off-by-one
iterate : values : 1, 14, -7, 54 : forcing-index
iterate : values : -1, 13, -16, 55 : forcing-dropped
iterate : values : 0, 1, 1, 5 : initial-values-ignored
quotient : values : 2, 5/2, 14/5, 45/14 : slip-carried-on
linear : order : 3 : order-counts-terms
linear : order : 1 : order-from-one-index
linear : linear : non-linear : index-taken-for-nonlinear
linear : homogeneous : homogeneous : forcing-overlooked
linear : constant_coefficients : no : forcing-taken-for-coefficient
linear : dependent : n : variables-swapped
nonlinear : order : 7 : order-from-input
nonlinear : linear : linear : nonlinear-term-missed
unforced : homogeneous : inhomogeneous : term-taken-for-forcing
unforced : constant_coefficients : yes : varying-coefficient-missed
taps : recursive : yes : input-taken-for-recursion
verify : satisfies : yes : checked-one-index
fit : constants : 4 : constants-fitted-early
fit : constants : 3.5 : initial-index
""")


@pytest.mark.parametrize(("name", "label", "typed", "code"), NAMED)
def test_a_mistake_is_named_without_giving_the_key_away(name, label, typed, code):
    found = diagnosed(name, label, typed)
    assert found is not None
    assert (found.code, found.credit) == (code, 0)
    part = part_of(name, label)
    for formula in prose.formulas(found.message):
        assert prose.read_formula(formula) is not None, formula
        if part.key.check in ("sequence", "expression", "equation", "roc", "general_solution"):
            assert verdict_on(part, formula).verdict != "correct"


def test_clues_rule_out_no_mistake_that_fits(monkeypatch):
    def every_fit():
        for name, label, typed, _ in NAMED:
            task = study_of(problem(name)).task(part_of(name, label))
            yield naming.fits(Case(task, task.read(typed), task.verdict(typed)))

    with_clues = list(every_fit())
    monkeypatch.setattr(mistakes, "_CLUES", {})
    assert list(every_fit()) == with_clues


def test_every_code_has_an_example_and_a_row_in_the_docs():
    assert set(MISTAKES) - {row[3] for row in NAMED} == {"not-exact"}
    page = (Path(__file__).parents[2] / "docs" / "diagnosis.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `([a-z-]+)` \| (\w+) \|", page, re.MULTILINE)
    assert dict(listed) == {code: mistake.claim.value for code, mistake in MISTAKES.items()}
    assert set(MISTAKES) < set(TITLES)


@pytest.mark.parametrize(
    ("name", "label", "typed", "said"),
    rows("""
distinct : solution : 7 + 12*n : has the right initial values, but it does not satisfy the equation at $n = 0$
distinct : solution : 7^n + n : Your formula does not satisfy the equation
varying : solution : 2*n! : satisfies the equation, but $y[0]$ should be $3$
forced : transform : z^3/((z-2)(z-3)(z-4)) : Your poles are right
inverse : sequence : 11*5^n - 1 : no term in $5^n$
iterate : values : -1, 15, -15, 60 : All the other values are right
inverse : sequence : 9*3^n : but the right answer has more
nonlinear : order : 9 : highest argument
"""),
)
def test_where_nothing_fits_only_facts_are_stated(name, label, typed, said):
    found = diagnosed(name, label, typed)
    assert found.code == ""
    assert said in found.message


@pytest.mark.parametrize(
    ("name", "label", "typed"),
    rows("""
alternating : solution : 2^n - -4^n
alternating : solution : 3*2^n - -3^n
settling : solution : 16 - 14*3/4^n
settling : solution : 16 - 15*3/4^n + delta[n-50]/10^15
distinct : solution : 2*2^n + 5*-(-3)^n
bases : answer : (-2)^n + 5*(-2/3)^n - (3/4)^n
"""),
)
def test_brackets_are_blamed_only_if_they_make_the_answer_right(name, label, typed):
    found = diagnosed(name, label, typed)
    assert found is None or found.code != "base-without-brackets"


def test_wrong_weights_say_which_initial_value_is_missed():
    message = diagnosed("distinct", "solution", "11*2^n - 4*3^n").message
    assert "satisfies the equation, but $y[1]$ should be $19$" in message


def test_no_cause_is_claimed_where_two_fit_equally():
    # 3 is the number of terms in y, and also the highest shift.
    assert diagnosed("nonlinear", "order", "3").code == ""


def with_wrong(part, *texts):
    wrong = tuple(
        WrongAnswer(text, f"About {k}.", f"own-{k}", Fraction(1, 2)) for k, text in enumerate(texts)
    )
    return replace(part, wrong_answers=wrong)


@pytest.mark.parametrize(
    ("name", "label", "authors", "typed", "is_same"),
    [
        ("distinct", "solution", "5*3^n", "15*3^(n-1)", True),
        ("distinct", "solution", "5*3^n", "4*3^n", False),
        ("general", "particular", "6*4^n", "24*4^(n-1)", True),
        ("general", "particular", "6*4^n", "7*4^n", False),
        ("inverse", "partial_fractions", "z/(z-2) + z/(z-3)", "z/(z-3) + z/(z-2)", True),
        ("inverse", "partial_fractions", "z/(z-2) + z/(z-3)", "z*(2z-5)/((z-3)(z-2))", False),
        ("inverse", "partial_fractions", "z*(2*z-5)/((z-3)*(z-2))", "(2z^2-5z)/(z^2-5z+6)", True),
        ("linear", "linear", "nonlinear", "Non-linear", True),
    ],
)
def test_an_authors_wrong_answer_comes_first_with_its_credit(name, label, authors, typed, is_same):
    part = with_wrong(part_of(name, label), authors)
    found = diagnose(problem(name), part, typed, verdict_on(part, typed))
    assert (found == Diagnosis("own-0", "About 0.", Fraction(1, 2))) == is_same


def test_only_an_incorrect_answer_is_diagnosed():
    part = part_of("distinct", "solution")
    for typed in (part.key.text, "", "2^(n"):
        assert diagnose(problem("distinct"), part, typed, verdict_on(part, typed)) is None


ODD = [
    *("0", "1/0", "none", "inf", "10^9999", "1e-300", "j", "empty", "0 = 0", "y[n] = y[n]", "y[n+9999] = 1"),
    *("u[n-9999]", "n!", "(10^200)^n", "n^9999", "0^n", "1/n", "z^9999", "1/(z^9+z+pi)", "exp(1/z)", "|z|>0"),
    *("C1*C2*n^C1", "r^99 = 1", "1e200, 1e-200, 0, 0", "0, 0, 0, 0", "|z|<1 or |z|>2", "y[n^2] = y[2n]"),
]


@pytest.mark.parametrize("name", {kind: name for name, (kind, _) in reversed(SPECS.items())}.values())
def test_odd_answers_meet_no_fault(name):
    whole = problem(name)
    for part in whole.parts:
        for typed in ODD:
            verdict = verdict_on(part, typed)
            if verdict.verdict == "incorrect":
                found = diagnose(whole, part, typed, verdict)
                assert found is None or (found.message and found.credit == 0)
                earlier = {other.label: typed for other in whole.parts}
                with suppress(Unsettled):
                    assert follows_from(whole, part, typed, earlier) == () or part.name == "standard"
        assert first_wrong_line(whole, part, [*ODD[::4], part.key.text]) != len(ODD[::4])


def test_a_fault_of_our_own_is_raised_for_marking_to_weigh(monkeypatch):
    monkeypatch.setattr(naming, "fits", lambda case: {}["bug"])
    with pytest.raises(KeyError):
        diagnosed("distinct", "solution", "5*3^n")


def test_sympy_is_not_needed():
    script = """
import sys
from fractions import Fraction
from grader.checking import check
from grader.diagnosis import diagnose
from grader.exercises.variant import Part, Problem
from grader.problems.model import Answer
part = Part("1", "sequence", Answer("2^n", "sequence"), Fraction(1))
problem = Problem(1, "", "inverse_z", "", {"transform": "z/(z-2)"}, {}, "", (part,))
print(diagnose(problem, part, "(-2)^n", check("(-2)^n", "2^n")).code, "sympy" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["pole-sign", "False"]

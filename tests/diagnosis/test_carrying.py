from dataclasses import replace

import pytest

from grader.diagnosis import Unsettled, follows_from
from grader.diagnosis.study import study_of
from tests.diagnosis.problems import part_of, problem, rows, verdict_on

FOLLOWING = rows("""
distinct : characteristic : r^2 + 5r + 6 = 0 : roots : -2, -3
distinct : characteristic : r^2 - 5r + 3 = 0 : roots : 4.30, 0.697
distinct : characteristic : r^2 + 5r + 6 = 0 : solution : 40*(-2)^n - 33*(-3)^n
distinct : roots : 1, 4 : solution : 3 + 4*4^n
distinct : roots : 2, 2 : solution : (7 + 5n/2)*2^n
distinct : roots : ±j : solution : 7cos(pi n/2) + 19 sin(pi n/2)
distinct : transform : z/((z-2)(z-3)) : solution : 3^n - 2^n
forced : roots : 1, 2 : solution : 3*4^n + 3 - 5*2^n
forced : roots : 1, 2 : solution : 4^n - 1 + 2^n
repeated : roots : 1, 3 : solution : 19/2*3^n - 15/2
complex : roots : 2j, -2j : solution : 2^k*(cos(pi k/2) + 2 sin(pi k/2))
delayed : zero_input : 12*(1/3)^n : solution : 6 + 10*(1/3)^n
symbolic : roots : -a : solution : (c - b/(1+a))*(-a)^n + b/(1+a)
short-past : roots : 1, 4 : solution : (32*4^n - 2)/3
general : roots : -2, -3 : homogeneous : A(-2)^n + B(-3)^n
general : roots : -2, -3 : general : A(-2)^n + B(-3)^n + 3*4^n
general : roots : -2, -3 : general : A(-2)^n + B(-3)^n + 4^n/7
general : roots : 5, 5 : homogeneous : (A + B n)5^n
general : particular : 6*4^n : general : C1*2^n + C2*3^n + 6*4^n
general : homogeneous : A + B*5^n : general : C1 + C2*5^n + 3*4^n
general-complex : roots : 2j, -2j : general : A*2^n*cos(pi*n/2 + phi)
inverse : partial_fractions : 3z/(z-2) + 4z/(z-3) : sequence : 3*2^n + 4*3^n
inverse : partial_fractions : 2/(z-2) + 5/(z-3) : sequence : (2^n + 5*3^(n-1))u[n-1]
inverse : partial_fractions : z/(z-2) + z/(z-3) : values : 2, 5, 13, 35, 97
inverse : poles : -2, -3 : sequence : 37*(-3)^n - 30*(-2)^n
ring : partial_fractions : 2z/(z-1/2) + z/(z-3) : sequence : 2(1/2)^n u[n] - 3^n u[-n-1]
two-terms : transform : 2z/(z-1/2) + 5z/(z-4) : poles : 1/2, 4
two-terms : transform : 2z/(z-1/2) + 5z/(z-4) : zeros : 0, 3/2
two-terms : transform : 2z/(z-1/2) + 5z/(z-4) : roc : |z| > 4
two-terms : poles : 1/2, 5 : roc : |z| > 5
two-sided : transform : z/(z-1/4) - z/(z-2) : roc : 1/4 < |z| < 2
letter : transform : z/(z-2a)^2 : roc : |z| > 2a
system : transfer : z(z+3)/((z-2)(z+4)) : poles : 2, -4
system : transfer : z(z+3)/((z-2)(z+4)) : stable : no
system : poles : 2, -4 : stable : no
system : poles : 1, 1/2 : stability : marginally stable
system : transfer : z^2/((z-1/2)(z+1/2)) : impulse_response : ((1/2)^n + (-1/2)^n)/2
system : transfer : z^2/((z-1/2)(z+1/2)) : step_response : 4/3 - (1/2)^n/2 + (-1/2)^n/6
system : transfer : z^2/((z-1/2)(z+1/2)) : response_transform : z^3/((z^2-1/4)(z-1/3))
system : transfer : z^2/((z-1/2)(z+1/2)) : equation : y[n] = y[n-2]/4 + x[n]
gain : poles : K + 2 : stable_if : -3 < K < -1
gain : transfer : z/(z + 2K) : stable_if : |K| < 1/2
filter : response : 3/(1 + e^(-jw)/2) : dc_gain : 2
filter : response : 3/(1 + e^(-jw)/2) : gain_at : 2.27
filter : response : 3/(1 + e^(-jw)/2) : magnitude : 6/sqrt(5 + 4cos(w))
filter : response : 3/(1 + e^(-jw)/2) : filter_type : highpass
filter : gain_at : 10 : gain_db_at : 20
sampling : samples : exp(-2n) : transform : z/(z - exp(-2))
sampling : transform : z/(z - 1/4) : response : 2(1/2)^n - (1/4)^n
rewrite : equation : (n+2)y[n+2] = 3y[n] + n^2 : standard : (n+2)y[n+2] - 3y[n] = n^2
distinct : characteristic : r^2 - 5r + 3 = 0 : roots : 4.31, 0.698
distinct : roots : 1, 7 : solution : 5 + 2*7^n
distinct : roots : 1, 8 : solution : 5.28 + 1.72*8^n
distinct : characteristic : r^2 - 5r + 3 = 0 : solution : 3.91*4.31^n + 3.09*0.697^n
distinct : roots : 1 + sqrt(2), 1 - sqrt(2) : solution : 7.75*(1 + sqrt(2))^n - 0.742*(1 - sqrt(2))^n
distinct : transform : z/(z - 0.333) + z/(z - 2) : solution : (1/3)^n + 2^n
distinct : transform : z/(z - 1/3) + z/(z - 2) : solution : 0.334^n + 2^n
distinct : roots : 1 + sqrt(2), 1 - sqrt(2) : solution : 7.74265*2.42^n - 0.743*(-0.414213)^n
filter : gain_at : 2.27 : gain_db_at : 7.11
general : roots : sqrt(2), 5 : homogeneous : A*1.42^n + B*5^n
two-terms : poles : 1/2, sqrt(30) : roc : |z| > 5.47
inverse : poles : 1/3, 2 : partial_fractions : 8.20z/(z - 0.333) - 1.20z/(z - 2)
gain : transfer : z/(z + 3K) : stable_if : |K| < 0.333
filter : response : 3/(1 + e^(-jw)/2) : gain_at : 2.26
""")

NOT_FOLLOWING = rows("""
distinct : roots : 1, 4 : solution : 4 + 3*4^n
distinct : roots : 1, 4 : solution : (3 + 4*4^n)*(1 - u[n-40])
distinct : roots : 1, 4 : solution : 3 + 4*4^n + delta[n-90]
distinct : roots : 0, 0 : solution : 7*delta[n] + 19*delta[n-1]
distinct : roots : 2 : solution : 7*2^n
distinct : roots : 2, 2 : solution : 7*2^n
distinct : transform : 0 : solution : 0
distinct : transform : 1 : solution : delta[n]
distinct : transform : z/(z-2) : solution : 2^n
distinct : characteristic : r - 1 = 0 : roots : 1
distinct : characteristic : r^2 - 5r + 3 = 0 : roots : 4.3, 0.7
resonant : transform : z/(z-1) : solution : 1
complex : roots : 2j, -2j : solution : (1/2 - j)*(2j)^k + (1/2 + j)*(-2j)^k + 1
general : roots : 5 : homogeneous : A*5^n
general : roots : 5, 5 : homogeneous : A*5^n + B*5^n
general : roots : 1, 5 : homogeneous : (A + B)*(1 + 5^n)
general : roots : 1, 5 : general : A + B*5^n
general : particular : 0 : general : A*2^n + B*3^n
inverse : poles : -2, -3 : partial_fractions : z(7z-16)/((z+2)(z+3))
inverse : partial_fractions : z*(7*z-16)/((z-2)*(z-3)) : sequence : 2^n + 3^n
two-terms : transform : 1 : roc : all z
two-terms : transform : 2z/(z-1/2) + 5z/(z-4) : roc : |z| >= 4
two-terms : transform : 2z/(z-1/2) + 5z/(z-4) : roc : |z| < 4
system : transfer : 3 : poles : none
system : poles : 1/2, 1/3 : stable : no
system : zeros : 2, 3 : stable : no
system : zeros : 2, 3 : poles : 2, 3
gain : poles : K + 2 : stable_if : -3 <= K <= -1
gain : poles : K + 2 : stable_if : -2 < K < -1
filter : response : 2 : dc_gain : 2
filter : gain_at : 1 : gain_db_at : 0
rewrite : equation : (n+2)y[n+2] = 3y[n] + n^2 : standard : (n+2)y[n+2] = 3y[n] + n^2
distinct : characteristic : r^2 - 5r + 3 = 0 : roots : 4.30, 0.699
distinct : roots : 1, 4 : solution : 3.02 + 4*4^n
distinct : roots : 1, 4 : solution : 3.01 + 4*4^n
distinct : roots : 1, 4 : solution : 3*1.00^n + 401/100*4^n
distinct : characteristic : r^2 - 5r + 3 = 0 : solution : 3.94*4.30^n + 3.08*0.697^n
distinct : roots : 1 + sqrt(2), 1 - sqrt(2) : solution : 7.74*(1 + sqrt(2))^n - 0.746*(1 - sqrt(2))^n
distinct : transform : z/(z - 0.333) + z/(z - 2) : solution : 0.336^n + 2^n
distinct : transform : z/(z - 1.06) + z/(z - 2) : solution : 1.07^n + 2^n
two-terms : poles : 1/2, sqrt(30) : roc : |z| > 5.46
gain : transfer : z/(z + 3K) : stable_if : |K| < 0.335
filter : response : 3/(1 + e^(-jw)/2) : gain_at : 2.28
""")


def followed(name, earlier, label, typed):
    for other, text in {**earlier, label: typed}.items():
        assert verdict_on(part_of(name, other), text).verdict == "incorrect", other
    return follows_from(problem(name), part_of(name, label), typed, earlier)


@pytest.mark.parametrize(("name", "source", "earlier", "label", "typed"), FOLLOWING)
def test_an_answer_follows_from_an_earlier_error(name, source, earlier, label, typed):
    assert followed(name, {source: earlier}, label, typed) == (source,)


@pytest.mark.parametrize(("name", "source", "earlier", "label", "typed"), NOT_FOLLOWING)
def test_no_credit_for_a_new_error_or_a_trivial_step(name, source, earlier, label, typed):
    assert followed(name, {source: earlier}, label, typed) == ()


# `#` is 1 in the answer that follows.
BY_A_HAIR = rows("""
distinct : roots : 1, 4 : solution : 3 + #*4*4^n
distinct : characteristic : r^2 + 5r + 6 = 0 : roots : -2, -3*#
distinct : characteristic : r^2 - 5r + 3 = 0 : roots : (5 + #*sqrt(13))/2, (5 - sqrt(13))/2
distinct : roots : sqrt(7), -sqrt(7) : solution : sqrt(7)^n*(7 + 19/sqrt(7) + #*(7 - 19/sqrt(7))*(-1)^n)/2
inverse : poles : -2, -3 : partial_fractions : 37z/(z+3) - #*30z/(z+2)
inverse : partial_fractions : z/(z-2) + z/(z-300) : values : 2, 302, 90004, 27000008, #*8100000016
symbolic : roots : -a : solution : (c - b/(1+a))*(-a)^n + #*b/(1+a)
general : roots : pi, 5 : homogeneous : A*(#*pi)^n + B*5^n
two-terms : poles : 1/2, sqrt(30) : roc : |z| > #*sqrt(30)
letter : transform : z/(z-2a)^2 : roc : |z| > #*2a
system : transfer : z^2/(z^2 - 1/pi) : equation : y[n] = #*y[n-2]/pi + x[n]
system : transfer : z^3/((z - 1/e)^2*(z + 1/e)) : poles : 1/e, #/e, -1/e
system : transfer : z^2/(z - 1/e)^2 : step_response : (e^2 - (n*(e-1) + 2e - 1)*e^(-n))*#/(e-1)^2
gain : transfer : z/(z + 2K) : stable_if : |K| < #/2
filter : response : 3/(1 + e^(-jw)/2) : gain_at : #*6/sqrt(7)
filter : response : 3/(1 + e^(-jw)/2) : magnitude : 6/sqrt(5 + #*4cos(w))
filter : gain_at : 3 : gain_db_at : #*20*log10(3)
sampling : samples : exp(-2n) : transform : z/(z - #*exp(-2))
rewrite : equation : (n+2)y[n+2] = 3y[n] + n^2 : standard : (n+2)y[n+2] - #*3y[n] = n^2
""")


@pytest.mark.parametrize(("name", "source", "earlier", "label", "typed"), BY_A_HAIR)
def test_agreeing_digits_are_not_enough(name, source, earlier, label, typed):
    assert followed(name, {source: earlier}, label, typed.replace("#", "(1)")) == (source,)
    assert followed(name, {source: earlier}, label, typed.replace("#", "(1 + 10^-30)")) == ()


def test_a_pole_is_on_the_unit_circle_only_if_it_is_exactly():
    assert followed("system", {"poles": "1 - 10^-30, 1/2"}, "stability", "marginal") == ()
    assert followed("system", {"poles": "1 + 10^-30, 1/2"}, "stability", "unstable") == ("poles",)


def test_a_number_is_not_taken_for_a_parameter():
    whole = problem("geometric")
    (value,) = study_of(whole).setting.values.values()
    assert followed("geometric", {"transform": "z/(z + a)"}, "poles", f"-{value}") == ()


def test_a_modulus_that_the_step_brings_in_is_needed():
    earlier = {"response": "1 + 2cos(w)"}
    assert followed("filter", earlier, "magnitude", "|1 + 2cos(w)|") == ("response",)
    assert followed("filter", earlier, "magnitude", "1 + 2cos(w)") == ()


def test_what_cannot_be_settled_is_not_refused():
    earlier = {"transform": "z/(z-1) + z/(z-4) + " + " + ".join(f"0.0{k}1" for k in range(10, 60))}
    with pytest.raises(Unsettled):
        follows_from(problem("distinct"), part_of("distinct", "solution"), "1 + 4^n + 2*delta[n]", earlier)


@pytest.mark.parametrize(
    ("options", "typed", "follows"),
    [
        ({"exact": True}, "2.27", False),
        ({"tolerance": 0.05}, "2.2", True),
        ({"tolerance": 0.05}, "2.1", False),
    ],
)
def test_the_part_keeps_its_own_rule_for_rounding(options, typed, follows):
    part = part_of("filter", "gain_at")
    part = replace(part, key=replace(part.key, options={**part.key.options, **options}))
    assert bool(follows_from(problem("filter"), part, typed, {"response": "3/(1 + e^(-jw)/2)"})) is follows


def test_an_answer_follows_from_two_errors():
    earlier = {"roots": "1, 5", "particular": "6*4^n"}
    assert followed("general", earlier, "general", "A + B*5^n + 6*4^n") == ("roots", "particular")
    earlier = {"zero_input": "(1/3)^n", "zero_state": "5 - (1/3)^n/2"}
    assert followed("delayed", earlier, "solution", "5 + (1/3)^n/2") == ("zero_input", "zero_state")


def test_a_choice_must_agree_with_the_latest_answer():
    earlier = {"transfer": "z^2/((z-2)(z+4))", "poles": "1/2, 1/4"}
    assert followed("system", earlier, "stable", "no") == ()

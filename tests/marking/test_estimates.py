import pytest

from grader.discrete.numeric import approximate
from grader.marking.estimates import estimates
from grader.notation import parse


@pytest.mark.parametrize(
    "text",
    [
        "3*(-2)^n - (1/3)^(n-1)*u[n-1] + 0.5*delta[n+1]",
        "sqrt(2)^n*cos(pi*n/4) - sin(pi*n)",
        "(1+j)^n + (1-j)^n + exp(-n)*E",
        "sqrt(-4)*(-8)^(1/3) + sqrt(-(j*j*j*j))",
        "0^n + u[n]/(n+1)",
        "1/n",
        "10^20 + n - 10^20",
        "u[n/2] + factorial(n+2)",
        "9^9^9^n",
        "n*a",
    ],
)
def test_floating_point_agrees_with_exact_evaluation(text):
    tree, places = parse(text), [{"n": n} for n in range(-2, 7)]
    exact = [approximate(tree, place) for place in places]
    assert estimates(tree, places) == pytest.approx(exact, rel=1e-12, abs=1e-100, nan_ok=True)

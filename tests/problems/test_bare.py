"""Givens with the labels and ranges that books print."""

import pytest

from grader import solve
from grader.exercises.assignment import read_assignment
from grader.exercises.drawing import draw
from grader.exercises.variant import Student

AS_PRINTED = [
    ("inverse_z", {"transform": ("X(z) = z/(z-4).", "z/(z-4)"), "roc": ("ROC: |z|<4", "|z|<4")}),
    ("inverse_z", {"transform": (r"$X(z)=\frac{z}{z-\pi}$", "z/(z-pi)")}),
    ("z_transform", {"sequence": ("x[n] = 2^n, n >= 1", "2^n*u[n-1]")}),
    ("z_transform", {"sequence": ("3^k for k < 0", "3^k*u[-k-1]"), "sided": ("two", "two")}),
    ("convolution", {"x": ("1, 0 ≤ n ≤ 3", "u[n]-u[n-4]"), "h": ("h[n] = δ[n-1]", "delta[n-1]")}),
    ("solve", {"equation": ("y[n] - y[n-1] = x[n].", "y[n]-y[n-1]=x[n]"), "input": ("x[n] = 2^n", "2^n")}),
    ("sampling", {"signal": ("x(t) = exp(-t)", "exp(-t)"), "rate": ("2", "2")}),
]


@pytest.mark.parametrize(("kind", "given"), AS_PRINTED)
def test_dress_changes_no_answer(kind, given):
    dressed, plain = ({name: pair[side] for name, pair in given.items()} for side in (0, 1))
    assert solve(kind, **dressed).answers == solve(kind, **plain).answers


def test_a_template_issues_the_same_problem_with_or_without_dress():
    def issued(sequence):
        problem = f"{{kind: z_transform, params: {{p: [-3]}}, given: {{sequence: '{sequence}'}}}}"
        return draw(read_assignment(f"seed: s\nproblems: [{problem}]", "hw.yaml"), Student("s1")).problems

    assert issued("x[n] = p^n, n >= 2") == issued("p^n*u[n-2]")

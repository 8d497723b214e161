"""Problems for the tests, with each part labelled by its name."""

from fractions import Fraction
from functools import cache

from grader.checking import check
from grader.diagnosis import diagnose
from grader.exercises.variant import Part, Problem
from grader.problems import solve

SPECS = {
    "distinct": ("solve", "equation: y[n+2] - 5*y[n+1] + 6*y[n] = 0; initial: y[0]=7, y[1]=19"),
    "forced": ("solve", "equation: y[n+2] - 5*y[n+1] + 6*y[n] = 6*4^n; initial: y[0]=1, y[1]=5"),
    "repeated": ("solve", "equation: y[n+2] - 6*y[n+1] + 9*y[n] = 0; initial: y[0]=2, y[1]=21"),
    "resonant": ("solve", "equation: y[n+1] - 2*y[n] = 6*2^n; initial: y[0]=5"),
    "complex": ("solve", "equation: y[k+2] - 2*y[k+1] + 4*y[k] = 0; initial: y[0]=1, y[1]=4"),
    "delayed": ("solve", "equation: y[n] - y[n-1]/3 = x[n]; initial: y[-1]=12; input: 4"),
    "short-past": ("solve", "equation: y[n] - 5*y[n-1] + 6*y[n-2] = 0; initial: y[-1]=2"),
    "symbolic": ("solve", "equation: y[n+1] - a*y[n] = b; initial: y[0]=c; assume: a>1"),
    "varying": ("solve", "equation: y[n+1] = (n+1)*y[n]; initial: y[0]=3"),
    "fibonacci": ("solve", "equation: f[n] = f[n-1] + f[n-2]; initial: f[1]=1, f[2]=1"),
    "general": ("general_solution", "equation: y[n+2] - 5*y[n+1] + 6*y[n] = 6*4^n"),
    "general-double": ("general_solution", "equation: y[n+2] - 6*y[n+1] + 9*y[n] = 8"),
    "general-resonant": ("general_solution", "equation: y[n+2] - 5*y[n+1] + 6*y[n] = 2^n"),
    "general-complex": ("general_solution", "equation: y[n+2] + 9*y[n] = 0"),
    "inverse": ("inverse_z", "transform: z*(7*z-16)/((z-2)*(z-3))"),
    "double-pole": ("inverse_z", "transform: 5*z/(z-3)^2"),
    "late": ("inverse_z", "transform: 4/(z^2*(z-3))"),
    "improper": ("inverse_z", "transform: 2 + z/(z-3)"),
    "ring": ("inverse_z", "transform: z/(z-1/2) + 4*z/(z-3); roc: 1/2<|z|<3"),
    "left": ("inverse_z", "transform: z/(z-4); roc: |z|<4"),
    "ramp": ("z_transform", "sequence: n*3^n"),
    "two-terms": ("z_transform", "sequence: 2*(1/2)^n + 5*(-3)^n"),
    "shifted": ("z_transform", "sequence: 2^n*u[n-3]"),
    "pulse": ("z_transform", "sequence: u[n] - u[n-4]"),
    "two-sided": ("z_transform", "sequence: (1/2)^n*u[n] + 3^n*u[-n-1]; sided: two"),
    "letter": ("z_transform", "sequence: n*a^n; assume: a>0"),
    "geometric": ("z_transform", "sequence: a^n"),
    "own": ("formula", "answer: 2*3^n + 5*2^n; check: sequence"),
    "alternating": ("solve", "equation: y[n+2] + y[n+1] - 6*y[n] = 0; initial: y[0]=0, y[1]=5"),
    "settling": ("solve", "equation: y[n+1] = 3*y[n]/4 + 4; initial: y[0]=1"),
    "bases": ("formula", "answer: (-3/4)^n + 5*(-2/3)^n + (-2)^n; check: sequence"),
    "general-bases": ("general_solution", "equation: y[n+1] + 3*y[n] = 11*(2/3)^n"),
    "wave": ("z_transform", "sequence: cos(omega*n)"),
    "system": ("system", "equation: y[n] - y[n-1]/4 - y[n-2]/8 = x[n] + 3*x[n-1]; input: (1/3)^n"),
    "gain": ("system", "equation: y[n] + (K-2)*y[n-1] = x[n]"),
    "cancelling": ("system", "transfer: (z-2)/((z-2)*(z+3))"),
    "edge": ("system", "transfer: z/(z+1)"),
    "region": ("system", "transfer: z/(z-2); roc: |z|<2"),
    "filter": ("frequency_response", "equation: y[n] = y[n-1]/2 + 3*x[n]; at: pi/3"),
    "diagram": ("block_diagram", "structure: direct_form_2; b: 2, 5, 1; a: 1, -1/2, 1/3"),
    "spaced": ("block_diagram", "structure: direct_form_1; b: [1 -2 4]; a: [1 -1/2]"),
    "convolution": ("convolution", "x: 2^n*u[n]; h: delta[n] + 3*delta[n-1]"),
    "limits": ("limits", "transform: z*(3*z+4)/((z-1)*(z-2))"),
    "decaying": ("limits", "transform: z/(z-1/2)"),
    "sampling": ("sampling", "signal: exp(-2*t); rate: 10; transfer: z/(z-1/2)"),
    "ode": ("discretize", "ode: y' + 3*y = 2*x; step: 1/10"),
    "rewrite": ("rewrite", "equation: n*y[n] - 3*y[n-2] = n^2; highest: n+2"),
    "iterate": ("iterate", "equation: y[n+2] + y[n+1] - 3*y[n] = n; initial: y[0]=1, y[1]=4; last: 5"),
    "quotient": ("iterate", "equation: y[n+1]*y[n] = 2*n + 3; initial: y[0]=3; last: 4"),
    "linear": ("classify", "equation: y[n+1] + 3*y[n] - y[n-1] = n^2"),
    "nonlinear": ("classify", "equation: y[n+3] + n*y[n]*y[n-1] = x[n-4]"),
    "unforced": ("classify", "equation: y[n+1] = n*y[n]"),
    "taps": ("classify", "equation: y[n] = x[n] + x[n-2]"),
    "verify": ("verify_solution", "equation: y[n+1] - 2*y[n] = 1; candidate: 3^n"),
    "fit": ("verify_solution", "equation: y[n+1] - 2*y[n] = 3; candidate: C1*2^n - 3; initial: y[0]=4"),
}


@cache
def problem(name):
    kind, text = SPECS[name]
    given = dict(entry.split(": ") for entry in text.split("; "))
    solution = solve(kind, **given)
    # In the order in which a course asks for them.
    order = "characteristic roots homogeneous particular samples transfer transform poles partial_fractions"
    order += " zero_input zero_state"
    names = sorted(solution.parts, key=lambda part: [*order.split(), part].index(part))
    parts = tuple(Part(part, part, solution.parts[part], Fraction(1)) for part in names)
    return Problem(1, "", kind, "", given, {}, "", parts)


def part_of(name, label):
    return next(part for part in problem(name).parts if part.label == label)


def verdict_on(part, typed):
    return check(typed, part.key.text, part.key.check, **part.key.options)


def diagnosed(name, label, typed):
    part = part_of(name, label)
    verdict = verdict_on(part, typed)
    assert verdict.verdict == "incorrect", verdict
    return diagnose(problem(name), part, typed, verdict)


def rows(table):
    return [tuple(cell.strip() for cell in line.split(" : ")) for line in table.strip().splitlines()]

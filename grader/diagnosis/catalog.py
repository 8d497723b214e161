"""Every code. Stored marks and instructors' scripts rely on them: add freely, and rename nothing."""

from enum import Enum
from typing import NamedTuple


class Claim(Enum):
    CAUSE = "cause"  # a wrong rule leads to exactly this answer
    PATTERN = "pattern"  # the answer stands in exactly this relation to the right one, whatever the cause
    FINDING = "finding"  # it says where the fault lies; used when nothing more exact fits


class Mistake(NamedTuple):
    claim: Claim
    title: str
    explains: tuple[str, ...] = ()  # codes that are its usual symptoms, and so no rivals


def _cause(title: str, *explains: str) -> Mistake:
    return Mistake(Claim.CAUSE, title, explains)


def _pattern(title: str, *explains: str) -> Mistake:
    return Mistake(Claim.PATTERN, title, explains)


def _finding(title: str) -> Mistake:
    return Mistake(Claim.FINDING, title)


# Where several patterns or findings hold, the first is named.
MISTAKES = {
    # Modes, poles and weights
    "base-without-brackets": _pattern("A negative or fractional base without its brackets"),
    "pole-sign": _pattern("A pole or root with the wrong sign"),
    "zero-sign": _pattern("A zero with the wrong sign"),
    "repeated-root-without-n": _pattern("No factor n on a repeated root"),
    "weights-swapped": _pattern("Weights or constants swapped"),
    "overall-sign": _pattern("The sign of the whole answer"),
    "index-off-by-one": _pattern("An index off by one"),
    "factor-z": _pattern("A factor z lost or gained"),
    "sine-cosine-swapped": _pattern("Sine and cosine swapped"),
    "missing-mode": _pattern("A missing mode"),
    "missing-impulse": _pattern("The impulses left out"),
    "missing-step": _pattern("A step left out"),
    "ramp-factor": _cause("The factor a in the transform of n*a^n"),
    "modulus-wrong": _cause("The modulus of complex roots left out or squared"),
    "resonance-missed": _cause(
        "Resonance missed",
        "repeated-root-without-n",
        "missing-mode",
        "no-particular",
        "forcing-as-particular",
    ),
    "wrong-weights": _finding("The right modes with wrong weights"),
    "extra-mode": _finding("A mode too many"),
    # Transforms and regions
    "left-sided-minus": _cause("The minus of a left-sided term lost", "overall-sign"),
    "wrong-side": _pattern("The wrong side of a region"),
    "expanded-without-dividing": _cause(
        "F(z) expanded in place of F(z)/z", "index-off-by-one", "factor-z", "initial-index", "delay-dropped"
    ),
    "delay-dropped": _cause("A delay left out"),
    "delay-direction": _cause("An advance taken for a delay, or the reverse"),
    "only-step-shifted": _cause("The step shifted, but not the formula"),
    "region-wrong-pole": _cause("A region bounded by the wrong pole"),
    "region-signed-radius": _pattern("A negative number as a radius"),
    "region-one-bound": _pattern("One bound of a ring left out"),
    "boundary-included": _pattern("A boundary included"),
    "origin-overlooked": _pattern("The origin overlooked"),
    # Roots
    "poles-zeros-swapped": _cause("Poles and zeros swapped"),
    "multiplicity-lost": _pattern("A repeated root listed once"),
    "conjugate-missing": _pattern("One of a conjugate pair left out"),
    "reciprocal-pole": _pattern("Reciprocals in place of the poles or roots"),
    "cancelled-root-listed": _cause("A cancelled pole or zero listed"),
    "roots-not-halved": _cause("The 2 of the quadratic formula lost"),
    "forcing-in-characteristic": _cause("The forcing put into the characteristic equation"),
    "missing-root": _finding("A root left out"),
    # Solving
    "initial-terms-dropped": _cause("Initial terms dropped from the shift theorem"),
    "initial-terms-sign": _cause("The sign of the initial terms in the shift theorem"),
    "initial-terms-power": _cause("A factor z lost from the initial terms"),
    "initial-values-swapped": _cause("Initial values swapped"),
    "initial-index": _cause("Initial values used at the wrong index"),
    "no-particular": _cause("No particular solution", "missing-mode", "missing-step"),
    "constants-fitted-early": _cause("Constants fitted without the particular solution"),
    "forcing-as-particular": _cause("The forcing copied as the particular solution"),
    "constant-on-particular": _pattern("A free constant on the particular solution"),
    "constants-missing": _pattern("Too few free constants"),
    "other-response": _cause("Another response than the one asked for", "missing-mode", "no-particular"),
    # Equations and iteration
    "forcing-not-shifted": _cause("A forcing term left unshifted"),
    "coefficient-not-shifted": _cause("A coefficient left unshifted"),
    "shift-direction": _cause("One side shifted the wrong way"),
    "feedback-sign": _cause("The sign of the feedback terms", "term-sign", "pole-sign"),
    "term-sign": _pattern("The sign of a term of the equation"),
    "coefficients-reversed": _cause("Coefficients in reverse order"),
    "transfer-inverted": _pattern("Input and output swapped"),
    "step-size-dropped": _cause("The step size left out of a difference"),
    "backward-difference": _cause("A backward difference in place of a forward one"),
    "forcing-index": _cause("The forcing or a coefficient taken at the wrong index"),
    "forcing-dropped": _cause("The forcing left out of an iteration"),
    "initial-values-ignored": _cause("Iterated from rest, without the initial values"),
    "slip-carried-on": _finding("One slip, then carried on correctly"),
    # Classifying
    "order-counts-terms": _cause("Order counted as the number of terms"),
    "order-from-one-index": _cause("Order read from the highest index alone"),
    "order-from-input": _cause("The input counted towards the order"),
    "index-taken-for-nonlinear": _cause("A function of the index taken for nonlinearity"),
    "nonlinear-term-missed": _cause("A nonlinear term overlooked"),
    "forcing-overlooked": _cause("A forcing term overlooked"),
    "term-taken-for-forcing": _cause("A term in the unknown taken for forcing"),
    "forcing-taken-for-coefficient": _cause("Forcing taken for a varying coefficient"),
    "varying-coefficient-missed": _cause("A varying coefficient overlooked"),
    "input-taken-for-recursion": _cause("Delays of the input taken for recursion"),
    "variables-swapped": _pattern("Dependent and independent variables swapped"),
    "checked-one-index": _cause("A solution tested at the first index only"),
    # Systems, limits, frequency and sampling
    "pointwise-product": _cause("Sequences multiplied in place of convolved"),
    "convolution-not-flipped": _cause("A convolution without the flip"),
    "final-value-misapplied": _cause("The final value theorem used where it does not hold"),
    "final-value-factor": _cause("The factor z - 1 left out of the final value theorem"),
    "limit-wrong-point": _cause("A limit or gain taken at the wrong point"),
    "stability-without-modulus": _cause("Stability judged without the poles' moduli"),
    "stability-from-zeros": _cause("Stability judged from the zeros"),
    "unit-circle-pole": _cause("A pole on the unit circle misjudged"),
    "region-ignored": _cause("The region of convergence ignored"),
    "range-one-bound": _pattern("One bound of a range left out"),
    "exponent-sign": _pattern("The sign of the exponent on the unit circle", "overall-sign"),
    "gain-squared": _pattern("The square root of a gain left out"),
    "decibel-formula": _cause("The wrong formula for decibels"),
    "phase-quadrant": _pattern("A phase in the opposite quadrant"),
    "degrees-for-radians": _cause("Degrees in place of radians"),
    "band-mirrored": _pattern("Pass band and stop band swapped"),
    "sampling-period": _cause("The sampling period left out or inverted"),
    # Seen by the checker
    "wrong-form": _finding("The right value in the wrong form"),
    "more-digits": _finding("Rounded too far"),
    "not-exact": _finding("A decimal where an exact value is asked for"),
}

# The checker's reasons for refusing an answer whose value is right, or as good as right.
RIGHT_IN_VALUE = ("wrong-form", "more-digits", "not-exact")

# Marking sets this code for an answer that `follows_from` an earlier one.
TITLES = {"carried-error": "An error carried forward"} | {code: m.title for code, m in MISTAKES.items()}

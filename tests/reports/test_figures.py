import math
import re
import xml.etree.ElementTree as ET

import pytest

from grader.errors import GraderError
from grader.problems.model import Figure
from grader.reports.figures import comparison, draw
from grader.reports.figures.svg import BLUE, HIGHLIGHT, ORANGE, SHADE

FIGURES = [
    Figure("stem", {"values": ["0", "2", "-1/2", "sqrt(2)"], "first": -1, "name": "x", "index": "k"}),
    Figure("stem", {"values": ["0", "0"], "first": 0}),
    Figure("stem", {"values": [f"-(1/2)^{k}" for k in range(50)], "first": 0}),
    Figure("stem", {"values": [f"{3**k}/{4**k}" for k in range(7)] * 2, "first": 0, "name": "<b>"}),
    Figure("pole_zero", {"poles": ["1/2", "1/2", "-2"], "zeros": ["j", "-j"], "roc": "1/2<|z|<2"}),
    Figure("pole_zero", {"poles": [], "zeros": [], "roc": "all z"}),
    Figure("frequency", {"response": "1 + exp(-j*Omega)"}),
    Figure("frequency", {"response": "1/(1 - exp(-j*Omega))"}),
    Figure("frequency", {"response": "1/(2 - j*exp(-j*Omega))"}),
    Figure("frequency", {"response": "0"}),
    Figure("diagram", {"structure": "direct_form_1", "b": ["2", "0", "5"], "a": ["1", "-3/4", "a"]}),
    Figure("diagram", {"structure": "direct_form_2", "b": ["2", "0", "5"], "a": ["1", "-3/4", "a"]}),
    Figure("diagram", {"structure": "direct_form_2", "b": ["1"], "a": ["1"]}),
]


def elements(drawing, tag):
    return list(ET.fromstring(drawing.svg).iter("{http://www.w3.org/2000/svg}" + tag))


def labels(drawing, colour=None):
    return [
        "".join(text.itertext()) for text in elements(drawing, "text") if colour in (None, text.get("fill"))
    ]


def centres(drawing, **attributes):
    circles = (c for c in elements(drawing, "circle") if attributes.items() <= c.attrib.items())
    return [(float(circle.get("cx")), float(circle.get("cy"))) for circle in circles]


@pytest.mark.parametrize("figure", FIGURES)
def test_a_figure_has_a_text_alternative_and_nothing_a_strict_policy_forbids(figure):
    drawing = draw(figure)
    root = ET.fromstring(drawing.svg)
    assert (root.get("role"), root.get("aria-label")) == ("img", drawing.description)
    assert not any({"style", "id"} & set(element.attrib) or "style" in element.tag for element in root.iter())
    assert not re.search(r"\b(nan|inf)\b", drawing.svg)


def test_a_stem_plot_is_to_scale_and_states_every_value_exactly():
    drawing = draw(FIGURES[0])
    axis, *tips = [y for _, y in centres(drawing)]
    assert [2 * (axis - y) / (axis - tips[0]) for y in tips] == pytest.approx([2, -0.5, 2**0.5], abs=0.01)
    assert labels(drawing, BLUE) == ["2", "−1/2", "√2"]
    assert "x[-1] = 0, x[0] = 2, x[1] = -1/2, x[2] = sqrt(2)" in drawing.description


@pytest.mark.parametrize(
    ("roc", "shaded", "hole"),
    [("1/2<|z|<2", 2, 0.5), ("2>|z| and |z|>1/2", 2, 0.5), ("|z|<1/2", 0.5, None), ("|z|>2", math.inf, 2)],
)
def test_the_shading_is_the_region(roc, shaded, hole):
    drawing = draw(Figure("pole_zero", {"poles": ["1/2", "-2"], "zeros": [], "roc": roc}))
    radii = {circle.get("fill"): float(circle.get("r")) for circle in elements(drawing, "circle")}
    unit = radii["none"]
    assert radii.get(SHADE, math.inf) / unit == pytest.approx(shaded, abs=0.01)
    assert bool(elements(drawing, "rect")) == math.isinf(shaded)
    assert (hole and radii["#fff"] / unit) == pytest.approx(hole, abs=0.01)
    assert ("#fff" in radii) == bool(hole)


def test_poles_and_zeros_are_labelled_with_their_multiplicity():
    assert {"1/2 (double)", "−2", "j", "−j"} <= set(labels(draw(FIGURES[4])))


def test_a_distant_zero_does_not_shrink_the_unit_circle():
    drawing = draw(Figure("pole_zero", {"poles": ["1/2"], "zeros": ["-40"]}))
    assert max(float(circle.get("r")) for circle in elements(drawing, "circle")) > 60
    assert "−40 (not to scale)" in labels(drawing)


def test_the_frequency_response_is_described_by_its_values():
    magnitudes = ", ".join(f"{round(2 * math.cos(math.pi * k / 8), 3):g}" for k in range(5))
    assert f"magnitude is {magnitudes}," in draw(FIGURES[6]).description
    assert "Ω = -π, " in draw(FIGURES[8]).description


@pytest.mark.parametrize(("figure", "delays"), [(FIGURES[10], 4), (FIGURES[11], 2)])
def test_a_diagram_negates_the_feedback_and_leaves_out_zero_gains(figure, delays):
    drawing = draw(figure)
    assert sorted(labels(drawing, BLUE)) == ["2", "3/4", "5", "−a"]
    assert labels(drawing).count("z−1") == delays


@pytest.mark.parametrize(
    "figure",
    [
        Figure("stem", {"values": ["1", "a"]}),
        Figure("pole_zero", {"poles": ["a"], "zeros": ["0"], "roc": "|z|>abs(a)"}),
        Figure("frequency", {"response": "a*exp(-j*Omega)"}),
    ],
)
def test_a_symbol_is_never_drawn_at_a_made_up_place(figure):
    drawing = draw(figure)
    assert not drawing.svg
    assert re.search(r"\ba\b", drawing.description)


def test_an_unknown_kind_is_refused():
    with pytest.raises(GraderError, match="bode"):
        draw(Figure("bode", {}))


def test_a_comparison_marks_the_first_difference():
    drawing = comparison([1, 2, 5, math.nan], [1, 2, 4, 8], first=3, differs_at=5)
    typed, right = centres(drawing, stroke=ORANGE)[:3], centres(drawing, fill=BLUE)[:3]
    assert [mine[1] == key[1] for mine, key in zip(typed, right, strict=True)] == [True, True, False]
    (band,) = (rect for rect in elements(drawing, "rect") if rect.get("fill") == HIGHLIGHT)
    assert 0 < typed[2][0] - float(band.get("x")) < float(band.get("width"))
    assert "Your answer: 1, 2, 5, undefined. Right answer: 1, 2, 4, 8." in drawing.description


def test_a_letter_as_an_exponent_is_raised():
    drawing = draw(Figure("diagram", {"structure": "direct_form_1", "b": ["1", "a^N"], "a": ["1"]}))
    assert "^" not in "".join(ET.fromstring(drawing.svg).itertext())


def test_a_comparison_leaves_out_what_no_scale_can_hold():
    assert len(centres(comparison([1, 1e300, -math.inf], [1, 2, 3]), stroke=ORANGE)) == 2  # with the legend's

import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from methods.sedimentation import METHOD
from tests.support.edited_examples import edited, refused_cell, unmet


def draw(dry_soil_g, residue_g):
    cells = {"size_mm": 0.02, "elapsed_min": 9, "dish_g": 40, "dried_g": 40 + residue_g}
    return {"temperature_f": 68, "draws": [cells | {"dry_soil_g": dry_soil_g}]}


def test_the_manuals_wet_analysis():
    result = calculate("sedimentation", draw(36.82, 1.73) | {"passing_2mm_percent": 85})
    assert result.reported["draws"][0]["finer_percent"] == "47.0"
    assert result.results["passing_20um_percent"] == pytest.approx(40, abs=0.1)
    assert unmet(result) == {}


def test_the_manuals_combined_analysis():
    result = calculate("sedimentation", draw(431, 1.26) | {"standard": "field-manual-combined"})
    assert result.reported["grading"] == [{"size_mm": "0.02", "passing_percent": "2.9"}]
    assert unmet(result) == {}


def test_moist_soil_is_reduced_to_dry():
    # 55 g at 10 % is 50 g, and 1 g in a tenth of the water is 20 % of that.
    sheet = draw(None, 1) | {"moisture": {"tin_g": 10, "wet_g": 32, "dry_g": 30}}
    sheet["draws"][0]["wet_soil_g"] = 55
    result = calculate("sedimentation", sheet)
    assert result.results["draws"][0]["finer_percent"] == pytest.approx(20)
    assert result.results["passing_20um_percent"] is None
    assert unmet(result) == {"complete": "pending"}


@pytest.mark.parametrize(
    ("size_mm", "gravity", "fahrenheit", "minutes"),
    [(0.02, 2.68, 68, 9), (0.01, None, None, 35), (0.02, 2.95, 100, 5.5)],
)
def test_draw_off_times_are_those_of_the_manuals_chart(size_mm, gravity, fahrenheit, minutes):
    sheet = {"specific_gravity": gravity, "temperature_f": fahrenheit}
    result = calculate("sedimentation", sheet | {"draws": [{"size_mm": size_mm}]})
    assert result.results["draws"][0]["draw_off_min"] == pytest.approx(minutes, rel=0.05)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"draws.0.elapsed_min": 9}, {"draw-off.1": "warn"}),
        ({"draws.0.wet_soil_g": 29, "draws.0.dried_g": 42.1}, {"sample-mass.1": "warn"}),
        ({"draws.1.dried_g": None}, {"complete": "pending"}),
        ({"soaking_h": 1}, {"soaking": "fail"}),
        ({"shaking_min": 0.5}, {"shaking": "fail"}),
    ],
)
def test_each_check(changes, expected):
    assert unmet(edited("sedimentation", changes)) == expected


def test_an_assumed_temperature_is_a_warning():
    result = calculate(
        "sedimentation", draw(40, 1) | {"temperature_f": None, "passing_2mm_percent": 90}
    )
    assert unmet(result) == {"temperature": "warn"}


def test_a_curve_that_rises_is_withheld():
    result = edited("sedimentation", {"draws.2.dried_g": 43.9})
    assert result.results["grading"] == []
    assert unmet(result) == {"order": "fail"}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("draws.0.dried_g", 41),
        ("draws.0.dried_g", 48),
        ("draws.0.wet_soil_g", 0),
        ("draws.0.size_mm", 2),
        ("draws.1.size_mm", 0.02),
        ("specific_gravity", 1),
    ],
)
def test_impossible_input_names_its_cell(path, value):
    assert refused_cell("sedimentation", {path: value}) == path


@given(st.permutations(METHOD.example(METHOD.standard())["draws"]))
def test_row_order_changes_nothing(draws):
    sheet = METHOD.example(METHOD.standard())
    shuffled = METHOD.evaluate(sheet | {"draws": draws})
    assert shuffled.results["grading"] == METHOD.evaluate(sheet).results["grading"]

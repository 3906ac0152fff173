import pytest

from methods import calculate
from tests.support.edited_examples import edited, refused_cell, unmet

NOTES, MANUAL = "lab-notes", "field-manual"


def test_the_field_manuals_worked_example():
    can = {"can_g": 76.1, "can_soil_g": 222.6, "can_soil_water_g": 406.4, "can_water_g": 315.1}
    reported = calculate("soil-gravity", {"standard": MANUAL, "specimens": [can]}).reported
    assert reported["specimens"][0]["dry_soil_g"] == "146.5"
    assert reported["specimens"][0]["displaced_g"] == "55.2"
    assert reported["specific_gravity"] == "2.65"


def test_the_pycnometer_allows_for_the_waters_temperature():
    # 135 x 0.99567 / (135 + 670 - 755) = 2.68831.
    row = {"soil_g": 135, "flask_water_g": 670, "flask_soil_water_g": 755}
    assert calculate("soil-gravity", {"specimens": [row]}).results["specific_gravity"] is None
    result = calculate("soil-gravity", {"specimens": [row | {"water_c": 30}, {}]})
    assert result.results["specific_gravity"] == pytest.approx(2.68831, abs=1e-5)


LARGE = {"specimens.0.can_soil_g": 277.4, "specimens.0.can_soil_water_g": 445.3}
IRON = {"specimens.0.flask_soil_water_g": 764.0, "specimens.1.flask_soil_water_g": 765.0}


@pytest.mark.parametrize(
    ("standard", "changes", "expected"),
    [
        (NOTES, {"drying_h": 16}, {"drying": "fail"}),
        (NOTES, {"heating_min": 9}, {"heating": "fail"}),
        (NOTES, {"specimens.0.flask_soil_water_g": 760}, {"agreement": "warn"}),
        (NOTES, IRON, {"usual-range": "warn"}),
        (
            NOTES,
            {"specimens.0.soil_g": 100, "specimens.0.flask_soil_water_g": 735.9},
            {"sample-mass.1": "fail"},
        ),
        (MANUAL, {"heating_min": 20}, {"heating": "fail"}),
        (MANUAL, {"heating_min": None}, {}),
        (MANUAL, {"specimens.0.can_water_g": None}, {"specimens-count": "pending"}),
        (MANUAL, LARGE, {"sample-mass.1": "fail"}),
        (MANUAL, LARGE | {"pycnometer_top": True}, {}),
    ],
)
def test_checks(standard, changes, expected):
    assert unmet(edited("soil-gravity", changes, standard)) == expected


@pytest.mark.parametrize(
    ("standard", "cell", "value"),
    [
        (NOTES, "flask_soil_water_g", 672.4),
        (NOTES, "flask_soil_water_g", 810),
        (NOTES, "water_c", 120),
        (NOTES, "soil_g", 0),
        (NOTES, "flask_water_g", 0),
        (NOTES, "can_g", 76),
        (MANUAL, "can_soil_g", 70),
        (MANUAL, "can_soil_water_g", 440),
    ],
)
def test_impossible_weighings_name_their_cell(standard, cell, value):
    path = f"specimens.0.{cell}"
    assert refused_cell("soil-gravity", {path: value}, standard) == path

import pytest

from methods import calculate
from tests.support.edited_examples import edited, refused_cell, unmet

ID = "asphalt-sampling"


def test_containers_add_up_by_sample():
    # Field: 4000 + 3500 g. Split: 7200 g.
    containers = [
        {"empty_g": 300, "filled_g": 4300},
        {"portion": "split", "empty_g": 300, "filled_g": 7500},
        {},
        {"portion": "field", "empty_g": 250, "filled_g": 3750},
    ]
    for rows in (containers, containers[::-1]):
        reported = calculate(ID, {"containers": rows}).reported
        assert (reported["sample_kg"], reported["split_kg"]) == ("7.5", "7.2")


def test_an_unweighed_container_leaves_its_sample_unknown():
    result = edited(ID, {"containers.2.empty_g": 300})
    assert result.results["sample_kg"] is None
    assert unmet(result) == {"field-quantity": "pending"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"plate_mm": "15 in", "cutter_mm": "13 in", "edge_distance_m": "2 ft"}, {}),
        ({"plate_mm": 380, "cutter_mm": 330}, {}),
        ({"cutter_mm": 351}, {"cutter-size": "fail"}),
        ({"plate_gauge": 10}, {"plate-gauge": "fail"}),
        ({"edge_distance_m": 0.4}, {"edge-distance": "fail"}),
        ({"plate_diagonal": False}, {"plate-position": "fail"}),
        ({"before_rolling": False}, {"before-rolling": "fail"}),
        ({"clean": False}, {"clean": "fail"}),
        ({"hole_filled": False}, {"hole-filled": "warn"}),
        ({"required_kg": 7}, {"split-quantity": "fail"}),
        ({"containers.0.filled_g": 6000}, {"field-quantity": "fail"}),
        ({"required_kg": None}, {"field-quantity": "pending", "split-quantity": "pending"}),
    ],
)
def test_each_check(changes, expected):
    assert unmet(edited(ID, changes)) == expected


@pytest.mark.parametrize(("path", "value"), [("containers.0.filled_g", 310), ("plate_mm", 0)])
def test_impossible_input_names_its_cell(path, value):
    assert refused_cell(ID, {path: value}) == path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from tests.support.edited_examples import edited, refused_cell, unmet

ID, A, C = "asphalt-gravity", "wfl-w166-a", "wfl-w166-c"
CORES = [
    {"dry_g": 1200, "immersed_g": 706, "surface_dry_g": 1206},
    {"dry_g": 1150, "immersed_g": 660, "surface_dry_g": 1160},
    {"dry_g": 1175, "immersed_g": 683, "surface_dry_g": 1183},
]


def test_method_a_from_the_clauses():
    # B - C = 500 for both. 1200 / 500 = 2.4, 6 / 500 = 1.2 %; 1150 / 500 = 2.3, 10 / 500 = 2 %.
    reported = calculate(ID, {"specimens": [*CORES[:2], {"dry_g": 1000}, {}]}).reported
    gravities = [row["bulk_specific_gravity"] for row in reported["specimens"]]
    assert gravities == ["2.400", "2.300", None, None]
    assert reported["bulk_specific_gravity"] == "2.350"
    assert reported["absorption_percent"] == "1.60"
    assert reported["method_used"] == "A"


def test_method_c_takes_off_the_pan():
    # A = 1790 - 600 = 1190; 1190 / 512 = 2.3242; 12 / 512 = 2.344 %.
    # The last drying took 0.8 g: 0.067 % of the specimen, though 0.045 % with its pan.
    core = {"immersed_g": 690, "surface_dry_g": 1202, "pan_g": 600, "pan_dry_g": 1790}
    core["pan_dryings"] = [{"mass_g": 1790.8}, {"mass_g": 1790, "interval_h": 2}]
    result = calculate(ID, {"standard": C, "specimens": [core]})
    assert result.reported["bulk_specific_gravity"] == "2.324"
    assert result.reported["absorption_percent"] == "2.34"
    assert result.reported["method_used"] == "C"
    assert unmet(result)["constant-mass.1"] == "fail"


@pytest.mark.parametrize(
    ("standard", "changes", "expected"),
    [
        (A, {}, {}),
        (C, {}, {}),
        (A, {"oven_c": 56}, {"oven": "fail"}),
        (C, {"oven_c": 52}, {"oven": "fail"}),
        (A, {"room_c": 31}, {"room": "fail"}),
        (A, {"bath_c": 26.1}, {"bath": "fail"}),
        (A, {"bath_c": "78.8 F"}, {}),
        (A, {"order": "immersed, surface-dry, dry"}, {"order": "fail"}),
        (C, {"order": "dry, immersed, surface-dry"}, {"order": "fail"}),
        (A, {"order": None}, {"order": "pending"}),
        (A, {"open_voids": True}, {"open-voids": "fail"}),
        (A, {"max_aggregate_mm": 19, "specimens.0.width_mm": 75}, {"width.1": "warn"}),
        (A, {"max_aggregate_mm": 19, "specimens.0.thickness_mm": 28}, {"thickness.1": "warn"}),
        (A, {"specimens.0.dryings.0.mass_g": 1188.1}, {"constant-mass.1": "fail"}),
        (A, {"specimens.0.dryings.1.interval_h": 1}, {"drying-interval.1": "fail"}),
        (A, {"drying": "vacuum", "oven_c": None, "specimens.0.dryings.1.interval_h": None}, {}),
        (A, {"drying": "not needed", "specimens.0.dryings.0.mass_g": None}, {}),
        (A, {"specimens.1.immersion_min": 5.1}, {"immersion.2": "fail"}),
        # 1187.4 / (1192.6 - 584.9) = 1.954, beside two of 2.33.
        (A, {"specimens.0.immersed_g": 584.9}, {"agreement": "warn"}),
        (
            A,
            {"specimens.0.immersed_g": None},
            {"specimens-count": "pending", "absorption.1": "pending"},
        ),
        (A, {"specimens.1.blotting_s": 6}, {"blotting.2": "fail"}),
        # (1220 - 1187.4) / (1220 - 684.9) = 6.09 %
        (A, {"specimens.0.surface_dry_g": 1220}, {"absorption.1": "fail"}),
    ],
)
def test_each_check(standard, changes, expected):
    assert unmet(edited(ID, changes, standard)) == expected


@pytest.mark.parametrize(
    ("standard", "cell", "value"),
    [
        (A, "dry_g", 0),
        (A, "surface_dry_g", 1187),
        (A, "surface_dry_g", 684.9),
        (A, "immersed_g", 1100),
        (A, "immersed_g", 0),
        (A, "dryings.0.mass_g", 0),
        (A, "pan_dry_g", 1800),
        (C, "dry_g", 1187),
        (C, "pan_dry_g", 600),
        (C, "pan_dryings.0.mass_g", 640.5),
    ],
)
def test_impossible_masses_name_their_cell(standard, cell, value):
    path = f"specimens.0.{cell}"
    assert refused_cell(ID, {path: value}, standard) == path


@given(st.permutations(CORES))
def test_row_order_and_units_change_nothing(cores):
    rows = [{name: f"{grams / 1000} kg" for name, grams in core.items()} for core in cores]
    results = calculate(ID, {"specimens": rows}).results
    assert results["bulk_specific_gravity"] == pytest.approx((2.4 + 2.3 + 2.35) / 3)

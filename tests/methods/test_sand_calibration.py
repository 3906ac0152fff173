import pytest

from methods import calculate
from methods.core.registers import REGISTERS
from methods.sand_calibration import METHOD
from tests.support.edited_examples import edited, refused_cell, unmet, varied

GHA, BS, MANUAL = "gha-s5", "bs1377-test-14a", "field-manual"


def test_gha_clause_5_4_5():
    # W = 5400 - 1400 = 4000 g of sand for 2750 g of water: A = 4000 / 2750 x 997.07 = 1450.28.
    sheet = {
        "cone": [{"before_g": 1700, "after_g": left} for left in (298, 300, 302)],
        "pours": [{"before_g": 6000, "after_g": left} for left in (590, 604, 606)],
        "water": [{"empty_g": 2000, "full_g": full, "water_c": 25} for full in (4749, 4750, 4751)],
    }
    results = calculate("sand-calibration", sheet).results
    assert results["density_kg_m3"] == pytest.approx(1450.28, abs=0.01)
    assert results["cone_g"] == 1400


def test_bs_clause_4_4_1_6_with_a_known_volume():
    # Wa = 7000 - 4800 - 400 = 1800 g; 1800 / 1200 x 62.4 = 93.6 lb/ft3.
    sheet = {
        "standard": BS,
        "sand": 4,
        "initial_g": 7000,
        "cone": [{"collected_g": each} for each in (399, 400, 401)],
        "pours": [{"after_g": each} for each in (4797, 4800, 4803)],
        "water": [{}],
        "volume_ml": 1200,
    }
    result = calculate("sand-calibration", sheet)
    assert result.reported["density_lb_ft3"] == "93.6"
    assert {check.status for check in result.checks} == {"pass"}
    registered = {name: result.results[at] for name, at in METHOD.calibrates.properties.items()}
    assert REGISTERS["sand"](**registered).model_dump() == {
        "density_kg_m3": 1500,
        "cone_g": 400,
        "initial_g": 7000,
    }


def test_the_manual_fills_its_jar_without_the_cone():
    # Table I: 4000 g x 1.00268 = 4010.7 ml; 62.427 x 5800 / 4010.7 = 90.28 lb/ft3.
    sheet = {
        "standard": MANUAL,
        "water": [{"empty_g": 1700, "full_g": 5700, "water_f": 75.2}] * 3,
        "pours": [{"empty_g": 1700, "full_g": 7500}],
        "cone": [{"before_g": 7500, "after_g": 5900}],
    }
    result = calculate("sand-calibration", sheet)
    assert result.reported["volume_cm3"] == "4010.7"
    assert result.results["density_lb_ft3"] == pytest.approx(90.28, abs=0.01)
    assert result.results["cone_g"] == 1600


@pytest.mark.parametrize("cell", ["cone.2.after_g", "pours.2.after_g", "water.2.water_c"])
def test_no_density_before_each_triplicate_is_whole(cell):
    changes = {cell: None, "volume_cm3": 2780}
    result = calculate("sand-calibration", varied("sand-calibration", changes, GHA))
    assert result.results["density_kg_m3"] is None
    assert (
        unmet(edited("sand-calibration", changes, GHA))[f"{cell.split('.')[0]}-count"] == "pending"
    )


@pytest.mark.parametrize(
    ("standard", "changes", "expected"),
    [
        (GHA, {"sand": None}, {"sand": "pending"}),
        (GHA, {"cone.0.after_g": 340}, {"cone-agreement": "warn"}),
        (GHA, {"pours.0.after_g": 768}, {"pours-agreement": "warn"}),
        (GHA, {"water.0.full_g": 5286}, {"water-agreement": "warn"}),
        (GHA, {f"water.{row}.empty_g": 2100 for row in range(3)}, {"container": "fail"}),
        (BS, {"stored_d": 2}, {"storage": "warn"}),
    ],
)
def test_checks(standard, changes, expected):
    assert unmet(edited("sand-calibration", changes, standard)) == expected


@pytest.mark.parametrize(
    ("standard", "changes", "path"),
    [
        (GHA, {"cone.0.after_g": 1700}, "cone.0.before_g"),
        (GHA, {"water.1.full_g": 2415}, "water.1.full_g"),
        (GHA, {f"pours.{row}.after_g": 5000 for row in range(3)}, "pours"),
        (BS, {"pours.1.after_g": 7600}, "pours.1.after_g"),
        (BS, {"cone.0.collected_g": 0}, "cone.0.collected_g"),
        (GHA, {"initial_g": 7500}, "initial_g"),
        (MANUAL, {"cone.0.after_g": 578}, "cone"),
        (BS, {"volume_cm3": 0}, "volume_cm3"),
        (MANUAL, {"pours.0.full_g": 73950}, "pours"),
    ],
)
def test_impossible_weighings_name_their_cell(standard, changes, path):
    assert refused_cell("sand-calibration", changes, standard) == path

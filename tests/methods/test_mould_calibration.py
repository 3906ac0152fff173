import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from methods.catalogue import method
from methods.core.registers import REGISTERS
from tests.support.edited_examples import edited, refused_cell, unmet

# A true mould holds 152.4 x 152.4 x 0.7854 x 116.4 = 2123.3 cm3, or 2117.1 g of water at 25 C.
TRUE = {"empty_g": 9000, "full_g": 11117.1, "temperature_c": 25}


def calibrated(fillings, depths=6):
    sheet = {"mould": "M1", "fillings": fillings, "depths": [{"depth_mm": 116.4}] * depths}
    return calculate("mould-calibration", sheet | {"standard": "gha-s4"})


def test_a_true_mould_has_the_standards_factors():
    result = calibrated([TRUE, TRUE])
    assert (result.reported["mould_factor"], result.reported["area_m2"]) == ("0.4710", "0.01824")
    assert unmet(result) == {}


def test_one_filling_or_five_depths_are_not_enough():
    result = calibrated([TRUE, {}])
    assert result.results["volume_cm3"] is None
    assert unmet(result)["fillings-count"] == "pending"
    assert unmet(calibrated([TRUE, TRUE], 5)) == {"height": "pending", "area": "pending"}


def test_the_results_fit_the_register_and_restart_its_count():
    results, calibrates = calibrated([TRUE, TRUE]).results, method("mould-calibration").calibrates
    entry = {name: results[path] for name, path in calibrates.properties.items()}
    mould = REGISTERS[calibrates.register].model_validate(entry)
    assert (mould.volume_cm3, mould.specimens) == (pytest.approx(2123.3, abs=0.05), 0)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mould": None}, {"mould": "pending"}),
        ({"fillings.0.full_g": 11520}, {"agreement": "warn"}),
        ({"depths.0.depth_mm": 120}, {"height": "warn"}),
        ({f"fillings.{n}.empty_g": 9380 for n in range(3)}, {"volume": "warn", "area": "warn"}),
    ],
)
def test_each_tolerance(changes, expected):
    assert unmet(edited("mould-calibration", changes, "gha-s4")) == expected


@pytest.mark.parametrize(
    ("cell", "value"), [("full_g", 9000), ("full_g", 9413), ("temperature_c", -3)]
)
def test_impossible_input_names_its_cell(cell, value):
    path = f"fillings.0.{cell}"
    assert refused_cell("mould-calibration", {path: value}) == path


@given(st.lists(st.tuples(st.integers(900, 2400), st.integers(5, 40)), min_size=2, max_size=4))
def test_row_order_and_units_change_nothing(rows):
    metric = [{"empty_g": 9000, "full_g": 9000 + g, "temperature_c": c} for g, c in rows]
    other = [
        {"empty_kg": 9, "full_kg": 9 + g / 1000, "temperature_f": 32 + 1.8 * c} for g, c in rows
    ]
    expected = calibrated(metric).results["volume_cm3"]
    assert calibrated(other[::-1]).results["volume_cm3"] == pytest.approx(expected, rel=1e-4)

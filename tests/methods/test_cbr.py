"""The CBR worksheet: standards, densities, swell and their checks."""

import copy

import pytest

from methods import InputError, calculate
from methods.cbr import METHOD
from methods.core.cells import assemble, flatten


def curve(*points):
    return [{"penetration_mm": mm, "load_kn": kn} for mm, kn in points]


def bent(first_kn, second_kn, first_mm=2.54):
    """Concave downward, with a reading at each standard depth."""
    return curve(
        (0, 0), (first_mm / 2, 0.7 * first_kn), (first_mm, first_kn), (2 * first_mm, second_kn)
    )


def statuses(result):
    return {check.id: check.status for check in result.checks}


def changed(standard, cells):
    example = dict(flatten(METHOD.example(METHOD.standard(standard))))
    return calculate("cbr", assemble(example | cells) | {"standard": standard})


def test_the_field_manuals_worked_example():
    specimen = {
        "mould_lb": 7.9,
        "compacted_lb": 17.1,
        "volume_ft3": 0.0654,
        "tins": [
            {"tin_g": 10, "wet_g": 53.15, "dry_g": 50.10},
            {"tin_g": 10, "wet_g": 45.06, "dry_g": 42.40},
        ],
        "swell_initial_in": 0.105,
        "swell_final_in": 0.121,
        "readings": [
            {"penetration_in": inches, "load_lbf": lbf}
            for inches, lbf in ((0.05, 2000), (0.1, 3150), (0.2, 4200))
        ],
    }
    result = calculate("cbr", {"standard": "aasho-field", "specimens": [specimen]})
    assert result.results["cbr_percent"] == pytest.approx(105)
    assert result.results["dry_density_lb_ft3"] == pytest.approx(130.3, abs=0.1)
    assert (result.reported["swell_percent"], result.reported["moisture_percent"]) == ("0.4", "7.9")
    assert result.charts[0].x.label == "Penetration, in"


def test_gha_worked_from_the_clauses():
    # 4950 g wet at a mould factor of 0.4710 is 2331.45 kg/m3; at 10 % that is 2119.5 dry, which is
    # 99.977 % of 2120. The 4500 g of dry soil holds 540 g after soaking: 12 %. Swell is
    # 0.582 / 116.4 = 0.5 %. 200, 250 and 300 divisions of 0.02 kN are 4, 5 and 6 kN: their mean,
    # 5 / 13.344, is 37.47 %. The CBR at 5.08 mm (1.6 x 5 / 20.016 = 39.97 %) does not count.
    specimens = [
        {
            "water_added_percent": 8,
            "mould_g": 4000,
            "mould_factor": 0.4710,
            "compacted_g": 8950,
            "tins": [{"tin_g": 300, "wet_g": 1400, "dry_g": 1300}],
            "swell_initial_mm": 1,
            "swell_final_mm": 1.582,
            "soaked_g": 9040,
            "readings": [
                {"penetration_mm": mm, "dial_div": share * divisions}
                for mm, share in ((1.27, 0.6), (2.54, 1), (5.08, 1.6))
            ],
        }
        for divisions in (200, 250, 300)
    ]
    linked = {"mdd_kg_m3": 2120, "omc_percent": 9.8, "air_dry_moisture_percent": 2.2}
    result = calculate("cbr", linked | {"ring_factor_kn_per_div": 0.02, "specimens": specimens})
    expected = {
        "cbr_percent": 37.470,
        "dry_density_kg_m3": 2119.5,
        "relative_compaction_percent": 99.976,
        "soaked_moisture_percent": 12,
        "swell_percent": 0.5,
    }
    assert {name: result.results[name] for name in expected} == pytest.approx(expected, abs=1e-3)
    assert result.results["specimens"][1]["cbr_second_percent"] == pytest.approx(39.968, abs=1e-3)
    assert result.reported["cbr_percent"] == "37"
    assert set(statuses(result).values()) == {"pass"}


@pytest.mark.parametrize(
    ("standard", "first_mm", "first_kn", "second_kn", "cbr"),
    [
        ("bs1377-4", 2.5, 1.32, 2.4, 12),  # 1.32 / 13.2 = 10 %, 2.4 / 20 = 12 %: the greater
        ("bs1377-4", 2.5, 1.32, 1.6, 10),
        ("aasho-field", 2.54, 1.33447, 2.40204, 12),  # 300 lbf of 3000, 540 lbf of 4500
        ("astm-d1883", 2.54, 1.33447, 2.40204, 10),  # the first, until a repeat confirms
        ("is2720-16", 2.5, 1.34351, 1.6, 10),  # 137 kgf of 1370
    ],
)
def test_each_standards_loads_and_rule(standard, first_mm, first_kn, second_kn, cbr):
    sheet = {"standard": standard, "specimens": [{"curve": bent(first_kn, second_kn, first_mm)}]}
    assert calculate("cbr", sheet).results["cbr_percent"] == pytest.approx(cbr, abs=1e-3)


def test_a_greater_second_cbr_counts_once_a_repeat_confirms_it():
    one = {"standard": "astm-d1883", "specimens": [{"curve": bent(1.33447, 2.40204)}]}
    assert statuses(calculate("cbr", one))["repeat.1"] == "warn"
    for repeated in (one | {"repeat": True}, one | {"specimens": one["specimens"] * 2}):
        result = calculate("cbr", repeated)
        assert result.results["cbr_percent"] == pytest.approx(12, abs=1e-3)
        assert statuses(result)["repeat.1"] == "pass"


def test_a_laboratorys_own_procedure():
    sheet = {"standard": "custom", "specimens": [{"curve": bent(1, 1.8, 2)}]}
    waiting = calculate("cbr", sheet)
    assert (waiting.results["cbr_percent"], statuses(waiting)["procedure"]) == (None, "pending")
    own = {"rate_mm_min": 2, "first_depth_mm": 2, "first_load_kn": 10, "rule": "greater"}
    own |= {"second_depth_mm": 4, "second_load_kn": 15}
    assert calculate("cbr", sheet | {"own": own}).results["cbr_percent"] == pytest.approx(12)


@pytest.mark.parametrize(("load_kn", "text"), [(1.3277, "9.9"), (1.33, "10"), (1.41, "11")])
def test_rounding_changes_at_ten(load_kn, text):
    sheet = {"specimens": [{"curve": bent(load_kn, 1.2 * load_kn)}]}
    assert calculate("cbr", sheet).reported["cbr_percent"] == text


def efforts(**top):
    specimens = [
        {"blows": blows, "dry_density_kg_m3": density, "curve": bent(0.133447 * cbr, 0.15 * cbr)}
        for blows, density, cbr in ((10, 1800, 10), (55, 2000, 60), (25, 1920, 40))
    ]
    return {"standard": "aasho-field", "specimens": specimens} | top


def test_cbr_at_95_percent_of_the_maximum_density():
    # 95 % of the 55-blow 2000 is 1900: 10 + 30 x 100 / 120 = 35. Of an MDD of 2040, 1938: 44.5.
    result = calculate("cbr", efforts())
    assert result.results["cbr_percent"] == pytest.approx(35, abs=1e-3)
    assert [chart.id for chart in result.charts] == ["penetration", "density"]
    linked = calculate("cbr", efforts(mdd_kg_m3=2040)).results
    assert linked["cbr_at_95_percent"] == pytest.approx(44.5, abs=1e-3)


def test_the_density_line_is_neither_extrapolated_nor_read_with_a_specimen_missing():
    beyond = calculate("cbr", efforts(mdd_kg_m3=2200))
    assert (beyond.results["cbr_percent"], statuses(beyond)["density-range"]) == (None, "fail")
    sheet = efforts()
    del sheet["specimens"][2]["curve"]
    early = calculate("cbr", sheet)
    assert (early.results["cbr_percent"], statuses(early)["density-range"]) == (None, "pending")


@pytest.mark.parametrize("standard", METHOD.standards, ids=lambda standard: standard.id)
def test_examples_pass_and_new_forms_wait(standard):
    assert set(statuses(changed(standard.id, {})).values()) == {"pass"}
    new = calculate("cbr", assemble(standard.preset) | {"standard": standard.id})
    assert new.results["cbr_percent"] is None
    assert set(statuses(new).values()) == {"pending"}


@pytest.mark.parametrize(
    ("standard", "cells", "check", "status"),
    [
        ("gha-s2", {"mdd_kg_m3": 2138}, "density.2", "warn"),
        (
            "gha-s2",
            {"approximate_mdd_kg_m3": 2130, "estimated_air_dry_percent": 3},
            "density.1",
            "warn",
        ),
        ("gha-s2", {"air_dry_moisture_percent": 1.95}, "air-dry.2", "fail"),
        ("gha-s2", {"omc_percent": 8.9}, "moisture", "fail"),
        ("gha-s2", {"surcharge_kg": 4.536}, "surcharge", "fail"),
        ("gha-s2", {"apparatus.soaking_surcharge_kg": 5.56}, "soaking-surcharge", "pass"),
        ("gha-s2", {"apparatus.soaking_surcharge_kg": 4.4}, "soaking-surcharge", "fail"),
        ("gha-s2", {"apparatus.piston_diameter_mm": 50.2}, "piston-diameter", "fail"),
        ("gha-s2", {"apparatus.piston_kg": 4.6}, "piston-mass", "fail"),
        ("gha-s2", {"apparatus.plate_kg": 1.04}, "plate", "fail"),
        ("gha-s2", {"apparatus.mould_diameter_mm": 150}, "mould-diameter", "fail"),
        ("gha-s2", {"apparatus.mould_height_mm": 175}, "mould-height", "fail"),
        ("gha-s2", {"specimens.0.soaked_h": 72}, "soaking.1", "warn"),
        ("gha-s2", {"specimens.0.drained_min": 5}, "draining.1", "warn"),
        ("gha-s2", {"specimens.0.blows": 25}, "effort", "fail"),
        ("gha-s2", {"specimens.0.layers": 3}, "effort.1", "warn"),
        ("gha-s2", {f"specimens.{n}.blows": 55 for n in range(3)}, "effort.3", "warn"),
        ("bs1377-4", {"specimens.0.mould_g": 3697}, "believable.1", "warn"),
        ("bs1377-4", {"specimens.0.tins.0.tin_g": 2.461}, "tins.1", "warn"),
        ("bs1377-4", {"specimens.0.swell_initial_mm": 10}, "swell.1", "warn"),
        ("gha-s2", {"ring_factor_kn_per_div": None}, "ring", "fail"),
        ("gha-s2", {"ring_factor_kn_per_div": 0.245}, "likely.1", "warn"),
        ("gha-s2", {"ring_capacity_kn": 10}, "ring-capacity", "fail"),
        ("gha-s2", {"specimens.0.readings.3.dial_div": 29}, "falling-load.1", "warn"),
        ("gha-s2", {"specimens.0.readings.4.dial_div": None}, "first-depth.1", "warn"),
        ("gha-s2", {"specimens.0.curve": bent(8, 10)}, "two-records.1", "warn"),
        ("gha-s2", {"specimens.2.excluded": True}, "excluded.3", "fail"),
        ("gha-s2", {"specimens.2.excluded": True}, "specimens", "warn"),
        ("aasho-field", {"omc_percent": 8.1}, "moisture.2", "fail"),
        ("aasho-field", {"surcharge_kg": "5 lb"}, "surcharge", "fail"),
        ("aasho-field", {"cover_mm": "15 in"}, "surcharge-cover", "fail"),  # asks for 25 lb
        ("aasho-field", {"specimens.0.swell_final_mm": 1.6}, "swell-ended.1", "warn"),
        ("aasho-field", {"specimens.0.top.tin_g": 55}, "sample-mass.1", "warn"),
        ("aasho-field", {"specimens.2.blows": 12}, "effort", "warn"),
    ],
)
def test_each_check(standard, cells, check, status):
    assert statuses(changed(standard, cells))[check] == status


def test_a_specimen_left_out_is_not_in_the_mean():
    specimens = [{"curve": bent(kn, 1.2 * kn)} for kn in (1.3344, 4.0032, 9)]
    specimens[2] |= {"excluded": True, "reason": "Stone under the piston"}
    result = calculate("cbr", {"specimens": specimens})
    assert result.results["cbr_percent"] == pytest.approx(20)
    assert statuses(result)["excluded.3"] == "warn"


def test_specimens_far_apart_warn():
    # 10 and 30 % span their whole mean.
    specimens = [{"curve": bent(kn, 1.2 * kn)} for kn in (1.3344, 4.0032)]
    assert statuses(calculate("cbr", {"specimens": specimens}))["agreement"] == "warn"


def test_a_typed_mould_factor_comes_before_the_registered_volume():
    specimen = {"mould_g": 4000, "compacted_g": 9000, "volume_cm3": 2000, "mould_factor": 0.471}
    row = calculate("cbr", {"specimens": [specimen]}).results["specimens"][0]
    assert row["wet_density_kg_m3"] == pytest.approx(2355)


def test_an_own_procedure_is_never_passed_over_in_silence():
    with pytest.raises(InputError, match=r"own: .* custom"):
        calculate("cbr", {"own": {"first_load_kn": 10}, "specimens": [{"curve": bent(1, 2)}]})


def test_a_specimen_cannot_hold_more_water_than_it_has_room_for():
    with pytest.raises(InputError, match=r"specimens\.0\.dry_density_kg_m3"):
        calculate("cbr", {"specimens": [{"dry_density_kg_m3": 2130, "moisture_percent": 86}]})


def test_moisture_waits_for_every_tin():
    assert (
        changed("aasho-field", {"specimens.0.tins.1.dry_g": None}).results["specimens"][0][
            "dry_density_kg_m3"
        ]
        is None
    )


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("specimens.0.compacted_g", 4000),
        ("specimens.0.compacted_g", 90000),
        ("specimens.0.soaked_g", 8000),
        ("specimens.0.volume_cm3", 0),
        ("specimens.0.readings.1.penetration_mm", 0.508),
        ("specimens.0.readings.1.load_kn", 3),
        ("specimens.0.readings.1.dial_div", 90000),
        ("specimens.0.curve.0.load_kn", -1),
        ("specimens.0.curve.0.load_kn", float("nan")),
        ("specimens.0.curve.0.load_kn", 8000),
    ],
)
def test_impossible_input_names_its_cell(path, value):
    with pytest.raises(InputError, match=path):
        changed("gha-s2", {path: value})


def test_evaluating_leaves_the_worksheet_as_it_was():
    sheet = efforts()
    before = copy.deepcopy(sheet)
    calculate("cbr", sheet)
    assert sheet == before

"""Gradings that a standard prints, or that are worked from its clauses."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from methods.core.cells import assemble, flatten
from methods.sieve import METHOD
from tests.support.edited_examples import unmet

FINE_MM = (2, 0.425, 0.15, 0.075)


def nest(sizes_mm, masses, unit="g"):
    return [
        {"size_mm": size_mm, f"retained_{unit}": mass}
        for size_mm, mass in zip(sizes_mm, masses, strict=True)
    ]


def dried(wet, dry, unit="g"):
    return {"tin_g": 0, f"wet_{unit}": wet, f"dry_{unit}": dry}


def washed(wet, after, unit="g"):
    return {"bowl_g": 0, f"wet_{unit}": wet, f"washed_{unit}": after}


def passing(result):
    return [point["passing_percent"] for point in result.results["grading"]]


def as_printed(*figures):
    """The sheets round at every step, which moves their last digit by one."""
    return pytest.approx(figures, abs=0.1001)


def reported(result):
    return [float(point["passing_percent"]) for point in result.reported["grading"]]


def test_gha_form_a():
    sheet = {
        # Dry: 2000 and 6000 g of stones at 2 %, 32000 g of soil at 5 %, so 80 % passes 19 mm.
        "coarse": nest((75, 37.5, 19), (0, 2040, 6120)),
        "coarse_pan_g": 33600,
        "coarse_moisture": dried(2550, 2500),
        "moisture": dried(2100, 2000),
        # 2000 g dry, of which 500 g wash away; 85, 70, 60 and 26 % of it pass.
        "portion": {"bowl_g": 400, "wet_g": 2500, "washed_g": 1900},
        "sieves": nest((19, 4.75, 2, 0.425, 0.075), (0, 300, 300, 200, 680)),
        "pan_g": 20,
    }
    result = calculate("sieve", sheet)
    assert passing(result) == pytest.approx([100, 95, 80, 68, 56, 48, 20.8])
    assert result.reported["retained_19mm_percent"] == "20.0"
    assert result.reported["whole_dry_g"] == "40000"
    assert result.reported["sieves"][4]["passing_percent"] == "26.0"
    assert result.results["passing_9_5mm_percent"] is None
    assert unmet(result) == {"sample-mass": "warn", "overload-sieves": "warn"}
    log, power = result.charts
    assert [series.name for series in log.series] == ["Whole sample", "Sieved portion"]
    assert power.series[-1].points == [(0, 0), (pytest.approx(6.979, abs=1e-3), 100)]

    early = calculate("sieve", sheet | {"pan_g": None})
    assert passing(early) == pytest.approx([100, 95, 80])
    assert early.results["passing_75um_percent"] is None

    stoneless = {"coarse": nest((75, 19), (0, 0)), "coarse_pan_g": None, "coarse_moisture": None}
    assert passing(calculate("sieve", sheet | stoneless)) == pytest.approx(
        [100, 100, 85, 70, 60, 26]
    )


@pytest.mark.parametrize(
    "sheet",
    [
        {"standard": "gha-s7-b", "moisture": dried(600, 500), "portion": washed(600, 200)},
        {"standard": "gha-s7-c", "portion": {"bowl_g": 100, "dry_g": 600, "washed_g": 300}},
    ],
)
def test_gha_forms_b_and_c_divide_by_the_sum(sheet):
    # 500 g dry, 300 g washed away, 1 g lost: the sum is 499 g.
    result = calculate("sieve", sheet | {"sieves": nest((2, 0.075), (99, 95)), "pan_g": 5})
    assert passing(result) == pytest.approx([40000 / 499, 30500 / 499])
    assert "mass-balance" not in unmet(result)


WFL_MOISTURE = {"coarse_moisture": dried(14.18, 13.75, "lb"), "moisture": dried(680.7, 644.0)}
WFL_COARSE_MM = (50, 37.5, 25, 12.5, 4.75)


def test_the_wfl_normal_sheet():
    sheet = WFL_MOISTURE | {
        "standard": "wfl-w27",
        "coarse": nest(WFL_COARSE_MM, (0, 3.12, 8.98, 19.31, 20.89), "lb"),
        "coarse_pan_lb": 44.20,
        "portion": washed(740.0, 635.1),
        "sieves": nest((4.75, *FINE_MM), (0, 240.4, 214.6, 85.5, 89.5)),
        "pan_g": 4.3,
        "stones": washed(13.40, 12.88, "lb"),
        "stone_sieves": nest((4.75, *FINE_MM), (11.80, 0.34, 0.50, 0.06, 0.10), "lb"),
        "stone_pan_lb": 0.08,
    }
    expected = as_printed(100, 96.7, 87.3, 67.1, 50.2, 33.3, 17.3, 11.5, 5.3)
    assert reported(calculate("sieve", sheet)) == expected


def test_the_wfl_abridged_sheet():
    sheet = WFL_MOISTURE | {
        "standard": "wfl-w27-abridged",
        "coarse": nest(WFL_COARSE_MM, (0, 3.12, 8.88, 18.80, 17.08), "lb"),
        "coarse_pan_lb": 48.62,
        "sieves": nest(FINE_MM, (218.3, 206.1, 76.0, 94.7)),
        "pan_g": 48.9,
    }
    assert reported(calculate("sieve", sheet))[4:] == as_printed(49.8, 32.9, 17.0, 11.1, 3.8)


def test_the_wfl_44_steps():
    sheet = {
        "standard": "wfl-w27",
        "received_lb": 33,
        "coarse": nest((37.5, 25, 19, 12.5, 9.5, 4.75), (0, 2.55, 3.45, 2, 4, 4.5), "lb"),
        "coarse_pan_lb": 16.5,
        "coarse_moisture": dried(3719.4, 3649.3),
        "moisture": dried(525, 510),
        "portion": washed(530.5, 489.1),
        "sieves": nest(FINE_MM, (150, 200, 100, 35)),
        "pan_g": 4.1,
        "stones": washed(3764.8, 3662),
        "stone_sieves": nest((4.75, *FINE_MM), (3591, 40, 10, 10, 9)),
        "stone_pan_g": 2,
    }
    result = calculate("sieve", sheet)
    assert reported(result) == as_printed(100, 92.2, 81.7, 75.6, 63.4, 51.1, 36.1, 16.7, 6.9, 3.4)
    assert result.reported["portion_dry_g"] == "515.3"
    assert not [name for name in unmet(result) if "balance" in name]


def test_one_dry_sample_and_its_fineness_modulus():
    # Of the 500 g at the start, 0, 2, 12, 32, 56, 80 and 96 % lie on or above each sieve: 278.
    sizes_mm = (9.5, 4.75, 2.36, 1.18, 0.6, 0.3, 0.15)
    sheet = {
        "standard": "wfl-w27-single",
        "portion": {"bowl_g": 0, "dry_g": 500},
        "sieves": nest(sizes_mm, (0, 10, 50, 100, 120, 120, 80)),
        "pan_g": 19,
    }
    assert calculate("sieve", sheet).results["fineness_modulus"] == pytest.approx(2.78)
    del sheet["sieves"][3]["size_mm"], sheet["sieves"][3]["retained_g"]
    assert calculate("sieve", sheet).results["fineness_modulus"] is None


def test_the_manual_gives_the_error_to_the_largest_fraction():
    # The fractions add up to 427 g of 431, so 122 g becomes 126, and 146 g lie on No. 4 and above.
    sheet = {
        "standard": "field-manual",
        "portion": {"bowl_g": 0, "dry_g": 431, "washed_g": 411},
        "sieves": nest((25.4, 19.1, 4.75, 2, 0.42, 0.149, 0.074), (0, 20, 122, 121, 47, 76, 15)),
        "pan_g": 6,
    }
    result = calculate("sieve", sheet)
    assert result.reported["passing_4_75mm_percent"] == "66.1"
    assert result.reported["passing_75um_percent"] == "6.0"


def test_a_bare_table_that_ends_in_the_pan():
    result = calculate("sieve", {"sieves": nest((19, 2, 0.075, "Pan"), (0, 100, 60, 40))})
    assert passing(result) == [100, 50, 20]
    assert unmet(result) == {"short-form": "warn"}


@pytest.mark.parametrize("standard", METHOD.standards, ids=lambda standard: standard.id)
def test_no_fine_grading_while_any_mass_is_missing(standard):
    cells = dict(flatten(METHOD.example(standard)))
    for path in [each for each in cells if each.endswith("_g") and each != "received_g"]:
        if standard.id == "wfl-w27-single" and path == "portion.washed_g":
            continue
        result = METHOD.evaluate(assemble(cells | {path: None}) | {"standard": standard.id})
        assert result.results["passing_75um_percent"] is None, path
        assert (result.checks[0].status, path in result.checks[0].message) == ("pending", True)


@st.composite
def worksheets(draw):
    """An example whose sieves hold any smaller masses."""
    standard = draw(st.sampled_from(METHOD.standards))
    cells = dict(flatten(METHOD.example(standard)))
    for path in cells:
        if path.endswith(("retained_g", "coarse_pan_g")):
            cells[path] = (cells[path] or 1) * draw(st.integers(0, 10)) / 10
    return assemble(cells) | {"standard": standard.id}


@given(worksheets())
def test_passing_never_rises_on_a_finer_sieve(sheet):
    result = METHOD.evaluate(sheet)
    sizes_mm = [point["size_mm"] for point in result.results["grading"]]
    assert sizes_mm == sorted(set(sizes_mm), reverse=True)
    assert sizes_mm[-1] < 0.08
    bounded = [100, *passing(result), 0]
    assert bounded == sorted(bounded, reverse=True)


@given(worksheets(), st.randoms())
def test_row_order_and_units_change_nothing(sheet, random):
    before = METHOD.evaluate(sheet)
    for name in {"coarse", "sieves", "stone_sieves"} & set(sheet):
        sheet[name] = [
            {"size_um": row["size_mm"] * 1000, "retained_kg": row["retained_g"] / 1000}
            for row in sheet[name]
        ]
    for name in sorted({"coarse", "sieves", "stone_sieves"} & set(sheet)):
        random.shuffle(sheet[name])
    assert passing(METHOD.evaluate(sheet)) == pytest.approx(passing(before))

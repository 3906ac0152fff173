import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from scripts import cases_compaction
from tests.support.edited_examples import unmet

HILL = [(6, 1900), (8, 1980), (10, 2000), (12, 1980), (14, 1900)]
any_points = st.lists(
    st.tuples(st.integers(0, 300).map(lambda n: n / 10), st.integers(1400, 2300)), max_size=9
)


def curve(points):
    rows = [{"moisture_percent": x, "dry_density_kg_m3": y} for x, y in points]
    return calculate("compaction", {"points": rows, "specific_gravity": 3})


def peak(result):
    return result.results["omc_percent"], result.results["mdd_kg_m3"]


def test_a_peak_between_two_points_by_akimas_formula():
    # The chords slope 100 (extended), 50, 0, -50. At 8 % the weights are 50 + 25 and 50 + 75, so
    # the curve slopes 75 x 50 / 200 = 18.75. Midway it has risen 2 / 8 x 37.5 = 9.375.
    result = curve([(6, 1900), (8, 2000), (10, 2000), (12, 1900)])
    assert peak(result) == pytest.approx((9, 2009.375))


def test_a_sound_short_form_passes_every_check():
    assert unmet(curve(HILL)) == {}


@pytest.mark.parametrize("points", [[], HILL[:1], HILL[:2], [(8, 1900), (8.1, 1950), (8.2, 1920)]])
def test_too_few_moistures_give_no_peak(points):
    result = curve(points)
    assert peak(result) == (None, None)
    assert unmet(result) == {"points": "pending"}
    assert "points table" in result.checks[0].message


def test_three_points_give_a_peak_and_fail_the_count():
    result = curve(HILL[1:4])
    assert peak(result) == pytest.approx((10, 2000))
    assert unmet(result)["points"] == "fail"


def test_near_equal_moistures_are_one_point():
    result = curve([*HILL[:2], (9.99, 1980), (10.01, 2020), *HILL[3:]])
    assert peak(result) == pytest.approx((10, 2000))


@pytest.mark.parametrize(("points", "end"), [(HILL[:3], HILL[2]), (HILL[2:], HILL[2])])
def test_a_peak_at_an_end_is_the_highest_point(points, end):
    result = curve(points)
    assert peak(result) == end
    assert unmet(result)["peak"] == "warn"


def test_a_level_curve_has_its_optimum_in_the_middle_and_warns():
    result = curve([(x, 1800) for x in (6, 8, 10, 12, 14)])
    assert peak(result) == pytest.approx((10, 1800))
    assert unmet(result) == {"flat": "warn"}


def test_of_two_peaks_the_higher_is_given():
    result = curve([(2, 1800), (4, 1900), (6, 1850), (8, 1900), (10, 1950), (12, 1900), (14, 1800)])
    omc, mdd = peak(result)
    assert 9 < omc < 11
    assert 1950 <= mdd < 1960
    assert unmet(result) == {"single-peak": "warn"}


def test_of_two_equal_peaks_the_wetter_is_given_and_an_end_is_known_for_one():
    result = curve([(6, 2000), (8, 1900), (10, 2000)])
    assert peak(result) == (10, 2000)
    assert unmet(result)["peak"] == unmet(result)["single-peak"] == "warn"


def test_a_peak_far_above_every_point_warns():
    result = curve([(4, 1700), (5, 1800), (6, 1900), (12, 1900), (13, 1800), (14, 1700)])
    assert unmet(result)["peak-support"] == "warn"


def test_a_zero_density_is_a_placeholder_and_says_so():
    result = curve([*HILL, (9, 0)])
    assert peak(result) == pytest.approx((10, 2000))
    assert unmet(result) == {"excluded.6": "warn"}


@given(any_points, st.randoms())
def test_row_order_changes_nothing(points, random):
    assert peak(curve(random.sample(points, len(points)))) == peak(curve(points))


@given(any_points)
def test_units_change_nothing(points):
    rows = [{"moisture_percent": x, "dry_density_g_cm3": y / 1000} for x, y in points]
    assert peak(calculate("compaction", {"points": rows})) == pytest.approx(peak(curve(points)))


@given(st.dictionaries(st.integers(0, 30), st.integers(1400, 2300), min_size=3, max_size=9))
def test_the_peak_is_within_the_moistures_and_under_no_point(densities):
    omc, mdd = peak(curve(densities.items()))
    assert min(densities) <= omc <= max(densities)
    assert mdd >= max(densities.values()) - 1e-6


@pytest.mark.parametrize(("misses", "passed"), [(1, True), (2, False)])
def test_the_comparison_with_laboratories_counts_misses(tmp_path, misses, passed):
    hit = {"points": HILL, "reported": {"mdd_kg_m3": 2020, "omc_percent": 9}}
    far = hit | {"reported": {"mdd_kg_m3": 2021, "omc_percent": 10}}
    cases = [hit] * (10 - misses) + [far, hit | {"points": HILL[:1]}][:misses]
    (tmp_path / "compaction.json").write_text(json.dumps(cases))
    outcome, line = cases_compaction.check(tmp_path)
    assert outcome is passed
    assert f"{10 - misses} of 10" in line

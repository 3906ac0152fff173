import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from tests.support.edited_examples import edited, refused_cell, unmet, varied


def jar(stone_g, displaced_g, water_c):
    return {
        "jar_g": 600,
        "jar_stone_g": 600 + stone_g,
        "jar_water_g": 2600,
        "jar_stone_water_g": 2600 + stone_g - displaced_g,
        "water_c": water_c,
    }


def test_the_mean_is_weighted_by_mass():
    # 2160 / 800 x 997.07 = 2692.089 and 1060 / 400 x 998.23 = 2645.310;
    # (2160 x 2692.089 + 1060 x 2645.310) / 3220 = 2676.69, where the plain mean is 2668.70.
    rows = [jar(2160, 800, 25), {}, jar(1060, 400, 20)]
    result = calculate("apparent-density", {"pycnometers": rows})
    assert result.results["apparent_density_kg_m3"] == pytest.approx(2676.69, abs=0.01)
    assert result.reported["apparent_density_kg_m3"] == "2677"
    assert {check.status for check in result.checks} == {"pass"}


def test_the_result_waits_for_every_part_of_the_sample():
    sheet = varied("apparent-density", {"pycnometers.3.jar_water_g": None}, "gha-s3")
    result = calculate("apparent-density", sheet)
    assert result.results["apparent_density_kg_m3"] is None
    assert result.checks[0].status == "pending"
    assert "pycnometers" in result.checks[0].message


@pytest.mark.parametrize(
    ("rows", "unmet_id"),
    [([jar(1500, 560, 25)] * 2, "sample-mass"), ([jar(1500, 560, 25)] * 3, "pycnometers-count")],
)
def test_the_sample_is_over_3000_g_in_halves_or_quarters(rows, unmet_id):
    result = calculate("apparent-density", {"pycnometers": rows})
    assert [check.id for check in result.checks if check.status != "pass"] == [unmet_id]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"standing_min": 600}, {}),
        ({"standing_min": 29}, {"standing": "fail"}),
        ({"oven_c": 104}, {"oven": "fail"}),
        ({"bath_c": 26.5}, {"bath": "fail"}),
        ({"pycnometers.0.fill_percent": 75}, {"fill.1": "warn"}),
        ({"pycnometers.0.jar_stone_water_g": 2473.5}, {"agreement": "warn"}),
        (
            {"pycnometers.0.jar_water_g": 1569, "pycnometers.0.jar_stone_water_g": 2393.5},
            {"capacity.1": "warn"},
        ),
    ],
)
def test_checks(changes, expected):
    assert unmet(edited("apparent-density", changes, "gha-s3")) == expected


@pytest.mark.parametrize(
    ("cell", "value"),
    [("jar_stone_g", 612.5), ("jar_stone_water_g", 1900), ("jar_stone_water_g", 2977.5)],
)
def test_impossible_weighings_name_their_cell(cell, value):
    path = f"pycnometers.0.{cell}"
    assert refused_cell("apparent-density", {path: value}, "gha-s3") == path


JARS = st.builds(jar, st.floats(1000, 1500), st.floats(400, 500), st.floats(10, 40))


@given(st.lists(JARS, min_size=1, max_size=4), st.randoms())
def test_row_order_and_units_change_nothing(rows, random):
    in_kg = [
        {k.replace("_g", "_kg"): v if k == "water_c" else v / 1000 for k, v in row.items()}
        for row in random.sample(rows, len(rows))
    ]
    one, other = (calculate("apparent-density", {"pycnometers": each}) for each in (rows, in_kg))
    key = "apparent_density_kg_m3"
    assert other.results[key] == pytest.approx(one.results[key])

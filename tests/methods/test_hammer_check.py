import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from tests.support.edited_examples import edited, refused_cell, unmet

# A 6 in circle, 5.1 in high, is 0.083449 ft3. At 2.5 % moisture each lb/ft3 of dry density then
# weighs 0.083449 x 453.592 x 1.025 = 38.798 g.
G_PER_LB_FT3 = 38.798


def checked(densities_lb_ft3):
    tin = {"tin_g": 300, "wet_g": 1325, "dry_g": 1300}
    tests = [
        {"height_in": 5.1, "mould_soil_g": 7000 + density * G_PER_LB_FT3, **tin}
        for density in densities_lb_ft3
    ]
    return calculate("hammer-check", {"mould_g": 7000, "tests": tests})


@pytest.mark.parametrize(
    ("densities", "mean", "verdict", "failed"),
    [
        ((109.0, 109.5, 109.1), "109.2", "suitable", []),
        ((108.96, 109.54, 109.1), "109.2", "suitable", []),
        ((109.0, 109.6, 109.3), "109.3", "repeat the check", ["range"]),
        ((108.4, 108.5, 108.6), "108.5", "not suitable", ["mean"]),
        ((109.0, 109.1), None, None, []),
    ],
)
def test_the_verdict_from_the_note(densities, mean, verdict, failed):
    result = checked(densities)
    assert (result.reported["dry_density_lb_ft3"], result.reported["verdict"]) == (mean, verdict)
    assert [check.id for check in result.checks if check.status == "fail"] == failed


@pytest.mark.parametrize(
    ("changes", "check_id"),
    [
        ({"tests.0.wet_g": 1340}, "moisture.1"),
        ({"tests.1.layers.0.duration_s": 70}, "layer-time.2"),
        ({"tests.2.layers.2.force_n": 410}, "layer-force.3"),
        ({"collar_depth_mm": 174}, "height.1"),
        ({"sand.sample_kg": 8}, "sand-mass"),
        ({"sand.within_420_600um_percent": 74}, "sand-grading"),
        ({"sand.within_300_850um_percent": 99}, "sand-limits"),
    ],
)
def test_a_test_done_wrongly_cannot_pass_the_hammer(changes, check_id):
    result = edited("hammer-check", changes)
    assert unmet(result)[check_id] == "fail"
    assert result.results["verdict"] == "repeat the check"


@pytest.mark.parametrize(
    ("path", "value"),
    [("tests.0.mould_soil_g", 7000), ("tests.1.dry_g", 1400), ("tests.2.depths.0.depth_mm", 200)],
)
def test_impossible_input_names_its_cell(path, value):
    assert refused_cell("hammer-check", {path: value}) == path


@given(st.lists(st.integers(1080, 1092).map(lambda n: n / 10), min_size=3, max_size=3))
def test_row_order_changes_nothing(densities):
    forwards, backwards = checked(densities).results, checked(densities[::-1]).results
    assert forwards | {"tests": []} == backwards | {"tests": []}

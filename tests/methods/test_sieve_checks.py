import pytest

from methods.sieve import METHOD
from methods.sieve.loading import gha_load_g, wfl_load_g
from tests.support.edited_examples import edited, refused_cell, unmet

A, B, C, NORMAL, ABRIDGED, SINGLE, MANUAL = (standard.id for standard in METHOD.standards)


@pytest.mark.parametrize(
    ("standard", "changes", "expected"),
    [
        (A, {"pan_g": 6.5}, {"mass-balance": "fail"}),
        (A, {"received_g": 60_000, "coarse_pan_g": 51_000}, {"sample-mass": "warn"}),
        (A, {"coarse_pan_g": 638_000}, {"coarse-excess": "fail"}),
        (B, {"portion.wet_g": 25_887}, {"portion-excess": "fail"}),
        (NORMAL, {"stones.wet_g": 57_023}, {"stones-excess": "fail"}),
        (
            A,
            {"coarse_moisture.wet_g": 2400, "coarse_moisture.dry_g": 2380},
            {"stone-moisture-mass": "warn"},
        ),
        (A, {"sieves.0.retained_g": 18, "sieves.1.retained_g": 300.4}, {"top-sieve": "warn"}),
        (A, {"sieves.8.retained_g": 101, "pan_g": 0.7}, {"overload-sieves": "warn"}),
        (A, {"sieves.8.retained_g": 101, "pan_g": 0.7, "lots": 2}, {}),
        (A, {"specification.3.most_percent": 18.9}, {"specification.4": "fail"}),
        (A, {"specification.3.most_percent": 19}, {}),
        (A, {"specification.1.size_mm": 2.36}, {"specification.2": "fail"}),
        (A, {"conditions.drying_c": 70}, {"drying": "fail"}),
        (B, {"received_g": 7900}, {"sample-mass": "warn"}),
        (B, {"received_g": 4000, "nominal_size_mm": 9.5}, {}),
        (B, {"conditions.soaking_h": 29}, {"soaking": "fail"}),
        (C, {"conditions.oven_c": 111}, {"oven": "fail"}),
        (NORMAL, {"received_g": 16_470}, {"coarse-balance": "fail"}),
        (NORMAL, {"stone_pan_g": 25}, {"stone-balance": "fail"}),
        (NORMAL, {"coarse_lots": 1}, {"overload-coarse": "fail"}),
        (NORMAL, {"coarse_frame": "203 mm round"}, {"overload-coarse": "fail"}),
        (
            NORMAL,
            {"stone_sieves.0.retained_g": 4743.7, "stone_sieves.1.retained_g": 200},
            {"overload-stone-sieves": "fail"},
        ),
        (
            NORMAL,
            {"portion.wet_g": 685, "portion.washed_g": 626.5, "sieves.1.retained_g": 137.4},
            {"portion-mass": "warn"},
        ),
        (NORMAL, {"stones.bowl_g": 710}, {"stone-mass": "warn", "stone-balance": "fail"}),
        (NORMAL, {"conditions.field_sample_g": 59_000}, {"field-sample": "warn"}),
        (ABRIDGED, {"coarse_moisture.tin_g": 740}, {"stone-moisture-mass": "warn"}),
        (
            ABRIDGED,
            {"moisture.wet_g": 700, "moisture.dry_g": 697.2, "pan_g": 0},
            {"moisture-mass": "warn"},
        ),
        (SINGLE, {"lots": 1}, {"overload-sieves": "fail"}),
        (SINGLE, {"lots": 1, "frame": "305 mm round"}, {}),
        (SINGLE, {"nominal_size_mm": 12.5}, {"sample-mass": "warn"}),
        (SINGLE, {"portion.washed_g": None}, {"mass-balance": "fail"}),
        (SINGLE, {"conditions.hand_sieved_g": 5.2}, {"sieving-finished": "fail"}),
        (SINGLE, {"conditions.shaking_min": 11}, {"shaking": "warn"}),
        (MANUAL, {"sieves.4.retained_g": 870}, {"mass-balance": "fail"}),
        (MANUAL, {"moisture.tin_g": 500}, {"moisture-mass": "warn"}),
        (MANUAL, {"conditions.shaking_min": 14}, {"shaking": "warn"}),
    ],
)
def test_each_check(standard, changes, expected):
    assert unmet(edited("sieve", changes, standard)) == expected


def test_sieve_loads_are_those_of_the_tables():
    assert [gha_load_g(size_mm) for size_mm in (19, 16, 0.6, 0.074)] == [1000, 800, 200, 100]
    assert wfl_load_g(2, "203 mm round") == 195
    assert wfl_load_g(4.75, "305 mm round") == 866
    assert wfl_load_g(37.5, "356 mm square") == pytest.approx(11_852, rel=1e-3)


@pytest.mark.parametrize(
    ("standard", "changes", "path"),
    [
        (A, {"sieves.1.size_mm": 19.1}, "sieves.1.size_mm"),
        (A, {"sieves.0.size_mm": 26.5}, "sieves.0.size_mm"),
        (A, {"sieves.8.size_mm": 0.0075}, "sieves.8.size_mm"),
        (A, {"sieves.2.retained_g": -1}, "sieves.2.retained_g"),
        (A, {"sieves.2.retained_g": 3097}, "sieves"),
        (A, {"sieves.9.size_mm": "pan", "sieves.9.retained_g": 7}, "pan_g"),
        (A, {"sieves.41.size_mm": 5}, "sieves"),
        (A, {"portion.washed_g": 2560}, "portion.washed_g"),
        (A, {"portion.wet_g": 500}, "portion.wet_g"),
        (A, {"moisture.dry_g": 2500}, "moisture.dry_g"),
        (A, {"coarse_moisture.wet_g": 28_936}, "coarse_moisture.dry_g"),
        (A, {"specification.0.most_percent": 60}, "specification.0.most_percent"),
        (B, {"coarse_pan_g": 100}, "coarse_pan_g"),
        (NORMAL, {"stone_sieves.1.size_mm": 2.36}, "stone_sieves"),
    ],
)
def test_impossible_input_names_its_cell(standard, changes, path):
    assert refused_cell("sieve", changes, standard) == path

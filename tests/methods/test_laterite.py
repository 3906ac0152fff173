import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from methods.catalogue import method
from methods.core.layout import find
from tests.support.edited_examples import edited, refused_cell, unmet


def oxides(silica, **more):
    analysis = {"silica_percent": silica, "iron_oxide_percent": 10, "alumina_percent": 15}
    return calculate("laterite", {"oxides": analysis | more}).reported


def stabilised(index, fines, seen=None, **more):
    soil = {"plasticity_index": index, "passing_75um_percent": fines} | more
    return calculate("laterite", {"stabilisation": soil, "identification": seen}).results


@pytest.mark.parametrize(
    ("silica", "ratio", "name"),
    [
        (33, "1.32", "laterite"),
        (33.25, "1.33", "lateritic soil"),
        (50, "2.00", "lateritic soil"),
        (50.25, "2.01", "non-lateritic soil"),
    ],
)
def test_the_class_of_silica_over_25_percent_of_sesquioxides(silica, ratio, name):
    reported = oxides(silica)
    assert (reported["silica_sesquioxide_ratio"], reported["laterite_class"]) == (ratio, name)


def test_the_molecular_ratio_and_quartz_pebbles():
    # (30 / 60.08) / (10 / 159.69 + 15 / 101.96) = 0.49933 / 0.20974 = 2.38; by mass 1.20.
    reported = oxides(42, quartz_percent=12, basis="molecular")
    assert reported["silica_sesquioxide_ratio"] == "1.20"
    assert reported["molecular_ratio"] == "2.38"
    assert reported["laterite_class"] == "non-lateritic soil"
    assert oxides(42, alumina_percent=None)["laterite_class"] is None


def test_the_aggregation_index_is_dried_over_natural():
    result = calculate(
        "laterite", {"sand_equivalent": {"natural_percent": 20, "dried_percent": 46}}
    )
    assert result.reported["aggregation_index"] == "2.3"


@pytest.mark.parametrize(
    ("index", "fines", "best", "cement", "asphalt"),
    [
        ("NP", 8, "cement", "suits, with any mixing plant", "may suit"),
        (15.4, 15, "cement", "suits, with any mixing plant", "doubtful"),
        (10, 16, "cement", "suits, with good mixing plant", "may suit"),
        (20, 20, "cement", "suits, with good mixing plant", "doubtful"),
        (21, 21, "lime", "hard to mix", "doubtful"),
        (11, 31, "lime or cement, by trial", "may be hard to mix", "does not suit"),
        (25, None, None, None, None),
    ],
)
def test_which_stabiliser_suits(index, fines, best, cement, asphalt):
    results = stabilised(index, fines)
    assert results["stabiliser"] == best
    assert (results["advice"]["cement"], results["advice"]["asphalt"]) == (cement, asphalt)


def test_a_plastic_soil_that_lime_leaves_weak_takes_both():
    assert stabilised(16, 40, lime_strong_enough=False)["stabiliser"] == "lime and cement"
    assert stabilised(15, 10, lime_strong_enough=False)["stabiliser"] == "cement"


@pytest.mark.parametrize("seen", [{"micaceous": True}, {"organic_odour": True}])
def test_mica_and_organic_matter_rule_out_asphalt(seen):
    assert stabilised("np", 8, seen)["advice"]["asphalt"].startswith("does not suit")


def test_every_answer_to_a_hand_test_points_to_something():
    form = method("laterite").form()
    for name in ("settling", "shaking", "dry_strength", "thread", "shine", "slaking"):
        for answer in find(form, f"identification.{name}").choices:
            results = calculate("laterite", {"identification": {name: answer}}).results
            assert len(results["indications"]) == 1
    results = calculate("laterite", {"identification": {"fizzes": True}}).results
    assert results["indications"] == [{"test": "Acid", "indicates": "calcium carbonate"}]


@pytest.mark.parametrize(
    ("rainfall", "groups"),
    [(400, "none"), ("55 in", "ferruginous, ferrisol"), (3000, "ferrallitic")],
)
def test_soil_groups_by_rainfall(rainfall, groups):
    assert calculate("laterite", {"rainfall_mm": rainfall}).results["soil_groups"] == groups


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"identification.slaking": "rapidly"}, {"slaking": "warn"}),
        ({"oxides.alumina_percent": None}, {"oxides": "pending"}),
        ({"sand_equivalent.dried_percent": None}, {"sand-equivalent": "pending"}),
        ({"stabilisation.plasticity_index": None}, {"stabilisation": "pending"}),
        ({"identification.slaking_h": 6}, {"slaking-time": "fail"}),
        ({"oxides.silica_percent": 40}, {"ratio-basis": "warn"}),
        ({"oxides.silica_percent": 40, "oxides.basis": "mass"}, {}),
        ({"sand_equivalent.dried_percent": 40}, {"aggregation": "warn"}),
        ({"stabilisation.lime_percent": 1.5}, {"lime-dose": "warn"}),
        ({"stabilisation.cement_percent": 2.5}, {"cement-dose": "warn"}),
        ({"stabilisation.cement_percent": 3}, {}),
        (
            {"stabilisation.cement_percent": 3, "stabilisation.lime_percent": 2},
            {"cement-dose": "warn"},
        ),
        ({"stabilisation.asphalt_percent": 4}, {"asphalt-dose": "warn"}),
    ],
)
def test_each_check(changes, expected):
    assert unmet(edited("laterite", changes)) == expected


def test_one_field_test_is_not_enough():
    result = calculate("laterite", {"identification": {"shine": "dull"}})
    assert unmet(result) == {"field-tests": "warn"}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("oxides.silica_percent", 60),
        ("sand_equivalent.natural_percent", 0),
        *(("stabilisation.plasticity_index", bad) for bad in (-1, "high", True, float("nan"))),
    ],
)
def test_impossible_input_names_its_cell(path, value):
    assert refused_cell("laterite", {path: value}) == path


def test_no_sesquioxides_give_no_ratio():
    changes = {"oxides.iron_oxide_percent": 0, "oxides.alumina_percent": 0}
    assert refused_cell("laterite", changes) == "oxides.alumina_percent"


@given(st.floats(0, 80), st.floats(0, 100))
def test_cement_alone_is_advised_only_within_the_manuals_limits(index, fines):
    advised = stabilised(index, fines)["stabiliser"] == "cement"
    assert advised == (round(max(index, fines), 9) < 20.5)

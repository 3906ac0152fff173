import pytest

from methods import InputError, calculate
from methods.catalogue import method
from tests.support.edited_examples import edited, refused_cell, unmet

TIN_AT_10_PERCENT = {"tin_g": 300, "wet_g": 1400, "dry_g": 1300}
SAME_DAY = {"mould_g": 4000, "volume_cm3": 2000, "specimen_g": 7000}


def compact(standard, **cells):
    return calculate("compaction", {"standard": standard, **cells})


def hill(omc, mdd):
    """Symmetrical, so that its peak is its middle point."""
    drops = ((-2, 90), (-1, 30), (0, 0), (1, 30), (2, 90))
    return [{"moisture_percent": omc + x, "dry_density_kg_m3": mdd - y} for x, y in drops]


def made(water_percent, approximate_kg_m3):
    wet_soil_g = 2 * approximate_kg_m3 * (1 + water_percent / 100)
    return {"water_added_g": 70 * water_percent, "mould_soil_g": 4000 + wet_soil_g}


def test_the_field_manuals_worked_example():
    point = {"mould_soil_g": 3870, "moisture_percent": 7.4}
    result = compact("field-manual", mould_g=2045, points=[point])
    assert result.reported["points"][0]["wet_soil_g"] == "1825"
    assert result.reported["points"][0]["dry_density_lb_ft3"] == "112.4"


def test_gha_s1_from_the_clauses():
    # Wet 5000 x 0.4710 = 2355. Water 490 / 7000 = 7 %, so 9 % is estimated: 2355 / 1.09 = 2160.6.
    # The oven gives 10 %: 2355 / 1.1 = 2140.9, and the air-dry soil held 10 - 7 = 3 %.
    # Air voids: 1 - 2.1409 x (1 / 2.8 + 0.1) = 2.1 %.
    point = {"water_added_g": 490, "mould_soil_g": 9000, **TIN_AT_10_PERCENT}
    cells = {"mould_g": 4000, "mould_factor": 0.471, "specimen_g": 7000, "specific_gravity": 2.8}
    result = compact("gha-s1", **cells, air_dry_estimate_percent=2, points=[point])
    row = result.reported["points"][0]
    assert (row["wet_density_kg_m3"], row["approximate_density_kg_m3"]) == ("2355", "2161")
    assert (row["dry_density_kg_m3"], row["air_voids_percent"]) == ("2141", "2.1")
    assert result.results["air_dry_moisture_percent"] == pytest.approx(3)


def test_gha_s4_from_the_clauses():
    # h = 178 - 58 = 120 mm; 4800 / (0.01824 x 120) = 2193.0; / 1.1 = 1993.6.
    depths = [{"depth_mm": depth} for depth in (57, 58, 58.5, 58.5)]
    point = {"depths": depths, "mould_soil_g": 10800, **TIN_AT_10_PERCENT}
    points = [point, point | {"depths": depths[:3]}]
    result = compact("gha-s4", mould_g=6000, area_m2=0.01824, collar_depth_mm=178, points=points)
    assert [row["dry_density_kg_m3"] for row in result.reported["points"]] == ["1994", None]


@pytest.mark.parametrize(
    ("standard", "soil_g", "printed_lb_ft3"),
    [
        ("bs1377-test-11", 1890, 1890 / 15.12),
        ("bs1377-test-12", 2010, 2010 / 15.12),
        ("bs1377-test-13", 5000, 5000 / (7.42 * 5.1)),
    ],
)
def test_bs_densities_agree_with_the_printed_constants(standard, soil_g, printed_lb_ft3):
    point = {"mould_soil_g": 4000 + soil_g, "depths": [{"depth_in": 1.9}] * 4, **TIN_AT_10_PERCENT}
    row = compact(standard, mould_g=4000, collar_depth_in=7, points=[point]).results["points"][0]
    assert row["wet_density_lb_ft3"] == pytest.approx(printed_lb_ft3, abs=0.1)
    assert row["dry_density_lb_ft3"] == pytest.approx(printed_lb_ft3 / 1.1, abs=0.1)


@pytest.mark.parametrize("effort", ["d698", "d1557"])
@pytest.mark.parametrize(("letter", "volume_cm3"), [("a", 944), ("b", 944), ("c", 2124)])
def test_astm_averages_the_tins_and_knows_its_mould(effort, letter, volume_cm3):
    # Tins at 10 and 12 % give 11 %; 2.22 g/cm3 / 1.11 = 2000 kg/m3.
    more = [{"tin_g": 20, "wet_g": 76, "dry_g": 70}, {}]
    point = {"mould_soil_g": 4000 + 2.22 * volume_cm3, **TIN_AT_10_PERCENT, "more_tins": more}
    result = compact(f"astm-{effort}-{letter}", mould_g=4000, volume_cm3=volume_cm3, points=[point])
    assert result.results["points"][0]["dry_density_kg_m3"] == pytest.approx(2000)
    assert "mould" not in unmet(result)


@pytest.mark.parametrize(
    ("passing_4_75", "passing_9_5", "retained_19", "letter"),
    [(75, 90, 0, "A"), (74, 75, 10, "B"), (50, 70, 30, "C"), (40, 60, 31, "none")],
)
def test_the_grading_chooses_the_astm_method(passing_4_75, passing_9_5, retained_19, letter):
    result = compact(
        "astm-d1557-a",
        passing_4_75mm_percent=passing_4_75,
        passing_9_5mm_percent=passing_9_5,
        retained_19mm_percent=retained_19,
    )
    assert result.results["suggested_method"] == letter
    assert ("grading" in unmet(result)) == (letter != "A")


@pytest.mark.parametrize(
    ("standard", "omc", "key", "expected"),
    [
        ("gha-s1", 8.64, "mdd_kg_m3", ("1985", "8.6")),
        ("gha-s4", 8.66, "mdd_kg_m3", ("1985", "8.7")),
        ("bs1377-test-11", 4.33, "mdd_lb_ft3", ("124", "4.4")),
        ("bs1377-test-12", 8.3, "mdd_lb_ft3", ("124", "8.5")),
        ("bs1377-test-13", 10.6, "mdd_lb_ft3", ("124", "11")),
        ("astm-d698-a", 10.6, "mdd_kg_m3", ("1983", "10.6")),
        ("field-manual", 10.6, "mdd_lb_ft3", ("123.8", "10.6")),
    ],
)
def test_each_standard_rounds_in_its_own_way(standard, omc, key, expected):
    # 1983 kg/m3 / 16.0185 = 123.79 lb/ft3.
    reported = compact(standard, points=hill(omc, 1983)).reported
    assert (reported[key], reported["omc_percent"]) == expected


@pytest.mark.parametrize(
    ("standard", "true_optimum", "sequence"),
    [
        ("gha-s1", 5, [5, 6, 4, 3, 7]),  # 3.2.8 (v)(3)(a)
        ("gha-s1", 4, [5, 6, 4, 3, 2]),  # (a), with a third step to the dry side
        ("gha-s1", 6, [5, 6, 7, 4, 8]),  # (b), falling at +2
        ("gha-s1", 7, [5, 6, 7, 8, 9]),  # (b), still rising at +2
        ("gha-s4", 5, [5, 6, 7, 4, 3]),  # S4 3.7.3
    ],
)
def test_following_the_advice_gives_the_standards_sequence(standard, true_optimum, sequence):
    # Under the hammer, 0.02 m2 x 100 mm is the same 2000 cm3.
    cells = SAME_DAY | {"area_m2": 0.02, "collar_depth_mm": 150}
    points, water_percent = [], 5
    for expected in sequence:
        assert water_percent == pytest.approx(expected)
        point = made(water_percent, 2100 - 20 * (water_percent - true_optimum) ** 2)
        points.append(point | {"depths": [{"depth_mm": 50}] * 4})
        results = compact(standard, **cells, points=points).results
        water_percent = results["next_water_percent"]
    assert results["next_water_g"] == pytest.approx(70 * true_optimum)
    assert "1 of 3 at optimum" in results["advice"]
    assert results["mdd_kg_m3"] is None


def test_advice_at_the_start_and_the_end():
    assert compact("gha-s4", specimen_g=7000).results["next_water_g"] == 350
    assert "squeezed lump" in compact("gha-s1").results["advice"]
    assert compact("gha-s1", points=hill(9, 2000)).results["advice"] is None
    assert edited("compaction", {}).results["next_water_percent"] is None


def test_soil_that_is_too_wet_as_it_stands_is_never_given_negative_water():
    results = compact("gha-s1", **SAME_DAY, points=[made(0, 2100), made(1, 2050)]).results
    assert results["next_water_percent"] is None
    assert "Dry a specimen" in results["advice"]


def test_the_specimens_at_optimum_enter_as_their_mean():
    outer = [point for point in hill(9, 2000) if point["moisture_percent"] != 9]
    trio = [(8.7, 2004), (9, 2016), (9.3, 2010)]
    optimum = [{"moisture_percent": x, "dry_density_kg_m3": y} for x, y in trio]
    results = compact("gha-s1", points=outer, optimum=optimum).results
    assert (results["mdd_kg_m3"], results["omc_percent"]) == pytest.approx((2010, 9))


def test_the_air_dry_moisture_is_the_mean_of_the_curves_specimens_alone():
    # S2 3.5.2: 10 - 7 = 3 % on the curve. The 10 - 8 = 2 % at optimum is what is held against it.
    curve, optimum = ([made(water, 2000) | TIN_AT_10_PERCENT] for water in (7, 8))
    results = compact("gha-s1", **SAME_DAY, points=curve, optimum=optimum).results
    assert results["air_dry_moisture_percent"] == pytest.approx(3)


def test_no_peak_is_given_while_a_tin_is_in_the_oven():
    result = edited("compaction", {"points.0.dry_g": None})
    assert result.results["mdd_kg_m3"] is None
    assert unmet(result) == {"points": "pending"}


def test_another_mould_does_not_borrow_the_first_ones_mass():
    result = edited("compaction", {"optimum.0.mould": "M2"})
    assert result.results["optimum"][0]["wet_density_kg_m3"] is None


def test_overrides_count_but_need_a_reason():
    changes = {"optimum.0.exclude": True, "peak.mdd_kg_m3": 2140, "peak.reason": " "}
    result = edited("compaction", changes)
    assert result.results["mdd_kg_m3"] == 2140
    assert (unmet(result)["excluded.optimum.1"], unmet(result)["peak-set"]) == ("fail", "fail")
    reasons = {"optimum.0.reason": "Dropped", "peak.reason": "Drawn on paper"}
    statuses = unmet(edited("compaction", changes | reasons))
    assert (statuses["excluded.optimum.1"], statuses["peak-set"]) == ("warn", "warn")


@pytest.mark.parametrize(
    ("standard", "changes", "check_id", "status"),
    [
        ("gha-s1", {"points.0.layer_depths.1.depth_mm": 71}, "layer-depth.1", "warn"),
        ("gha-s1", {"points.0.layer_depths.3.depth_mm": None}, "layer-depth.1", "pending"),
        ("gha-s1", {"points.1.proud_mm": -1}, "proud.2", "fail"),
        ("gha-s1", {"points.1.proud_mm": 4}, "proud.2", "warn"),
        ("astm-d698-a", {"points.0.more_tins.0.tin_g": 3}, "tins.1", "warn"),
        ("gha-s1", {"optimum.1.proud_mm": 16}, "proud.optimum.2", "fail"),
        ("gha-s1", {"points.0.tin_g": 510}, "sample-mass.1", "warn"),
        ("gha-s1", {"points.4.water_added_g": 630}, "air-dry-range", "fail"),
        ("gha-s1", {"points.4.water_added_g": 900}, "moisture-step", "warn"),
        ("gha-s1", {"optimum.0.mould_soil_g": 9520}, "density.optimum.1", "warn"),
        ("gha-s1", {"optimum.0.exclude": True}, "optimum-count", "pending"),
        ("gha-s1", {"points.3.exclude": True}, "points", "fail"),
        ("gha-s1", {"points.3.exclude": True}, "sides", "warn"),
        ("gha-s1", {"specific_gravity": 2.5}, "air-voids", "warn"),
        ("gha-s1", {"retained_19mm_percent": 31}, "grading", "fail"),
        ("gha-s1", {"volume_cm3": 2150}, "mould", "warn"),
        ("gha-s1", {"volume_cm3": None}, "mould", "pending"),
        ("gha-s1", {"mould_specimens": 500}, "mould-due", "warn"),
        ("gha-s1", {"standing_min": 29}, "standing", "fail"),
        ("gha-s1", {"standing_min": 900, "clayey": True}, "standing", "fail"),
        ("gha-s1", {"oven_c": 104}, "oven", "fail"),
        ("gha-s1", {"apparatus.rammer_kg": 4.5}, "rammer", "fail"),
        ("gha-s1", {"apparatus.drop_mm": 455}, "drop", "fail"),
        ("gha-s1", {"apparatus.blows": 25}, "blows", "fail"),
        ("gha-s4", {"points.0.layers.2.duration_s": 50}, "layer-time.1", "fail"),
        ("gha-s4", {"points.0.layers.3.duration_s": 60}, "layer-time.1", "fail"),
        ("gha-s4", {"points.0.layers.0.force_n": 299}, "layer-force.1", "fail"),
        ("gha-s4", {"points.0.layers.0.force_n": None}, "layer-force.1", "pending"),
        ("gha-s4", {"collar_depth_mm": 181}, "height.1", "fail"),
        ("gha-s4", {"apparatus.power_w": 800}, "power", "fail"),
        ("gha-s4", {"apparatus.tamper_kg": 3.1}, "tamper", "fail"),
        ("bs1377-test-13", {"apparatus.frequency_hz": 43}, "frequency", "fail"),
        ("bs1377-test-13", {"points.0.layers.0.force_n": 305}, "layer-force.1", "fail"),
        ("bs1377-test-11", {"points.0.proud_mm": 7}, "proud.1", "warn"),
        ("bs1377-test-12", {"retained_19mm_percent": 6}, "oversize", "warn"),
        ("astm-d698-a", {"apparatus.layer_count": 5}, "layers", "fail"),
        ("astm-d698-a", {"volume_cm3": 2124}, "mould", "fail"),
        ("field-manual", {"points.0.proud_mm": 12}, "proud.1", "fail"),
        ("field-manual", {"points.0.more_tins.0.tin_g": 20}, "sample-mass.1", "warn"),
        ("field-manual", {"standing_min": 200}, "standing", "fail"),
    ],
)
def test_each_tolerance(standard, changes, check_id, status):
    assert check_id not in unmet(edited("compaction", {}, standard))
    assert unmet(edited("compaction", changes, standard))[check_id] == status


@pytest.mark.parametrize(
    ("standard", "changes", "cell"),
    [
        ("gha-s1", {"volume_cm3": 0}, "volume_cm3"),
        ("gha-s1", {"volume_cm3": 2.124}, "points.0.mould_soil_g"),
        ("gha-s1", {"optimum.2.mould_soil_g": 4000}, "optimum.2.mould_soil_g"),
        ("gha-s1", {"points.1.dry_g": 3000}, "points.1.dry_g"),
        ("gha-s1", {"points.0.dry_g": 303}, "points.0.dry_g"),
        ("gha-s1", {"specimen_g": 7}, "points.0.water_added_g"),
        ("gha-s1", {"points.0.moisture_percent": 12}, "points.0.moisture_percent"),
        ("gha-s1", {"points.5.dry_density_kg_m3": 2.13}, "points.5.dry_density_kg_m3"),
        ("gha-s1", {"points.5.dry_density_kg_m3": -1}, "points.5.dry_density_kg_m3"),
        ("gha-s1", {"points.5.moisture_percent": float("nan")}, "points.5.moisture_percent"),
        ("gha-s4", {"points.0.depths.1.depth_mm": 180}, "points.0.depths.1.depth_mm"),
        ("astm-d698-a", {"passing_4_75mm_percent": 99}, "passing_4_75mm_percent"),
    ],
)
def test_impossible_input_names_its_cell(standard, changes, cell):
    assert refused_cell("compaction", changes, standard) == cell


def test_dry_denser_than_wet_is_refused():
    with pytest.raises(InputError, match=r"points\.0\.dry_density_kg_m3"):
        compact("gha-s1", points=[{"wet_density_kg_m3": 1900, "dry_density_kg_m3": 2000}])


def test_air_void_lines_are_drawn_in_the_standards_unit():
    # At a specific gravity of 2.5, no air means 62.428 / (0.4 + w / 100) lb/ft3.
    chart = compact("bs1377-test-11", points=hill(12, 1800), specific_gravity=2.5).charts[0]
    guides = [series for series in chart.series if series.style == "guide"]
    for series, share in zip(guides, (1, 0.95, 0.9), strict=True):
        for x, y in series.points:
            assert y == pytest.approx(share * 62.428 / (0.4 + x / 100), abs=0.01)


def test_a_hammer_timer_finds_its_cells():
    points = next(node for node in method("compaction").form("gha-s4") if node.name == "points")
    layers = next(node for node in points.fields if node.name == "layers")
    cells = [(node.name, node.source, node.unit) for node in layers.fields]
    assert cells == [("duration_s", "duration", "s"), ("force_n", "force", "N")]

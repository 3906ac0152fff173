import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods import calculate
from methods.catalogue import method
from methods.core.cells import assemble
from tests.support.edited_examples import edited, refused_cell, unmet

SIEVES_MM = (37.5, 19, 9.5, 4.75)


def fractions(grading, losses):
    return [
        {"retained_on_mm": sieve, "grading_percent": share, "loss_percent": loss}
        for sieve, share, loss in zip(SIEVES_MM, grading, losses, strict=True)
    ]


def weighted(rows):
    return calculate("dmso", {"fractions": rows}).results["weighted_loss_percent"]


def test_table_2_from_its_masses():
    # The masses left are those that give the printed losses.
    rows = fractions((20, 45, 23, 12), [None] * 4)
    masses_g = ((3000, 2856), (1500, 1380), (1000, 904), (300, 266.4))
    for row, (before_g, retained_g) in zip(rows, masses_g, strict=True):
        row |= {"before_g": before_g, "retained_g": retained_g}
    rows[0] |= {"coarser_g": 3000, "finer_g": 0}
    result = calculate("dmso", {"fractions": rows})
    table = result.reported["fractions"]
    assert result.reported["weighted_loss_percent"] == "8.1"
    assert [row["loss_percent"] for row in table] == ["4.8", "8.0", "9.6", "11.2"]
    assert [row["weighted_loss_percent"] for row in table] == ["1.0", "3.6", "2.2", "1.3"]
    assert [row["loss_sieve_mm"] for row in table] == ["31.5", "16.0", "8.0", "4.0"]
    assert "fail" not in unmet(result).values()


@pytest.mark.parametrize(
    ("grading", "losses", "expected"),
    [
        ((40, 4, 36, 20), (5, None, 9, 10), 2 + 0.04 * 7 + 3.24 + 2),
        ((4, 46, 30, 20), (None, 5, 9, 10), 0.5 * 5 + 2.7 + 2),
        ((40, 30, 27, 3), (5, 6, 10, None), 2 + 1.8 + 0.3 * 10),
        ((2, 3, 55, 40), (None, None, 8, 10), 0.6 * 8 + 4),
        ((50, 3, 2, 45), (4, None, None, 10), 2 + 0.05 * 7 + 4.5),
        ((4, 46, 30, 20), (90, 5, 9, 10), 0.5 * 5 + 2.7 + 2),
        ((5, 45, 30, 20), (20, 4, 9, 10), 1 + 1.8 + 2.7 + 2),
        ((0, None, 60, 40), (None, None, 5, 10), 3 + 4),
    ],
)
def test_a_size_under_5_percent_takes_its_neighbours_loss(grading, losses, expected):
    assert weighted(fractions(grading, losses)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("grading", "losses"),
    [
        ((20, 45, 23, 12), (5, 8, None, 11)),
        ((20, 45, 23, None), (5, 8, 9, None)),
        ((20, 45, 35, None), (5, 8, 9, 11)),
        ((10, 20, 10, 10), (5, 8, 9, 11)),
        ((40, 4, 36, 20), (None, None, 9, 10)),
    ],
)
def test_an_incomplete_sheet_gives_no_average(grading, losses):
    assert weighted(fractions(grading, losses)) is None


def test_a_new_run_lists_the_sizes_and_waits():
    result = calculate("dmso", assemble(method("dmso").standard().preset))
    assert result.results["fractions"][1]["size"] == "37.5 to 19 mm"
    assert {check.status for check in result.checks} == {"pending"}


def test_the_immersion_alarms_ring_inside_the_allowed_time():
    timer = next(each for each in method("dmso").timers if each.id == "immersion")
    assert timer.due_s[0] == 112 * 3600
    assert timer.due_s[-1] < 120 * 3600


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"fractions.1.grading_percent": 30}, {"grading": "fail"}),
        ({"oven_c": 104}, {"oven": "fail"}),
        ({"dryings.0.mass_g": 12500}, {"constant-mass": "fail"}),
        ({"fractions.3.dryings.0.mass_g": 295.0}, {"constant-mass.4": "fail"}),
        ({"fractions.0.before_g": 5000}, {"scarce.1": "warn"}),
        ({"fractions.3.retained_on_mm": None}, {"size.4": "pending"}),
        ({"fractions.3.before_g": 306}, {"test-mass.4": "fail"}),
        ({"fractions.1.finer_g": 469}, {"finer-mass.2": "fail"}),
        ({"fractions.2.coarser_g": 659, "fractions.2.finer_g": 335}, {"coarser-mass.3": "fail"}),
        ({"fractions.2.coarser_g": 680, "fractions.2.finer_g": 335}, {"test-mass.3": "fail"}),
        ({"fractions.2.coarser_g": 0, "fractions.2.finer_g": 1000}, {}),
        ({"fractions.2.coarser_g": 0, "fractions.2.finer_g": 950}, {"test-mass.3": "fail"}),
        ({"fractions.1.before_g": 1520}, {"parts-sum.2": "warn"}),
        ({"fractions.1.particles": None}, {"particles.2": "pending"}),
        ({"fractions.1.loss_percent": 3}, {"stated-loss.2": "warn"}),
        ({"solution_clear": False}, {"solution-clear": "fail"}),
        ({"solution_l": 5.2}, {"solution-volume": "fail"}),
        ({"cover_mm": 12}, {"cover": "fail"}),
        ({"temperatures.2.solution_c": 24.1}, {"temperature": "fail"}),
        ({"temperatures.0.solution_c": 17.9}, {"temperature": "fail"}),
        ({"immersion_h": 111}, {"immersion": "fail"}),
        ({"immersion_h": "5 d"}, {}),
        ({"immersion_h": 121}, {"immersion": "fail"}),
        ({"draining_min": 21}, {"draining": "fail"}),
    ],
)
def test_each_check(changes, expected):
    assert unmet(edited("dmso", changes)) == expected


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("retained_on_mm", 3.75),
        ("retained_on_mm", 9.5),
        ("before_g", 0),
        ("retained_g", 303),
        ("grading_percent", 101),
        ("dryings.0.mass_g", 0),
    ],
)
def test_impossible_input_names_its_cell(cell, value):
    assert refused_cell("dmso", {f"fractions.3.{cell}": value}) == f"fractions.3.{cell}"


def test_the_chart_sets_a_borrowed_loss_apart():
    rows = fractions((40, 4, 36, 20), (5, None, 9, 10))
    tested, borrowed, _ = calculate("dmso", {"fractions": rows}).charts[0].series
    assert tested.points == [(0, 5), (2, 9), (3, 10)]
    assert borrowed.points == [(1, 7)]


@given(st.permutations(range(4)), st.lists(st.floats(0, 100), min_size=4, max_size=4))
def test_row_order_and_inch_sieves_change_nothing(order, losses):
    rows = fractions((40, 4, 36, 20), losses)
    inches = ("1.5 in", "0.75 in", "0.375 in", "0.187 in")
    shuffled = [rows[index] | {"retained_on_mm": inches[index]} for index in order]
    assert weighted(shuffled) == pytest.approx(weighted(rows))
    assert min(losses) - 1e-9 <= weighted(rows) <= max(losses) + 1e-9

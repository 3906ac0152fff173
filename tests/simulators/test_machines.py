"""The soil's true value, checked by the construction that an engineer would draw."""

import numpy as np
import pytest

from simulators.machines import Hammer, Press
from simulators.soil import Soil


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


def started(clock, soil, mm_per_min=60):
    press = Press(clock=clock)
    press.mount(soil)
    press.start(mm_per_min)
    return press


def record(clock, soil, seconds_apart):
    """Gauge and cell over 9 mm at 1.27 mm/min, both zeroed where the load passes 45 N."""
    press = started(clock, soil, 1.27)
    samples = []
    for clock.now in np.arange(0, 425, seconds_apart):
        samples.append((press.gauge_mm(), press.load_kn()))
    travel, load = np.array(samples).T
    seated = np.argmax(load >= 0.045)
    seat_mm = np.interp(0.045, load[seated - 1 : seated + 1], travel[seated - 1 : seated + 1])
    return travel - seat_mm, load - 0.045


def draw(penetration, load):
    """Lay a ruler on the steepest millimetre, and extend it to zero load if the curve has a toe."""
    starts = np.arange(0, 4, 0.02)
    feet = np.interp(starts, penetration, load)
    slopes = np.interp(starts + 1, penetration, load) - feet
    best = slopes.argmax()
    zero_mm = max(starts[best] - feet[best] / slopes[best], 0) if best else 0
    first, second = np.interp([zero_mm + 2.54, zero_mm + 5.08], penetration, load)
    return zero_mm, 100 * first / 13.344, 100 * second / 20.016


@pytest.mark.parametrize("toe_mm", [0, 0.2, 0.6, 1.0])
@pytest.mark.parametrize("cbr", [2, 8, 45, 100])
def test_the_drawn_cbr_is_the_true_one(cbr, toe_mm):
    soil = Soil(cbr, toe_mm)
    penetration = np.arange(0, 8, 0.002)
    drawn = draw(penetration, [soil.load_kn(mm) for mm in penetration])
    assert drawn == pytest.approx((toe_mm, cbr, soil.cbr_second_percent), rel=1e-6)
    assert soil.cbr_second_percent < cbr


@pytest.mark.parametrize("toe_mm", [0, 0.5])
@pytest.mark.parametrize("cbr", [8, 100])
def test_the_noisy_press_gives_the_true_cbr_from_a_45_n_seating(clock, cbr, toe_mm):
    _, first, _ = draw(*record(clock, Soil(cbr, toe_mm), seconds_apart=0.1))
    assert first == pytest.approx(cbr, rel=0.003)


def test_without_a_toe_the_curve_is_concave_downward():
    loads = [Soil(30).load_kn(mm) for mm in np.arange(0, 13, 0.1)]
    assert (np.diff(loads) > 0).all()
    assert (np.diff(loads, 2) < 0).all()


@pytest.mark.parametrize("arguments", [(0,), (float("nan"),), (30, -0.1), (30, 2), (30, 0, -1)])
def test_an_impossible_soil_is_refused(arguments):
    with pytest.raises(ValueError, match="must be"):
        Soil(*arguments)


def test_the_press_pauses_unloads_and_rejoins_its_curve(clock):
    press = started(clock, Soil(50, noise_kn=0))  # 1 mm/s
    assert press.load_kn() == 0
    clock.now = 3
    press.pause()
    loaded_kn = press.load_kn()
    clock.now = 10
    assert (press.travel_mm, press.load_kn()) == (3, loaded_kn)
    assert press.ring_mm() * press.ring_kn_per_mm == pytest.approx(loaded_kn)
    press.reverse()
    clock.now = 10.25
    assert press.travel_mm == 2.75
    assert press.load_kn() == pytest.approx(loaded_kn / 2)
    press.resume()
    clock.now = 10.5
    assert press.load_kn() == pytest.approx(loaded_kn)


def test_the_press_stops_by_itself_and_backs_off(clock):
    press = started(clock, Soil(50))
    clock.now = 100
    assert (press.travel_mm, press.moving) == (13.2, False)
    press.retract()
    clock.now = 102
    assert (press.gauge_mm(), press.load_kn()) == (0, 0)


def test_the_hammer_times_its_run(clock):
    hammer = Hammer(clock=clock)
    hammer.force_n = 320
    clock.now = 5
    hammer.start()
    clock.now = 66
    assert (hammer.contact(), hammer.force_kn()) == pytest.approx((1, 0.32), abs=0.015)
    hammer.stop()
    clock.now = 99
    assert (hammer.contact(), hammer.force_kn(), hammer.elapsed_s()) == (0, 0, 61)

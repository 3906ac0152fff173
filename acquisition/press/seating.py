"""Finds the zero: where the piston was seated (GHA S2 6.1), and which way each instrument counts.

It decides afterwards, once the piston has moved on under load, and looks back for the instant. So
neither a spike nor a touch seats it, and nothing is lost by the wait. A *level* is an indication
with the sign that makes loading positive.
"""

from collections import deque
from dataclasses import dataclass
from math import copysign, inf
from statistics import median
from typing import Any, NamedTuple

from acquisition.press.pairing import Sample
from acquisition.press.plan import Plan

MOST_SAMPLES = 60_000
MOVED_MM = 0.05
STRIDE_MM, STRIDES = 0.5, 3
"""A rebound is over within these strides; a soil under load is not."""
SEATED_BY_HAND = 1.5
"""Up to so many seating loads, an indication is taken at its word."""
ZEROED_DIAL = 10
"""Within so many seating loads of zero, a ring's dial was zeroed unloaded."""
BLOCK, MOST_BLOCKS = 10, 200


class Seat(NamedTuple):
    time_s: float
    gauge_mm: float
    direction: float
    """1 if the gauge counts up as the piston goes in, else -1."""
    sign: int
    unloaded: float
    zero: float
    """The level that is zero load on the curve."""
    doubts: list[dict[str, Any]]
    since: list[Sample]


class _Crossing(NamedTuple):
    time_s: float
    gauge_mm: float
    after: int
    """The index of the next sample."""


@dataclass
class _Rise:
    """A rise of the level, on one guess of the sign."""

    sign: int
    lowest: float = inf
    began: Sample | None = None
    stride: Sample | None = None
    strides: int = 0


class Seating:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._history: deque[Sample] = deque(maxlen=MOST_SAMPLES)
        self._rises = [_Rise(1), _Rise(-1)]

    def add(self, sample: Sample) -> Seat | None:
        self._history.append(sample)
        for rise in self._rises:
            level = rise.sign * sample.indication
            rise.lowest = min(rise.lowest, level)
            if level - rise.lowest < self._plan.seating:
                rise.began, rise.stride, rise.strides = None, None, 0
                continue
            rise.began = rise.began or sample
            moved_mm = sample.gauge_mm - rise.began.gauge_mm
            if abs(moved_mm) >= MOVED_MM and self._is_loading(rise, sample):
                return _Lookback(self._plan, list(self._history), rise).seat(copysign(1, moved_mm))
        return None

    def _is_loading(self, rise: _Rise, sample: Sample) -> bool:
        """Tells loading from the unloading of the last specimen, which also moves both."""
        level, seating = rise.sign * sample.indication, self._plan.seating
        has_zero = self._plan.ring is None or abs(rise.lowest) <= ZEROED_DIAL * seating
        if has_zero and level >= abs(rise.lowest) + seating:
            return True
        last = rise.stride or rise.began or sample
        if abs(sample.gauge_mm - last.gauge_mm) >= STRIDE_MM:
            rise.stride, rise.strides = sample, rise.strides + 1
            if level - rise.sign * last.indication < 0.01 * (level - rise.lowest):
                rise.lowest = level
                return False
        return rise.strides >= STRIDES and abs(level) > 0.2 * abs(rise.lowest)


class _Lookback:
    def __init__(self, plan: Plan, history: list[Sample], rise: _Rise) -> None:
        self._plan, self._history, self._sign = plan, history, rise.sign
        self._levels = [rise.sign * sample.indication for sample in history]
        low = [level for level in self._levels if 0 <= level - rise.lowest < plan.seating]
        low = low[-BLOCK * MOST_BLOCKS :] or [rise.lowest]
        starts = range(0, max(len(low) - BLOCK + 1, 1), BLOCK)
        self._rest = min(median(low[start : start + BLOCK]) for start in starts)

    def seat(self, direction: float) -> Seat | None:
        rest, seating = self._rest, self._plan.seating
        if self._levels[-1] < rest + seating:
            return None
        half, full = self._crossing(rest + seating / 2), self._crossing(rest + seating)
        furthest_back = min(direction * each.gauge_mm for each in self._history[: half.after + 1])
        first_half_mm = direction * half.gauge_mm - furthest_back
        touching = first_half_mm <= 1.5 * direction * (full.gauge_mm - half.gauge_mm) + 0.01
        unloaded = 0.0 if touching and 0 < rest <= SEATED_BY_HAND * seating else rest
        if self._plan.piston == "loose":
            zero, back = unloaded, 1 + 2 * (rest - unloaded) / seating
            time_s = half.time_s - back * (full.time_s - half.time_s)
            at = _Crossing(
                time_s, half.gauge_mm - back * (full.gauge_mm - half.gauge_mm), half.after
            )
        else:
            zero = max(unloaded + seating, rest + seating / 50)
            at = self._crossing(zero)
        doubts = self._doubts(at, touching)
        since = self._history[at.after :]
        return Seat(at.time_s, at.gauge_mm, direction, self._sign, unloaded, zero, doubts, since)

    def _crossing(self, level: float) -> _Crossing:
        """The last time that the load rose through a level, interpolated."""
        levels, history = self._levels, self._history
        after = next((n for n in range(len(levels) - 1, 0, -1) if levels[n - 1] < level), 0)
        if not after:
            return _Crossing(history[0].time_s, history[0].gauge_mm, 0)
        low, high = history[after - 1], history[after]
        share = (level - levels[after - 1]) / (levels[after] - levels[after - 1])
        untouched = levels[after - 1] < self._rest + self._plan.seating / 10
        if untouched and after + 1 < len(levels) and high.time_s > low.time_s:
            # Contact came between two readings, so the slope after it places it better.
            gain, took_s = (
                levels[after + 1] - levels[after],
                history[after + 1].time_s - high.time_s,
            )
            if gain > 0 and took_s > 0:
                back_s = (levels[after] - level) * took_s / gain
                share = max(share, 1 - back_s / (high.time_s - low.time_s))
        return _Crossing(
            low.time_s + share * (high.time_s - low.time_s),
            low.gauge_mm + share * (high.gauge_mm - low.gauge_mm),
            after,
        )

    def _doubts(self, at: _Crossing, touching: bool) -> list[dict[str, Any]]:
        doubts: list[dict[str, Any]] = []
        before, after = self._history[max(at.after - 1, 0)], self._history[at.after]
        if after.gap and abs(after.gauge_mm - before.gauge_mm) > MOVED_MM:
            doubts.append({"kind": "unseated", "note": after.gap})
        if abs(self._rest) <= SEATED_BY_HAND * self._plan.seating:
            return doubts
        if self._plan.ring is None:
            kind = "preload" if touching and self._rest > 0 else "offset"
            doubts.append({"kind": kind, "load_kn": round(abs(self._rest), 3)})
        elif touching:
            note = f"the ring's dial read {self._sign * self._rest:.3f} mm"
            doubts.append({"kind": "preload", "note": note})
        return doubts

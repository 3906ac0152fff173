"""The press and the hammer: functions of monotonic time, so they cost nothing until sampled.

Each control swaps one immutable state, so a sample taken on another thread is never half old.
"""

import math
import random
import time
from collections.abc import Callable
from typing import NamedTuple

from simulators.soil import SEATING_KN, Soil

Clock = Callable[[], float]

STANDARD_MM_PER_MIN = 1.27
FREE_TRAVEL_MM = 0.1
STROKE_MM = 13.2
RING_KN_PER_MM = 4.0
_RETRACT_MM_PER_MIN = 600.0
_REBOUND_MM = 0.5
_GAUGE_NOISE_MM = 0.0002


class _Motion(NamedTuple):
    soil: Soil | None
    since: float = 0.0
    from_mm: float = 0.0
    deepest_mm: float = 0.0
    mm_per_min: float = 0.0

    def travel_mm(self, now: float) -> float:
        return min(max(self.from_mm + self.mm_per_min * (now - self.since) / 60, 0.0), STROKE_MM)


class Press:
    """A load frame. It stops by itself at either end of its stroke."""

    ring_kn_per_mm = RING_KN_PER_MM

    def __init__(self, seed: int = 0, clock: Clock = time.monotonic) -> None:
        self._random = random.Random(seed)
        self._clock = clock
        self._motion = _Motion(soil=None)
        self._mm_per_min = STANDARD_MM_PER_MIN

    @property
    def soil(self) -> Soil | None:
        return self._motion.soil

    @property
    def travel_mm(self) -> float:
        """The platen's true distance from its rest."""
        return self._motion.travel_mm(self._clock())

    @property
    def moving(self) -> bool:
        speed = self._motion.mm_per_min
        return (speed > 0 and self.travel_mm < STROKE_MM) or (speed < 0 and self.travel_mm > 0)

    def mount(self, soil: Soil) -> None:
        """Put in a fresh specimen, with the platen stopped at its rest."""
        self._motion = _Motion(soil)

    def start(self, mm_per_min: float | None = None) -> None:
        """Drive forward: at the last speed if none is given, which at first is 1.27 mm/min."""
        if mm_per_min is not None:
            if not 0 < mm_per_min < math.inf:
                raise ValueError(f"The speed must be above 0 mm/min, not {mm_per_min}")
            self._mm_per_min = mm_per_min
        self._drive(self._mm_per_min)

    def pause(self) -> None:
        self._drive(0.0)

    def resume(self) -> None:
        self.start()

    def reverse(self) -> None:
        self._drive(-self._mm_per_min)

    def retract(self) -> None:
        """Back off to the rest, in 1.4 s at most. The specimen keeps its dent."""
        self._drive(-_RETRACT_MM_PER_MIN)

    def gauge_mm(self) -> float:
        """What a gauge on the piston sees. It flickers only while the motor runs."""
        return self.travel_mm + (self._random.gauss(0, _GAUGE_NOISE_MM) if self.moving else 0)

    def load_kn(self) -> float:
        """What a load cell sees: the seating load is part of it."""
        motion = self._motion
        travel_mm = motion.travel_mm(self._clock())
        deepest_mm = max(motion.deepest_mm, travel_mm)
        dent_mm = deepest_mm - FREE_TRAVEL_MM
        if motion.soil is None or dent_mm <= 0:
            return 0.0
        peak_kn = SEATING_KN + motion.soil.load_kn(dent_mm - motion.soil.bedding_mm)
        share = 1 - (deepest_mm - travel_mm) / min(_REBOUND_MM, dent_mm)
        return peak_kn * share + self._random.gauss(0, motion.soil.noise_kn) if share > 0 else 0.0

    def ring_mm(self) -> float:
        """What the proving ring's dial sees."""
        return self.load_kn() / self.ring_kn_per_mm

    def _drive(self, mm_per_min: float) -> None:
        motion, now = self._motion, self._clock()
        travel_mm = motion.travel_mm(now)
        deepest_mm = max(motion.deepest_mm, travel_mm)
        self._motion = _Motion(motion.soil, now, travel_mm, deepest_mm, mm_per_min)


class Hammer:
    """A vibrating hammer with a contact on its trigger, a timer and a force cell."""

    def __init__(self, seed: int = 0, clock: Clock = time.monotonic) -> None:
        self.force_n = 350.0
        """The operator's downward force while it runs."""
        self._random = random.Random(seed)
        self._clock = clock
        self._run = (0.0, 0.0)

    @property
    def running(self) -> bool:
        return self._clock() < self._run[1]

    def start(self, seconds: float = math.inf) -> None:
        """Run until stopped, or for so many seconds. The timer restarts from zero."""
        if not seconds > 0:
            raise ValueError(f"The hammer must run for more than 0 s, not {seconds}")
        now = self._clock()
        self._run = (now, now + seconds)

    def stop(self) -> None:
        started, ends = self._run
        self._run = (started, min(ends, self._clock()))

    def contact(self) -> float:
        return float(self.running)

    def elapsed_s(self) -> float:
        """The length of this run, or of the last one."""
        started, ends = self._run
        return min(ends, self._clock()) - started

    def force_kn(self) -> float:
        return (self.force_n + self._random.gauss(0, 3)) / 1000 if self.running else 0.0

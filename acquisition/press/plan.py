"""All that a capture depends on besides its readings. It is stored, so a replay gives the same."""

from functools import cached_property

from pydantic import BaseModel

from acquisition.calibrations import Calibration
from acquisition.press.settings import Piston
from methods.cbr.standards import Procedure

USUAL_CAPACITY_KN = 50.0
"""The least that GHA S2 2.10 allows."""
NEAR_CAPACITY = 0.9
SHORTEST_GAP_S = 1.0
MISSED_READINGS = 3


class Source(BaseModel, frozen=True):
    channel: str
    period_s: float | None = None

    @property
    def gap_s(self) -> float:
        """A silence longer than this is a gap."""
        return max(SHORTEST_GAP_S, MISSED_READINGS * (self.period_s or 1))


class Plan(BaseModel, frozen=True):
    """An *indication* is what the load channel reads: kN from a cell, mm from a ring's dial."""

    procedure: Procedure
    load: Source
    penetration: Source
    ring: Calibration | None = None
    piston: Piston = "fixed"
    seating_kn: float = 0.045
    capacity_kn: float = USUAL_CAPACITY_KN

    def force_kn(self, indication: float) -> float | None:
        """The load at so much above the unloaded indication. None past a ring's table."""
        return self.ring.true_value(max(indication, 0)) if self.ring else indication

    @cached_property
    def seating(self) -> float:
        """The seating load as an indication."""
        small = 0.001
        gain_kn = (self.force_kn(small) or 0) - (self.force_kn(0) or 0)
        return self.seating_kn * small / gain_kn if gain_kn > 0 else self.seating_kn


def capacity_kn(configured_kn: float | None, ring: Calibration | None) -> float:
    limits_kn = [configured_kn, ring.table[-1][1] if ring and ring.table else None]
    return min((limit for limit in limits_kn if limit), default=USUAL_CAPACITY_KN)

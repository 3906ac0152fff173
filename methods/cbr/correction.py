"""The zero correction of a curve that starts concave upward (GHA S2 4.3.1)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from methods.cbr.curve import Point, between, read_off, smoothed
from methods.cbr.standards import Procedure

CHORD_MM = 0.95
"""The straight part is a chord between readings at least this far apart: about a millimetre."""
SMOOTHING_MM = 0.1
LEAST_TO_RULE = 8
YIELDED = 0.8
"""Once the slope has fallen to this share of its steepest, a later rise is a stone, not the toe."""
STILL_STEEPENING = 1.05
LEAST_SAG = 0.01
"""As a share of the load: less than a pencil line on a drawn curve."""
SMALL_MM, START_MM = 0.1, 0.2


class Chord(NamedTuple):
    low: Point
    high: Point

    @property
    def slope_kn_mm(self) -> float:
        return (self.high[1] - self.low[1]) / (self.high[0] - self.low[0])

    @property
    def zero_mm(self) -> float:
        """Where it meets zero load, if extended."""
        return self.low[0] - self.low[1] / self.slope_kn_mm


class Toe(NamedTuple):
    correction_mm: float = 0.0
    tangent: Chord | None = None
    long: bool = False
    """The curve is still concave upward beyond the first depth."""


def find_toe(points: Sequence[Point], procedure: Procedure, division_kn: float = 0) -> Toe:
    """Extend the steepest straight part to zero load, if the curve sags on its way there.

    A sag within the scatter of the readings, or within one division of the dial, is none.
    """
    first_mm, second_mm = procedure.depths_mm
    curve = smoothed(points, SMOOTHING_MM)
    if not curve or curve[0][0] > SMOOTHING_MM:
        curve.insert(0, (0.0, 0.0))
    wobble_kn = _wobble_kn([point for point in curve if point[0] <= 1.51 * second_mm])
    tangent = _straight_part(curve, first_mm, wobble_kn)
    if tangent is None or not _sags(curve, tangent.high[0], max(3.5 * wobble_kn, division_kn)):
        return Toe()
    tangent = _ruled(points, tangent)
    if tangent is None:
        return Toe()
    long = _steepens_beyond(curve, tangent, first_mm, wobble_kn)
    starts_concave = _sags(curve, min(tangent.high[0], first_mm), 2 * wobble_kn)
    if tangent.zero_mm < SMALL_MM:
        starts_concave &= _starts_soft(curve, tangent)
    if not starts_concave or (long and not procedure.corrects_long_toe):
        return Toe(long=long)
    return Toe(tangent.zero_mm, tangent, long)


def _wobble_kn(curve: Sequence[Point]) -> float:
    """The scatter of the readings: how far they zigzag. One change of bend is the toe's own."""
    bends = [
        point[1] - between(before, after, point[0])
        for before, point, after in zip(curve, curve[1:], curve[2:], strict=False)
    ]
    zigzags = sorted(min(abs(a), abs(b)) if a * b < 0 else 0.0 for a, b in pairwise(bends))[:-1]
    return zigzags[int(0.9 * len(zigzags))] if zigzags else 0.0


def _chords(curve: Sequence[Point]) -> Iterator[Chord]:
    high = 0
    for low in curve:
        while curve[high][0] - low[0] < CHORD_MM:
            high += 1
            if high == len(curve):
                return
        yield Chord(low, curve[high])


def _straight_part(curve: Sequence[Point], first_mm: float, wobble_kn: float) -> Chord | None:
    """The steepest chord of those that point past zero.

    Among the many chords of a dense curve the very steepest owes most to noise, so there it is
    the middle one of the first that are as steep, within the scatter.
    """
    candidates: list[Chord] = []
    steepest = 0.0
    for chord in _chords(curve):
        yielded = chord.slope_kn_mm + 4 * wobble_kn / CHORD_MM < YIELDED * steepest
        if candidates and yielded and chord.low[0] > first_mm:
            break
        if chord.slope_kn_mm > 1e-9 and chord.zero_mm > 1e-9:
            candidates.append(chord)
            steepest = max(steepest, chord.slope_kn_mm)
    dense = curve[-1][0] / len(curve) < 2 * SMOOTHING_MM
    enough = steepest * (1 - 1e-9) - (2 * wobble_kn / CHORD_MM if dense else 0)
    steep = [chord for chord in candidates if chord.slope_kn_mm >= enough]
    early = [chord for chord in steep if chord.low[0] - steep[0].low[0] < CHORD_MM]
    return early[(len(early) - 1) // 2] if early else None


def _ruled(points: Sequence[Point], chord: Chord) -> Chord | None:
    """The line through all the readings along a chord of a dense curve, if it points past zero.

    A chord rests on its two ends, and one stray reading makes it the steepest. Medians ignore that.
    """
    along = [point for point in points if chord.low[0] <= point[0] <= chord.high[0]]
    if len(along) < LEAST_TO_RULE:
        return chord
    halves = zip(along, along[len(along) // 2 :], strict=False)
    slope_kn_mm = median(Chord(low, high).slope_kn_mm for low, high in halves)
    start_kn = median(kn - slope_kn_mm * mm for mm, kn in along)
    if slope_kn_mm <= 0 or start_kn >= 0:
        return None
    return Chord(*((mm, start_kn + slope_kn_mm * mm) for mm, _ in chord))


def _sags(curve: Sequence[Point], until_mm: float, scatter_kn: float) -> bool:
    """Whether the curve hangs below the straight line from its start to this depth."""
    end = next((point for point in curve if point[0] >= until_mm), curve[-1])
    sag_kn = max(between(curve[0], end, mm) - kn for mm, kn in curve if mm <= end[0])
    return sag_kn > max(scatter_kn, LEAST_SAG * (end[1] - curve[0][1]), 1e-9)


def _starts_soft(curve: Sequence[Point], tangent: Chord) -> bool:
    """A small toe shows in the very first reading; a wobble further on does not."""
    depth_mm, load_kn = next(point for point in curve if point[0] >= START_MM)
    return load_kn < between(curve[0], tangent.high, depth_mm)


def _steepens_beyond(
    curve: Sequence[Point], tangent: Chord, first_mm: float, wobble_kn: float
) -> bool:
    if tangent.low[0] + tangent.high[0] <= 2 * first_mm or tangent.low[0] < first_mm - 0.5:
        return False
    before_kn, after_kn = read_off(curve, first_mm - 0.5), read_off(curve, first_mm + 0.5)
    if before_kn is None or after_kn is None:
        return False
    return tangent.slope_kn_mm > STILL_STEEPENING * (after_kn - before_kn) + 3 * wobble_kn

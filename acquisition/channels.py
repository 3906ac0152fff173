"""The bench's channels, as their calibrations make them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from acquisition.calibrations import Calibration, StoredCalibration
from acquisition.clock import BOOT
from acquisition.errors import NotFoundError
from acquisition.store.readings import Saved
from drivers.reading import Channel, Kind, Reading

KINDS: dict[str, Kind] = {
    "g": "mass",
    "mm": "displacement",
    "kN": "force",
    "degC": "temperature",
    "s": "duration",
}


def calibrated(channel: Channel, calibration: Calibration | None) -> Channel:
    """A calibration may change the kind, as when an LVDT's millivolts become millimetres."""
    if calibration is None or calibration.unit in (None, channel.unit):
        return channel
    if calibration.unit not in KINDS or channel.kind != "other":
        allowed = ", ".join(KINDS) if channel.kind == "other" else channel.unit
        raise ValueError(f"a calibration of {channel.id} must give its true values in {allowed}")
    return replace(channel, kind=KINDS[calibration.unit], unit=calibration.unit)


class Channels:
    def __init__(self, channels: Iterable[Channel]) -> None:
        self.indicated = {channel.id: channel for channel in channels}
        self.calibrations: Mapping[str, StoredCalibration] = {}
        """In force, by subject. Replaced whole, as the writing thread reads it."""

    def all(self) -> list[Channel]:
        return [self.get(channel_id) for channel_id in self.indicated]

    def get(self, channel_id: str) -> Channel:
        if channel_id not in self.indicated:
            raise NotFoundError(self.unknown(channel_id))
        return calibrated(self.indicated[channel_id], self.calibrations.get(channel_id))

    def unknown(self, channel_id: str) -> str:
        known = ", ".join(self.indicated) or "none"
        return f"There is no channel {channel_id!r}. This bench has: {known}."

    def number(self, batch: list[Reading], first_seq: int) -> list[Saved]:
        """Readings as they are stored."""
        calibrations = self.calibrations
        return [
            Saved(seq, *_apply(calibration, reading), calibration.id, BOOT)
            if (calibration := calibrations.get(reading.channel))
            else Saved(seq, *reading, None, BOOT)
            for seq, reading in enumerate(batch, first_seq)
        ]


def _apply(calibration: Calibration, reading: Reading) -> Reading:
    unit = calibration.unit or reading.unit
    if reading.value is None:
        return reading._replace(unit=unit, resolution=None)
    value = calibration.true_value(reading.value)
    if value is None:
        below = calibration.table is not None and reading.value < calibration.table[0][0]
        return reading._replace(value=None, unit=unit, state="underload" if below else "overload")
    resolution = reading.resolution
    if resolution and unit != reading.unit:
        next_value = calibration.true_value(reading.value + resolution)
        resolution = None if next_value is None else abs(next_value - value)
    return reading._replace(value=value, unit=unit, resolution=resolution)

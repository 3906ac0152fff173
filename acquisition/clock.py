"""Time on a computer whose clock jumps: UTC is for display, monotonic time for intervals."""

import time
import uuid
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple


def _boot() -> int:
    """A number for this boot. Monotonic times compare only within one."""
    try:
        identity = uuid.UUID(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
    except OSError:
        identity = uuid.uuid4()
    return identity.int % 2**47


BOOT = _boot()


class Stamp(NamedTuple):
    time: float
    monotonic: float
    boot: int


def now() -> Stamp:
    return Stamp(time.time(), time.monotonic(), BOOT)


def elapsed_s(start: Stamp, end: Stamp) -> float:
    """Only the wall clock spans a reboot."""
    if start.boot == end.boot:
        return end.monotonic - start.monotonic
    return max(0.0, end.time - start.time)


def iso(seconds: float) -> str:
    """UTC to the millisecond, as in `2026-03-01T08:30:00.250Z`."""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"

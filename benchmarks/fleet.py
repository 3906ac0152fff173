"""The hub's measurement as a row of the table."""

from pathlib import Path

from benchmarks import hub
from benchmarks.table import Row

BENCHES = 50
RUNS_EACH = 100


def measure(_: Path) -> list[Row]:
    found = hub.measure(BENCHES, RUNS_EACH)
    return [
        Row(
            f"{BENCHES} benches send {found.approved:,} approved runs to one hub",
            "none lost, none stored twice",
            f"**{found.lost} lost**, {found.stored:,} stored in {found.seconds:.0f} s: "
            f"{found.runs_per_s:.0f} runs/s of {found.mean_bytes / 1000:.0f} kB",
            not found.lost and found.stored == found.approved,
        )
    ]

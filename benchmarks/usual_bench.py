"""Six simulated instruments, each read ten times a second."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.service import configure
from simulators.bench import SimulatedBench
from simulators.rack import toml_table

INSTRUMENTS = ("balance", "platform", "dial", "ring", "cell", "oven")
RATE_HZ = 10


@contextmanager
def configured(folder: Path) -> Iterator[Path]:
    """Gives the configuration file. Every instrument is polled, which costs more than a stream."""
    with SimulatedBench(folder / "ports") as bench:
        tables = [
            toml_table("instruments", bench.devices[name].settings() | {"poll_hz": RATE_HZ})
            for name in INSTRUMENTS
        ]
        press = {"id": "press", "load": "cell.force", "penetration": "dial.displacement"}
        yield configure(folder, "".join([*tables, toml_table("presses", press)]))

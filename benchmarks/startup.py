"""From launching the service to its first answer, beside the bare import of its libraries."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from benchmarks import usual_bench
from benchmarks.service import serving
from benchmarks.table import Row

ROUNDS = 9
TIMES_IMPORT = 3
IMPORT = "import fastapi, uvicorn, pymodbus, os; os._exit(0)"
"""It leaves at once, so that the interpreter's shutdown does not flatter the service."""


def measure(folder: Path) -> list[Row]:
    with usual_bench.configured(folder) as config:
        _import_s()
        first_s = _start_s(config)
        turns = [(_start_s(config), _import_s()) for _ in range(ROUNDS)]
    start_s, import_s = map(median, zip(*turns, strict=True))
    return [
        Row(
            "Start to ready",
            f"at most {TIMES_IMPORT}× the import of fastapi, uvicorn and pymodbus",
            f"{start_s:.2f} s: **{start_s / import_s:.1f}×** the import ({import_s:.2f} s). "
            f"The very first start, which makes the database: {first_s:.2f} s, "
            f"{first_s / import_s:.1f}×",
            start_s <= TIMES_IMPORT * import_s,
        )
    ]


def _start_s(config: Path) -> float:
    started = time.monotonic()
    with serving(config):
        return time.monotonic() - started


def _import_s() -> float:
    started = time.monotonic()
    subprocess.run([sys.executable, "-c", IMPORT], check=True)
    return time.monotonic() - started

"""The table of results, and the computer that they came from."""

import platform
import re
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import psutil


class Row(NamedTuple):
    measure: str
    target: str
    figure: str
    met: bool


def markdown(rows: Iterable[Row]) -> str:
    lines = ["| Measure | Target | Figure | Verdict |", "|---|---|---|---|"]
    lines += [
        f"| {row.measure} | {row.target} | {row.figure} | {'met' if row.met else '**missed**'} |"
        for row in rows
    ]
    return "\n".join(lines)


def hardware(folder: Path) -> str:
    cpuinfo = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^(?:model name|Model)\s*: (.*)", cpuinfo, re.MULTILINE)
    mounts = [
        each for each in psutil.disk_partitions(True) if folder.is_relative_to(each.mountpoint)
    ]
    disk = max(reversed(mounts), key=lambda each: len(each.mountpoint))
    return (
        f"Hardware: {psutil.cpu_count()} cores of {model[1] if model else platform.machine()}"
        f"{' in a virtual machine' if 'hypervisor' in cpuinfo else ''}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {disk.fstype}. "
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}."
    )

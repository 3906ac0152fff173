"""The configuration that the simulators print makes the drivers read the values that were set."""

import asyncio
import tomllib

import pytest
from pydantic import TypeAdapter

from drivers.rig import Rig
from drivers.settings import InstrumentSettings
from simulators.bench import SimulatedBench
from simulators.rack import PROTOCOLS

CONTACTS = ("waveshare-io-8ch", "hammer-sensor")


async def first_values(rack, channels=None):
    """The first value of each instrument, or of each of the channels."""
    tables = tomllib.loads(rack.instruments_toml())["instruments"]
    settings = TypeAdapter(list[InstrumentSettings]).validate_python(tables)
    readings, values = asyncio.Queue(), {}
    async with Rig(settings, readings.put_nowait, lambda status: None), asyncio.timeout(60):
        while len(values) < len(channels or tables):
            for reading in await readings.get():
                key = reading.channel if channels else reading.channel.partition(".")[0]
                values.setdefault(key, reading.value)
    return values


async def test_every_protocol(rack):
    expected = {protocol: 1 if protocol in CONTACTS else 12.5 for protocol in PROTOCOLS}
    for protocol, value in expected.items():
        rack.add(protocol).set(value)
    assert await first_values(rack) == pytest.approx(expected, abs=0.004)  # 25 mm in 12 bits


async def test_the_usual_bench(tmp_path):
    expected = {
        "balance.mass": 0,
        "platform.mass": 0,
        "dial.displacement": 0,
        "cell.force": 0,
        "ring.displacement": 0,
        "lvdt.displacement": 0,
        "hammer.contact": 0,
        "hammer.force": 0,
        "oven.temperature": 107.5,
        "bath.temperature": 25,
        "water.temperature": 24,
    }
    with SimulatedBench(tmp_path) as bench:
        assert await first_values(bench, expected) == expected

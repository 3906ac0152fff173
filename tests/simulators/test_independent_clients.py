"""Clients that others wrote read the simulators."""

import asyncio
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import sartorius
from pylabrobot.scales.mettler_toledo_backend import MettlerToledoWXS205SDUBackend


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
@pytest.mark.parametrize("tcp", [True, False])
def test_mbpoll_reads_the_load_cell(rack, tcp):
    cell = rack.add("modbus", tcp=tcp)
    cell.set(70.123)
    if tcp:
        where = ["-m", "tcp", "-p", cell.port.rpartition(":")[2], "127.0.0.1"]
    else:
        where = ["-m", "rtu", "-b", "9600", "-P", "none", cell.port]
    what = ["-a", "1", "-0", "-r", "0", "-t", "4:int", "-B", "-1", "-o", "10"]
    done = subprocess.run(["mbpoll", *what, *where], capture_output=True, text=True, check=True)
    assert re.search(r"\[0\]:\s+70123\n", done.stdout)


async def test_pylabrobot_tares_and_weighs_over_mt_sics(rack):
    balance = rack.add("mt-sics", settle_s=0.05)
    client = MettlerToledoWXS205SDUBackend(port=balance.port, vid=None, pid=None)
    await client.setup()
    try:
        balance.place(21.5)
        await client.tare_stable()
        balance.place(100)
        assert await client.read_stable_weight() == 78.5
        assert await client.request_tare_weight() == 21.5
        assert client.serial_number == "0012345678"
    finally:
        await client.stop()


async def test_the_sartorius_package_weighs_over_sbi(rack):
    platform = rack.add("sbi", capacity_g=35_000, resolution_g=0.1, settle_s=0)
    platform.place(12_345.6)
    path = str(await asyncio.to_thread(Path(platform.port).readlink))
    assert path.startswith("/dev/")  # it would take any other text for a host name
    client = sartorius.Scale(path, timeout=30)
    try:
        reading = await client.get()
        assert reading == {"mass": 12_345.6, "units": "g", "stable": True, "measurement": "net"}
        assert (await client.get_info())["model"] == "SIMULATED"
    finally:
        client.hw.close()

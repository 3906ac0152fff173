"""Balances and gauges against the simulators, and against an independent MT-SICS server."""

import asyncio

import pytest
from mtsics.core.state import ScaleConfig, ScaleState
from mtsics.protocol.engine import MTSICSEngine
from mtsics.transport.tcp import TCPConfig, TCPTransport

from drivers.rig import CommandError
from simulators.rack import Rack
from tests.support.rig import pty, running, until

BALANCES = ("mt-sics", "kcp", "sbi", "sbi-16", "and", "ohaus", "adam")
STREAM_BY_MENU = ("sbi", "sbi-16", "adam")
FAST = {"poll_hz": 20, "stable_s": 0.1}


@pytest.fixture
def rack(tmp_path):
    with Rack(tmp_path, paced=False) as rack:
        yield rack


@pytest.mark.parametrize("mode", ["polled", "stream"])
async def test_every_balance_weighs_tares_zeroes_and_tells_its_name(rack, mode):
    async def use(record, balance):
        instrument = record.instruments[balance.id]
        await record.reading(balance.id, value=1250.5, unit="g", state="stable")
        await instrument.command("tare")
        balance.place(1000.25, settle_s=0)
        await record.reading(balance.id, value=-250.25, state="stable")
        await instrument.command("zero")
        balance.place(1010.25, settle_s=0)
        await record.reading(balance.id, value=10.0, state="stable")
        if balance.driver != "adam":
            await until(lambda: instrument.identity, f"the identity of {balance.id}")
            assert "SIMULATED" in instrument.identity.upper()
            balance.set_fault("overload")
            await record.reading(balance.id, state="overload", value=None)

    balances = [rack.add(name, unit="kg") for name in BALANCES]
    for balance in balances:
        balance.place(1250.5, settle_s=0)
        if mode == "stream" and balance.id in STREAM_BY_MENU:
            balance.stream()
    async with running(*(each.settings() | FAST | {"mode": mode} for each in balances)) as record:
        await asyncio.gather(*(use(record, balance) for balance in balances))
    for balance in balances:
        assert not {b"@", b"\x1bZ", b"\x1bR", b"CAL"} & set(balance.commands)
        if balance.id not in STREAM_BY_MENU:
            await until(lambda each=balance: not each.streaming, f"{balance.id} to stop")
    assert record.keyed == []


async def test_the_print_key_of_every_device_gives_one_keyed_stable_reading(rack):
    devices = [rack.add(name) for name in (*BALANCES, "digimatic", "sylvac")]
    async with running(*(each.settings() | {"mode": "print"} for each in devices)) as record:
        for device in devices:
            await record.state(device.id, "online")
            device.set(42.5)
            device.press_print()
        await until(lambda: len(record.all) >= len(devices))
        assert all(each.channels[0].period_s is None for each in record.instruments.values())
    assert record.keyed == record.all
    assert [(r.value, r.state) for r in record.all] == [(42.5, "stable")] * len(devices)


async def test_while_polling_only_a_lone_unrequested_reading_is_a_key(rack):
    gauge, streaming = rack.add("digimatic"), rack.add("and")
    streaming.stream(20)
    async with running(gauge.settings(), streaming.settings()) as record:
        await until(lambda: (seen := record.of("digimatic")) and seen[-1].state == "stable")
        await record.reading("digimatic")
        assert record.keyed == []
        gauge.press_print()
        await until(lambda: record.keyed)
        await record.reading("digimatic")
    assert [reading.channel for reading in record.keyed] == ["digimatic.displacement"]


async def test_gauges_and_a_thermometer_come_to_rest_and_report_their_faults(rack):
    async def use(record, device, channel, value):
        await record.reading(channel, value=value, state="stable", judge="software")
        device.set_fault("device-fault")
        await record.reading(channel, state="fault")
        instrument = record.instruments[device.id]
        assert (instrument.status.state, device.id in instrument.status.error) == ("online", True)
        device.set_fault("device-fault", on=False)
        await until(lambda: instrument.status.error is None)
        with pytest.raises(CommandError, match="no such command"):
            await instrument.command("zero")

    names = ("digimatic", "digimatic-mux", "sylvac", "ascii")
    mux10, mux2, sylvac, thermometer = devices = [rack.add(name) for name in names]
    mux10.unit = "in"
    inputs = {"channels": [{"name": "a", "input": 1}, {"name": "b", "input": 3}]}
    mux10.extra_settings, mux2.extra_settings = inputs, inputs | {"dialect": "mux2"}
    thermometer.extra_settings = {"pattern": r"T=(?:(?P<value>\S+) C|(?P<fault>OPEN))"}
    for device, input_number in zip(devices, (3, 3, 1, 1), strict=True):
        device.set(-12.7, input_number)
    channels = ("digimatic.b", "digimatic-mux.b", "sylvac.displacement", "ascii.temperature")
    async with running(*(each.settings() | FAST for each in devices)) as record:
        await asyncio.gather(*map(use, [record] * 4, devices, channels, [-12.7] * 4))
        await until(lambda: record.instruments[sylvac.id].identity == "SY233.1")
    assert {r.value for r in record.of("digimatic.a")} == {0.0, None}


async def test_a_refused_or_interrupted_command_says_why(rack):
    balance = rack.add("mt-sics")
    balance.set_fault("overload")
    async with running(balance.settings()) as record:
        instrument = record.instruments["mt-sics"]
        await record.reading("mt-sics")
        with pytest.raises(CommandError, match="cannot tare mt-sics: the load is above"):
            await instrument.command("tare")
        balance.set_fault("overload", on=False)
        balance.set_fault("never-stable")
        waiting = asyncio.create_task(instrument.command("zero"))
        await until(lambda: b"Z" in balance.commands)
        balance.unplug()
        with pytest.raises(CommandError, match="connection was lost"):
            await waiting
        await record.state("mt-sics", "offline")
        with pytest.raises(CommandError, match=balance.port):
            await instrument.command("zero")


async def test_a_stream_is_restarted_and_a_slow_poll_is_repeated_after_silence(rack):
    balance = rack.add("mt-sics")
    with pty(lambda _: len(cable.requests) > 1 and b"+012.345\r") as cable:
        slow = {"id": "slow", "driver": "sylvac", "port": cable.port, "poll_hz": 0.01}
        async with running(balance.settings() | {"mode": "stream"}, slow) as record:
            await until(lambda: record.instruments["mt-sics"].identity)
            await record.reading("mt-sics")
            balance.stream(0)
            await until(lambda: record.states("mt-sics") == ["online", "offline", "online"])
            await until(lambda: record.of("slow"))
    assert record.states("slow") == ["online"]


@pytest.mark.parametrize("mode", ["polled", "stream"])
async def test_it_reads_the_independent_mt_sics_emulator(mode):
    scale = ScaleState(ScaleConfig(35, 0.005, "kg", serial_number="B123"), _raw_weight=0.5)
    server = TCPTransport(MTSICSEngine(scale), cfg=TCPConfig("127.0.0.1", 0, sir_rate=20))
    host, port = await server.start()
    table = {"driver": "mt-sics", "port": f"socket://{host}:{port}", "mode": mode}
    others = asyncio.all_tasks()
    try:
        async with running(table | FAST) as record:
            await record.reading("it.mass", value=500.0, state="stable")
            await record.instruments["it"].command("tare")
            scale._raw_weight = 7.755
            await record.reading("it.mass", value=7255.0)
            scale._raw_weight = 99
            await record.reading("it.mass", state="overload")
            assert "B123" in await until(lambda: record.instruments["it"].identity)
    finally:
        await server.close()
        await until(lambda: asyncio.all_tasks() <= others, "the emulator's session to end")

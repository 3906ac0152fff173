"""Ports, pacing and faults."""

import time
from pathlib import Path

import pytest
import serial

from simulators.rack import PROTOCOLS, Rack

POLL, FRAME = b"SI\r\n", b"S S       0.00 g\r\n"


@pytest.mark.parametrize("settings", [(2400, 7, "E", 1), (4800, 7, "E", 2), (9600, 8, "O", 1)])
def test_a_port_can_be_reopened_with_parity(rack, settings):
    balance = rack.add("mt-sics")
    for _ in range(20):
        with serial.Serial(balance.port, *settings, timeout=30) as port:
            port.write(POLL)
            assert port.readline() == FRAME


def test_bytes_go_no_faster_than_the_baud_rate(tmp_path, connect):
    with Rack(tmp_path) as rack:
        client = connect(rack.add("mt-sics", baudrate=1200))
        started = time.monotonic()
        client.expect(POLL, FRAME)
        assert time.monotonic() - started >= (4 + 18) * 10 / 1200 - 0.001


@pytest.mark.parametrize(
    ("fault", "reply"),
    [
        ("echo", POLL + FRAME),
        ("split-frames", FRAME),
        ("late-reply", FRAME),
        ("overload", b"S +\r\n"),
        ("underload", b"S -\r\n"),
        ("device-fault", b"S S  Error 10b\r\n"),
        ("wrong-parity", b"S\xa0S" + b"\xa0" * 7 + b"0.00\xa0\xe7\x8d\n"),
    ],
)
def test_a_fault_switches_on_and_off(rack, connect, fault, reply):
    balance = rack.add("mt-sics", late_s=0.01)
    client = connect(balance)
    balance.set_fault(fault)
    client.expect(POLL, reply)
    balance.set_fault(fault, on=False)
    client.expect(POLL, FRAME)


def test_a_late_reply_is_overtaken(rack, connect, until):
    balance = rack.add("mt-sics", late_s=600)
    client = connect(balance)
    balance.set_fault("late-reply")
    client.serial.write(b"I4\r\n")
    until(lambda: balance.commands)
    balance.set_fault("late-reply", on=False)
    client.expect(POLL, FRAME)


def test_silence_records_the_command_and_sends_nothing(rack, connect, until):
    balance = rack.add("mt-sics")
    balance.set_fault("silence")
    connect(balance).serial.write(POLL)
    until(lambda: balance.commands == [b"SI"])
    assert balance.sent == []


def test_garbage_holds_no_text(rack, connect):
    balance = rack.add("mt-sics")
    balance.set_fault("garbage")
    assert min(connect(balance).ask(POLL)[:-2]) >= 0x80


def test_an_endless_line_has_no_terminator(rack, connect):
    balance = rack.add("mt-sics")
    client = connect(balance)
    balance.set_fault("endless-line")
    client.serial.write(POLL)
    assert client.serial.read(1500).isdigit()


@pytest.mark.parametrize("tcp", [False, True])
def test_unplugging_breaks_the_port_and_replugging_restores_its_address(rack, connect, tcp):
    balance = rack.add("mt-sics", tcp=tcp)
    client = connect(balance)
    client.expect(POLL, FRAME)
    balance.unplug()
    with pytest.raises(serial.SerialException):
        client.serial.read(1)
    with pytest.raises(serial.SerialException):
        connect(balance)
    balance.replug()
    connect(balance).expect(POLL, FRAME)


def test_a_stream_that_nobody_reads_stalls_nothing(rack, connect, until):
    flood = rack.add("mt-sics", "flood")
    flood.inject(b"x" * 1_000_000)
    flood.stream(500)
    until(lambda: flood.frames_sent > 10)
    connect(rack.add("mt-sics")).expect(POLL, FRAME)


def test_every_simulator_starts_and_leaves_no_port_behind(tmp_path):
    with Rack(tmp_path) as rack:
        ports = [Path(rack.add(protocol).port) for protocol in PROTOCOLS]
        assert all(port.is_char_device() for port in ports)
    assert list(tmp_path.iterdir()) == []


def test_a_file_in_the_way_is_kept(rack):
    (rack.folder / "sbi").write_text("mine")
    with pytest.raises(FileExistsError):
        rack.add("sbi")
    assert (rack.folder / "sbi").read_text() == "mine"


def test_a_fault_that_the_protocol_cannot_show_is_refused(rack):
    with pytest.raises(ValueError, match="digimatic has no fault 'overload'"):
        rack.add("digimatic").set_fault("overload")

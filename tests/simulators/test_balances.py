"""Expected frames are the makers' layouts, written out by hand."""

import re

import pytest

POLL = {
    "mt-sics": b"SI\r\n",
    "kcp": b"SI\r\n",
    "sbi": b"\x1bP",
    "sbi-16": b"\x1bP\r\n",
    "and": b"Q\r\n",
    "ohaus": b"IP\r\n",
    "adam": b"P\r\n",
}
ADAM_TICKET = b"GS      123.45 g \r\nNo.         01\r\nTotal   123.45 g \r\n\r\n\r\n"
WEIGHTS = [
    ("mt-sics", 100, b"S S     100.00 g\r\n"),
    ("mt-sics", -12.3, b"S S     -12.30 g\r\n"),
    ("mt-sics", -0.001, b"S S       0.00 g\r\n"),
    ("mt-sics", 4201, b"S +\r\n"),
    ("mt-sics", -500, b"S -\r\n"),
    ("kcp", 100, b"S S     100.00 g\r\n"),
    ("sbi-16", 123.56, b"+   123.56 g  \r\n"),
    ("sbi-16", -12.3, b"-    12.30 g  \r\n"),
    ("sbi-16", 5000, b"      H       \r\n"),
    ("sbi", 123.56, b"N     +   123.56 g  \r\n"),
    ("sbi", 5000, b"Stat        H       \r\n"),
    ("and", 123.45, b"ST,+00123.45  g\r\n"),
    ("and", 0, b"ST,+00000.00  g\r\n"),
    ("and", 5000, b"OL,+9999999E+19\r\n"),
    ("ohaus", 0.01, b"       0.01     g     \r\n"),
    ("adam", 123.45, ADAM_TICKET),
    ("adam", 0, b"No.         01\r\nTotal     0.00 g \r\n\r\n\r\n"),
]


@pytest.mark.parametrize(("protocol", "grams", "frame"), WEIGHTS)
def test_poll_gives_the_makers_layout(rack, connect, protocol, grams, frame):
    balance = rack.add(protocol, settle_s=0)
    balance.place(grams)
    connect(balance).expect(POLL[protocol], frame)


@pytest.mark.parametrize(("protocol", "grams", "frame"), WEIGHTS[::3])
def test_print_key_waits_for_the_pan_to_settle(rack, connect, protocol, grams, frame):
    balance = rack.add(protocol, settle_s=0.05)
    client = connect(balance)
    balance.place(grams)
    balance.press_print()
    client.expect(b"", frame)


@pytest.mark.parametrize(
    ("protocol", "pattern"),
    [
        ("mt-sics", rb"S D [ \d.-]{10} g\r\n"),
        ("sbi", rb"N     [+-][ \d.]{9}    \r\n"),
        ("and", rb"US,[+-][\d.]{8}  g\r\n"),
        ("ohaus", rb"[ \d.-]{11}     g \?   \r\n"),
    ],
)
def test_a_new_load_is_unstable(rack, connect, protocol, pattern):
    balance = rack.add(protocol, settle_s=600)
    balance.place(50)
    assert re.fullmatch(pattern, connect(balance).ask(POLL[protocol]))


@pytest.mark.parametrize(
    ("protocol", "command", "reply", "frame"),
    [
        ("mt-sics", b"T\r\n", b"T S      20.00 g\r\n", b"S S       5.00 g\r\n"),
        ("mt-sics", b"Z\r\n", b"Z A\r\n", b"S S       5.00 g\r\n"),
        ("mt-sics", b"TA 1.5 g\r\n", b"TA A       1.50 g\r\n", b"S S      23.50 g\r\n"),
        ("mt-sics", b"TA x\r\n", b"TA L\r\n", b"S S      25.00 g\r\n"),
        ("mt-sics", b"\xff?\r\n", b"ES\r\n", b"S S      25.00 g\r\n"),
        ("kcp", b"U kg\r\n", b"U A\r\n", b"S S    0.02500 kg\r\n"),
        ("sbi", b"\x1bT\x1bx1_", b"SIMULATED\r\n", b"N     +     5.00 g  \r\n"),
        ("and", b"T\r\n?PT\r\n", b"PT,+00020.00  g\r\n", b"ST,+00005.00  g\r\n"),
        ("ohaus", b"T\r\n", b"OK!\r\n", b"       5.00     g    N\r\n"),
    ],
)
def test_commands_given_with_a_20_g_tin(rack, connect, protocol, command, reply, frame):
    balance = rack.add(protocol, settle_s=0)
    client = connect(balance)
    balance.place(20)
    client.expect(command, reply)
    balance.place(25)
    client.expect(POLL[protocol], frame)


@pytest.mark.parametrize(
    ("protocol", "start", "stop", "frame"),
    [
        ("mt-sics", b"SIR\r\n", b"@\r\n", b"S S       0.00 g\r\n"),
        ("kcp", b"SIR 5\r\n", b"@\r\n", b"S S       0.00 g\r\n"),
        ("and", b"SIR\r\n", b"C\r\n", b"ST,+00000.00  g\r\n"),
        ("ohaus", b"CP\r\n", b"0P\r\n", b"       0.00     g     \r\n"),
    ],
)
def test_commands_start_and_stop_a_stream(rack, connect, until, protocol, start, stop, frame):
    balance = rack.add(protocol, stream_hz=200)
    client = connect(balance)
    client.expect(start, frame * 3)
    client.serial.write(stop)
    until(lambda: not balance.streaming)
    assert balance.commands == [start.strip(), stop.strip()]


def test_adam_streams_its_continuous_format(rack, connect):
    balance = rack.add("adam", settle_s=0)
    client = connect(balance)
    balance.place(123.45)
    balance.stream(200)
    client.expect(b"", b"ST,GS      123.45 g \r\n\r\n\r\n" * 2)


def test_sbi_print_command_toggles_auto_print(rack, connect, until):
    balance = rack.add("sbi")
    balance.stream(50)
    client = connect(balance)
    client.serial.write(b"\x1bP")
    until(lambda: not balance.streaming)
    client.serial.write(b"\x1bP")
    until(lambda: balance.streaming)


def test_a_pan_that_never_settles_refuses_to_tare(rack, connect):
    balance = rack.add("mt-sics", patience_s=0.05)
    balance.set_fault("never stable")
    connect(balance).expect(b"T\r\n", b"T I\r\n")


def test_and_acknowledges_only_when_its_menu_says_so(rack, connect):
    connect(rack.add("and", acknowledges=True)).expect(b"R\r\nX\r\n", b"\x06\r\n\x06\r\nEC,E01\r\n")
    connect(rack.add("and", "quiet")).expect(b"R\r\nX\r\nQ\r\n", b"ST,+00000.00  g\r\n")

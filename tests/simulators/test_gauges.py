import pytest


@pytest.mark.parametrize(
    ("protocol", "menu", "channel", "value", "request_", "frame"),
    [
        ("digimatic", {}, 1, 0.123, b"1", b"01A+0000.123\r"),
        ("digimatic", {}, 2, -1.234, b"2\r", b"02A-0001.234\r"),
        ("digimatic", {}, 1, -0.0001, b"1", b"01A+0000.000\r"),
        ("digimatic", {"unit": "in"}, 1, 0.1234 * 25.4, b"1", b"01A+000.1234\r"),
        ("digimatic", {}, 1, 0, b"7", b"971\r"),
        ("digimatic-mux", {}, 3, 13.67, b"3", b"3 MW+0013.670 mm\r\n"),
        ("digimatic-mux", {}, 1, 1, b"A", b"1 MW+0001.000 mm\r\n2 MW+0000.000 mm\r\n"),
        ("sylvac", {}, 1, 12.345, b"?\r", b"+012.345\r"),
        ("sylvac", {}, 1, -0.01, b"?\r", b"-000.010\r"),
        ("sylvac", {}, 1, 0, b"NONSENSE\r", b"ERR1\r"),
        ("ascii", {}, 1, 23.5, b"?\r\n", b"T=+23.5 C\r\n"),
    ],
)
def test_poll_gives_the_layout(rack, connect, protocol, menu, channel, value, request_, frame):
    gauge = rack.add(protocol, **menu)
    gauge.set(value, channel)
    connect(gauge).expect(request_, frame)


def test_data_button_sends_a_frame_unasked(rack, connect):
    gauge = rack.add("digimatic")
    client = connect(gauge)
    gauge.press_print(2)
    client.expect(b"", b"02A+0000.000\r")

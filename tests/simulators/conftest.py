import contextlib
import time

import pytest
import serial

from simulators.rack import Rack

PATIENCE_S = 30


class Client:
    """A serial terminal."""

    def __init__(self, port):
        self.serial = serial.serial_for_url(port, timeout=PATIENCE_S)

    def expect(self, request, reply):
        self.serial.write(request)
        assert self.serial.read(len(reply)) == reply

    def ask(self, request=b"", until=b"\r\n"):
        self.serial.write(request)
        return self.serial.read_until(until)


@pytest.fixture
def rack(tmp_path):
    with Rack(tmp_path, paced=False) as started:
        yield started


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:

        def open_client(device):
            client = Client(device.port.replace("tcp://", "socket://"))
            stack.callback(client.serial.close)
            return client

        yield open_client


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, "the condition never held"
            time.sleep(0.005)

    return wait

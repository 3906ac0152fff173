"""Dial gauges, and a thermometer that prints plain text."""

import re
from abc import abstractmethod
from typing import Any

from simulators.device import Device, take_match
from simulators.line import LineSettings

_MM_PER_INCH = 25.4
_ONE_CHARACTER = re.compile(rb"([^\r\n])")


class Indicator(Device):
    """An instrument with a key that sends its reading."""

    @abstractmethod
    def frame(self, channel: int = 1) -> bytes:
        """One reading, with its terminator."""

    def press_print(self, channel: int = 1) -> None:
        self.line.runner.call(lambda: self.say(self.frame(channel)))


class Gauge(Indicator):
    """Reads to 0.001 mm or, with `unit = "in"`, to 0.0001 inch."""

    terminator = b"\r"
    unit = "mm"

    def driver_settings(self) -> dict[str, Any]:
        return {"poll_hz": 10, "unit": self.unit}

    def _number(self, channel: int, width: int) -> str:
        """A sign, then `width` characters padded with zeros."""
        if self.unit == "mm":
            return f"{self.value(channel):+z0{width + 1}.3f}"
        return f"{self.value(channel) / _MM_PER_INCH:+z0{width + 1}.4f}"


class Digimatic(Gauge):
    """A Mitutoyo interface in the MUX-10 format, with four gauges."""

    driver = "digimatic"
    line_settings = LineSettings(2400)
    reading_faults = ("device-fault",)
    initial_values = (0.0,) * 4

    def take_request(self, buffer: bytearray) -> bytes | None:
        return take_match(_ONE_CHARACTER, buffer)

    def frame(self, channel: int = 1) -> bytes:
        if "device-fault" in self.faults or channel not in self._inputs:
            return f"9{channel}1\r".encode()
        return f"0{channel}A{self._number(channel, 8)}\r".encode()

    def answer(self, request: bytes) -> bytes:
        return self.frame(int(request)) if request in b"123456789" else b""


class DigimaticMux(Digimatic):
    """The MUX-2/4 dialect, which names its unit."""

    line_settings = LineSettings(9600)
    terminator = b"\r\n"

    def driver_settings(self) -> dict[str, Any]:
        return super().driver_settings() | {"dialect": "mux2"}

    def frame(self, channel: int = 1) -> bytes:
        if "device-fault" in self.faults or channel not in self._inputs:
            return f"{channel} TO 999999.99 mm\r\n".encode()
        unit = "mm" if self.unit == "mm" else "inch"
        return f"{channel} MW{self._number(channel, 8)} {unit}\r\n".encode()

    def answer(self, request: bytes) -> bytes:
        if request == b"A":
            return b"".join(self.frame(channel) for channel in self._inputs)
        return b"MUX-4 SIMULATED\r\n" if request == b"V" else super().answer(request)


class Sylvac(Gauge):
    """An Opto-RS232 gauge on a duplex cable."""

    driver = "sylvac"
    line_settings = LineSettings(4800, 7, "E", 2)
    reading_faults = ("overload", "device-fault")

    def frame(self, channel: int = 1) -> bytes:
        if "device-fault" in self.faults:
            return b"ERR0\r"
        return b"ERR3\r" if "overload" in self.faults else f"{self._number(1, 7)}\r".encode()

    def answer(self, request: bytes) -> bytes:
        if request == b"?":
            return self.frame()
        return {b"ID?": b"SY233.1\r", b"BAT?": b"BAT1\r"}.get(request, b"ERR1\r")


class Thermometer(Indicator):
    """No maker's protocol: it answers `?` with a line such as `T=+23.5 C`."""

    driver = "ascii"
    reading_faults = ("overload", "device-fault")
    initial_values = (24.0,)

    def driver_settings(self) -> dict[str, Any]:
        return {
            "poll_hz": 1,
            "poll_command": "?\r\n",
            "pattern": r"T=(?:(?P<value>[+-]\d+\.\d) C|(?P<overload>OVER)|(?P<fault>OPEN))",
            "name": "temperature",
            "unit": "degC",
        }

    def frame(self, channel: int = 1) -> bytes:
        if "device-fault" in self.faults:
            return b"T=OPEN\r\n"
        return b"T=OVER\r\n" if "overload" in self.faults else b"T=%+.1f C\r\n" % self.value()

    def answer(self, request: bytes) -> bytes:
        return self.frame() if request == b"?" else b""

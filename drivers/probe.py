"""Finds the line settings and protocol of an unknown device, by listening and by asking to read."""

import asyncio
import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from drivers.codecs import DIALECTS
from drivers.codecs.framing import Framer
from drivers.line import Line, check_port, has_line, scheme_of
from drivers.meter import Measurement
from drivers.modbus.profile import apply_profile, profile_names
from drivers.modbus.registers import Block
from drivers.modbus.wire import Reply, Wire, read_request
from drivers.ports import PortError
from drivers.transport import Link, connect

LISTEN_S = 1.2
GLANCE_S = 0.15
"""Listening is cut to this on a port that has never sent a byte."""
REPLY_S = 0.4

USUAL_LINES = (
    *(Line(9600), Line(9600, 8, "O"), Line(2400, 7, "E"), Line(4800), Line(2400)),
    *(DIALECTS["sylvac"]["duplex"].line, Line(9600, 8, "E"), Line(9600, 7, "E")),
    *(Line(9600, 7, "O"), Line(1200, 7, "O"), Line(2400, 7, "N", 2), Line(19200)),
    *(Line(19200, 8, "E"), Line(38400), Line(57600), Line(115200)),
)
_Candidate = tuple[str, str]
"""A driver and its dialect."""
_STRICTEST_FIRST = ("mt-sics", "and", "digimatic", "sbi", "sylvac", "adam", "ohaus")
# The first goes twice, as it may only serve to flush what a wrong baud rate left in the device.
_READ_ONLY: tuple[_Candidate, ...] = (
    *(("mt-sics", "mt-sics"), ("mt-sics", "mt-sics"), ("and", "standard"), ("sbi", "modern")),
    *(("ohaus", "scout"), ("sylvac", "duplex"), ("digimatic", "mux10")),
)
# `P` adds to an Adam's total and switches an A&D's display off.
_PRINTING: tuple[_Candidate, ...] = (("adam", "highland"), ("ohaus", "scout-pro"))
_ADVICE = {
    "mt-sics": 'For a Kern balance, write driver = "kcp".',
    "digimatic": 'If the gauge shows inches, add unit = "in".',
    "sylvac": 'If the gauge shows inches, add unit = "in".',
}


class NothingFoundError(Exception):
    """No known protocol answered. The text says what to try."""


@dataclass
class Finding:
    """An `[[instruments]]` table to paste, and what the user should know about it."""

    table: dict[str, Any]
    notes: list[str]
    channel: dict[str, Any] = field(default_factory=dict)

    def toml(self) -> str:
        lines = [*(f"# {note}" for note in self.notes), "[[instruments]]", *_keys(self.table)]
        if self.channel:
            lines += ["[[instruments.channels]]", *_keys(self.channel)]
        return "\n".join(lines)


def _keys(table: dict[str, Any]) -> list[str]:
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items()]


def parse_line(text: str) -> Line:
    if not (match := re.fullmatch(r"([1-9]\d{1,6})[ ,-]([78])([NEO])([12])", text.upper())):
        raise ValueError(f"{text!r} is not a line setting; write it like '9600 8N1'")
    return Line(int(match[1]), int(match[2]), match[3], int(match[4]))


@dataclass
class Probe:
    port: str
    lines: tuple[Line, ...] = USUAL_LINES
    device_id: int = 1
    listen_s: float = LISTEN_S
    allow_print: bool = False
    progress: Callable[[Line], None] = lambda _: None
    _heard: bytes = b""
    _ever_heard: bytes = b""

    async def run(self) -> Finding:
        """Raises ValueError for a bad port name, PortError or NothingFoundError."""
        check_port(self.port)
        if scheme_of(self.port) != "tcp" and not 1 <= self.device_id <= 247:
            raise ValueError("on a serial line, give a --device-id between 1 and 247")
        lines = self.lines if has_line(self.port) else self.lines[:1]
        for index, line in enumerate(lines):
            try:
                async with connect(self.port, line, self._receive) as link:
                    self.progress(line)
                    finding = await self._try(link, line, first=index == 0)
            except PortError:
                if index == 0:
                    raise
                continue  # The adapter lacks this setting.
            if finding:
                where = dict(zip(Line._fields[:4], line, strict=False))
                head = {"id": finding.table["driver"], "driver": None, "port": self.port}
                finding.table = head | (where if has_line(self.port) else {}) | finding.table
                return finding
        raise NothingFoundError(self._advice())

    def _advice(self) -> str:
        if self._ever_heard:
            return (
                f"{self.port} sends data in no known protocol, such as {self._ever_heard[:60]!r}. "
                'If that is readable, use driver = "ascii" with a pattern; if not, give the '
                "device's line settings with --line."
            )
        return (
            f"Nothing answers on {self.port}. Check the cable (it may need a null modem) and the "
            "power. For an Adam or a Scout Pro, add --allow-print; for a Modbus unit, --device-id."
        )

    def _receive(self, data: bytes, _time: float, _monotonic: float) -> None:
        self._heard = (self._heard + data)[:4096]
        if len(self._heard) > len(self._ever_heard):
            self._ever_heard = self._heard

    async def _try(self, link: Link, line: Line, first: bool) -> Finding | None:
        if scheme_of(self.port) == "tcp":
            return await self._try_modbus(link, line)
        patient = first or self._ever_heard or self.listen_s > LISTEN_S
        finding = await self._listen(self.listen_s if patient else GLANCE_S)
        finding = finding or await self._ask(link, line, _READ_ONLY)
        if not finding and line.bytesize == 8:
            finding = await self._try_modbus(link, line)
        if not finding and self.allow_print:
            finding = await self._ask(link, line, _PRINTING)
        return finding

    async def _listen(self, seconds: float) -> Finding | None:
        """A device that streams is sent nothing: a poll would stop some streams."""
        self._heard = b""
        await asyncio.sleep(seconds)
        if not (finding := _recognise(self._heard, joined_midway=True)):
            return None
        self._heard = b""
        await asyncio.sleep(LISTEN_S)
        finding.table["mode"] = "stream" if self._heard else "print"
        return finding

    async def _ask(
        self, link: Link, line: Line, candidates: tuple[_Candidate, ...]
    ) -> Finding | None:
        for driver, dialect in candidates:
            self._heard = b""
            link.write(DIALECTS[driver][dialect].poll_for(1))
            await asyncio.sleep(REPLY_S + 30 * line.character_s)
            if finding := _recognise(self._heard, asked=driver):
                if (finding.table["driver"], dialect) == ("adam", "highland"):
                    finding.notes.append("Polling adds to the balance's stored total.")
                elif finding.table["driver"] == "ohaus" and candidates is _PRINTING:
                    finding.table["dialect"] = "scout-pro"
                return finding
        return None

    async def _try_modbus(self, link: Link, line: Line) -> Finding | None:
        """Any reply shows a unit, even a refusal. Profiles are only suggested: maps overlap."""
        first = Block("holding", 0, 1)
        if not (reply := await self._read(link, line, first)):
            return None
        readable = {}
        for name in profile_names():
            point = apply_profile({"profile": name})["channels"][0]
            if "address" in point:
                block = Block(point["table"], point["address"], 1)
                answer = await self._read(link, line, block)
                if answer and not answer.exception_code:
                    readable[name] = block
        block = next(iter(readable.values()), first) if reply.exception_code else first
        notes = ["A Modbus unit answers. Replace the channel below with its registers."]
        if readable:
            notes.append(f"Or set `profile`, if it is one of these: {', '.join(readable)}.")
        kind = "uint16" if block.table in ("holding", "input") else "bit"
        channel = {"name": "raw", "table": block.table, "address": block.address, "type": kind}
        return Finding({"driver": "modbus", "device_id": self.device_id}, notes, channel)

    async def _read(self, link: Link, line: Line, block: Block) -> Reply | None:
        wire = Wire(tcp=scheme_of(self.port) == "tcp", echo=False)
        self._heard = b""
        link.write(wire.send(read_request(self.device_id, block)))
        with suppress(TimeoutError):
            async with asyncio.timeout(2 * REPLY_S + 20 * line.character_s):
                while True:
                    await asyncio.sleep(0.02)
                    data, self._heard = self._heard, b""
                    if reply := wire.feed(data):
                        return reply
        return None


def _recognise(
    data: bytes, asked: str | None = None, joined_midway: bool = False
) -> Finding | None:
    """The driver that reads the most lines. Ties go to the one asked, then to the strictest."""
    lines, _ = Framer(b"\n", tails_mislead=False).feed(data, 0.0)
    if joined_midway and len(lines) > 1:
        del lines[0]
    frames = {}
    for driver in sorted(_STRICTEST_FIRST, key=lambda each: each != asked):
        decode = next(iter(DIALECTS[driver].values())).decoder()
        frames[driver] = [line for line in lines if isinstance(decode(line), Measurement)]
    driver = max(frames, key=lambda each: len(frames[each]))
    if not frames[driver]:
        return None
    sample = frames[driver][0]
    table = {"driver": driver}
    if driver == "digimatic" and sample[:1] not in b"09":
        table["dialect"] = "mux2"
    advice = [_ADVICE[driver]] if driver in _ADVICE else []
    return Finding(table, [f"The device sent {sample!r}.", *advice])

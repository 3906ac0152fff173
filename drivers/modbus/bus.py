"""The units on one port, polled in turn so that a dead one cannot starve the rest."""

import asyncio
import time
from collections.abc import Sequence
from math import inf

from drivers.instrument import CommandError, Instrument, Listener
from drivers.meter import Meter, Rest, fault
from drivers.modbus.master import Answer, Master
from drivers.modbus.registers import Block, decode, plan, spans_of
from drivers.modbus.settings import ModbusSettings, Point
from drivers.modbus.wire import Request, read_request, write_request
from drivers.reading import Reading
from drivers.transport import Link, describe, next_tick

RTU_TIMEOUT_S, TCP_TIMEOUT_S = 0.3, 0.8
SILENCE_S = 1.2
DEAD_RETRY_S = 2.0
LATE_REPLY_S = 0.7
"""RTU replies carry no number, so a unit is left alone while its late reply may yet come."""
RENEW_S = 3.0

_GATEWAY_SILENCE = (0x0A, 0x0B)
_EXCEPTIONS = {
    1: "it lacks that function; check `table`",
    2: "it has no such address; check `address`, which counts from 0",
    3: "it rejects the value or the length; check the channel and `max_registers`",
    4: "it has failed; see its display",
    6: "it is busy; try again",
}


def _refusal(code: int) -> str:
    return f"Modbus exception {code}: {_EXCEPTIONS.get(code, 'see the manual of the device')}"


class Unit(Instrument):
    def __init__(self, settings: ModbusSettings, master: Master, listener: Listener) -> None:
        super().__init__(settings, listener)
        self.identity = f"Modbus unit {settings.device_id}" + (
            f", profile {settings.profile}" if settings.profile else ""
        )
        self.due = 0.0
        self.silent_since = inf
        self._modbus, self._master = settings, master
        self._timeout_s = settings.timeout_s or (
            TCP_TIMEOUT_S if settings.is_tcp else RTU_TIMEOUT_S
        )
        self._reads = {block: read_request(settings.device_id, block) for block in plan(settings)}
        self._meters = [
            Meter(channel, point.unit, Rest(settings.stable_s, point.stable_band, steps=3))
            for point, channel in zip(settings.channels, self.channels, strict=True)
        ]
        self._sources = [self._blocks_of(point) for point in settings.channels]
        writes = {"tare": settings.tare, "zero": settings.zero}
        self._writes = {name: write for name, write in writes.items() if write}
        self.commands = frozenset(self._writes)

    def _blocks_of(self, point: Point) -> list[Block]:
        """The blocks that a point needs, with that of its value first."""
        blocks = (
            next(block for block in self._reads if block.holds(point.table, span))
            for span in spans_of(point)
        )
        return list(dict.fromkeys(blocks))

    def fail(self, cause: str) -> None:
        self._restart_meters()
        self._report("offline", cause)

    def _restart_meters(self) -> None:
        for meter in self._meters:
            meter.restart()

    async def poll(self) -> None:
        """Read every channel once, and set when to do so next."""
        started = time.monotonic()
        answers: dict[Block, Answer] = {}
        for block, request in self._reads.items():
            if not (answer := await self._exchange(request)):
                self._miss(started)
                return
            answers[block] = answer
        self.silent_since = inf
        self.due = next_tick(started, self._modbus.period_s)
        codes = [answer.reply.exception_code for answer in answers.values()]
        if all(codes):
            self.fail(f"unit {self._modbus.device_id} answers with {_refusal(codes[0])}")
            return
        readings = [
            _read(point, meter, [(block, answers[block]) for block in blocks])
            for point, meter, blocks in zip(
                self._modbus.channels, self._meters, self._sources, strict=True
            )
        ]
        self._report_online(self._meters)
        self._listener.readings(readings)

    async def _exchange(self, request: Request) -> Answer | None:
        answer = await self._master.exchange(request, self._timeout_s, self.frames)
        return None if answer and answer.reply.exception_code in _GATEWAY_SILENCE else answer

    def _miss(self, started: float) -> None:
        now, settings = time.monotonic(), self._modbus
        missed_before, self.silent_since = self.silent_since < inf, min(self.silent_since, started)
        if settings.is_tcp:
            self.due = started + min(settings.period_s, LATE_REPLY_S)
        else:
            self.due = now + max(LATE_REPLY_S, self._timeout_s)
        if missed_before and now - self.silent_since > SILENCE_S:
            self.due = max(self.due, started + DEAD_RETRY_S)
            self.fail(
                f"no {'valid ' if self._master.heard_noise else ''}reply from unit "
                f"{settings.device_id} on {describe(settings.port, settings.line)}; check the "
                "cable, the power, `device_id`, the line settings and `timeout_s`"
            )

    async def _command(self, name: str) -> None:
        write = self._writes[name]
        for value in write.values:
            answer = await self._exchange(write_request(self._modbus.device_id, write, value))
            if not answer:
                raise CommandError("the unit does not answer; check the cable, and its display")
            if answer.reply.exception_code:
                raise CommandError(_refusal(answer.reply.exception_code))
        self._restart_meters()


def _read(point: Point, meter: Meter, answers: list[tuple[Block, Answer]]) -> Reading:
    registers: dict[int, int] = {}
    for block, (reply, _, _) in reversed(answers):
        if reply.exception_code:
            measurement = fault(_refusal(reply.exception_code))
            break
        registers.update(enumerate(reply.values[: block.size], block.address))
    else:
        measurement = decode(point, registers)
    first = answers[0][1]
    return meter.read(measurement, first.reply.frame, first.time, first.monotonic)


class Bus:
    def __init__(self, settings: Sequence[ModbusSettings], listener: Listener) -> None:
        first = settings[0]
        self._master = Master(first.line, first.is_tcp, first.echo)
        self.receive = self._master.receive
        self.units = [Unit(each, self._master, listener) for each in settings]

    def fail(self, cause: str) -> None:
        for unit in self.units:
            unit.fail(cause)

    async def talk(self, link: Link) -> None:
        self._master.link = link
        opened = time.monotonic()
        for unit in self.units:
            unit.due = opened
        while True:
            unit = min(self.units, key=lambda each: each.due)
            await asyncio.sleep(max(0.0, unit.due - time.monotonic()))
            await unit.poll()
            if unit.silent_since < inf:
                self._after_silence(link, opened)

    def _after_silence(self, link: Link, opened: float) -> None:
        now = time.monotonic()
        if any(unit.silent_since == inf for unit in self.units):
            for unit in self.units:  # The living get a turn between any two waits for the dead.
                if unit.silent_since < inf and unit.status.state == "offline":
                    unit.due = max(unit.due, now + RTU_TIMEOUT_S)
        silent_since = max(opened, *(unit.silent_since for unit in self.units))
        if now - silent_since > RENEW_S:
            link.renew_if_remote()

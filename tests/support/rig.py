"""A rig that records all it reports, and a pseudo-terminal that a test speaks through."""

import asyncio
import os
import time
import tty
from contextlib import asynccontextmanager, contextmanager, suppress

from pydantic import TypeAdapter

from drivers.rig import Rig
from drivers.settings import InstrumentSettings
from drivers.text_instrument import TextInstrument

_SETTINGS = TypeAdapter(InstrumentSettings)


def settings_of(**table):
    return _SETTINGS.validate_python({"id": "it", "port": "unused"} | table)


async def until(condition, what="the condition", deadline_s=30):
    """Wait until `condition()` is true, and return it."""
    end = time.monotonic() + deadline_s
    while not (result := condition()):
        assert time.monotonic() < end, f"timed out waiting for {what}"
        await asyncio.sleep(0.01)
    return result


class Record:
    def __init__(self):
        self.all, self.statuses, self.keyed = [], [], []
        self.instruments = {}
        self._keys = []

    def readings(self, readings):
        self.all += readings
        self.keyed += [each for each in readings if each.channel in self._keys]
        self._keys.clear()

    def status(self, status):
        self.statuses.append(status)

    def key(self, channel):
        self._keys.append(channel)

    def of(self, prefix, start=0):
        """The readings of a channel, or of a whole instrument."""
        return [r for r in self.all[start:] if prefix in (r.channel, r.channel.partition(".")[0])]

    def states(self, name):
        return [status.state for status in self.statuses if status.instrument == name]

    async def reading(self, prefix, **fields):
        """The next reading that has these fields."""
        start = len(self.all)

        def match():
            fresh = self.of(prefix, start)
            return next((r for r in fresh if all(getattr(r, k) == fields[k] for k in fields)), None)

        return await until(match, f"{prefix} to read {fields}")

    async def state(self, name, state):
        instrument = self.instruments[name]
        await until(lambda: instrument.status.state == state, f"{name} to be {state}")
        return instrument.status


@asynccontextmanager
async def running(*tables):
    record = Record()
    rig = Rig([settings_of(**table) for table in tables], record.readings, record.status)
    rig.on_key = record.key
    record.instruments = rig.instruments
    async with rig:
        yield record


def read_text(table, chunks, first=b"\r\n"):
    """What a line-based driver makes of these reads, with no port. `first` ends a stale line."""
    record = Record()
    instrument = TextInstrument(settings_of(**table), record)
    for chunk in (first, *chunks):
        instrument.receive(chunk, 0.0, 0.0)
    return record.all


class Pty:
    """The far end of a serial cable. `answer(request)` gives the reply, if it is set."""

    def __init__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.requests = []

    def serve(self, answer):
        def read():
            with suppress(BlockingIOError):
                self.requests.append(os.read(self._master, 4096))
                self.write(answer(self.requests[-1]) or b"")

        asyncio.get_running_loop().add_reader(self._master, read)

    def write(self, data):
        return os.write(self._master, data)

    def fill(self):
        """Leave no room for what the driver writes."""
        os.set_blocking(self._slave, False)
        with suppress(BlockingIOError):
            while True:
                os.write(self._slave, b"\0" * 64)

    def unplug(self):
        if self._master is not None:
            asyncio.get_running_loop().remove_reader(self._master)
            os.close(self._master)
            os.close(self._slave)
            self._master = None


@contextmanager
def pty(answer=None):
    cable = Pty()
    if answer:
        cable.serve(answer)
    try:
        yield cable
    finally:
        cable.unplug()

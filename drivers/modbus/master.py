"""One Modbus exchange at a time over a link."""

import asyncio
import time
from collections import deque
from typing import NamedTuple

from drivers.instrument import Frame
from drivers.line import Line
from drivers.modbus.wire import Reply, Request, Wire
from drivers.transport import Link

SHORTEST_GAP_S = 0.00175
"""Between RTU frames: 3.5 characters, but no less than this."""


class Answer(NamedTuple):
    reply: Reply
    time: float
    monotonic: float


class Master:
    def __init__(self, line: Line, tcp: bool, echo: bool) -> None:
        self.link: Link | None = None
        self._wire = Wire(tcp, echo)
        self._character_s = 0.0 if tcp else line.character_s
        self._gap_s = 0.0 if tcp else max(3.5 * line.character_s, SHORTEST_GAP_S)
        self._last_byte = 0.0
        self._turn = asyncio.Lock()
        self._answer: asyncio.Future[Answer | None] | None = None
        self._frames: deque[Frame] = deque(maxlen=0)

    @property
    def heard_noise(self) -> bool:
        """Whether bytes came in the last exchange, for one that got no answer."""
        return bool(self._wire.unread)

    def receive(self, data: bytes, time: float, monotonic: float) -> None:
        self._last_byte = monotonic
        if not self._answer or self._answer.done():
            self._frames.append(Frame(time, "received", data[:256], "late or unrequested"))
        elif reply := self._wire.feed(data):
            self._frames.append(Frame(time, "received", reply.frame))
            self._answer.set_result(Answer(reply, time, monotonic))

    async def exchange(
        self, request: Request, timeout_s: float, frames: deque[Frame]
    ) -> Answer | None:
        """None if no reply comes within `timeout_s` and the time on the wire."""
        async with self._turn:
            if self.link and self._gap_s:
                self.link.catch_up()  # Or a late RTU reply would answer this request.
            if (pause_s := self._last_byte + self._gap_s - time.monotonic()) > 0:
                await asyncio.sleep(pause_s)
            data, self._frames = self._wire.send(request), frames
            if not (self.link and self.link.write(data)):
                return None
            frames.append(Frame(time.time(), "sent", data))
            loop = asyncio.get_running_loop()
            self._answer = loop.create_future()
            wire_s = (len(data) + request.reply_size + 3) * self._character_s
            timer = loop.call_later(timeout_s + wire_s, self._give_up)
            try:
                return await self._answer
            finally:
                timer.cancel()

    def _give_up(self) -> None:
        if self.link:
            self.link.catch_up()
        if self._answer and not self._answer.done():
            if unread := self._wire.unread:
                self._frames.append(Frame(time.time(), "received", unread, "not a valid reply"))
            self._answer.set_result(None)

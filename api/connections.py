"""The limits on a connection that uvicorn lacks: how many, how long idle, how large a head."""

import asyncio
import json
from http import HTTPStatus

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MOST_CONNECTIONS = 400
"""More than may have a request under way, and well within a process's usual 1024 files."""
LONGEST_IDLE_S = 30
MOST_HEAD_BYTES = 32 << 10


class LimitedHttp(HttpToolsProtocol):
    _deadline: asyncio.TimerHandle | None = None
    _idle_since = 0.0
    _unparsed_bytes = 0

    @property
    def idle(self) -> bool:
        """A head that is still coming counts as nothing."""
        return self.cycle is None or self.cycle.response_complete

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._await_request()
        if len(self.connections) > MOST_CONNECTIONS:
            # The longest idle gives way, so forgotten connections never lock anybody out.
            idle = (c for c in self.connections if isinstance(c, LimitedHttp) and c.idle)
            oldest = min(idle, key=lambda connection: connection._idle_since)
            self.connections.discard(oldest)
            oldest.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._deadline:
            self._deadline.cancel()
        super().connection_lost(exc)

    def on_response_complete(self) -> None:
        super().on_response_complete()
        self._await_request()

    def _await_request(self) -> None:
        if self._deadline:
            self._deadline.cancel()
        self._idle_since = self.loop.time()
        self._deadline = self.loop.call_later(LONGEST_IDLE_S, self._close_if_idle)

    def _close_if_idle(self) -> None:
        if self.idle:
            self.transport.close()

    def data_received(self, data: bytes) -> None:
        self._unparsed_bytes += len(data)
        super().data_received(data)
        if self._unparsed_bytes > MOST_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response("")

    def on_headers_complete(self) -> None:
        self._unparsed_bytes = len(self.url) + sum(len(n) + len(v) for n, v in self.headers)
        if self._unparsed_bytes > MOST_HEAD_BYTES:
            raise ValueError("the head is too large")  # uvicorn answers by `send_400_response`.
        self._unparsed_bytes = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._unparsed_bytes = 0
        super().on_body(body)

    def send_400_response(self, msg: str) -> None:
        """As JSON, like every other error."""
        status, detail = HTTPStatus.BAD_REQUEST, "This is not a valid HTTP request."
        if self._unparsed_bytes > MOST_HEAD_BYTES:
            status = HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE
            detail = f"The address and headers are larger than {MOST_HEAD_BYTES >> 10} KiB."
        body = json.dumps({"detail": detail})
        self.transport.write(
            f"HTTP/1.1 {status.value} {status.phrase}\r\ncontent-type: application/json\r\n"
            f"content-length: {len(body)}\r\nconnection: close\r\n\r\n{body}".encode()
        )
        self.transport.close()

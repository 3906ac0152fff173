"""Serves an application over HTTP for the length of a `with` block."""

import asyncio
import signal
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquisition.config_file import ConfigError
from api.config import Http
from api.connections import LimitedHttp

BACKLOG = 128
"""So many are accepted in one go, before any is counted against the limit on connections."""
LONGEST_STALL_S = 60
"""A client that takes nothing for this long, such as a tablet out of range, is dropped."""
GRACE_S = 1
"""How long the requests under way get to finish, once the service is stopping."""
STOPPING = "soilbench is stopping. Once it is back, check whether this was done."


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals belong to the service, which has more to stop than HTTP."""
        yield

    async def cut_off(self) -> None:
        """End what is still waiting, such as a capture, or a client that has ceased to read."""
        for connection in list(self.server_state.connections):
            cycle = getattr(connection, "cycle", None)
            if connection.transport.get_write_buffer_size() or (cycle and cycle.response_started):
                connection.transport.abort()
        await asyncio.sleep(0)
        for task in self.server_state.tasks:
            task.cancel()


def _answering_when_cut_off(app: ASGIApp) -> ASGIApp:
    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        answered = False

        async def note_and_send(message: Message) -> None:
            nonlocal answered
            answered = True
            await send(message)

        try:
            await app(scope, receive, note_and_send)
        except asyncio.CancelledError:
            if not answered:
                await JSONResponse({"detail": STOPPING}, 503)(scope, receive, send)

    return wrapped


def listen(http: Http) -> socket.socket:
    family = socket.AF_INET6 if ":" in http.host else socket.AF_INET
    try:
        listener = socket.create_server((http.host, http.port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        raise ConfigError(
            f"Cannot listen on {http.host} port {http.port}: {error}. "
            "Stop what is using it, or choose another http.host or http.port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, LONGEST_STALL_S * 1000)
    return listener


@asynccontextmanager
async def serving(app: ASGIApp, listener: socket.socket) -> AsyncIterator[str]:
    """Gives the address at which the application now answers."""
    config = uvicorn.Config(
        _answering_when_cut_off(app),
        http=LimitedHttp,
        backlog=BACKLOG,
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=5 * GRACE_S,
    )
    server = _Server(config)
    task = asyncio.create_task(server.serve([listener]), name="http")
    try:
        while not server.started and not task.done():  # noqa: ASYNC110 (uvicorn has no event)
            await asyncio.sleep(0.002)
        host, port = listener.getsockname()[:2]
        yield f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    finally:
        server.should_exit = True
        await asyncio.wait([task], timeout=GRACE_S)
        await server.cut_off()
        await task


def stop_signal() -> asyncio.Event:
    """Set when the process is asked to stop."""
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop

"""Where a client connects: a pseudo-terminal behind a symlink, or a loopback TCP port."""

import asyncio
import contextlib
import fcntl
import os
import socket
import struct
import termios
import tty
from collections.abc import Callable
from pathlib import Path

Write = Callable[[bytes], None]
Receive = Callable[[Write, bytes], None]
"""Takes the way back to the client, and what the client sent."""


class PtyPort:
    """A serial port whose path survives unplugging, like a udev symlink."""

    def __init__(self, path: Path) -> None:
        self.address = str(path)
        self.clients: dict[Write, bytearray] = {}
        self._path = path
        self._master = self._slave = -1
        self._mark = termios.ECHOE

    def open(self, receive: Receive) -> None:
        if self._path.is_symlink():
            self._path.unlink()  # left by a process that was killed
        # The slave stays open here too, or the master would report a hang-up between clients.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))
        self.clients[self._write] = bytearray()
        asyncio.get_running_loop().add_reader(self._master, self._read, receive)
        self._path.symlink_to(os.ttyname(self._slave))

    def close(self) -> None:
        if not self.clients:
            return
        self.clients.clear()
        if self._path.is_symlink():
            self._path.unlink()
        asyncio.get_running_loop().remove_reader(self._master)
        os.close(self._master)
        os.close(self._slave)

    def release(self) -> None:
        self.close()

    def _read(self, receive: Receive) -> None:
        try:
            packet = os.read(self._master, 4096)
        except BlockingIOError:
            return
        self._keep_reopenable()
        if packet[0] == termios.TIOCPKT_DATA:
            receive(self._write, packet[1:])

    def _keep_reopenable(self) -> None:
        """Let the next client ask for parity or 7 data bits.

        A pty ignores both, and the C library reports EINVAL if a request changed nothing else.
        So leave a flag that does nothing in raw mode for the next client to clear. Packet mode
        wakes us on the flush that follows each opening. Two flags take turns, so that a client
        halfway through its request still sees a change.
        """
        settings = termios.tcgetattr(self._slave)
        if not settings[tty.LFLAG] & (termios.ECHOE | termios.ECHOK):
            settings[tty.LFLAG] |= self._mark
            self._mark ^= termios.ECHOE | termios.ECHOK
            with contextlib.suppress(termios.error):
                termios.tcsetattr(self._slave, termios.TCSANOW, settings)

    def _write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # nobody reads: lost, as on a real line
            os.write(self._master, data)


class TcpPort:
    """A free loopback port, which stays reserved while it is unplugged."""

    def __init__(self, scheme: str) -> None:
        self.clients: dict[Write, bytearray] = {}
        self._connections: dict[socket.socket, Write] = {}
        self._listener = _bound_socket(0)
        self._number: int = self._listener.getsockname()[1]
        self.address = f"{scheme}://127.0.0.1:{self._number}"

    def open(self, receive: Receive) -> None:
        self._listener.listen()
        asyncio.get_running_loop().add_reader(self._listener, self._accept, receive)

    def close(self) -> None:
        self.release()
        self._listener = _bound_socket(self._number)

    def release(self) -> None:
        asyncio.get_running_loop().remove_reader(self._listener)
        self._listener.close()
        for connection in list(self._connections):
            self._drop(connection)

    def _accept(self, receive: Receive) -> None:
        try:
            connection, _ = self._listener.accept()
        except OSError:
            return
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def write(data: bytes) -> None:
            with contextlib.suppress(OSError):
                connection.send(data)

        self._connections[connection] = write
        self.clients[write] = bytearray()
        asyncio.get_running_loop().add_reader(connection, self._read, connection, receive)

    def _read(self, connection: socket.socket, receive: Receive) -> None:
        try:
            data = connection.recv(4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            receive(self._connections[connection], data)
        else:
            self._drop(connection)

    def _drop(self, connection: socket.socket) -> None:
        asyncio.get_running_loop().remove_reader(connection)
        del self.clients[self._connections.pop(connection)]
        connection.close()


def _bound_socket(number: int) -> socket.socket:
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.bind(("127.0.0.1", number))
    listener.setblocking(False)
    return listener

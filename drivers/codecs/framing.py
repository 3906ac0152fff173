"""Cuts a stream of bytes into lines, whatever the size of the reads."""

from math import inf

LONGEST_LINE = 256
STALE_S = 5.0
"""An unfinished line this old is noise from a plug or a switch, not the start of the next."""
_FLOW_CONTROL = b"\x11\x13"


class Framer:
    def __init__(self, terminator: bytes, tails_mislead: bool) -> None:
        # The last byte of a terminator ends the line; one before it is left to the decoder.
        self._table = bytes.maketrans(terminator[-1:], b"\n")
        self._tails_mislead = tails_mislead
        self._last_fed = -inf
        self.restart()

    def restart(self) -> None:
        """The next bytes may come from the middle of a frame."""
        self._pending = b""
        self._skipping = self._tails_mislead
        self.noise = False
        """Bytes came that were no frame."""

    def settle(self) -> None:
        """Some time has passed since `restart`. If no byte came, the next one starts a frame."""
        if not self._pending:
            self._skipping = False

    def feed(self, data: bytes, now: float) -> tuple[list[bytes], list[bytes]]:
        """Whole lines without their terminators, and the scraps that were thrown away."""
        scraps = []
        if self._pending and now - self._last_fed > STALE_S:
            scraps.append(self._pending)
            self._pending, self._skipping = b"", False
        self._last_fed = now
        data = self._pending + data.translate(self._table, _FLOW_CONTROL)
        lines = data.splitlines()
        self._pending = lines.pop() if lines and data[-1] not in b"\r\n" else b""
        if self._skipping and lines:
            scraps.append(lines.pop(0))
            self._skipping = False
        if len(self._pending) > LONGEST_LINE:
            scraps.append(self._pending)
            self._pending, self._skipping = self._pending[-1:], True
        if len(data) > LONGEST_LINE:
            scraps += [line for line in lines if len(line) > LONGEST_LINE]
        if scraps or self._pending:
            self.noise = True
        whole = [line for line in lines if 0 < len(line) <= LONGEST_LINE]
        return whole, [scrap[:LONGEST_LINE] for scrap in scraps if scrap]

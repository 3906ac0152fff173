"""Adam Equipment. Only the continuous format has a stability flag."""

import re
from dataclasses import replace

from drivers.codecs.codec import NUMBER, Dialect, Message, Notice, measured
from drivers.line import Line
from drivers.reading import State

_VALUE = rb" *([-+]?) *" + NUMBER + rb" *([A-Za-z%]{1,3}) *"
_LABELLED = re.compile(rb"(?:(ST|US),)?(?:GS|NT|GROSS|NET|Net Wt\.?|G/W:?|N/W:?)" + _VALUE)
_BARE = re.compile(_VALUE)
_BARE_WIDTH = 16
_OTHER = re.compile(rb"(?:No\.|Total|Tare|Gross Wt|Date|Time|Scale ID|User ID)[ -~]*")
_STATES: dict[bytes, State] = {b"ST": "stable", b"US": "unstable"}


def decode(line: bytes) -> Message:
    if match := _LABELLED.fullmatch(line):
        flag, sign, digits, unit = match.groups()
        return measured(_STATES.get(flag), sign, digits, unit)
    if len(line) == _BARE_WIDTH and (match := _BARE.fullmatch(line)):
        return measured(None, match[1], match[2], match[3])
    if _OTHER.fullmatch(line):
        return Notice("other", "not the weight")
    if line in (b"!EU", b"!EK", b"!EF"):
        return Notice("refused", f"the balance rejects the command with {line.decode()}")
    return None


_HIGHLAND = Dialect(lambda: decode, Line(4800), poll=b"P\r\n", tare=b"T\r\n", zero=b"Z\r\n")
DIALECTS = {
    "highland": _HIGHLAND,
    "cbk": replace(_HIGHLAND, line=Line(9600), poll_hz=2),
    "cpwplus": Dialect(lambda: decode, Line(9600), poll=b"N\r\n", tare=b"Z\r\n"),
    "pgl": Dialect(lambda: decode, Line(4800), poll=b"!KP\r", tare=b"!KT\r", forbidden=rb"!K[CS]"),
}

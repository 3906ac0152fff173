"""Ohaus. Columns differ by model, so a line is read as tokens."""

import re
from dataclasses import replace

from drivers.codecs.codec import NUMBER, OVERLOAD, UNDERLOAD, Dialect, Message, Notice, measured

_VALUE = re.compile(
    rb"(?=[-+ ]) *([-+]?) *" + NUMBER + rb" +([A-Za-z%][A-Za-z:]{0,4})( *\?)?"
    rb"(?: +(N|NET|G|B|B/G|GROSS|T|PT|TARE))?(?: +\d\d:\d\d(?::\d\d)?)? *"
)
_SHORTEST = 12
_GROSS, _TARE = (b"G", b"B", b"B/G", b"GROSS"), (b"T", b"PT", b"TARE")
_FORM_LINES = 3
_FIXED: dict[bytes, Message] = {
    b"ES": Notice("refused", "the balance does not know the command, or stays unsteady"),
    b"OK!": Notice("done"),
    **dict.fromkeys((b"OVERLOAD", b"OVER LOAD", b"ERR 8.3"), OVERLOAD),
    **dict.fromkeys((b"UNDERLOAD", b"UNDER LOAD", b"ERR 8.4"), UNDERLOAD),
}


class Decoder:
    """Remembers that a printed form has begun, as only its net line is the weight."""

    def __init__(self) -> None:
        self._form_lines_left = 0

    def __call__(self, line: bytes) -> Message:
        if line.lstrip().startswith(b"SCALE:"):
            self._form_lines_left = _FORM_LINES
            return Notice("other", "heading")
        in_form, self._form_lines_left = self._form_lines_left > 0, self._form_lines_left - 1
        if len(line) < _SHORTEST or not (match := _VALUE.fullmatch(line)):
            return _FIXED.get(line.strip().upper())
        sign, digits, unit, moving, legend = match.groups()
        if legend in _TARE or (in_form and legend in _GROSS):
            return Notice("other", "not the net weight")
        return measured("unstable" if moving else "stable", sign, digits, unit)


_SCOUT = Dialect(
    Decoder,
    poll=b"IP\r\n",
    start=b"CP\r\n",
    stop=b"0P\r\n",
    identity=b"V\r\n",
    tare=b"T\r\n",
    zero=b"Z\r\n",
    bare_identity=True,
    forbidden=rb"\x1bR|C|IC|UC|OFF",
)
DIALECTS = {
    "scout": _SCOUT,
    "scout-pro": replace(_SCOUT, poll=b"P\r\n", start=b"CA\r\n", stop=b"0A\r\n", zero=b""),
}

"""Good input for the fuzzers to spoil, and words to spoil it with."""

import json
import zipfile
from functools import cache
from io import BytesIO

from drivers.modbus.profile import profile_names
from methods import catalogue
from tests.support.schedules import AGS
from tests.support.workbooks import workbook

__all__ = ["AGS"]

WORDS = [
    *(b"\0", b"\xff", b"\r", b"\n", b'"', b",", b";", b"\t", b".", b"-", b"~", b"[]", b"{}"),
    *(b"nan", b"inf", b"NaN", b"1e999", b"1e-999", b"0", b"true", b"null", b"9" * 400, b"9" * 5000),
    *(b"\\ud800", b"\\u0000", b"_xD800_", b"\xef\xbb\xbf", "²".encode(), "٣".encode(), b"[" * 600),
]
PROFILES = profile_names()
SHEET = "xl/worksheets/sheet1.xml"
FRAMES = (
    b"S S     -12.30 g\r\nN     -    12.30 g  \r\nST,-00012.30  g\r\n     -12.30     g     \r\n"
    b"ST,NT-      12.30 g \r\n01A-0012.300\r1 MW-00012.30 mm\r\n-012.300\rT=-12.3 C\r\n"
)
LIST = (
    "Sample ID,Project,Location,Depth (m),Received,Mass (kg),Tests\n"
    '007,N6,TP1,0.5-1.0,2026-03-25,72.4,"CBR; Atterberg limits"\n'
    "008,N6,TP2,1.2,25/03/2026,60,Moisture content\n"
)
BENCH = b"""
bench = { name = "bench-1", data_dir = "data" }
http = { host = "127.0.0.1", port = 8000 }
mqtt = { host = "broker.example", lab = "north", user = "u", password = { file = "key" } }
presses = [{ id = "p", load = "cell.force", penetration = "mux.dial" }]
bands = [{ id = "oven", temperature = "oven.temperature", low = 105, high = 110 }]
calibrations = [{ subject = "mux.dial", table = [[0, 0], [25, 25.03]], due = 2027-03-01 }]
targets = [
  { id = "office", kind = "folder", path = "~/inbox", formats = ["ags"] },
  { id = "portal", kind = "webhook", url = "https://lims.example:8/", secret = { env = "K" } },
]
[[instruments]]
id = "mux"
driver = "digimatic"
port = "socket://gauges.example:4001"
channels = [{ name = "dial", input = 1, unit = "in" }]
[[instruments]]
id = "water"
driver = "ascii"
port = "/dev/ttyUSB2"
poll_command = "?"
pattern = 'T=(?P<value>[0-9.]{1,9}) C'
unit = "degC"
[[instruments]]
id = "cell"
driver = "modbus"
port = "tcp://cell.example:502"
channels = [{ name = "force", address = 0, type = "int32", scale = 0.001, unit = "kN" }]
[[instruments]]
id = "oven"
driver = "modbus"
port = "/dev/ttyUSB3"
profile = "omron-e5cc"
"""
HUB = b'[mqtt]\nhost = "broker.example"\n[database]\nhost = "db.example"\nport = 5432\n'
APPROVED_RUN = b"""{
"uid": "11fb094f-242e-42a6-adbb-fb0f00236530", "revision": 1, "id": 7, "status": "approved",
"sample": "S1", "method": "cbr", "method_title": "CBR", "standard_title": "S2", "simulated": false,
"approval": {"user": "reviewer", "time": "2026-03-25T10:00:00Z"}, "summary": {"failed": 0},
"sample_detail": {"id": "S1", "depth_m": 0.5}, "project": null, "reported": {"cbr": "61"},
"figures": [{"name": "cbr", "label": "CBR"}], "checks": []}"""


def replies():
    """Of one register, by RTU and by TCP."""
    frames = map(bytes.fromhex, ["010302 FF85 3817", "0001 0000 0005 010302 FF85"])
    return [bytes([n]) + frame for frame in frames for n in range(len(PROFILES))]


def tables():
    return [LIST.encode(), LIST.replace(",", "\t").encode("utf-16"), b"sep=;\nid;mass\nA;1,5\n"]


@cache
def workbook_parts():
    rows = [["Sample ID", "Depth (m)", "Received", "Tests"], [7, 0.5, 46000, "CBR"]]
    content = workbook(rows, formats={"A2": "000", "C2": "yyyy-mm-dd"})
    with zipfile.ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def worksheets():
    """Each method's example as JSON, and the plain cells of its table as CSV."""
    found = []
    for number, method in enumerate(map(catalogue.method, catalogue.METHOD_IDS)):
        example = method.example(method.standard())
        rows = example.get(method.table) or [example]
        names = [name for name, value in rows[0].items() if not isinstance(value, list | dict)]
        lines = [names, *([str(row.get(name, "")) for name in names] for row in rows)]
        texts = json.dumps(example), "\n".join(map(",".join, lines))
        found += [bytes([number]) + text.encode() for text in texts]
    return found

"""A stand-in for SENAITE's JSON API, with the traps of the real one.

As a program, `senaite.py PORT FILE` keeps its records in FILE, so that it can be killed. While
FILE.stall exists, it applies each update and then withholds the reply.
"""

import json
import sys
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

USER, PASSWORD = "bench", "s3cret pass/word"
BASE = "/senaite/@@API/senaite/v1/"
INDEXES = {
    "getId": "id",
    "getClientSampleID": "getClientSampleID",
    "getRequestID": "getRequestID",
    "getKeyword": "getKeyword",
    "UID": "uid",
}


def failure(status, message):
    return status, {"success": False, "message": message, "_runtime": 0.01}


class Senaite:
    def __init__(self):
        self.samples, self.analyses, self.updates = [], [], []
        self.sessions = set()
        self.unknown_indexes = set()
        self.exception_status = 200
        """500 from plone.jsonapi.core 0.8."""
        self.tamper = lambda path, reply: reply
        """Runs after a request has had its effect. It may give None to drop the connection."""

    def add_sample(self, name, client_id="", **units):
        self.samples.append({"id": name, "getClientSampleID": client_id})
        return [self.add_analysis(name, keyword, unit) for keyword, unit in units.items()]

    def add_analysis(self, sample, keyword, unit="", **more):
        analysis = {
            "uid": uuid.uuid4().hex,
            "getRequestID": sample,
            "getKeyword": keyword,
            "getUnit": unit,
            "getResult": "",
            "getRetestOfUID": None,
            "review_state": "unassigned",
        }
        self.analyses.append(analysis | more)
        return self.analyses[-1]

    def retract(self, old):
        old["review_state"] = "retracted"
        copied = {"getRetestOfUID": old["uid"], "getResult": old["getResult"]}
        return self.add_analysis(old["getRequestID"], old["getKeyword"], old["getUnit"], **copied)

    def answer(self, request):
        """Gives the status, the body and any cookie."""
        address = urlsplit(request.path)
        path = address.path.removeprefix(BASE)
        signed_in = request.headers.get("Cookie", "").removeprefix("__ac=") in self.sessions
        if path == "login":
            reply = self._login(dict(parse_qsl(request.body.decode())))
        elif path == "users/current":
            reply = 200, {"count": 1, "items": [{"authenticated": signed_in}]}
        elif path in ("AnalysisRequest", "Analysis"):
            records = self.analyses if path == "Analysis" else self.samples
            reply = self._search(records if signed_in else [], dict(parse_qsl(address.query)))
        elif path.startswith("update/"):
            reply = self._update(path[7:], request) if signed_in else failure(401, "Not allowed")
        else:
            reply = failure(404, "Not Found")
        return self.tamper(path, reply)

    def _login(self, form):
        if not {"__ac_name", "__ac_password"} <= form.keys():
            return failure(400, "__ac_name or __ac_password is missing")
        if (form["__ac_name"], form["__ac_password"]) != (USER, PASSWORD):
            return failure(401, "Invalid Credentials")
        self.sessions.add(cookie := uuid.uuid4().hex)
        return 200, {"count": 1, "items": [{"authenticated": True}]}, f"__ac={cookie}; Path=/"

    def _search(self, records, query):
        used = (query.keys() & INDEXES) - self.unknown_indexes
        known = {INDEXES[key]: query[key] for key in used}
        found = [each for each in records if known.items() <= each.items()]
        start, size = int(query.get("b_start", 0)), int(query.get("limit", 25))
        following = "/an-address-that-only-the-server-knows" if start + size < len(found) else None
        items = found[start : start + size]
        return 200, {"count": len(found), "pagesize": size, "next": following, "items": items}

    def _update(self, uid, request):
        analysis = next((each for each in self.analyses if each["uid"] == uid), None)
        if analysis is None:
            return failure(400, "No Objects could be updated")
        fields = json.loads(request.body) if request.headers.get_content_subtype() == "json" else {}
        if not isinstance(fields, dict):
            return failure(self.exception_status, "'list' object has no attribute 'get'")
        self.updates.append([analysis["getRequestID"], analysis["getKeyword"], fields])
        editable = analysis["review_state"] in ("unassigned", "assigned")
        if "Result" in fields:
            if not editable:
                return failure(401, "Not allowed to set the field 'Result'")
            analysis["getResult"] = str(fields["Result"]).lstrip("<>")
        if fields.get("transition") == "submit":
            if not editable or not analysis["getResult"] or analysis.get("empty_interims"):
                return failure(self.exception_status, "No workflow provides the 'submit' action.")
            analysis["review_state"] = "to_be_verified"
            analysis["getResult"] = analysis.get("calculated", analysis["getResult"])
        return 200, {"count": 1, "items": [analysis], "_runtime": 0.01}


def http_server(answer, port=0):
    """`answer(request)` gives a status and a body, and perhaps a cookie."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if reply := answer(self):
                status, body, *cookies = reply
                content = (body if isinstance(body, str) else json.dumps(body)).encode()
                self.send_response(status)
                self.send_header("Content-Length", str(len(content)))
                for cookie in cookies:
                    self.send_header("Set-Cookie", cookie)
                with suppress(ConnectionError):
                    self.end_headers()
                    self.wfile.write(content)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    return ThreadingHTTPServer(("127.0.0.1", port), Handler)


@contextmanager
def listening(answer, tls=None):
    """Gives the address of a server that runs on a thread."""
    with http_server(answer) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def save(lims, file):
    records = {name: getattr(lims, name) for name in ("samples", "analyses", "updates")}
    file.with_suffix(".new").write_text(json.dumps(records))
    file.with_suffix(".new").replace(file)


def main(port, file):
    lims, saving = Senaite(), threading.Lock()
    vars(lims).update(json.loads(file.read_text()))

    def keep(path, reply):
        if path.startswith("update/"):
            with saving:
                save(lims, file)
            while file.with_suffix(".stall").exists():
                time.sleep(0.02)
        return reply

    lims.tamper = keep
    http_server(lims.answer, port).serve_forever()


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))

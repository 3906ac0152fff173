"""Counts each request, a live stream too, as somebody at the bench for as long as it lasts."""

from contextlib import nullcontext

from starlette.types import ASGIApp, Receive, Scope, Send

from acquisition.attendance import Attendance

MONITORING = ("/api/health", "/api/metrics")
"""Asked for day and night, by programs that wait for no reading."""


class Visits:
    def __init__(self, app: ASGIApp, attendance: Attendance) -> None:
        self._app, self._attendance = app, attendance

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with nullcontext() if scope["path"] in MONITORING else self._attendance.visiting():
            await self._app(scope, receive, send)

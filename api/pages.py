"""Serves the web pages, and the chart library from its wheel."""

from importlib.metadata import distribution
from pathlib import Path

from fastapi import FastAPI
from starlette.requests import Request
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

WEB = Path(__file__).with_name("web")


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        """Browsers ask before reusing a file, so an upgrade never mixes old and new modules."""
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


def install(app: FastAPI) -> None:
    web = _Files(directory=WEB)
    plotly = _Files(directory=str(distribution("plotly").locate_file("plotly/package_data")))

    async def index(request: Request) -> Response:
        return await web.get_response("index.html", request.scope)

    async def chart_library(request: Request) -> Response:
        return await plotly.get_response("plotly.min.js", request.scope)

    app.add_route("/", index, include_in_schema=False)
    app.add_route("/web/plotly.min.js", chart_library, include_in_schema=False)
    app.mount("/web", web)

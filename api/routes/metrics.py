"""Metrics for Prometheus."""

import asyncio
from importlib import import_module

from fastapi import APIRouter, Request, Response

from api.access import Technician
from api.context import TheBench

router = APIRouter(prefix="/api", tags=["status"])


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def list_metrics(request: Request, bench: TheBench, _: Technician) -> Response:
    """In the Prometheus text format. Counters start from zero with the service."""
    # Most benches are never scraped. The library loads in a thread, as capture is live.
    await asyncio.to_thread(import_module, "api.metrics")
    from api import metrics

    text = await metrics.exposition(bench, len(request.app.state.live.clients))
    return Response(text, media_type=metrics.MEDIA_TYPE)

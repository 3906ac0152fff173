"""The service itself."""

from typing import Any

from fastapi import APIRouter

from acquisition.runs.service import SOFTWARE
from api.access import Technician
from api.context import TheBench

router = APIRouter(prefix="/api", tags=["status"])


@router.get("/health")
async def health() -> dict[str, str]:
    """200 once the service is ready."""
    return {"status": "ready"}


@router.get("/bench")
async def describe_bench(bench: TheBench, _: Technician) -> dict[str, Any]:
    return {
        "name": bench.settings.bench.name,
        "lab": bench.settings.lab.name,
        "simulated": bench.settings.bench.simulated,
        "software": SOFTWARE,
        "alarms": bench.alarms.standing(),
    }

"""Instruments: their state, and the commands that they take."""

from typing import Any

from fastapi import APIRouter

from api.access import Technician
from api.context import TheBench

router = APIRouter(prefix="/api", tags=["instruments"])


@router.get("/instruments")
async def list_instruments(bench: TheBench, _: Technician) -> list[dict[str, Any]]:
    return [
        {"id": name, "state": instrument.status.state, "error": instrument.status.error}
        for name, instrument in bench.rig.instruments.items()
    ]

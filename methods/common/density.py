"""The densities that a soil can have, and their imperial figure."""

from typing import overload

from methods.core.checks import inside
from methods.core.errors import InputError
from methods.core.units import convert

SOIL_DENSITY_KG_M3 = (200, 4500)
"""From peat to iron ore."""
HEAVIEST_GRAVITY = 6
"""Solid haematite is 5.3."""
BELIEVABLE_COMPACTION_PERCENT = 105
"""Ours: neither a roller nor a rammer does much better than the compaction test."""


@overload
def lb_ft3(density_kg_m3: float) -> float: ...
@overload
def lb_ft3(density_kg_m3: None) -> None: ...
def lb_ft3(density_kg_m3: float | None) -> float | None:
    return None if density_kg_m3 is None else convert(density_kg_m3, "kg/m3", "lb/ft3")


def require_soil(
    density_kg_m3: float | None,
    path: str,
    suspects: str,
    limits_kg_m3: tuple[float, float] = SOIL_DENSITY_KG_M3,
) -> None:
    if density_kg_m3 is not None and not inside(density_kg_m3, *limits_kg_m3):
        message = f"no soil has a density of {density_kg_m3:.5g} kg/m³; check {suspects}"
        raise InputError(path, message)


def require_room_for_water(
    dry_kg_m3: float | None, moisture_percent: float | None, path: str
) -> None:
    """Grains and water cannot take up more than the whole volume, however heavy the grains."""
    if dry_kg_m3 is None or moisture_percent is None:
        return
    if dry_kg_m3 * (1 / HEAVIEST_GRAVITY + moisture_percent / 100) > 1000:
        soil = f"soil of {dry_kg_m3:.0f} kg/m³, dry,"
        raise InputError(
            path, f"{soil} has no room for {moisture_percent:.1f} % of water; check both"
        )

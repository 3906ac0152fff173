"""Gmb and absorption from the three weighings (WFL W 166 6)."""

from methods.asphalt_gravity.sheet import (
    GravityResults,
    GravitySheet,
    GravityStandard,
    Specimen,
    SpecimenResult,
)
from methods.common.constant_mass import require_some_mass
from methods.common.partial import mean, minus, percent
from methods.core.errors import InputError

LEAST_GRAVITY, GREATEST_GRAVITY = 1.0, 4.5
"""No paving mixture floats, and none with slag is this heavy."""


def calculate(sheet: GravitySheet, standard: GravityStandard) -> GravityResults:
    rows = [
        _specimen_result(f"specimens.{index}", specimen, standard)
        for index, specimen in enumerate(sheet.specimens)
    ]
    finished = [row for row in rows if row.bulk_specific_gravity is not None]
    return GravityResults(
        bulk_specific_gravity=mean(row.bulk_specific_gravity for row in finished),
        absorption_percent=mean(row.absorption_percent for row in finished),
        method_used=standard.letter,
        specimens=rows,
    )


def _specimen_result(path: str, specimen: Specimen, standard: GravityStandard) -> SpecimenResult:
    """6.1 and 6.2: Gmb = A / (B - C), and absorption = 100 (B - A) / (B - C)."""
    dry_g = _dry_mass_g(path, specimen, standard)
    volume_cm3 = minus(specimen.surface_dry_g, specimen.immersed_g)
    water_g = minus(specimen.surface_dry_g, dry_g)
    if volume_cm3 is not None and volume_cm3 <= 0:
        raise InputError(f"{path}.surface_dry_g", "is not more than immersed_g; check both")
    if water_g is not None and round(water_g, 6) < 0:
        raise InputError(f"{path}.surface_dry_g", "is less than the dry mass; check both")
    if dry_g is None or volume_cm3 is None:
        return SpecimenResult(dry_mass_g=dry_g)
    gravity = dry_g / volume_cm3
    if not LEAST_GRAVITY < gravity < GREATEST_GRAVITY:
        cause = f"gives a Gmb of {gravity:.3g}, which no mixture has; check the three masses"
        raise InputError(f"{path}.immersed_g", cause)
    return SpecimenResult(
        dry_mass_g=dry_g,
        bulk_specific_gravity=gravity,
        absorption_percent=percent(water_g, volume_cm3),
    )


def _dry_mass_g(path: str, specimen: Specimen, standard: GravityStandard) -> float | None:
    """A is weighed first and bare (5.2), or last and in a pan (7.2.2)."""
    bare = standard.letter == "A"
    own, foreign = ("dry_g", "pan_dry_g") if bare else ("pan_dry_g", "dry_g")
    if getattr(specimen, foreign) is not None:
        raise InputError(f"{path}.{foreign}", f"is not on this method's form; give {own}")
    dryings = "dryings" if bare else "pan_dryings"
    for index, (net_g, _) in enumerate(net_dryings(specimen, standard)):
        require_some_mass(f"{path}.{dryings}.{index}.mass_g", net_g)
    dry_g = specimen.dry_g if bare else minus(specimen.pan_dry_g, specimen.pan_g)
    require_some_mass(f"{path}.{own}", dry_g)
    return dry_g


def net_dryings(
    specimen: Specimen, standard: GravityStandard
) -> list[tuple[float | None, float | None]]:
    """Each drying's net mass, with the hours since the one before."""
    if standard.letter == "A":
        return [(row.mass_g, row.interval_h) for row in specimen.dryings]
    return [(minus(row.mass_g, specimen.pan_g), row.interval_h) for row in specimen.pan_dryings]

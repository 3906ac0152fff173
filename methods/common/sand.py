"""What the calibration of density sand and its use in the field have in common."""

from methods.core.units import convert

GHA, BS, MANUAL = ("gha-s5",), ("bs1377-test-14a",), ("field-manual",)
IMPERIAL = BS + MANUAL
MANUAL_CLAUSE = "Field manual, sand-cone method"

LIGHTEST_SAND_KG_M3 = 1000
HEAVIEST_SAND_KG_M3 = 2200


def lb_ft3(density_kg_m3: float | None) -> float | None:
    return None if density_kg_m3 is None else convert(density_kg_m3, "kg/m3", "lb/ft3")

"""Bulk specific gravity of compacted asphalt from surface-dry specimens (WFL W 166)."""

from typing import Any

from methods.asphalt_gravity.checks import checks
from methods.asphalt_gravity.gravity import calculate
from methods.asphalt_gravity.sheet import STANDARDS, GravityResults, GravitySheet, GravityStandard
from methods.core.method import Method, Timer


def example(standard: GravityStandard) -> dict[str, Any]:
    specimens = []
    cores = [(1187.4, 684.9, 1192.6), (1203.8, 692.7, 1209.9), (1164.1, 672.5, 1168.7)]
    for row, (dry_g, immersed_g, surface_dry_g) in enumerate(cores, 1):
        cells: dict[str, Any] = {"specimen": f"Core {row}", "immersion_min": 4, "blotting_s": 4}
        cells |= {"immersed_g": immersed_g, "surface_dry_g": surface_dry_g}
        last_g = dry_g if standard.letter == "A" else round(dry_g + 640.5, 1)
        dryings = [{"mass_g": round(last_g + 0.3, 1)}, {"mass_g": last_g, "interval_h": 2}]
        if standard.letter == "A":
            cells |= {"dryings": dryings, "dry_g": last_g}
        else:
            cells |= {"pan": f"P{row}", "pan_g": 640.5, "pan_dryings": dryings, "pan_dry_g": last_g}
        specimens.append(cells)
    oven = {"drying": "oven", "oven_c": 52} if standard.letter == "A" else {"oven_c": 110}
    return oven | {"room_c": 27, "bath_c": 25.3, "specimens": specimens, "order": standard.order}


METHOD = Method(
    id="asphalt-gravity",
    title="Bulk specific gravity of compacted asphalt",
    standards=STANDARDS,
    worksheet=GravitySheet,
    results=GravityResults,
    calculate=calculate,
    checks=checks,
    example=example,
    table="specimens",
    timers=(
        Timer("drying", "Weigh the drying specimens again", (2 * 3600,)),
        Timer("immersion", "Weigh in water", (4 * 60,), ends_on="specimens.*.immersed_g"),
    ),
)

"""Hold the compaction curve against the peaks that laboratories read from their own points."""

import json
from pathlib import Path
from statistics import fmean
from typing import Any

from methods import InputError, calculate
from methods.core.checks import inside

DENSITY_KG_M3 = 20
MOISTURE_PERCENT = 1.0
LEAST_SHARE = 0.88


def check(folder: Path) -> tuple[bool, str]:
    """Whether enough curves agree, and the figures. A curve with no result counts as a miss."""
    cases = json.loads((folder / "compaction.json").read_text(encoding="utf-8"))
    errors = [error for case in cases if (error := _error(case))]
    if not errors:
        return False, f"compaction: no result from {len(cases)} curves"
    close = sum(
        inside(abs(density), high=DENSITY_KG_M3) and inside(abs(moisture), high=MOISTURE_PERCENT)
        for density, moisture in errors
    )
    share = close / len(cases)
    return share >= LEAST_SHARE, (
        f"compaction: {close} of {len(cases)} curves ({share:.1%}; {LEAST_SHARE:.0%} needed) "
        f"within {DENSITY_KG_M3} kg/m3 and {MOISTURE_PERCENT} % moisture; "
        f"mean error {fmean(density for density, _ in errors):+.1f} kg/m3, "
        f"{fmean(moisture for _, moisture in errors):+.2f} %; "
        f"{len(cases) - len(errors)} without a result"
    )


def _error(case: dict[str, Any]) -> tuple[float, float] | None:
    """Our unrounded MDD and OMC, less the laboratory's."""
    points = [{"moisture_percent": x, "dry_density_kg_m3": y} for x, y in case["points"]]
    try:
        ours = calculate("compaction", {"points": points}).results
    except InputError:
        return None
    if ours["mdd_kg_m3"] is None:
        return None
    theirs = case["reported"]
    return ours["mdd_kg_m3"] - theirs["mdd_kg_m3"], ours["omc_percent"] - theirs["omc_percent"]

"""Accelerated weathering of aggregate in dimethyl sulfoxide (WFL W DMSO)."""

from collections.abc import Iterator
from typing import Any

from methods.core.chart import Axis, Chart, Series
from methods.core.method import Method, Standard, Timer
from methods.dmso.checks import checks
from methods.dmso.loss import DmsoResults, calculate, is_scarce
from methods.dmso.sheet import SIZES, DmsoSheet

STANDARD = Standard(
    id="wfl-dmso",
    title="WFL W DMSO",
    preset={f"fractions.{n}.retained_on_mm": size.retained_on_mm for n, size in enumerate(SIZES)},
)


def charts(sheet: DmsoSheet, results: DmsoResults, _: Standard) -> Iterator[Chart]:
    losses = sorted(
        (SIZES.index(size), result.loss_percent, is_scarce(row))
        for row, result in zip(sheet.fractions, results.fractions, strict=True)
        if (size := row.size()) and result.loss_percent is not None
    )
    series = [
        Series(name=name, style="points", colour=int(borrowed), points=points)
        for name, borrowed in (("Tested", False), ("From the next sizes", True))
        if (points := [(float(x), loss) for x, loss, scarce in losses if scarce == borrowed])
    ]
    ends = (-0.5, len(SIZES) - 0.5)
    if (average := results.weighted_loss_percent) is not None:
        level = [(end, average) for end in ends]
        series.append(Series(name="Weighted average", style="guide", colour=None, points=level))
    if series:
        ticks = [(float(place), size.name) for place, size in enumerate(SIZES)]
        sizes = Axis(label="Size", low=ends[0], high=ends[1], ticks=ticks)
        loss = Axis(label="Loss, %", low=0)
        yield Chart(id="loss", title="Loss by size", x=sizes, y=loss, series=series)


def example(_: Standard) -> dict[str, Any]:
    def dried(*masses_g: float) -> list[dict[str, float]]:
        return [{"mass_g": mass_g} for mass_g in masses_g]

    fractions: list[dict[str, Any]] = [
        {"grading_percent": 3},
        {"grading_percent": 38, "coarser_g": 1012, "finer_g": 494, "particles": 54}
        | {"dryings": dried(1489.6, 1489.1), "retained_g": 1421},
        {"grading_percent": 36, "coarser_g": 672, "finer_g": 331}
        | {"dryings": dried(988.4, 988.0), "retained_g": 929},
        {"grading_percent": 23, "before_g": 301, "dryings": dried(294.7, 294.6), "retained_g": 273},
    ]
    return {
        "oven_c": 110,
        "dryings": dried(12486.5, 12481.0),
        "fractions": [
            {"retained_on_mm": size.retained_on_mm, **cells}
            for size, cells in zip(SIZES, fractions, strict=True)
        ],
        "solution_clear": True,
        "sample_l": 1.05,
        "solution_l": 6,
        "cover_mm": 30,
        "temperatures": [{"solution_c": each} for each in (21.4, 22.0, 21.7, 20.9, 21.3)],
        "immersion_h": 116,
        "draining_min": 15,
    }


METHOD = Method(
    id="dmso",
    title="Accelerated weathering in DMSO",
    standards=(STANDARD,),
    worksheet=DmsoSheet,
    results=DmsoResults,
    calculate=calculate,
    checks=checks,
    charts=charts,
    example=example,
    table="fractions",
    timers=(
        Timer(
            "immersion",
            "Take the samples out of the DMSO (112 to 120 h)",
            (112 * 3600, 119 * 3600),
            starts_on="cover_mm",
            ends_on="immersion_h",
        ),
        Timer(
            "draining",
            "Wash the drained samples",
            (15 * 60,),
            starts_on="immersion_h",
            ends_on="draining_min",
        ),
    ),
)

"""Methods A and C of WFL W 166: their figures, worksheet and results."""

from dataclasses import dataclass
from typing import Literal

from methods.core.fields import (
    choice,
    figure,
    figures,
    mass,
    number,
    registered,
    table,
    temperature,
    text,
)
from methods.core.method import Standard, Worksheet
from methods.core.sheet import Sheet

A, C = ("wfl-w166-a",), ("wfl-w166-c",)

Order = Literal[
    "dry, immersed, surface-dry",
    "immersed, surface-dry, dry",
    "dry, surface-dry, immersed",
    "immersed, dry, surface-dry",
    "surface-dry, dry, immersed",
    "surface-dry, immersed, dry",
]


@dataclass(frozen=True, kw_only=True)
class GravityStandard(Standard):
    letter: Literal["A", "C"]
    order: Order
    order_clause: str
    oven_c: tuple[float, float]
    drying_clause: str


STANDARDS = (
    GravityStandard(
        id=A[0],
        title="WFL W 166, Method A",
        letter="A",
        order="dry, immersed, surface-dry",
        order_clause="WFL W 166 5.2, note 2",
        oven_c=(49, 55),
        drying_clause="WFL W 166 5.1, note 1",
    ),
    GravityStandard(
        id=C[0],
        title="WFL W 166, Method C (rapid)",
        letter="C",
        order="immersed, surface-dry, dry",
        order_clause="WFL W 166 7.2",
        oven_c=(105, 115),
        drying_clause="WFL W 166 7.2.1, note 1",
    ),
)


class Drying(Sheet):
    mass_g: float | None = mass("Mass", 0.1, after_oven=True)
    interval_h: float | None = number("Since the last weighing", "h", source="duration")


class Specimen(Sheet):
    specimen: str | None = text("Specimen")
    width_mm: float | None = number("Diameter or shorter side", "mm", gt=0, rare=True)
    thickness_mm: float | None = number("Thickness", "mm", gt=0, rare=True)
    dryings: list[Drying] = table("Drying", start_rows=2, most=20, only=A)
    dry_g: float | None = mass("Dry, A", 0.1, only=A)
    immersion_min: float | None = number("Immersion", "min", source="duration")
    immersed_g: float | None = mass("Immersed, C", 0.1)
    blotting_s: float | None = number("Bath to balance", "s", source="duration")
    surface_dry_g: float | None = mass("Surface-dry, B", 0.1)
    pan: str | None = registered("Pan no.", "tin", {"pan_g": "mass_g"}, only=C)
    pan_g: float | None = mass("Pan", 0.1, only=C)
    pan_dryings: list[Drying] = table("Drying, with the pan", start_rows=2, most=20, only=C)
    pan_dry_g: float | None = mass("Pan + dry, cooled", 0.1, after_oven=True, only=C)


class GravitySheet(Worksheet):
    max_aggregate_mm: float | None = number("Largest aggregate", "mm", gt=0, rare=True)
    drying: Literal["oven", "vacuum", "not needed"] | None = choice(
        "Dried by", only=A, hint="A fresh laboratory specimen that was never wet needs no drying"
    )
    oven_c: float | None = temperature("Oven temperature")
    room_c: float | None = temperature("Cooled to")
    bath_c: float | None = temperature("Bath temperature")
    specimens: list[Specimen] = table("Specimens")
    order: Order | None = choice("Order of the weighings")
    open_voids: bool | None = choice("Open or connected voids", rare=True)


class SpecimenResult(Sheet):
    dry_mass_g: float | None = figure("Dry mass, A", "g")
    bulk_specific_gravity: float | None = figure("Gmb", "", "0.001")
    absorption_percent: float | None = figure("Absorption by volume", "%", "0.01")


class GravityResults(Sheet):
    bulk_specific_gravity: float | None = figure("Gmb", "", "0.001", headline=True)
    absorption_percent: float | None = figure("Absorption by volume", "%", "0.01", headline=True)
    method_used: str | None = figure("Method")
    specimens: list[SpecimenResult] = figures("Specimens")

"""Weighings in a container, and the moisture content of soil dried in a tin."""

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from methods.common.partial import minus, percent
from methods.core.checks import Check, within
from methods.core.errors import InputError
from methods.core.fields import mass, registered
from methods.core.rounding import plain
from methods.core.sheet import Sheet


def require_more(sheet: Sheet, larger: str, smaller: str, *, or_equal: bool = False) -> None:
    """For a validator: refuse two cells of a row that stand in an impossible order."""
    high, low = getattr(sheet, larger), getattr(sheet, smaller)
    if high is None or low is None or high > low or (or_equal and high == low):
        return
    relation = "less than" if or_equal else "not more than"
    raise InputError(larger, f"{plain(high)} is {relation} {smaller}, {plain(low)}; check both")


class Tin(Sheet):
    """Fine soil in a small tin. Wet and dry masses include the tin."""

    tin: str | None = registered("Tin no.", "tin", {"tin_g": "mass_g"})
    tin_g: float | None = mass("Tin", 0.01)
    wet_g: float | None = mass("Tin + wet soil", 0.01)
    dry_g: float | None = mass("Tin + dry soil", 0.01, after_oven=True)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_more(self, "wet_g", "tin_g")
        require_more(self, "dry_g", "tin_g")
        if self.wet_g is not None and self.dry_g is not None and self.dry_g > self.wet_g:
            wet, dry = plain(self.wet_g), plain(self.dry_g)
            raise InputError("dry_g", f"{dry} is more than wet_g, {wet}; check both")
        return self

    def moisture(self) -> float | None:
        """Water as a percentage of the dry soil (GHA S1 3.2.10)."""
        return percent(minus(self.wet_g, self.dry_g), minus(self.dry_g, self.tin_g))


class Pan(Tin):
    """A kilogram or so of gravel, for which a coarser balance will do."""

    tin: str | None = registered("Pan no.", "tin", {"tin_g": "mass_g"})
    tin_g: float | None = mass("Pan", 0.1)
    wet_g: float | None = mass("Pan + wet soil", 0.1)
    dry_g: float | None = mass("Pan + dry soil", 0.1, after_oven=True)


def dry(wet: float | None, moisture_percent: float | None) -> float | None:
    """A wet mass or density, without its water."""
    if wet is None or moisture_percent is None:
        return None
    return 100 * wet / (100 + moisture_percent)


def check_oven(clause: str, oven_c: float | None, low_c: float | None = 105) -> Iterator[Check]:
    """Soil is dried at 105 to 110 degC. Most forms do not record it, so no entry is no check."""
    if oven_c is not None:
        yield within(
            "oven",
            clause,
            "The oven temperature",
            oven_c,
            "degC",
            low=low_c,
            high=110,
            remedy="Reset the oven. Dry again if it was cold; take fresh soil if it was hot.",
        )

"""Weighings in a container, and the moisture content of soil dried in a tin."""

from collections.abc import Iterable, Iterator
from typing import ClassVar, Self

from pydantic import model_validator

from methods.common.partial import mean, minus, percent
from methods.core.checks import Check, within
from methods.core.errors import InputError
from methods.core.fields import mass, registered
from methods.core.rounding import plain
from methods.core.sheet import Sheet


def require_weight(sheet: Sheet, *names: str) -> None:
    """For a validator: refuse a zero in cells that no tare can bring to zero."""
    for name in names:
        if getattr(sheet, name) == 0:
            raise InputError(name, "should be more than 0")


def require_more(sheet: Sheet, larger: str, smaller: str, *, or_equal: bool = False) -> None:
    """For a validator: refuse two cells of a row that stand in an impossible order."""
    high, low = getattr(sheet, larger), getattr(sheet, smaller)
    if high is None or low is None or high > low or (or_equal and high == low):
        return
    relation = "less than" if or_equal else "not more than"
    raise InputError(larger, f"{plain(high)} is {relation} {smaller}, {plain(low)}; check both")


class Tin(Sheet):
    """Fine soil in a small tin. Wet and dry masses include the tin."""

    WETTEST_PERCENT: ClassVar[float] = 1000
    """The liquid limit of a pure bentonite is about 700."""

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
        self.require_holdable("dry_g", self.dry_g)
        return self

    def require_holdable(self, path: str, dry_g: float | None) -> None:
        """Refuse a dry weighing that makes the soil wetter than any is: a misplaced point."""
        moisture = percent(minus(self.wet_g, dry_g), minus(dry_g, self.tin_g))
        if moisture is not None and moisture > self.WETTEST_PERCENT:
            message = f"gives a moisture content of {moisture:.4g} %; check it, wet_g and tin_g"
            raise InputError(path, message)

    def filled(self) -> bool:
        """Whether it has had soil in it."""
        return self.wet_g is not None or self.dry_g is not None

    def moisture(self) -> float | None:
        """Water as a percentage of the dry soil (GHA S1 3.2.10)."""
        return percent(minus(self.wet_g, self.dry_g), minus(self.dry_g, self.tin_g))


class Pan(Tin):
    """A kilogram or so of gravel, for which a coarser balance will do."""

    WETTEST_PERCENT: ClassVar[float] = 500

    tin: str | None = registered("Pan no.", "tin", {"tin_g": "mass_g"})
    tin_g: float | None = mass("Pan", 0.1)
    wet_g: float | None = mass("Pan + wet soil", 0.1)
    dry_g: float | None = mass("Pan + dry soil", 0.1, after_oven=True)


def mean_moisture(tins: Iterable[Tin]) -> float | None:
    """The mean of a specimen's tins, once each that has had soil in it is out of the oven."""
    moistures = [tin.moisture() for tin in tins if tin.filled()]
    return None if None in moistures else mean(moistures)


def dry(wet: float | None, moisture_percent: float | None) -> float | None:
    """A wet mass or density, without its water."""
    if wet is None or moisture_percent is None:
        return None
    return 100 * wet / (100 + moisture_percent)


def check_oven(
    clause: str, oven_c: float | None, low_c: float | None = 105, high_c: float = 110
) -> Iterator[Check]:
    """Soil is dried at 105 to 110 degC. Most forms do not record it, so no entry is no check."""
    if oven_c is not None:
        yield within(
            "oven",
            clause,
            "The oven temperature",
            oven_c,
            "degC",
            low=low_c,
            high=high_c,
            remedy="Reset the oven. Dry again if it was cold; take fresh soil if it was hot.",
        )

"""Units: their spellings, their suffixes in field names, and exact conversions."""

import re
from typing import NamedTuple

GRAVITY_M_S2 = 9.80665
POUND_G = 453.59237
INCH_MM = 25.4
CUBIC_FOOT_CM3 = (12 * INCH_MM / 10) ** 3
POUND_FORCE_KN = POUND_G * GRAVITY_M_S2 / 1e6


class Unit(NamedTuple):
    dimension: str
    factor: float
    suffix: str
    """How a field name ends when it is in this unit."""
    spellings: tuple[str, ...] = ()
    zero: float = 0.0
    """The reading in this unit at the zero of the dimension's base unit."""


UNITS: dict[str, Unit] = {
    "g": Unit("mass", 1, "g", ("gm", "gram", "grams")),
    "kg": Unit("mass", 1000, "kg"),
    "lb": Unit("mass", POUND_G, "lb", ("lbs",)),
    "oz": Unit("mass", POUND_G / 16, "oz"),
    "um": Unit("length", 0.001, "um", ("micron", "microns")),
    "mm": Unit("length", 1, "mm"),
    "cm": Unit("length", 10, "cm"),
    "m": Unit("length", 1000, "m"),
    "in": Unit("length", INCH_MM, "in", ("inch", "inches")),
    "ft": Unit("length", 12 * INCH_MM, "ft"),
    "mm2": Unit("area", 1, "mm2"),
    "cm2": Unit("area", 100, "cm2"),
    "m2": Unit("area", 1e6, "m2"),
    "in2": Unit("area", INCH_MM**2, "in2"),
    "cm3": Unit("volume", 1, "cm3", ("cc",)),
    "ml": Unit("volume", 1, "ml"),
    "l": Unit("volume", 1000, "l", ("litre", "litres")),
    "m3": Unit("volume", 1e6, "m3"),
    "in3": Unit("volume", (INCH_MM / 10) ** 3, "in3"),
    "ft3": Unit("volume", CUBIC_FOOT_CM3, "ft3"),
    "kN": Unit("force", 1, "kn"),
    "N": Unit("force", 0.001, "n"),
    "kgf": Unit("force", GRAVITY_M_S2 / 1000, "kgf"),
    "lbf": Unit("force", POUND_FORCE_KN, "lbf"),
    "kPa": Unit("stress", 1, "kpa"),
    "MPa": Unit("stress", 1000, "mpa"),
    "psi": Unit("stress", POUND_FORCE_KN / INCH_MM**2 * 1e6, "psi"),
    "kg/m3": Unit("density", 1, "kg_m3"),
    "Mg/m3": Unit("density", 1000, "mg_m3", ("t/m3",)),
    "g/cm3": Unit("density", 1000, "g_cm3", ("g/cc", "g/ml")),
    "lb/ft3": Unit("density", POUND_G / CUBIC_FOOT_CM3 * 1000, "lb_ft3", ("pcf",)),
    "degC": Unit("temperature", 1, "c", ("c",)),
    "degF": Unit("temperature", 5 / 9, "f", ("f",), zero=32),
    "s": Unit("time", 1, "s", ("sec", "seconds")),
    "min": Unit("time", 60, "min", ("mins", "minutes")),
    "h": Unit("time", 3600, "h", ("hr", "hours")),
    "d": Unit("time", 86400, "d", ("days",)),
    "mm/min": Unit("rate", 1, "mm_min"),
    "in/min": Unit("rate", INCH_MM, "in_min"),
    "%": Unit("percent", 1, "percent", ("pct",)),
}

_BY_SPELLING = {
    spelling.lower(): name
    for name, unit in UNITS.items()
    for spelling in (name, unit.suffix, *unit.spellings)
}
_PLAIN = str.maketrans({"³": "3", "²": "2", "µ": "u", "μ": "u", "°": "deg", "^": "", " ": ""})
_WITH_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,eE].*)", re.A)


def named(spelling: str) -> str | None:
    """The unit that people mean by `kg/m³`, `PCF` or `°C`, or None."""
    return _BY_SPELLING.get(spelling.translate(_PLAIN).lower())


def pretty(unit: str) -> str:
    """The unit as printed on a page."""
    for plain, printed in (("deg", "°"), ("3", "³"), ("2", "²")):
        unit = unit.replace(plain, printed)
    return "µm" if unit == "um" else unit


def convertible(source: str, target: str) -> bool:
    known = source in UNITS and target in UNITS
    return source == target or (known and UNITS[source].dimension == UNITS[target].dimension)


def convert(value: float, source: str, target: str) -> float:
    if source == target:
        return value
    if not convertible(source, target):
        raise ValueError(f"{source or 'a plain number'} cannot be converted to {target}")
    old, new = UNITS[source], UNITS[target]
    return (value - old.zero) * old.factor / new.factor + new.zero


def read_quantity(text: str, target: str) -> float | None:
    """`3150 lbf` as a number in `target`. None if the text is not a number with a known unit."""
    match = _WITH_UNIT.fullmatch(text)
    source = named(match[2]) if match else None
    return convert(float(match[1]), source, target) if match and source else None

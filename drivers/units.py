"""Conversion from what a device sends to the one unit that each kind of channel has."""

from drivers.reading import Kind

GRAVITY_M_S2 = 9.80665
POUND_G = 453.59237

KIND_UNITS: dict[Kind, str] = {
    "mass": "g",
    "displacement": "mm",
    "force": "kN",
    "temperature": "degC",
    "duration": "s",
    "contact": "",
}

_GRAMS = {
    "g": 1.0,
    "kg": 1000.0,
    "mg": 0.001,
    "t": 1e6,
    "ct": 0.2,
    "lb": POUND_G,
    "oz": POUND_G / 16,
    "ozt": 31.1034768,
    "dwt": 1.55517384,
    "GN": 0.06479891,
}
_WEIGHTS_KN = {unit: _GRAMS[unit] * GRAVITY_M_S2 / 1e6 for unit in ("g", "kg", "t", "lb")}
_FACTORS: dict[Kind, dict[str, float]] = {
    "mass": _GRAMS,
    "displacement": {"mm": 1.0, "um": 0.001, "cm": 10.0, "m": 1000.0, "in": 25.4},
    "force": {"kN": 1.0, "N": 0.001, "daN": 0.01, **_WEIGHTS_KN}
    | {f"{unit}f": _WEIGHTS_KN[unit] for unit in ("kg", "t", "lb")},
    "temperature": {"degC": 1.0, "degF": 5 / 9, "K": 1.0},
    "duration": {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0},
    "contact": {"": 1.0},
}
_OFFSETS = {"degF": -160 / 9, "K": -273.15}
_SPELLINGS = {
    "g": ("G",),
    "kg": ("Kg", "KG"),
    "lb": ("Lb", "LB", "lbs"),
    "oz": ("Oz", "OZ"),
    "GN": ("gn", "grn"),
    "mm": ("MM",),
    "um": ("µm",),
    "in": ("inch", "IN"),
    "kN": ("KN", "kn"),
    "degC": ("C", "°C"),
    "degF": ("F", "°F"),
}
_ALIASES = {alias: unit for unit, aliases in _SPELLINGS.items() for alias in aliases}


def conversion(unit: str, kind: Kind) -> tuple[float, float] | None:
    """The factor and offset that lead from `unit` to the kind's unit, if there are any."""
    if kind == "other":
        return 1.0, 0.0
    unit = _ALIASES.get(unit, unit)
    factor = _FACTORS[kind].get(unit)
    return None if factor is None else (factor, _OFFSETS.get(unit, 0.0))


def kind_of(unit: str, name: str = "") -> Kind:
    """What a unit measures. A channel named `force` or `load` takes a mass as its weight."""
    if name in ("force", "load") and conversion(unit, "force"):
        return "force"
    return next((kind for kind in _FACTORS if conversion(unit, kind)), "other")


def check_unit(unit: str, kind: Kind) -> None:
    """Refuse a configured unit that the kind cannot be converted from."""
    if conversion(unit, kind) is None:
        known = ", ".join(map(repr, _FACTORS[kind]))
        raise ValueError(f"unit {unit!r} does not measure {kind}; set unit to one of {known}")

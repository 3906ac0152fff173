"""What a laboratory keeps on record about each kind of numbered equipment."""

from methods.core.fields import mass, number
from methods.core.sheet import Sheet


class Tin(Sheet):
    mass_g: float | None = mass("Mass", 0.01)


class Mould(Sheet):
    mass_g: float | None = mass("Mass", 1)
    volume_cm3: float | None = number("Volume", "cm3", gt=0)
    area_m2: float | None = number("Area factor", "m2", gt=0)
    specimens: int | None = number("Specimens since calibration")


class Pycnometer(Sheet):
    mass_g: float | None = mass("Mass, empty", 0.01)


class Ring(Sheet):
    factor_kn_per_div: float | None = number("Factor", "kN/div", gt=0)
    capacity_kn: float | None = number("Capacity", "kN", gt=0)


class Sand(Sheet):
    density_kg_m3: float | None = number("Poured density", "kg/m3", gt=0)
    cone_g: float | None = mass("Sand in the cone", 1)
    initial_g: float | None = mass("Pouring cylinder, filled", 1)


REGISTERS: dict[str, type[Sheet]] = {
    "tin": Tin,
    "mould": Mould,
    "pycnometer": Pycnometer,
    "ring": Ring,
    "sand": Sand,
}

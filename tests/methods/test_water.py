import pytest

from methods import InputError
from methods.common.water import density_kg_m3, viscosity_pa_s


@pytest.mark.parametrize(
    ("temperature_c", "expected"), [(15, 999.13), (25, 997.07), (27.5, 996.40), (30, 995.67)]
)
def test_density_follows_gha_table_5_3(temperature_c, expected):
    assert density_kg_m3(temperature_c) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("temperature_c", "expected"), [(4, 999.97), (10, 999.70), (40, 992.22), (80, 971.79)]
)
def test_density_beyond_the_table_agrees_with_steam_tables(temperature_c, expected):
    assert density_kg_m3(temperature_c) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("inside", "outside"), [(15, 14.999), (30, 30.001)])
def test_the_formula_meets_the_table(inside, outside):
    assert density_kg_m3(outside) == pytest.approx(density_kg_m3(inside), abs=0.04)


@pytest.mark.parametrize(
    ("temperature_c", "mpa_s"), [(10, 1.3059), (20, 1.0016), (25, 0.8900), (40, 0.6527)]
)
def test_viscosity_agrees_with_steam_tables(temperature_c, mpa_s):
    assert 1000 * viscosity_pa_s(temperature_c) == pytest.approx(mpa_s, abs=2e-4)


@pytest.mark.parametrize("function", [density_kg_m3, viscosity_pa_s])
@pytest.mark.parametrize("temperature_c", [-1, 101, float("nan")])
def test_ice_and_steam_are_refused(function, temperature_c):
    with pytest.raises(InputError, match="not liquid"):
        function(temperature_c)

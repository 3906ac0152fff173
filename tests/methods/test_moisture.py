import pytest

from methods import InputError, calculate


def tin(**masses):
    return {"tins": [{"tin_g": 41.28, "wet_g": 85.55, "dry_g": 76.90} | masses]}


def statuses(result):
    return {check.id: check.status for check in result.checks}


def test_the_field_manuals_worked_example():
    result = calculate("moisture", tin() | {"standard": "field-manual"})
    assert result.reported["moisture_percent"] == "24.3"
    assert result.reported["tins"][0]["water_g"] == "8.65"
    assert result.reported["tins"][0]["dry_soil_g"] == "35.62"
    assert statuses(result) == {"sample-mass.1": "pass", "constant-mass.1": "pending"}


def test_gha_takes_the_mean_of_the_last_dry_weighings():
    # 100 g of water on 1000 g is 10 %, and 150 g on 1250 g is 12 %.
    tins = [
        {"tin_g": 300, "wet_g": 1400, "dry_g": 1301, "reweighings": [{"dry_g": 1300}]},
        {"tin_g": 250, "wet_g": 1650, "dry_g": 1520, "reweighings": [{"dry_g": 1500}]},
        {"tin_g": 250, "wet_g": 900},
    ]
    result = calculate("moisture", {"tins": tins, "oven_c": 111})
    assert result.results["moisture_percent"] == pytest.approx(11)
    assert result.results["tins"][2]["moisture_percent"] is None
    assert statuses(result) == {
        "oven": "fail",
        "sample-mass.1": "pass",
        "constant-mass.1": "pass",
        "sample-mass.2": "pass",
        "constant-mass.2": "fail",
        "sample-mass.3": "warn",
        "constant-mass.3": "pending",
    }


def test_tins_that_disagree_warn():
    # 10 % and 12.5 %.
    tins = [{"tin_g": tin_g, "wet_g": 1400, "dry_g": 1300} for tin_g in (300, 500)]
    assert statuses(calculate("moisture", {"tins": tins}))["agreement"] == "warn"


def test_a_peat_gets_its_moisture_content_and_a_warning():
    result = calculate("moisture", {"tins": [{"tin_g": 10, "wet_g": 170, "dry_g": 20}]})
    assert (result.reported["moisture_percent"], statuses(result)["likely"]) == ("1500.0", "warn")


@pytest.mark.parametrize(
    ("masses", "path"),
    [
        ({"dry_g": 90}, "tins.0.dry_g"),
        ({"dry_g": 41.28}, "tins.0.dry_g"),
        ({"wet_g": 8555}, "tins.0.dry_g"),
        ({"reweighings": [{"dry_g": 42}]}, "tins.0.reweighings.0.dry_g"),
        ({"wet_g": -1}, "tins.0.wet_g"),
        ({"tin_g": float("nan")}, "tins.0.tin_g"),
        ({"reweighings": [{"dry_g": 86}]}, "tins.0.reweighings.0.dry_g"),
        ({"reweighings": [{"dry_g": 40}]}, "tins.0.reweighings.0.dry_g"),
    ],
)
def test_impossible_masses_name_their_cell(masses, path):
    with pytest.raises(InputError) as refusal:
        calculate("moisture", tin(**masses))
    assert refusal.value.problems[0].path == path

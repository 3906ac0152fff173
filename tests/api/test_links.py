import pytest

from tests.support.service import service


@pytest.fixture
async def api(tmp_path):
    async with service(tmp_path) as client:
        yield client


def curve(peak_kg_m3):
    """Symmetrical about 10 %, so the peak is the middle point."""
    cells = {}
    for row, (moisture, below) in enumerate([(6, 160), (8, 50), (10, 0), (12, 50), (14, 160)]):
        cells[f"points.{row}.moisture_percent"] = moisture
        cells[f"points.{row}.dry_density_kg_m3"] = peak_kg_m3 - below
    return cells


async def get(api, run):
    return await api.ok("GET", f"/api/runs/{run}")


def linked(document):
    """The linked cells, with the run that each came from."""
    cells = document["cells"].items()
    return {path: cell["origin"]["run"] for path, cell in cells if cell["source"] == "link"}


async def test_a_correction_upstream_updates_drafts_and_flags_approved_runs(api):
    compaction = await api.start_run("compaction")
    draft, approved, overruled = [await api.start_run("cbr") for _ in range(3)]
    await api.type(overruled, {"mdd_kg_m3": 1850})
    await api.type(compaction, curve(2000))
    assert linked(await get(api, draft))["mdd_kg_m3"] == compaction
    loads = [{"penetration_mm": mm, "load_kn": mm} for mm in range(8)]
    checks = (await api.type(approved, {"specimens.0.curve": loads}))["checks"]
    reasons = {check["id"]: "Accepted" for check in checks}
    await api.ok("POST", f"/api/runs/{approved}/approve", {"reasons": reasons})

    await api.type(compaction, curve(1950), reason="Wrong mould")
    mdds = [(await get(api, run))["worksheet"]["mdd_kg_m3"] for run in (draft, approved, overruled)]
    assert mdds == pytest.approx([1950, 2000, 1850], abs=0.5)
    assert f"run {compaction}" in (await get(api, approved))["flag"]
    assert [run["id"] for run in (await api.ok("GET", "/api/runs?flagged=1"))["runs"]] == [approved]

    amended = await api.ok("POST", f"/api/runs/{approved}/amend", {"reason": "New MDD"})
    assert (amended["flag"], round(amended["worksheet"]["mdd_kg_m3"])) == (None, 1950)
    await api.ok("POST", f"/api/runs/{compaction}/cancel", {"reason": "Wrong sample"})
    assert "mdd_kg_m3" not in (await get(api, draft))["worksheet"]


async def test_a_field_density_follows_the_run_picked_on_another_sample(api):
    reference = await api.start_run("compaction", sample="Borrow pit")
    await api.type(reference, curve(2000))
    field = await api.start_run("field-density", sample="km 12")
    assert linked(await get(api, field)) == {}
    await api.ok("POST", f"/api/runs/{field}/link", {"upstream": reference})
    await api.type(reference, curve(2050), reason="Wrong mould")
    assert (await get(api, field))["worksheet"]["reference_density_kg_m3"] == pytest.approx(
        2050, abs=0.5
    )

    cbr = await api.start_run("cbr", sample="km 12")
    refused = await api.post(f"/api/runs/{cbr}/link", json={"upstream": reference})
    assert (refused.status_code, "another sample" in refused.text) == (422, True)


async def test_sieve_and_limits_feed_the_classification(api):
    run = await api.start_run("classification")
    await api.example_run("sieve")
    await api.example_run("atterberg")
    # 19 % fines, LL 36 and PI 14: a granular soil with LL at most 40 and PI over 10.
    assert (await get(api, run))["results"]["classification"] == "A-2-6(0)"


async def test_an_approved_calibration_fills_the_register(api):
    run = await api.example_run("mould-calibration")
    await api.ok("POST", f"/api/runs/{run['id']}/approve")
    (mould,) = await api.ok("GET", "/api/registers/mould")
    # A mould of 152.4 by 116.4 mm holds 2123 cm3.
    assert mould["properties"]["volume_cm3"] == pytest.approx(2123, rel=0.01)

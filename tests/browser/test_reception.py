from playwright.async_api import expect

from simulators.bench import SimulatedBench
from tests.support.browser import scan, visiting
from tests.support.service import service

NAMES = {"id": "Ɔdɔ/1", "location": "<script>", "client_ref": "=1+1", "description": '6" mould'}


async def test_a_sample_is_received_planned_labelled_and_found_again(page, tmp_path):
    async with service(tmp_path) as api, visiting(page, api.base_url, "#/samples"):
        await page.get_by_role("button", name="New sample").click()
        for name, text in NAMES.items():
            await page.locator(f"dialog [name={name}]").fill(text)
        await page.get_by_role("button", name="Save").click()
        await expect(page.get_by_role("heading", level=1)).to_have_text("Ɔdɔ/1")
        for text in list(NAMES.values())[1:]:
            await expect(page.get_by_text(text, exact=True)).to_be_visible()
        async with page.expect_download() as label:
            await page.get_by_role("link", name="Label").click()
        assert (await label.value).suggested_filename == "labels.pdf"

        await page.get_by_role("button", name="Plan the six-day schedule").click()
        await page.get_by_role("button", name="Plan", exact=True).click()
        await expect(page.get_by_role("link", name="California bearing ratio")).to_be_visible()
        await page.get_by_role("link", name="Today").click()
        limits = page.get_by_role("region", name="Atterberg limits")
        await limits.get_by_role("button", name="Done").first.click()
        await expect(limits).to_contain_text("Nothing for today.")

        await scan(page, "#1")
        await expect(page.get_by_role("heading", level=1)).to_have_text("Ɔdɔ/1")
        for number in range(30):
            await api.ok("POST", "/api/samples", {"id": f"B{number}"})
        await page.get_by_role("link", name="Samples").click()
        await page.get_by_role("button", name="Older").click()
        await expect(page.locator("tbody tr")).to_have_count(6)
        await page.get_by_label("Search").fill('6" mou')
        await expect(page.locator("tbody a")).to_have_text(["Ɔdɔ/1"])


async def test_a_tin_is_registered_by_weighing_and_found_by_scanning(page, tmp_path):
    with SimulatedBench(tmp_path) as lab:
        lab.balance.place(41.28, settle_s=0)
        async with (
            service(tmp_path, lab.instruments_toml(["balance"])) as api,
            visiting(page, api.base_url, "#/registers"),
        ):
            await expect(page.get_by_text("Nothing is registered")).to_be_visible()
            await scan(page, "T7")
            await page.get_by_role("button", name="Weigh on balance").click()
            await expect(page.get_by_label("Mass, g")).to_have_value("41.28")
            await page.get_by_role("button", name="Save").click()
            await expect(page.get_by_role("cell", name="41.28")).to_be_visible()

            run = await api.start_run("moisture", "field-manual")
            await api.type(run, {"tins.1.tin": "T7", "tins.1.wet_g": 85.55})
            await page.get_by_role("link", name="Today").click()
            await expect(page.get_by_role("region", name="In the oven")).to_contain_text("T7")
            lab.balance.place(76.90, settle_s=0)
            await scan(page, "T7")
            await expect(page.locator("main")).to_contain_text("76.90")
            await page.keyboard.press("F2")
            await expect(page.locator("main")).to_contain_text("24.3")
            assert (await api.ok("GET", "/api/work"))["timers"] == []

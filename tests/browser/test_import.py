"""The import page."""

from playwright.async_api import expect

from tests.support.browser import visiting
from tests.support.schedules import AGS
from tests.support.service import service


async def choose(page, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    await page.locator("input[type=file]").set_input_files(file)


async def test_a_file_is_previewed_mapped_and_imported(page, tmp_path):
    page.allow("status of 422")
    async with service(tmp_path) as api, visiting(page, api.base_url, "#/import"):
        await choose(page, "list.csv", b"id,received\n<b>A</b>,01/02/2026\n")
        await expect(page.get_by_text("could be 1 February 2026 or 2 January")).to_be_visible()
        await page.get_by_label("Dates").select_option("day-first")
        await expect(page.get_by_role("row", name="<b>A</b>")).to_contain_text("2026-02-01")

        await choose(page, "schedule.ags", AGS)
        await page.get_by_role("button", name="Choose: Full grading suite").click()
        await page.get_by_label("Test to start").select_option("sieve gha-s7-b")
        await page.get_by_role("button", name="Add another test").click()
        await page.get_by_label("And also").select_option("hydrometer gha-s9")
        await page.get_by_role("button", name="Save").click()
        await page.get_by_role("button", name="Import 2 samples and 4 tests").click()
        await expect(page.get_by_text("Added 2 samples and 4 tests.")).to_be_visible()
        await expect(page.get_by_role("link", name="Sieve analysis, run 3")).to_be_visible()
        assert (await api.ok("GET", "/api/runs/3"))["standard"] == "gha-s7-b"

        await choose(page, "schedule.ags", AGS)
        await expect(page.get_by_text("nothing new to add")).to_be_visible()
        await page.reload()
        await page.get_by_role("button", name="Forget").click()
        await expect(page.get_by_text("Full grading suite")).to_have_count(0)

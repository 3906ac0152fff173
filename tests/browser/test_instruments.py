"""The instruments page and the hammer's panel."""

import time

from playwright.async_api import expect

from simulators.bench import SimulatedBench
from tests.support.browser import visiting
from tests.support.service import eventually, service

TABLES = """
[[hammers]]
id = "kango"
contact = "hammer.contact"
force = "hammer.force"
pause_s = 60
shortest_s = 0
[[bands]]
id = "oven"
temperature = "oven.temperature"
low = 105
high = 110
"""


async def test_the_instruments_page_and_the_hammer_panel(page, tmp_path):
    with SimulatedBench(tmp_path / "ports", paced=False) as rack:
        toml = rack.instruments_toml(["balance", "hammer", "oven"]) + TABLES
        async with service(tmp_path, toml) as api, visiting(page, api.base_url, "#/instruments"):
            await check_weight(page, rack.balance)
            await calibration(page)
            await tare_frames_and_unplug(page, rack.balance)
            rack.oven.set(114.5)
            band = page.get_by_role("article", name="Band oven")
            await expect(band.get_by_role("row", name="Too hot")).to_contain_text("114.5 °C")
            await expect(band.locator(".chart")).to_contain_text("Mean")
            await hammer_panel(page, api, rack.hammer)


async def check_weight(page, balance):
    section = page.get_by_role("region", name="Check weights")
    await expect(section).to_contain_text("Not checked today")
    balance.place(200.01, settle_s=0)
    await section.get_by_role("button", name="Check now").click()
    await page.get_by_label("Nominal mass").fill("200")
    await page.get_by_label("Tolerance").fill("0.02")
    await page.get_by_role("button", name="Capture").click()
    await expect(section).to_contain_text("Passed today")
    await expect(section).to_contain_text("200.01 g for 200 ± 0.02 g")


async def calibration(page):
    row = page.locator('[data-subject="balance.mass"]')
    await row.get_by_role("button", name="Add version").click()
    await page.get_by_label("Correction").select_option("table")
    await page.get_by_label("Points").fill("0 0\n1000 1,000")
    await page.get_by_label("Certificate").fill("<b>GSA</b>")
    await page.get_by_label("Due").fill("2020-01-01")
    await page.get_by_role("button", name="Put in force").click()
    await expect(page.get_by_role("dialog")).to_contain_text("“1000 1,000” is not two numbers")
    await page.get_by_label("Points").fill("0 0\n1000 1001\n")
    await page.get_by_role("button", name="Put in force").click()
    await expect(row).to_contain_text("Overdue")
    await expect(row).to_contain_text("<b>GSA</b>")


async def tare_frames_and_unplug(page, balance):
    card = page.get_by_role("article", name="balance")
    await expect(card.locator(".value")).to_have_text("200.21")  # 200.01 x 1.001
    await card.get_by_role("button", name="Tare").click()
    await expect(card.locator(".value")).to_have_text("0.00")
    await card.get_by_role("button", name="Frames").click()
    await expect(page.get_by_role("dialog")).to_contain_text(r"SI\r\n")
    await page.get_by_role("button", name="Close").click()
    balance.unplug()
    await expect(card.locator(".badge")).to_have_text("Offline")
    await expect(card.get_by_role("button", name="Tare")).to_be_disabled()


async def hammer_panel(page, api, hammer):
    run, first = await api.start_run("hammer-check"), "tests.0.layers.0.duration_s"
    await page.goto(f"{str(api.base_url).rstrip('/')}/#/runs/{run}?cell={first}")
    await page.get_by_role("button", name="Time the layers").click()
    panel = page.get_by_role("region", name="Hammer")
    await expect(panel).to_contain_text("Layer 1 of 3. Start the hammer")
    await expect(panel.locator(".seconds")).to_have_text("60")
    armed = time.monotonic()
    await eventually(lambda: api.bench.feed.latest["hammer.contact"].monotonic > armed)
    hammer.force_n = 250
    hammer.start()
    await expect(panel).to_contain_text("Press harder")
    await expect(panel).to_contain_text("Keep to 311\N{EN DASH}400 N")  # 70 to 90 lbf
    hammer.stop()
    await expect(panel).to_contain_text("Stopped: go on")
    await panel.get_by_role("button", name="Stop timing").click()
    await expect(panel.locator(".notice.fail")).to_contain_text("It needs 57 to 63 s")

import asyncio

from playwright.async_api import expect

from tests.support.browser import visiting
from tests.support.service import service

PASSWORD = "six days to make"


async def submit(page, title, action, **fields):
    dialog = page.get_by_role("dialog", name=title)
    for name, value in fields.items():
        await dialog.locator(f"[name={name}]").fill(value)
    await dialog.get_by_role("button", name=action, exact=True).click()


async def test_the_first_admin_adds_a_technician_who_signs_in_by_pin(page, tmp_path):
    page.allow("status of 401|status of 403.*/api/session$")
    await page.clock.install()
    async with service(tmp_path) as api, visiting(page, api.base_url, "#/users"):
        run = (await api.example_run("moisture"))["id"]
        await page.get_by_role("button", name="Add user").click()
        await submit(page, "Add user", "Save", name="admin", password=PASSWORD)
        await expect(page.locator("#connection")).to_have_text("Signed out")
        await page.clock.run_for(5000)
        assert await page.get_by_text("No contact with").is_hidden()
        await submit(page, "Sign in", "Sign in", name="admin", password="wrong")
        await expect(page.get_by_text("The name or the password is wrong.")).to_be_visible()
        await submit(page, "Sign in", "Sign in", password=PASSWORD)

        await expect(page.get_by_role("cell", name="Active")).to_be_visible()
        await page.get_by_role("button", name="Add user").click()
        await submit(page, "Add user", "Save", name="<b>Ɔdɔ</b>", pin="4821")
        await expect(page.get_by_role("cell", name="<b>Ɔdɔ</b>")).to_be_visible()

        await page.locator("#user button").click()
        await submit(page, "admin", "Sign out")
        for key in ("<b>Ɔdɔ</b>", *"4821"):
            await page.get_by_role("dialog").get_by_role("button", name=key, exact=True).click()
        await submit(page, "Sign in", "Sign in")
        await expect(page.locator("#user")).to_have_text("<b>Ɔdɔ</b>")
        await expect(page.get_by_text("This needs the admin role")).to_be_visible()

        await page.evaluate("hash => void (location.hash = hash)", f"#/runs/{run}")
        await page.get_by_role("button", name="Approve reviewer only").click()
        await expect(page.get_by_role("dialog")).to_contain_text("This needs the reviewer role")
        await submit(page, "Approve", "Change user")
        await submit(page, "Sign in", "Sign in", name="admin", password=PASSWORD)
        await expect(page.get_by_role("button", name="Approve", exact=True)).to_be_visible()


async def test_a_page_on_another_port_can_neither_act_nor_read(page, tmp_path):
    async def blank_page(reader, writer):
        await reader.readuntil(b"\r\n\r\n")
        writer.write(b"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n<p>Another site")
        writer.close()

    page.allow("CORS|ERR_|status of 403")
    async with (
        service(tmp_path) as api,
        await asyncio.start_server(blank_page, "127.0.0.1") as other,
    ):
        run = await api.example_run("moisture")
        async with visiting(page, f"http://127.0.0.1:{other.sockets[0].getsockname()[1]}"):
            read = await page.evaluate(
                """async (run) => {
                    const blind = { method: "POST", mode: "no-cors" };
                    await fetch(`${run}/approve`, blind).catch(() => {});
                    return fetch(run).then((reply) => reply.text(), () => "refused");
                }""",
                f"{api.base_url}/api/runs/{run['id']}",
            )
        assert read == "refused"
        assert (await api.ok("GET", f"/api/runs/{run['id']}"))["status"] == "draft"

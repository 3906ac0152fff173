"""Instruments through the whole service."""

from simulators.rack import Rack
from tests.support.service import eventually, service


async def test_states_commands_and_frames(tmp_path):
    async def listed():
        return {each["id"]: each for each in await api.ok("GET", "/api/instruments")}

    async def becomes(**states):
        async def holds():
            found = await listed()
            return all(found[name]["state"] == states[name] for name in states) and found

        return await eventually(holds)

    async def frames(name):
        return await api.ok("GET", f"/api/instruments/{name}/frames")

    async def mass_g():
        return (await api.ok("POST", "/api/channels/balance.mass/capture?timeout=60"))["value"]

    missing = f'[[instruments]]\nid = "gone"\ndriver = "sbi"\nport = "{tmp_path}/no-such-port"\n'
    with Rack(tmp_path / "ports", paced=False) as rack:
        balance, cell = rack.add("mt-sics", "balance"), rack.add("modbus", "cell", tcp=True)
        balance.place(125.4, settle_s=0)
        async with service(tmp_path, rack.instruments_toml() + missing) as api:
            found = await becomes(gone="offline", balance="online", cell="online")
            assert "no-such-port" in found["gone"]["error"]
            assert (found["gone"]["line"], found["cell"]["line"]) == ("9600 8O1", None)
            assert (found["cell"]["port"], found["cell"]["channels"]) == (cell.port, ["cell.force"])

            assert await mass_g() == 125.4
            await api.ok("POST", "/api/instruments/balance/tare")
            assert await mass_g() == 0
            balance.place(1.5, settle_s=0)
            await api.ok("POST", "/api/instruments/balance/zero")
            assert await mass_g() == 0
            for path, status, cause in (
                ("gone/tare", 409, "Cannot tare gone"),
                ("cell/zero", 409, "no such command"),
                ("nothing/tare", 404, "balance, cell, gone"),
            ):
                reply = await api.post(f"/api/instruments/{path}")
                assert (reply.status_code, cause in reply.json()["detail"]) == (status, True)

            async def junk():
                return [each for each in await frames("balance") if "<b>" in each["text"]]

            balance.inject(b"\r\n<b>\\\x1b\x07\r\n")
            assert (await eventually(junk))[0]["text"].startswith(r"<b>\\\x1b\x07")
            request = next(each for each in await frames("cell") if each["direction"] == "sent")
            assert (request["text"], request["hex"][-14:]) == (None, "03 00 00 00 02")

            balance.unplug()
            await becomes(balance="offline", cell="online")
            balance.replug()
            back = (await becomes(balance="online"))["balance"]
            assert (back["error"], bool(back["last_error"])) == (None, True)

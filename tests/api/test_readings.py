"""The fixed routes for readings, capture and the live stream."""

import asyncio
import time
from contextlib import aclosing

import pytest

from acquisition import capture
from simulators.rack import Rack
from tests.support.readings import saved
from tests.support.service import events, eventually, service


@pytest.fixture
def rack(tmp_path):
    with Rack(tmp_path / "ports", paced=False) as rack:
        yield rack


async def test_pages_of_readings_and_the_live_stream_have_no_gap_or_repeat(rack, tmp_path):
    async def listen(count, after=None):
        headers, found = {} if after is None else {"Last-Event-ID": str(after)}, []
        async with (
            api.stream("GET", "/api/live", headers=headers) as reply,
            aclosing(events(reply)) as stream,
        ):
            async for name, data in stream:
                found += data if name == "readings" else []
                if len(found) >= count:
                    break
        return found

    rack.add("modbus", "cell", tcp=True).extra_settings["poll_hz"] = 200
    async with service(tmp_path, rack.instruments_toml()) as api:
        heard = await listen(5)
        # More than one page of the replay is missed.
        await eventually(lambda: api.bench.feed.last_seq > heard[-1]["seq"] + 220)
        missed = api.bench.feed.last_seq - heard[-1]["seq"]
        heard += await listen(missed + 50, heard[-1]["seq"])
        first = heard[0]["seq"]
        assert [each["seq"] for each in heard] == list(range(first, first + len(heard)))
        assert {"seq", "channel", "time", "value", "unit", "state"} <= set(heard[0])

        path, paged = "/api/channels/cell.force/readings", []
        while len(paged) < len(heard):
            query = {"after": paged[-1]["seq"] if paged else first - 1, "limit": 100}
            page = (await api.ok("GET", path, params=query))["readings"]
            assert 0 < len(page) <= 100
            paged += page
        assert paged[: len(heard)] == heard
        assert await api.ok("GET", f"{path}?after={10**9}&limit=10000") == {"readings": []}
        for query in ("limit=10001", "limit=0", "after=-1", "after=x", f"after={2**63}"):
            assert (await api.get(f"{path}?{query}")).status_code == 422
        assert "cell.force" in (await api.get("/api/channels/x.y/readings")).json()["detail"]


async def test_a_reply_that_was_already_on_the_wire_is_not_captured(tmp_path):
    unplugged = '[[instruments]]\nid = "balance"\ndriver = "mt-sics"\nport = "/dev/absent"'
    async with service(tmp_path, unplugged) as api:
        asked_s = time.monotonic()
        waiting = asyncio.create_task(api.bench.capture.next_stable("balance.mass", 60))
        await asyncio.sleep(0)
        replies = {0.2: 0.0, 60: 41.28}
        api.bench.feed.committed(
            [saved("balance.mass", asked_s + s, g) for s, g in replies.items()]
        )
        assert (await waiting).value == 41.28


async def test_capture_is_never_stale_unstable_or_overloaded(rack, tmp_path):
    async def refused_as(cause):
        reply = await api.post(f"{path}?timeout=0.3")
        assert reply.status_code == 409
        return cause in reply.json()["detail"]

    def latest_state():
        return api.bench.feed.latest["balance.mass"].state

    path, balance = "/api/channels/balance.mass/capture", rack.add("mt-sics", "balance")
    balance.extra_settings["poll_hz"] = 20
    balance.place(10, settle_s=0)
    async with service(tmp_path, rack.instruments_toml()) as api:
        assert (await api.ok("POST", f"{path}?timeout=60"))["value"] == 10
        for fault, state in (("never-stable", "unstable"), ("overload", "overload")):
            balance.set_fault(fault)
            await eventually(lambda state=state: latest_state() == state)
            await eventually(lambda state=state: refused_as(f"its state is {state}"))
        waiting = asyncio.create_task(api.ok("POST", f"{path}?timeout=60"))
        balance.place(125.4, settle_s=0.3)
        for fault in ("never-stable", "overload"):
            balance.set_fault(fault, on=False)
        assert (await waiting)["value"] == 125.4

        balance.unplug()
        await eventually(lambda: api.bench.rig.instruments["balance"].status.state == "offline")
        assert latest_state() == "stable"
        assert await refused_as("it is offline")


async def test_cells_are_filled_by_thermometer_coarse_balance_and_print_key(
    rack, tmp_path, monkeypatch
):
    async def fill(run, path, **body):
        return await api.post(f"/api/runs/{run}/capture", json={"path": path, **body})

    rack.add("ascii", "water").set(23.5)
    rack.add("sbi", "platform", capacity_g=35_000.0, resolution_g=1.0).place(21, settle_s=0)
    keyed = rack.add("mt-sics", "keyed")
    keyed.extra_settings["mode"] = "print"
    keyed.place(88.25, settle_s=0)
    async with service(tmp_path, rack.instruments_toml()) as api:
        mould, run = await api.start_run("mould-calibration"), await api.start_run("moisture")
        document = (await fill(mould, "fillings.0.temperature_c", timeout=60)).json()
        assert document["worksheet"]["fillings"] == [{"temperature_c": 23.5}]
        assert document["cells"]["fillings.0.temperature_c"]["source"] == "captured"

        assert "platform.mass or keyed.mass" in (await fill(run, "tins.0.tin_g")).text
        assert (await fill(run, "tins.0.tin_g", channel="water.temperature")).status_code == 422
        document = (await fill(run, "tins.0.tin_g", channel="platform.mass", timeout=60)).json()
        [coarse] = [c for c in document["checks"] if c["id"] == "resolution.tins.0.tin_g"]
        assert (coarse["status"], "read to 1 g" in coarse["message"]) == ("warn", True)

        await eventually(lambda: api.bench.rig.instruments["keyed"].status.state == "online")
        async with api.stream("GET", "/api/live") as reply, aclosing(events(reply)) as stream:
            await anext(stream)
            keyed.press_print()
            while (event := await anext(stream))[0] != "key":
                pass
        seq = event[1]["seq"]
        monkeypatch.setattr(capture, "KEY_PRESS_LASTS_S", 600)
        document = (await fill(run, "tins.0.wet_g", seq=seq)).json()
        assert document["worksheet"]["tins"][0]["wet_g"] == 88.25
        assert document["cells"]["tins.0.wet_g"]["origin"]["readings"][0]["first"] == seq
        monkeypatch.setattr(capture, "KEY_PRESS_LASTS_S", 0)
        assert "stale" in (await fill(run, "tins.0.dry_g", seq=seq)).text
        assert (await fill(run, "tins.0.dry_g", seq=10**9)).status_code == 404

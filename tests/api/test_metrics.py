"""`/api/metrics`, read back by Prometheus's own parser, and the alarms of upkeep."""

import re
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.service import eventually, service
from tests.support.store import batch

BENCH = """low_space_mb = 1_000_000_000
[[instruments]]
id = "balance"
driver = "mt-sics"
port = "unplugged"
[[targets]]
id = "office"
kind = "folder"
path = "share/inbox"
mount = "share"
"""


async def test_metrics_tell_the_state_of_the_bench_to_a_technician(tmp_path):
    def value(name, **labels):
        return found[f"soilbench_{name}", frozenset(labels.items())]

    async with service(tmp_path, BENCH) as api:
        bench = api.bench
        run = await api.example_run("moisture")
        await api.ok("POST", f"/api/runs/{run['id']}/approve", {})
        bench.db.writer.add(batch(7, "balance.mass"))
        bench.db.writer.lost = 4
        (tmp_path / "data/backup-failed.txt").write_text("No room.")
        await bench.upkeep.watch()
        await eventually(lambda: bench.feed.last_seq == 7)
        await eventually(lambda: bench.rig.instruments["balance"].status.state == "offline")
        async with api.stream("GET", "/api/live"):
            await eventually(lambda: api.app.state.live.clients)
            reply = await api.get("/api/metrics")
        alarms = {alarm.id: alarm.message for alarm in bench.alarms.standing()}

        admin = {"name": "admin", "role": "admin", "password": "eight letters"}
        await api.ok("POST", "/api/users", admin)
        api.cookies.clear()
        assert (await api.get("/api/metrics")).status_code == 401

    assert reply.headers["content-type"].startswith("text/plain; version=0.0.4")
    families = list(text_string_to_metric_families(reply.text))
    samples = [sample for family in families for sample in family.samples]
    found = {(each.name, frozenset(each.labels.items())): each.value for each in samples}
    assert value("readings_total", channel="balance.mass") == 7
    assert value("commit_seconds_count") == value("commit_seconds_bucket", le="+Inf") == 1
    assert value("commit_seconds_sum") > 0
    assert (value("readings_waiting"), value("readings_lost_total")) == (0, 4)
    assert value("instrument_state", instrument="balance", state="offline") == 1
    assert value("instrument_state", instrument="balance", state="online") == 0
    assert value("live_clients") == value("outbox_backlog") == 1
    assert value("outbox", target="office", state="delivered") == 0
    assert value("disk_free_bytes") > 0 < value("database_bytes")
    assert value("alarm", id="space") == 1
    assert "nearly full" in alarms["space"]
    assert alarms["lost"].startswith("4 readings were lost")
    assert alarms["backup"] == "The last backup failed. No room."

    guide = (Path(__file__).parents[2] / "docs/operations.md").read_text(encoding="utf-8")
    assert set(re.findall(r"# TYPE (soilbench_\w+)", reply.text)) == set(
        re.findall(r"`(soilbench_\w+)", guide)
    )

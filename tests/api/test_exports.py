import asyncio
import json
from email.message import EmailMessage
from urllib.parse import unquote

from tests.support.reports import TIN, csv_lines, pdf_pages, records, workbook
from tests.support.service import service, soilbench, write_config

SAMPLE = 'Ɔdɔ/6" mould; =1+1'


def file_names(reply):
    """What an old client reads from the header, and what a present one does."""
    header = reply.headers["content-disposition"]
    message = EmailMessage()
    message["content-disposition"] = header.partition("; filename*")[0]
    assert message.get_content_disposition() == "attachment"
    return message.get_filename(), unquote(header.partition("filename*=UTF-8''")[2])


async def test_runs_are_downloaded_and_the_shell_gives_the_same(tmp_path):
    async with service(tmp_path) as api:
        await api.ok("POST", "/api/samples", {"id": SAMPLE, "project": "N2/26"})
        run, other = [await api.start_run("moisture", sample=SAMPLE) for _ in range(2)]
        await api.type(run, TIN)

        async def download(path, **params):
            reply = await api.get(path, params=params)
            assert reply.status_code == 200, reply.text
            return reply

        pdf = await download(f"/api/runs/{run}/export.pdf")
        assert pdf.headers["content-type"] == "application/pdf"
        assert all(words in pdf_pages(pdf.content)[0] for words in (SAMPLE, "DRAFT", "10.0 %"))
        ending = f"_6_mould_1_1-moisture-run{run}-rev1-DRAFT.pdf"
        assert file_names(pdf) == (f"_d_{ending}", f"Ɔdɔ{ending}")

        served = await download(f"/api/runs/{run}/export.json")
        arguments = ("export", "--config", tmp_path / "bench.toml", "--run", run)
        shell = await asyncio.to_thread(soilbench, *arguments, "--format", "json", "--output", "-")
        assert json.loads(shell.stdout) == served.json()

        await api.bench.runs.approve(
            run, "reviewer", {c["id"]: "Seen" for c in served.json()["checks"]}
        )
        await api.ok("POST", f"/api/runs/{run}/amend", {"reason": "Wrong tin"})
        first = (await download(f"/api/runs/{run}/export.json", revision=1)).json()
        assert (first["draft"], first["flag"]) == (False, "This revision is being amended.")

        book = workbook((await download("/api/export.xlsx", sample=SAMPLE)).content)
        assert book.sheetnames == ["Summary", f"Run {run} moisture", f"Run {other} moisture"]
        await api.ok("POST", f"/api/runs/{other}/cancel", {"reason": "Started twice"})
        table = await download("/api/export.csv", project="N2/26")
        assert {line["run"] for line in csv_lines(table.content)} == {str(run)}
        assert file_names(table)[1] == "project-N2_26-DRAFT.csv"

        for path, status, cause in [
            ("/api/runs/99/export.pdf", 404, "no run 99"),
            (f"/api/runs/{run}/export.pdf?revision=2", 404, "no approved revision 2"),
            (f"/api/runs/{run}/export.doc", 422, "xlsx"),
            ("/api/export.pdf", 422, "one sample"),
            ("/api/export.pdf?sample=nil", 404, "no sample 'nil'"),
            ("/api/export.pdf?project=N2/26&approved=true", 404, "no approved run"),
        ]:
            reply = await api.get(path)
            assert (reply.status_code, cause in reply.json()["detail"]) == (status, True), path


def test_the_shell_exports_with_no_service_and_names_what_is_wrong(tmp_path):
    def export(*more):
        arguments = ("--config", write_config(tmp_path), "--sample", "S1", "--format", "csv")
        return soilbench("export", *arguments, *more)

    early = export()
    assert (early.returncode, "no database" in early.stderr) == (2, True)
    with records(tmp_path / "data") as lab:
        lab.approve(lab.start("moisture", cells=TIN))

    written = tmp_path / "sample-S1.csv"
    assert export("--output", tmp_path).stdout == f"{written}\n"
    results = [line for line in csv_lines(written.read_bytes()) if line["section"] == "result"]
    assert (results[0]["reported"], results[0]["status"]) == ("10.0", "approved")

    nowhere = export("--output", tmp_path / "missing" / "x.csv")
    assert (nowhere.returncode, "Cannot write" in nowhere.stderr) == (2, True)

// Tables that a press records: a summary in the worksheet, and the press's gauges while it works.

import { api } from "../../shell/api.js";
import { chartView } from "../../shell/chart.js";
import { demoPanel } from "../../shell/demo.js";
import { askReason, confirmAction, dialog } from "../../shell/dialog.js";
import { fill, h, loadCss, setText } from "../../shell/dom.js";
import { words } from "../../shell/format.js";
import { connected, on } from "../../shell/live.js";
import { button, showError, table } from "../../shell/ui.js";
import { pressGauges } from "../bench/press-gauges.js";
import { sourceMark } from "./cell.js";
import { chooseMachine } from "./instruments.js";
import { showCell } from "./trace.js";
import { counted, someField, textOf, valueAt } from "./values.js";

const REDRAW_MS = 700;
const STATUS_LASTS_MS = 2000;

const specimenOf = (path) => Number(path.split(".")[1]) + 1;

export async function pressView(sheet) {
  const { signal } = sheet;
  const listed = someField(sheet.doc.form, (node) => node.source === "press")
    ? await api.get("/api/presses", { signal })
    : [];
  if (listed.length) await loadCss(new URL("../bench/bench.css", import.meta.url));
  const panels = listed.map((status) => panel(sheet, status));

  async function arm(path) {
    const specimen = specimenOf(path);
    const reason = valueAt(sheet.doc.worksheet, path)?.length
      ? await askReason(`Replace the curve of specimen ${specimen}?`, { action: "Arm" })
      : undefined;
    const press =
      reason !== null &&
      (await chooseMachine(
        "press",
        listed.map(({ id }) => id),
      ));
    if (!press) return;
    const status = await api.post(`${sheet.url}/penetration`, { press, specimen, reason });
    panels.forEach((each) => each.heard(status));
  }

  function cell(path, node) {
    const isCurve = node.name === "curve";
    const summary = button("", () => showTable(sheet, path, node), ".quiet");
    const arming = isCurve && listed.length > 0 && sheet.editable && button("", () => arm(path), ".no-print");
    function show() {
      const rows = valueAt(sheet.doc.worksheet, path) ?? [];
      const { source } = sheet.doc.cells[path] ?? {};
      const text = isCurve
        ? `${counted(rows.length, "point")} to ${rows.at(-1)?.penetration_mm?.toFixed(1)} mm`
        : counted(rows.length, "event");
      fill(summary, source && sourceMark(source), text).hidden = !rows.length;
      if (arming) setText(arming, rows.length ? "Arm again" : "Arm press");
    }
    return { element: h("div.recorded", { dataset: { recorded: path } }, summary, arming), show };
  }

  return { cell, elements: [panels.map((each) => each.element), listed.length > 0 && warmChart(signal)] };
}

/** Loading the chart library stalls a slow tablet, which must not happen as the piston seats. */
function warmChart(signal) {
  const view = chartView({ signal });
  view.draw({ title: "", x: { label: "" }, y: { label: "" }, series: [] }).catch(showError);
  return h("div", { hidden: true }, view.element);
}

async function showTable(sheet, path, node) {
  const name = `${node.label} of specimen ${specimenOf(path)}`;
  const headings = node.fields.map((each) => [each.label, each.unit_label].filter(Boolean).join(", "));
  const rows = valueAt(sheet.doc.worksheet, path).map((row) =>
    node.fields.map((each) => textOf(row[each.name] ?? null, each)),
  );
  const history =
    sheet.doc.cells[path] && button("History and raw frames", () => showCell(sheet, { path, node, name }));
  await dialog({ title: name, width: "720px", body: [h("div.row", history), h("div.frames", table(headings, rows))] });
}

/** In view from arming for this run until the person closes it. */
function panel(sheet, first) {
  const { signal } = sheet;
  const gauges = pressGauges(first, signal);
  const action = button("", act, ".danger");
  const element = h(
    "section.pressing.stack",
    { "aria-label": words(first.id), hidden: true },
    h("div.row", gauges.message, action),
    gauges.element,
    gauges.events,
    demoPanel({ parts: ["press"] }),
  );
  let status, heardMs, drawnAt;
  const isOurs = () => status.run === sheet.doc.id;

  function heard(news) {
    if (news.id !== first.id) return;
    [status, heardMs] = [news, performance.now()];
    element.hidden = !isOurs() || (element.hidden && !status.busy);
    draw();
  }

  function draw() {
    const known = connected && !(status.busy && performance.now() - heardMs > STATUS_LASTS_MS);
    gauges.show(known ? status : null);
    setText(action, !status.busy ? "Close" : status.state === "armed" ? "Disarm" : "Stop");
  }

  async function act() {
    if (!status.busy) return void (element.hidden = true);
    const warning = "The curve so far is kept, and the specimen cannot be pressed again. This does not stop the motor.";
    if (status.state === "armed" || (await confirmAction("Stop recording?", "Stop recording", warning)))
      heard(await api.post(`/api/presses/${first.id}/stop`));
  }

  /** A growing curve is no new version of the run, so no `run` event tells of it. */
  function follow() {
    draw();
    if (!connected || !isOurs() || !status.busy || status.penetration_mm === drawnAt) return;
    drawnAt = status.penetration_mm;
    sheet.reload().catch(() => (drawnAt = undefined));
  }

  heard(first);
  on("press", heard, signal);
  on("reconnected", async () => (await api.get("/api/presses", { signal })).forEach(heard), signal);
  const timer = setInterval(follow, REDRAW_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  return { element, heard };
}

// The CBR test: arms the press for each specimen, and shows the curve and the result as they grow.

import { api } from "../../shell/api.js";
import { chartView } from "../../shell/chart.js";
import { demoPanel } from "../../shell/demo.js";
import { askReason, confirmAction } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { words } from "../../shell/format.js";
import { connected, on } from "../../shell/live.js";
import { beep } from "../../shell/sound.js";
import { button, notice, select } from "../../shell/ui.js";
import { pressGauges } from "./press-gauges.js";
import { doubts, downloads, RunSlot, worksheetLink } from "./run-slot.js";

const USUAL_SPECIMENS = 3;
const REDRAW_MS = 500;
const STATUS_LASTS_MS = 2000; // a busy press reports four times a second
const BLANK_CHART = {
  title: "Load and penetration",
  x: { label: "Penetration, mm", low: 0, high: 7 },
  y: { label: "Load, kN", low: 0, high: 10 },
  series: [],
};

export class Pressing {
  #heardMs = performance.now();
  #drawnMm = null;
  /** Kept from one drawing to the next: a button that is replaced under a finger misses the touch. */
  #specimens = [];
  #linkedRun;

  constructor({ method, sample, presses, press, signal, onChange, onPress, onShowRun }) {
    this.status = press;
    this.slot = new RunSlot({ method, sample, signal, onChange: () => (this.#drawRun(), onChange()) });
    this.gauges = pressGauges(press, signal);
    this.chart = chartView({ signal });
    this.cbr = h("output", { "aria-label": "CBR" });
    this.parts = { specimens: h("div.specimens"), basis: h("span.muted.small"), links: h("div.row"), doubts: h("div.doubts") };
    this.stop = button("", () => this.#stop(), ".danger");
    this.elsewhere = notice("warn", "The press is working on another run. ", button("Show that run", () => onShowRun(this.status.run)));
    const picker = select(presses.map(({ id }) => [id, words(id)]), { value: press.id, "aria-label": "Press", onchange: () => onPress(picker.value) });
    const result = h("div.cbr", h("strong", "CBR"), this.cbr, this.parts.basis);
    this.element = h(
      "section.card.stack.pressing",
      { "aria-label": "CBR test" },
      h("div.row", h("h2", "CBR"), this.slot.picker, presses.length > 1 && picker, this.gauges.message, this.stop),
      this.elsewhere,
      this.gauges.element,
      h("div.curve", this.chart.element, h("div.outcome", result, this.parts.specimens)),
      this.gauges.events,
      demoPanel({ parts: ["press"] }),
      this.parts.links,
      this.parts.doubts,
    );
    this.#watch(signal);
  }

  #watch(signal) {
    on("press", (status) => this.#heard(status), signal);
    const ask = async () => (await api.get("/api/presses", { signal })).forEach((status) => this.#heard(status));
    on("connection", (up) => (up ? ask() : this.#drawStatus()), signal);
    ask(); // for a change that came while the page was loading
    const timer = setInterval(() => this.#tick(), REDRAW_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
  }

  #heard(status) {
    if (status.id !== this.status.id) return;
    if (this.status.busy && status.state === "complete") beep(2);
    [this.status, this.#heardMs] = [status, performance.now()];
    this.#drawStatus();
  }

  #tick() {
    this.#drawStatus();
    const { penetration_mm: mm, state } = this.status;
    if (!connected || !this.#pressingHere || `${state} ${mm}` === this.#drawnMm) return;
    this.#drawnMm = `${state} ${mm}`;
    // The banner tells of a service that has gone, and the next tick tries again.
    this.slot.reload().catch(() => (this.#drawnMm = null));
  }

  get #pressingHere() {
    return this.status.busy && this.status.run === this.slot.run?.id;
  }

  async #arm(specimen) {
    const pressed = this.slot.run?.worksheet.specimens?.[specimen - 1]?.curve?.length;
    const reason = pressed ? await askReason(`Replace the curve of specimen ${specimen}?`, { action: "Arm" }) : undefined;
    if (reason === null) return;
    this.#heard(await api.post(`/api/runs/${await this.slot.ensure()}/penetration`, { press: this.status.id, specimen, reason }));
  }

  async #stop() {
    const warning = "The curve so far is kept, and the specimen cannot be pressed again. This does not stop the motor.";
    if (this.status.state !== "armed" && !(await confirmAction("Stop recording?", "Stop recording", warning))) return;
    this.#heard(await api.post(`/api/presses/${this.status.id}/stop`));
  }

  #drawStatus() {
    const { busy, state, specimen, run } = this.status;
    const known = connected && !(busy && performance.now() - this.#heardMs > STATUS_LASTS_MS);
    // How another run's last specimen ended says nothing about this run.
    const past = !busy && run !== this.slot.run?.id;
    this.gauges.show(known ? { ...this.status, ...(past && { state: "idle", events: [] }) } : null);
    this.stop.hidden = !busy;
    this.stop.textContent = state === "armed" ? "Disarm" : "Stop";
    this.elsewhere.hidden = !busy || this.#pressingHere;
    this.#specimens.forEach((element, row) => {
      element.disabled = busy || this.slot.locked;
      element.ariaPressed = String(this.#pressingHere && specimen === row + 1);
    });
  }

  #drawRun() {
    const { run } = this.slot;
    const cbr = run?.reported.cbr_percent;
    const results = run?.reported.specimens ?? [];
    const pressed = results.filter((row) => row.cbr_percent).length;
    this.cbr.textContent = cbr ? `${cbr} %` : "–";
    const basis = growing(run) ? "so far: still pressing" : `${pressed} of ${results.length} specimens`;
    this.parts.basis.textContent = run ? `${run.standard_title}, ${basis}` : "";
    this.#drawSpecimens(results);
    const links = `${run?.id} ${Boolean(cbr)}`;
    if (links !== this.#linkedRun) fill(this.parts.links, worksheetLink(run), cbr && [h("span.grow"), "Download", downloads(run)]);
    this.#linkedRun = links;
    fill(this.parts.doubts, doubts(run));
    this.chart.draw(run?.charts.find(({ id }) => id === "penetration") ?? BLANK_CHART);
    this.#drawStatus();
  }

  #drawSpecimens(results) {
    const count = Math.max(results.length, USUAL_SPECIMENS);
    if (count !== this.#specimens.length) {
      this.#specimens = Array.from({ length: count }, (_, row) => button("", () => this.#arm(row + 1)));
      fill(this.parts.specimens, this.#specimens);
    }
    this.#specimens.forEach((element, row) => {
      const cbr = results[row]?.cbr_percent;
      element.textContent = cbr ? `Specimen ${row + 1}: ${cbr} %` : `Arm specimen ${row + 1}`;
      element.classList.toggle("primary", !cbr && results.slice(0, row).filter((each) => each.cbr_percent).length === row);
    });
  }
}

const growing = (run) => run?.worksheet.specimens?.some(({ events }) => events?.some(({ kind }) => kind === "running"));

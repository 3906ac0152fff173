// Weighs tins into a moisture run: empty, wet, dry, each by one key or touch.

import { api } from "../../shell/api.js";
import { instrumentOf } from "../../shell/channels.js";
import { demoPanel } from "../../shell/demo.js";
import { askReason } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { toResolution, words } from "../../shell/format.js";
import { isScanPending, reportScan } from "../../shell/keys.js";
import { liveValue } from "../../shell/live-value.js";
import { on } from "../../shell/live.js";
import { lookUp } from "../../shell/scanning.js";
import { button, select, table, toast } from "../../shell/ui.js";
import { doubts, RunSlot, worksheetLink } from "./run-slot.js";

const STEPS = { tin_g: "empty tin", wet_g: "tin + wet soil", dry_g: "tin + dry soil" };
const DRIFT_STEPS = 3;
const PRINT_KEY_SETTING = "bench.print-key";

export class Weighing {
  #row = 0;
  /** The mass that the operator has touched. Otherwise the row's first empty one is next. */
  #touched = null;
  #shownRun;
  #busy = false;
  /** The mass just saved, until the load changes: a second press must not make it the next mass too. */
  #restingG = null;

  constructor({ method, sample, balances, balance, signal, onChange, onBalance }) {
    this.balance = balance;
    this.slot = new RunSlot({ method, sample, signal, onChange: () => (this.#draw(), onChange()) });
    this.parts = { tins: h("div.tins"), result: h("div.row.spread"), doubts: h("div.doubts") };
    this.number = h("input.grow", {
      maxlength: 40,
      placeholder: "Tin no.",
      "aria-label": "Tin number",
      onkeydown: (event) => event.key === "Enter" && this.#entered(event),
      onchange: () => this.#name(this.number.value.trim()),
    });
    this.action = button("", () => this.#capture({ channel: balance }), ".primary.big");
    this.next = button("Next tin", () => this.#point(this.#tins.length));
    const picker = select(
      balances.map((id) => [id, words(instrumentOf(id))]),
      { value: balance, "aria-label": "Balance", onchange: () => onBalance(picker.value) },
    );
    this.element = h(
      "section.card.stack.weighing",
      { "aria-label": "Weighing" },
      h("div.row", h("h2", "Moisture"), this.slot.picker),
      liveValue(balance, { signal }),
      this.action,
      demoPanel({ parts: ["balance"], channel: () => balance }),
      this.parts.tins,
      h("div.row", this.number, this.next),
      this.parts.result,
      this.parts.doubts,
      h("div.row.spread", this.#printKey(signal), balances.length > 1 && picker),
    );
    on("readings", (batch) => batch.some((reading) => this.#isNewLoad(reading)) && (this.#restingG = null), signal);
    document.addEventListener("capture", () => this.action.click(), { signal });
  }

  /** Go to a scanned tin's row, or start one. False for a tin that is unknown, or drying for another run. */
  async scanned(number, { waiting, equipment }) {
    const drying = waiting.some(({ run }) => run !== this.slot.run?.id);
    if (drying || this.slot.locked) return false;
    const row = this.#tins.findIndex((tin) => tin.tin === number);
    if (row >= 0) this.#point(row);
    else if (equipment.some(({ kind }) => kind === "tin")) {
      this.#point(this.#tins.length);
      await this.#name(number);
    } else return false;
    return true;
  }

  get #tins() {
    return this.slot.run?.worksheet.tins ?? [];
  }

  get #step() {
    return this.#touched ?? firstEmpty(this.#tins[this.#row]);
  }

  #isNewLoad({ channel, value, resolution }) {
    return channel === this.balance && Math.abs(value - this.#restingG) > DRIFT_STEPS * resolution;
  }

  #point(row, step = null) {
    [this.#row, this.#touched] = [row, step];
    this.#draw();
  }

  /** Off until asked for: the key may be meant for a worksheet on another screen. */
  #printKey(signal) {
    const onchange = () => {
      localStorage.setItem(PRINT_KEY_SETTING, box.checked);
      box.blur();
    };
    const box = h("input", { type: "checkbox", checked: localStorage.getItem(PRINT_KEY_SETTING) === "true", onchange });
    on(
      "key",
      ({ channel, seq }) => {
        if (channel !== this.balance) return;
        if (box.checked) this.#capture({ seq });
        else toast("To weigh here with the print key, tick its box under Moisture.");
      },
      signal,
    );
    return h("label.choice", box, "Print key weighs here");
  }

  async #capture(source) {
    if (this.#busy || !this.#step || isScanPending()) return;
    if (this.#restingG !== null && !this.#touched) return toast("That load is saved already. Put on the next.", "warn");
    const [row, step] = [this.#row, this.#step];
    this.#busy = true;
    this.number.blur(); // saves a number that is still being typed, while the row is its own
    try {
      const saved = await this.#save("capture", `tins.${row}.${step}`, (cell) => ({ ...cell, ...source }));
      if (!saved) return;
      this.#restingG = saved.worksheet.tins[row][step];
      toast(`Saved ${STEPS[step]}: ${grams(saved, row, step)} g`, "pass");
      if (row === this.#row) this.#point(firstEmpty(this.#tins[row]) ? row : this.#firstUnfinished());
    } finally {
      this.#busy = false;
    }
  }

  /** A scan may land in the number's field. A tin from the oven is no new tin there either. */
  async #entered(event) {
    event.preventDefault();
    const number = this.number.value.trim();
    const drying = number && (await lookUp(number)).waiting.length > 0;
    if (drying) this.number.value = this.#tins[this.#row]?.tin ?? "";
    this.number.blur();
    if (drying) await reportScan(number);
  }

  async #name(number) {
    this.number.blur();
    try {
      await this.#save("entries", `tins.${this.#row}.tin`, (cell) => ({
        entries: [{ ...cell, value: number || null }],
      }));
    } finally {
      this.#draw();
    }
  }

  /** Gives the run, or null if the operator thinks better of a correction. */
  async #save(route, path, body) {
    const [, row, name] = path.split(".");
    const before = this.slot.run?.cells[path];
    const measured = (this.#tins[row]?.[name] ?? null) !== null && before.source !== "register";
    const reason = measured ? await askReason("Replace what is recorded?") : undefined;
    if (reason === null) return null;
    const run = await api.post(
      `/api/runs/${await this.slot.ensure()}/${route}`,
      body({ path, reason, replaces: before?.id }),
    );
    this.slot.show(run);
    return run;
  }

  #firstUnfinished() {
    const row = this.#tins.findIndex(firstEmpty);
    return row < 0 ? this.#tins.length : row;
  }

  #draw() {
    const { run, locked } = this.slot;
    if (run?.id !== this.#shownRun)
      [this.#shownRun, this.#row, this.#touched] = [run?.id, this.#firstUnfinished(), null];
    const step = this.#step;
    fill(this.action, step ? [`Weigh ${STEPS[step]}`, h("kbd", "F2")] : "This tin is done").disabled = locked || !step;
    this.next.disabled = locked || this.#row >= this.#tins.length;
    this.number.disabled = locked;
    if (document.activeElement !== this.number) this.number.value = this.#tins[this.#row]?.tin ?? "";
    const rows = Array.from({ length: Math.max(this.#tins.length, locked ? 0 : this.#row + 1) }, (_, row) =>
      this.#tinRow(row),
    );
    fill(this.parts.tins, table(["No.", "Tin, g", "Wet, g", "Dry, g", "%"], rows));
    const moisture = run?.reported.moisture_percent;
    const result = h(
      "p.result",
      "Moisture content ",
      h("output", { "aria-label": "Moisture content" }, moisture ? `${moisture} %` : "–"),
    );
    fill(this.parts.result, result, worksheetLink(run));
    fill(this.parts.doubts, doubts(run));
  }

  #tinRow(row) {
    const tin = this.#tins[row] ?? {};
    const cell = ([step, name]) =>
      button(grams(this.slot.run, row, step), () => this.#point(row, step), "", {
        "aria-label": `Row ${row + 1}, ${name}`,
        "aria-pressed": row === this.#row && step === this.#step,
        disabled: this.slot.locked,
      });
    return [
      tin.tin ?? "–",
      ...Object.entries(STEPS).map(cell),
      this.slot.run?.reported.tins?.[row]?.moisture_percent ?? "–",
    ];
  }
}

const firstEmpty = (tin) => Object.keys(STEPS).find((step) => (tin?.[step] ?? null) === null);

/** Every digit that was recorded, with the trailing zeros that the form expects. */
function grams(run, row, step) {
  const mass = run?.worksheet.tins?.[row]?.[step] ?? null;
  if (mass === null) return "–";
  const { resolution } = run.form.find(({ name }) => name === "tins").fields.find(({ name }) => name === step);
  const padded = toResolution(mass, resolution);
  return Number(padded) === mass ? padded : String(mass);
}

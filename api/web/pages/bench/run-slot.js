// The run that a card works on: picked from a list, kept current, and made only when first needed.

import { api } from "../../shell/api.js";
import { fill, h } from "../../shell/dom.js";
import { on } from "../../shell/live.js";
import { runAddress } from "../../shell/router.js";
import { coalesced } from "../../shell/timing.js";
import { badge, notice } from "../../shell/ui.js";

const NEW = "new:";

export class RunSlot {
  /** The run's document, or null while a new run is chosen and not yet made. */
  run = null;
  /** A run's id, or `new:STANDARD`. */
  #choice = null;
  #listed = [];
  #making = null;
  reload = coalesced(() => this.#load());

  constructor({ method, sample, signal, onChange }) {
    Object.assign(this, { method, sample, signal, onChange });
    const onchange = () => {
      this.picker.blur();
      this.choose(this.picker.value);
    };
    this.picker = h("select.grow", { "aria-label": `${method.title} run`, onchange });
    on("run", ({ id, version }) => id === this.run?.id && version > this.run.version && this.reload(), signal);
    on("reconnected", () => this.reload(), signal);
  }

  /** Take the run with this id if the sample has it, else its newest draft, else a new one. */
  async open(id) {
    const query = { sample: this.sample, method: this.method.id };
    const { runs } = await api.get("/api/runs", { query, signal: this.signal });
    this.#listed = runs.filter((run) => run.status !== "cancelled");
    const wanted = this.#listed.find((run) => run.id === Number(id));
    const run = wanted ?? this.#listed.find(({ status }) => status === "draft") ?? this.#listed[0];
    await this.choose(run?.id ?? NEW + this.method.standards[0].id);
  }

  async choose(choice) {
    this.#choice = String(choice);
    this.run = null;
    this.#fillPicker();
    if (this.#choice.startsWith(NEW)) this.onChange();
    else await this.reload();
  }

  /** The run's id, once it exists. */
  async ensure() {
    if (!this.#choice.startsWith(NEW)) return Number(this.#choice);
    return (this.#making ??= this.#make().finally(() => (this.#making = null)));
  }

  show(run) {
    if (this.signal.aborted || String(run.id) !== this.#choice || run.version < this.run?.version) return;
    this.run = run;
    this.onChange();
  }

  get locked() {
    return this.run !== null && this.run.status !== "draft";
  }

  async #make() {
    const standard = this.#choice.slice(NEW.length);
    const run = await api.post("/api/runs", { sample: this.sample, method: this.method.id, standard });
    this.#listed.unshift(run);
    this.#choice = String(run.id);
    this.#fillPicker();
    this.show(run);
    return run.id;
  }

  async #load() {
    if (!this.#choice || this.#choice.startsWith(NEW)) return;
    this.show(await api.get(`/api/runs/${this.#choice}`, { signal: this.signal }));
  }

  #fillPicker() {
    const titles = new Map(this.method.standards.map(({ id, title }) => [id, title]));
    fill(
      this.picker,
      this.#listed.map((run) => h("option", { value: String(run.id) }, `Run ${run.id} · ${titles.get(run.standard)}`)),
      [...titles].map(([id, title]) => h("option", { value: NEW + id }, `New run · ${title}`)),
    ).value = this.#choice;
  }
}

export const worksheetLink = (run) => run && h("a.button", { href: runAddress(run.id) }, "Worksheet");

/** Why the run takes no entries, its impossible cells, and the checks that it has not passed. */
export function doubts(run) {
  if (!run) return [];
  const raised = (status) => run.checks.filter((check) => check.status === status);
  return [
    run.status !== "draft" &&
      notice("info", badge(run.status), " This run is closed. Pick a new run to measure again."),
    run.problems.map((problem) => notice("fail", `${problem.path}: ${problem.message}`)),
    [...raised("fail"), ...raised("warn")].map((check) => notice(check.status, check.message)),
  ];
}

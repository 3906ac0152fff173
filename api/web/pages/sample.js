// One sample: its details, its runs and their results, and its report.

import { address, api } from "../shell/api.js";
import { dialog } from "../shell/dialog.js";
import { fill, h } from "../shell/dom.js";
import { downloadLink, exportLinks } from "../shell/downloads.js";
import { today } from "../shell/format.js";
import { on } from "../shell/live.js";
import { go, refresh, runAddress } from "../shell/router.js";
import { samplePath } from "../shell/samples.js";
import { badge, button, field, select, table, tally } from "../shell/ui.js";
import { editSample, SAMPLE_FIELDS } from "./sample-forms.js";

export const css = new URL("./samples.css", import.meta.url);

export async function render(root, { params: { id }, signal }) {
  const [sample, methods] = await Promise.all([
    api.get(samplePath(id), { signal }),
    api.get("/api/methods", { signal }),
  ]);
  const tests = h("section.card.stack", { "aria-label": "Tests" });

  async function load() {
    const [{ runs }, steps] = await Promise.all([
      api.get("/api/runs", { query: { sample: id, limit: 200 }, signal }),
      api.get("/api/plans", { query: { sample: id }, signal }),
    ]);
    const plan = !steps.length && button("Plan the six-day schedule", () => schedule(id));
    const rows = runs.reverse().map((run) => runRow(run, methods, steps));
    fill(
      tests,
      h(
        "div.row.spread",
        h("h2", "Tests"),
        h(
          "div.row",
          plan,
          button("New test", () => startRun(id, methods), ".primary"),
        ),
      ),
      runs.length ? table(["Test", "Result", "Checks", "Status"], rows) : h("p.empty", "No test has been started."),
      runs.length > 0 && h("div.row", exportLinks("/api", { sample: id })),
    );
  }

  const edit = async () => (await editSample(sample)) && refresh();
  const label = downloadLink("Label", address("/api/labels.pdf", { sample: id }));
  await load();
  fill(root, h("div.row.spread", h("h1", sample.id), h("div.row", label, button("Edit", edit))), facts(sample), tests);
  for (const event of ["run", "reconnected"]) on(event, load, signal);
}

function facts(sample) {
  const labels = Object.fromEntries(SAMPLE_FIELDS);
  const { id, ags_keys, ...details } = sample;
  const given = Object.entries(details).filter(([, value]) => value !== null);
  const fact = ([name, value]) => h("div", h("dt", labels[name] ?? name), h("dd", String(value)));
  return given.length > 0 && h("dl.card.facts", given.map(fact));
}

function runRow(run, methods, steps) {
  const method = methods.find(({ id }) => id === run.method);
  const next = steps.find((step) => step.run === run.id);
  const { headlines, pending, measured } = run.summary;
  return [
    h(
      "div",
      h("a", { href: runAddress(run.id) }, method.title),
      h("div.muted.small", `${run.standard} · run ${run.id}`),
    ),
    h(
      "div",
      headlines.map(({ label, value, unit }) => h("div", `${label} `, h("strong", `${value} ${unit}`))),
      next && h("div.muted.small", `Day ${next.day}: ${next.task}`),
    ),
    h("div.row", tally({ ...run.summary, pending: measured ? pending : 0 })),
    h(
      "div.row",
      badge(run.status),
      run.revision > 1 && `revision ${run.revision}`,
      run.flag && badge("warn", "Look again"),
    ),
  ];
}

async function startRun(sample, methods) {
  const standard = select([]);
  const method = select(
    methods.map(({ id, title }) => [id, title]),
    { onchange: offerStandards },
  );
  function offerStandards() {
    const { standards } = methods.find(({ id }) => id === method.value);
    fill(
      standard,
      standards.map(({ id, title }) => h("option", { value: id }, title)),
    );
  }
  offerStandards();
  const submit = () => api.post("/api/runs", { sample, method: method.value, standard: standard.value });
  const body = [field("Method", method), field("Standard", standard)];
  const run = await dialog({ title: "New test", body, action: "Start", submit });
  if (run) go(runAddress(run.id));
}

function schedule(sample) {
  const dayOne = h("input", { type: "date", required: true, value: today() });
  const body = [
    h(
      "p",
      "This starts the sample's grading, compaction, stone gravity, CBR and limits, and lists each day's steps under Today.",
    ),
    field("Day 1", dayOne),
  ];
  const submit = () => api.post("/api/plans", { sample, day_one: dayOne.value });
  return dialog({ title: "Six-day schedule (GHA S8)", body, action: "Plan", submit });
}

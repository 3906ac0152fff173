// What waits for the reviewer: submitted runs, and approved runs that need another look.

import { api } from "../shell/api.js";
import { fill, h } from "../shell/dom.js";
import { dateTime } from "../shell/format.js";
import { on } from "../shell/live.js";
import { runAddress, sampleAddress } from "../shell/router.js";
import { badge, button, table, tally } from "../shell/ui.js";

const PAGE = 50;
const GATHER_MS = 300;

export async function render(root, { signal }) {
  const methods = await api.get("/api/methods", { signal });
  const lists = [
    runList(methods, signal, {
      title: "Awaiting review",
      query: { status: "submitted" },
      none: "No run is waiting.",
      column: [
        "Checks",
        ({ summary }) => h("div.row", tally(summary).some(Boolean) ? tally(summary) : badge("pass", "All passed")),
      ],
    }),
    runList(methods, signal, {
      title: "Approved, but flagged",
      query: { flagged: true },
      none: "No approved run is flagged.",
      column: ["Why", (run) => run.flag],
    }),
  ];
  const load = () => Promise.all(lists.map((list) => list.load()));
  let timer = null;
  const loadSoon = () => (timer ??= setTimeout(() => ((timer = null), load()), GATHER_MS));
  on("run", loadSoon, signal);
  on("connection", (up) => up && loadSoon(), signal);
  await load();
  fill(
    root,
    h("h1", "Review"),
    lists.map((list) => list.element),
  );
}

function runList(methods, signal, { title, query, none, column: [heading, cell] }) {
  const element = h("section.card.stack", { "aria-label": title });
  let pages = 1;
  let asked = 0;
  let shown = null;

  function row(run) {
    const method = methods.find(({ id }) => id === run.method);
    const standard = method.standards.find(({ id }) => id === run.standard);
    return [
      h("a", { href: sampleAddress(run.sample) }, run.sample),
      h(
        "div",
        h("strong", method.title),
        h("div.muted.small", `${standard.title} · ${run.created_by}, ${dateTime(run.created)}`),
      ),
      h(
        "div",
        run.summary.headlines.map(({ label, value, unit }) =>
          h("div.small", `${label} `, h("strong", `${value}\u00a0${unit}`)),
        ),
      ),
      cell(run),
      h("a.button.primary", { href: runAddress(run.id), "aria-label": `Open run ${run.id}` }, "Open"),
    ];
  }

  async function load() {
    const mine = ++asked;
    const runs = [];
    let before;
    for (let page = 0; page < pages && before !== null; page += 1) {
      const found = await api.get("/api/runs", { query: { ...query, before, limit: PAGE }, signal });
      runs.push(...found.runs);
      before = found.next;
    }
    const wanted = JSON.stringify([runs, before]);
    if (mine !== asked || wanted === shown) return;
    shown = wanted;
    const older = before !== null && button("Show older runs", () => ((pages += 1), load()));
    fill(
      element,
      h("h2", title),
      runs.length ? table(["Sample", "Test", "Result", heading, ""], runs.map(row)) : h("p.empty", none),
      older,
    );
  }

  return { element, load };
}

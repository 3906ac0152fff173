// The runs that feed this one, and the choice of others.

import { api } from "../../shell/api.js";
import { dialog } from "../../shell/dialog.js";
import { h } from "../../shell/dom.js";
import { dateTime } from "../../shell/format.js";
import { runAddress } from "../../shell/router.js";
import { button, field, select } from "../../shell/ui.js";
import { drawn } from "./results.js";

const MOST_OFFERED = 100;

export function linksView(sheet, methods) {
  const method = (id) => methods.find((each) => each.id === id);
  const links = (method(sheet.doc.method)?.links ?? []).map((link) => ({ ...link, title: method(link.method).title }));
  return drawn(
    sheet,
    h("section.card.links", { "aria-label": "Linked runs" }),
    (doc) => [doc.links, doc.status],
    (doc) =>
      links.length > 0 && [
        h("h2", "Takes values from"),
        links.map((link) => {
          const id = doc.links[link.method];
          return h(
            "div.row.spread",
            h(
              "p.grow",
              `${link.title}: `,
              id ? h("a", { href: runAddress(id) }, `run ${id}`) : h("span.muted", "no run"),
            ),
            sheet.editable &&
              button("Pick", () => pick(sheet, link), ".no-print", { "aria-label": `Pick the run of ${link.title}` }),
          );
        }),
      ],
  );
}

async function pick(sheet, { method, title, any_sample: anySample }) {
  const query = { method, sample: anySample ? null : sheet.doc.sample, limit: MOST_OFFERED };
  const { runs } = await api.get("/api/runs", { query });
  const offered = runs.filter((run) => run.status !== "cancelled").map((run) => [run.id, describe(run)]);
  const choice = select([["", "This sample's latest, for every link"], ...offered]);
  if (offered.some(([id]) => id === sheet.doc.links[method])) choice.value = sheet.doc.links[method];
  await dialog({
    title: `Take values from which run of ${title}?`,
    width: "720px",
    body: field("Run", choice, "A cell that was typed or captured keeps its value."),
    action: "Use it",
    submit: () => sheet.post("link", { upstream: Number(choice.value) || null }),
  });
}

function describe({ id, sample, status, created, summary }) {
  const results = summary.headlines.map(({ value, unit }) => `${value} ${unit}`.trim()).join(", ");
  return `Run ${id} · ${sample} · ${results || "no result"} · ${status} · ${dateTime(created)}`;
}

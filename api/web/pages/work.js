// Today's work: timers, the oven, and each section's steps of the six-day schedule.

import { api } from "../shell/api.js";
import { fill, h } from "../shell/dom.js";
import { duration } from "../shell/format.js";
import { on } from "../shell/live.js";
import { runAddress } from "../shell/router.js";
import { timerRow } from "../shell/timers.js";
import { every } from "../shell/timing.js";
import { badge, button } from "../shell/ui.js";

export const css = new URL("./work.css", import.meta.url);

/** A page left open overnight shows the new day. */
const RELOAD_MS = 10 * 60 * 1000;

export async function render(root, { signal }) {
  const titles = new Map((await api.get("/api/methods", { signal })).map(({ id, title }) => [id, title]));
  async function load() {
    const { today, sections, steps, timers } = await api.get("/api/work", { signal });
    const date = new Date(`${today}T12:00`).toLocaleDateString("en-GB", { dateStyle: "full" });
    const own = (number) => steps.filter((step) => step.section === Number(number));
    fill(
      root,
      h("div.row.spread", h("h1", "Today"), h("span.muted", date)),
      timerCard(timers.filter((timer) => !timer.oven)),
      h(
        "div.sections",
        Object.entries(sections).map(([number, title]) => section(number, title, own(number), today)),
      ),
      ovenCard(
        timers.filter((timer) => timer.oven),
        titles,
      ),
    );
  }
  await load();
  for (const event of ["run", "work", "reconnected"]) on(event, load, signal);
  every(RELOAD_MS, load, signal);
}

function section(number, title, steps, today) {
  const now = steps.filter((step) => step.date <= today);
  const next = steps.filter((step) => step.date > today);
  return h(
    "section.card.stack",
    { "aria-label": title },
    h("h2", `${number}. ${title}`),
    now.length ? now.map((step) => stepRow(step, today)) : h("p.muted", "Nothing for today."),
    next.length > 0 &&
      h(
        "details",
        h("summary", `Tomorrow: ${next.length}`),
        next.map((step) => stepRow(step, today)),
      ),
  );
}

function stepRow(step, today) {
  const late = step.date < today && badge("warn", "Late");
  const heading = h("span.row", h("strong", step.sample), h("span.muted.small", `Day ${step.day}`), late);
  const tick = () => api.post(`/api/runs/${step.run}/steps`, { name: step.step });
  return h("div.step", h("a.grow", { href: runAddress(step.run) }, heading, step.task), button("Done", tick));
}

function timerCard(timers) {
  const rows = timers.map((timer) => timerRow(timer, { showSample: true }));
  return rows.length > 0 && h("section.card.all-timers", { "aria-label": "Timers" }, rows);
}

function ovenCard(tins, titles) {
  const loads = [...new Set(tins.map((tin) => tin.run))].map((run) => tins.filter((tin) => tin.run === run));
  return h(
    "section.card.stack",
    { "aria-label": "In the oven" },
    h("h2", "In the oven"),
    h("p.muted", tins.length ? "Scan or touch a tin to weigh it dry." : "Nothing is drying."),
    h(
      "div.grid",
      { style: { "--column": "420px" } },
      loads.map((load) => ovenLoad(load, titles.get(load[0].method))),
    ),
  );
}

function ovenLoad(tins, title) {
  const leftS = Math.max(...tins.map((tin) => tin.remaining_s[0]));
  const state = leftS > 0 ? badge("pending", `${duration(leftS)} to go`) : badge("pass", "Dried overnight");
  const links = tins.map((tin) => h("a.button", { href: runAddress(tin.run, tin.cell) }, tin.tin ?? tin.label));
  return h("div.load", h("p.row", h("strong", tins[0].sample), title, state), h("div.row", links));
}

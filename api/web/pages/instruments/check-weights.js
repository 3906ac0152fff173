// The daily check of each balance against a known weight.

import { api } from "../../shell/api.js";
import { instrumentOf } from "../../shell/channels.js";
import { dialog } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { dateTime, words } from "../../shell/format.js";
import { liveValue } from "../../shell/live-value.js";
import { badge, button, field, table, toast } from "../../shell/ui.js";

const TODAY = {
  passed: ["pass", "Passed today"],
  failed: ["fail", "Failed today"],
  "not done": ["warn", "Not checked today"],
};
const HISTORY = 60;

const grams = (value) => `${Number(value.toFixed(5))} g`;
const asked = (check) => `${check.nominal_g} ± ${grams(check.tolerance_g)}`;

export async function checkWeightsSection(signal) {
  const section = h("section.card", { "aria-label": "Check weights" });

  async function load() {
    const balances = await api.get("/api/check-weights", { query: { limit: HISTORY }, signal });
    fill(section, h("h2", "Daily check weights"), balances.map(row)).hidden = !balances.length;
  }

  function row({ channel, today, checks }) {
    const [last] = checks;
    const lastly =
      last &&
      `${last.passed ? "Read" : "FAILED: read"} ${grams(last.mass_g)} for ${asked(last)}. ${dateTime(last.time)}, ${last.user}`;
    return h(
      "div.row.line",
      { dataset: { channel } },
      h(
        "div.grow",
        h("div.row", h("h3", words(instrumentOf(channel))), badge(...TODAY[today])),
        h("p.muted.small", lastly ?? "Never checked"),
      ),
      last && button("History", () => history(channel, checks), ".quiet"),
      button("Check now", async () => (await check(channel, last)) && load(), today === "passed" ? "" : ".primary"),
    );
  }

  await load();
  return section;
}

async function check(channel, last) {
  const open = new AbortController();
  const mass = (value) => h("input", { type: "number", step: "any", min: 0, required: true, value });
  const [weight, nominal, tolerance] = [
    h("input", { maxlength: 100, value: last?.weight }),
    mass(last?.nominal_g),
    mass(last?.tolerance_g),
  ];
  const done = await dialog({
    title: `Check ${channel}`,
    body: [
      h("p", "Zero the empty balance, then put the weight on the pan."),
      liveValue(channel, { label: channel, signal: open.signal }),
      h(
        "div.grid.fields",
        field("Nominal mass, g", nominal),
        field("Tolerance, ± g", tolerance),
        field("Weight no.", weight),
      ),
    ],
    action: "Capture",
    submit: () =>
      api.post("/api/check-weights", {
        channel,
        weight: weight.value,
        nominal_g: nominal.valueAsNumber,
        tolerance_g: tolerance.valueAsNumber,
      }),
  });
  open.abort();
  if (done)
    toast(
      `${done.passed ? "Passed" : "Failed"}: ${grams(done.mass_g)} for ${asked(done)}.`,
      done.passed ? "pass" : "fail",
    );
  return done;
}

function history(channel, checks) {
  const rows = checks.map((each) => [
    dateTime(each.time),
    each.user,
    each.weight,
    asked(each),
    grams(each.mass_g),
    badge(each.passed ? "pass" : "fail"),
  ]);
  dialog({
    title: `Checks of ${channel}`,
    width: "860px",
    body: table(["When", "Who", "Weight", "Asked", "Read", "Result"], rows),
  });
}

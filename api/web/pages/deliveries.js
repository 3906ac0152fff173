// What has reached the LIMS and the other targets, what has not, and why.

import { api } from "../shell/api.js";
import { askReason, confirmAction } from "../shell/dialog.js";
import { fill, h } from "../shell/dom.js";
import { dateTime, words } from "../shell/format.js";
import { on } from "../shell/live.js";
import { roleButton } from "../shell/roles.js";
import { runAddress, setQuery } from "../shell/router.js";
import { badge, button, notice, showError, table, toast } from "../shell/ui.js";

const STATES = {
  held: { tone: "fail", label: "Needs you" },
  waiting: { tone: "warn", label: "Waiting" },
  delivered: { tone: "pass", label: "Delivered" },
  dismissed: { tone: "pending", label: "Dismissed" },
};
const KINDS = { folder: "Folder", webhook: "Webhook", senaite: "SENAITE", mqtt: "MQTT" };
const NO_TARGET =
  "Results stay on this bench. To send them to a LIMS, a folder or a hub, add a target to its configuration.";

export async function render(root, { query, signal }) {
  const view = { state: Object.hasOwn(STATES, query.get("state")) ? query.get("state") : null, before: null };
  const content = h("div.stack");
  let asked = 0;
  let shown = "";

  async function load() {
    const mine = ++asked;
    const [targets, page] = await Promise.all([
      api.get("/api/deliveries/targets", { signal }),
      api.get("/api/deliveries", { query: view, signal }),
    ]);
    // Drawing the same again would take a button from under a finger.
    const latest = JSON.stringify([targets, page, view]);
    if (mine !== asked || latest === shown) return;
    shown = latest;
    if (!targets.length) return fill(content, h("p.card.empty", NO_TARGET));
    fill(
      content,
      h("div.grid", { style: { "--column": "340px" } }, targets.map(targetCard)),
      h(
        "div.row",
        [null, ...Object.keys(STATES)].map((state) => filter(state, view, show)),
      ),
      h("section.card", list(page.deliveries)),
      h(
        "div.row",
        view.before && button("Newest", () => show({ before: null })),
        page.next && button("Older", () => show({ before: page.next })),
      ),
    );
  }

  function show(change) {
    Object.assign(view, change);
    setQuery({ state: view.state });
    return load();
  }

  for (const name of ["deliveries", "connection"]) on(name, (up) => up && load().catch(showError), signal);
  // Whoever the alarm sends here should not have to look for its cause.
  const held = await api.get("/api/deliveries", { query: { state: "held", limit: 1 }, signal });
  if (held.deliveries.length) view.state ??= "held";
  fill(root, h("h1", "Deliveries"), content);
  await load();
}

function filter(state, view, show) {
  const pressed = { "aria-pressed": state === view.state };
  return button(STATES[state]?.label ?? "All", () => show({ state, before: null }), "", pressed);
}

function targetCard({ id, kind, where, error, counts }) {
  const totals = Object.entries(STATES).filter(([state]) => counts[state]);
  return h(
    "section.card.stack",
    { "aria-label": id },
    h(
      "div",
      h(
        "div.row.spread",
        h("h2", id),
        kind && roleButton("admin", "Send earlier runs", () => sendEarlier(id), ".quiet"),
      ),
      h("p.muted.small", kind ? `${KINDS[kind]} · ${where}` : "No longer in the configuration"),
    ),
    h(
      "div.row",
      totals.length
        ? totals.map(([state, { tone, label }]) => badge(tone, `${label}: ${counts[state]}`))
        : "Nothing sent yet",
    ),
    error && counts.waiting > 0 && notice("warn", error),
  );
}

function list(deliveries) {
  if (!deliveries.length) return h("p.empty", "Nothing here. A run is sent as soon as it is approved.");
  return table(["Run", "To", "State", ""], deliveries.map(row));
}

function row(delivery) {
  const { tone, label } = STATES[delivery.state];
  const tries = delivery.attempts > 1 ? `, try ${delivery.attempts}` : "";
  const when = delivery.tried ? dateTime(delivery.tried) + tries : `Queued ${dateTime(delivery.queued)}`;
  const detail = delivery.behind ? "It follows the earlier revision." : (delivery.outcome ?? delivery.error);
  return [
    h(
      "td",
      { style: { "min-width": "10em" } },
      h("a", { href: runAddress(delivery.run) }, delivery.sample),
      h(
        "p.muted.small",
        `${words(delivery.method)}, run ${delivery.run}`,
        delivery.revision > 1 && `, revision ${delivery.revision}`,
      ),
    ),
    delivery.target,
    h(
      "td",
      h("div.row", badge(tone, label), h("span.muted.small", when)),
      h(delivery.outcome ? "p.muted.small" : "p", detail),
    ),
    h("div.actions", actions(delivery)),
  ];
}

function actions({ id, state, behind }) {
  const retry = async () => {
    await api.post(`/api/deliveries/${id}/retry`);
    toast("Trying now");
  };
  const dismiss = async () => {
    const message = "The bench stops trying, and this result does not reach the target.";
    const reason = await askReason("Dismiss this delivery?", { message, action: "Dismiss" });
    if (reason) await api.post(`/api/deliveries/${id}/dismiss`, { reason });
  };
  if (state === "delivered") return [];
  return [
    !behind && button("Retry", retry, state === "held" ? ".primary" : ""),
    state !== "dismissed" && roleButton("reviewer", "Dismiss", dismiss),
  ];
}

async function sendEarlier(target) {
  const message = "Runs that were approved before this target was set up are sent to it too.";
  if (!(await confirmAction(`Send earlier runs to ${target}?`, "Send", message))) return;
  const { queued } = await api.post("/api/deliveries/earlier", { target });
  toast(queued ? `Runs on their way: ${queued}` : "There is no earlier run to send");
}

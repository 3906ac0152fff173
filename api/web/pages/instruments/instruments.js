// A card for each instrument: state, live values, commands, and the bytes on its wire.

import { api } from "../../shell/api.js";
import { dialog } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { words } from "../../shell/format.js";
import { liveValue } from "../../shell/live-value.js";
import { on } from "../../shell/live.js";
import { badge, button, notice, showError, table, toast } from "../../shell/ui.js";

const REFETCH_MS = 5000; // an identity arrives with no event of its own

export async function instrumentsSection(signal) {
  const list = () => api.get("/api/instruments", { signal });
  const cards = new Map((await list()).map((instrument) => [instrument.id, card(instrument, signal)]));
  let asked = 0;

  async function refetch() {
    const mine = ++asked;
    const instruments = await list();
    if (mine === asked) for (const instrument of instruments) cards.get(instrument.id)?.update(instrument);
  }

  on("instrument", () => refetch().catch(showError), signal);
  on(
    "ping",
    throttled(() => refetch().catch(() => {})),
    signal,
  );
  return h(
    "section.grid.instruments",
    { "aria-label": "Connections" },
    [...cards.values()].map(({ element }) => element),
  );
}

function throttled(action) {
  let lastMs = -Infinity;
  return () => {
    if (performance.now() - lastMs < REFETCH_MS) return;
    lastMs = performance.now();
    action();
  };
}

function card(first, signal) {
  const { id } = first;
  const [state, facts] = [h("span"), h("div.stack.grow")];
  const values = first.channels.map((channel) => liveValue(channel, { label: words(channel.split(".")[1]), signal }));
  const commands = first.commands.map((name) => button(words(name), () => command(id, name)));
  const element = h(
    "article.card.stack",
    { "aria-label": id },
    h("div.row.spread", h("h2", words(id)), state),
    h("div.grid.values", values),
    facts,
    h(
      "div.row",
      commands,
      button("Frames", () => showFrames(id), ".quiet"),
    ),
  );
  let shown = null;

  function update(instrument) {
    if (shown === (shown = JSON.stringify(instrument))) return;
    const { driver, port, line, identity, error, last_error: lastError } = instrument;
    const rows = { Driver: driver, Port: port, Line: line, Identity: identity, "Last error": !error && lastError };
    const pairs = Object.entries(rows).map(([name, text]) => text && [h("dt", name), h("dd", text)]);
    fill(state, badge(instrument.state));
    fill(facts, error && notice("fail", error), h("dl", pairs));
    for (const each of commands) each.disabled = instrument.state !== "online";
  }

  update(first);
  return { element, update };
}

async function command(id, name) {
  await api.post(`/api/instruments/${id}/${name}`);
  toast(`${words(id)} has been ${name === "tare" ? "tared" : "zeroed"}.`, "pass");
}

async function showFrames(id) {
  const list = h("div.frames");
  async function load() {
    const frames = (await api.get(`/api/instruments/${id}/frames`)).reverse();
    fill(
      list,
      frames.length
        ? table(["Time", "Way", "Bytes", "Note"], frames.map(frameRow))
        : h("p.empty", "Nothing has passed on its wire."),
    );
  }
  await load();
  dialog({
    title: `Raw frames of ${id}`,
    width: "900px",
    body: [h("div.row.spread", h("p.muted", "Newest first."), button("Refresh", load)), list],
  });
}

function frameRow({ time, direction, text, hex, note }) {
  const clock = new Date(time).toLocaleTimeString("en-GB", {
    hour: "2-digit",
    minute: "2-digit",
    second: "2-digit",
    fractionalSecondDigits: 3,
  });
  return [clock, words(direction), h("code", { title: hex }, text ?? hex), note];
}

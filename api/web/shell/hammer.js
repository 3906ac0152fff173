// A vibrating hammer's countdown, force bar and arm/stop button, to embed in any page.
//
//   hammerPanel({ run: 7, path: "specimens.0.layers", signal })    arms for that table of layers
//   hammerPanel({ signal })                                        shows and stops, but cannot arm
//
// `path` is a table whose rows have `duration_s`. The element stays hidden on a bench with no
// [[hammers]]. It is only a button until the hammer is armed for its table, so one may stand under
// each specimen. Each saved layer is followed by the live event `run`, on which to refetch.

import { api } from "./api.js";
import { askReason } from "./dialog.js";
import { fill, h, loadCss, setText } from "./dom.js";
import { words } from "./format.js";
import { connected, on } from "./live.js";
import { runAddress } from "./router.js";
import { button, notice, showError } from "./ui.js";

const SILENT_MS = 1500; // an armed hammer reports five times a second
const HEADINGS = {
  waiting: "Start the hammer",
  running: "Hammering",
  paused: "Stopped: go on, or wait for the next layer",
  blind: "No signal from the hammer",
  saving: "Saving",
};
const TONES = { pass: "info", warn: "warn", fail: "fail" };

export function hammerPanel({ run, path, signal } = {}) {
  const element = h("div.hammers", { hidden: true });
  const views = new Map();

  function show(state, count = views.size) {
    if (!views.has(state.id)) views.set(state.id, view(state.id, { run, path, signal }, count > 1));
    const { root, update } = views.get(state.id);
    if (!root.parentNode) element.append(root);
    update(state);
    element.hidden = false;
  }

  async function load() {
    const [hammers] = await Promise.all([api.get("/api/hammers", { signal }), loadCss(new URL("./hammer.css", import.meta.url))]);
    for (const state of hammers) show(state, hammers.length);
  }

  on("hammer", (state) => views.has(state.id) && show(state), signal);
  on("reconnected", () => load().catch(showError), signal);
  load().catch(showError);
  return element;
}

function view(id, { run, path, signal }, named) {
  const name = named ? words(id) : "the hammer";
  const [heading, seconds, call] = [h("h3"), h("span.seconds"), h("span.call")];
  const force = forceBar();
  const live = h("div.hammer-live", heading, h("div.countdown", { role: "timer" }, seconds, call), force.element);
  const said = h("div.hammer-said");
  const arm = button(`Time layers with ${name}`, () => armFor(id, run, path), ".primary");
  const stop = button("Stop timing", () => api.post(`/api/hammers/${id}/stop`), ".danger");
  const root = h("div.hammer", live, said, h("div.row", arm, stop));
  let [state, heardMs, saidKey] = [null, 0, null];

  function draw() {
    const mine = run === undefined || (state.run === Number(run) && state.path === path);
    const lost = state.armed && (!connected || performance.now() - heardMs > SILENT_MS);
    root.dataset.state = mine ? (lost ? "blind" : state.state) : "elsewhere";
    live.hidden = stop.hidden = !(mine && state.armed);
    arm.hidden = run === undefined || !live.hidden;
    arm.disabled = state.armed;
    if (!live.hidden) drawLive(lost ? { ...state, state: "blind", remaining_s: null, force_n: null } : state);
    const key = JSON.stringify([mine, state.armed, state.run, state.path, state.layers, state.notes, state.problem]);
    if (key !== saidKey) fill(said, mine ? story(state) : elsewhere(state));
    saidKey = key;
  }

  function drawLive(now) {
    const left = now.remaining_s === null || now.layer === null ? null : Math.ceil(now.remaining_s);
    const over = left !== null && left <= 0;
    setText(heading, `${now.layer ? `Layer ${now.layer} of ${now.of}. ` : ""}${HEADINGS[now.state]}`);
    setText(seconds, left === null ? "– –" : over ? "STOP" : String(left));
    setText(call, left === null ? "" : over ? `${Math.floor(now.elapsed_s)} s done` : "s to go");
    live.dataset.over = over;
    force.show(now);
  }

  const timer = setInterval(() => (signal?.aborted ? clearInterval(timer) : state?.armed && draw()), SILENT_MS / 3);
  function update(next) {
    [state, heardMs] = [next, performance.now()];
    draw();
  }
  return { root, update };
}

async function armFor(id, run, path) {
  const { worksheet } = await api.get(`/api/runs/${run}`);
  const layers = path.split(".").reduce((at, part) => at?.[part], worksheet) ?? [];
  const full = [0, 1, 2].every((row) => (layers[row]?.duration_s ?? null) !== null);
  const reason = full ? await askReason("Why are these layers being timed again?", { action: "Arm" }) : undefined;
  if (reason !== null) await api.post(`/api/hammers/${id}/arm`, { run: Number(run), path, reason });
}

/** The allowed range fills the middle third of the bar. */
function forceBar() {
  const [text, limits, needle] = [h("strong"), h("span.muted"), h("div.needle")];
  const element = h("div.force", h("div.row.spread", text, limits), h("div.track", needle));

  function show({ force, force_n: newtons, force_limits_n: [low, high], state }) {
    element.hidden = !force;
    needle.hidden = newtons === null;
    const judged = state === "running" && newtons !== null;
    const advice = newtons < low ? "Press harder" : newtons > high ? "Ease off" : "Good";
    setText(text, newtons === null ? "No force reading" : `${Math.round(newtons)} N${judged ? `: ${advice}` : ""}`);
    setText(limits, `Keep to ${Math.round(low)}–${Math.round(high)} N`);
    element.dataset.tone = judged ? (advice === "Good" ? "pass" : "fail") : "";
    const share = (1 + (newtons - low) / (high - low)) / 3;
    needle.style.setProperty("left", `${100 * Math.min(Math.max(share, 0), 1)}%`);
  }
  return { element, show };
}

function story({ layers = [], notes = [], problem, time_limits_s: times, force_limits_n: forces }) {
  const within = (value, [low, high]) => value === null || (value >= low && value <= high);
  const told = layers.map(({ layer, duration_s: time, force_n: force, notes: remarks }) => {
    const faults = [!within(time, times) && `It needs ${times.join(" to ")} s.`, !within(force, forces) && "The force is out of range."];
    const statuses = remarks.map((remark) => remark.status);
    const tone = faults.some(Boolean) || statuses.includes("fail") ? "fail" : statuses.includes("warn") ? "warn" : "pass";
    const figures = `Layer ${layer}: ${time.toFixed(1)} s${force === null ? "" : `, ${Math.round(force)} N`}. `;
    return notice(tone, h("strong", figures), [...faults, ...remarks.map((remark) => remark.message)].filter(Boolean).join(" "));
  });
  return [told, notes.map((note) => notice(TONES[note.status], note.message)), problem && notice("warn", problem)];
}

const elsewhere = ({ armed, run, path }) =>
  armed && h("p.muted", "In use for ", h("a", { href: runAddress(run, `${path}.0.duration_s`) }, `other layers, in run ${run}`), ".");

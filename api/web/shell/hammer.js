// The vibrating hammers' countdowns, force bars and stop buttons.
//
//   const panel = hammerPanel(states, signal);    from GET /api/hammers; put panel.element in the page
//   panel.show(state)                             with each later state

import { api } from "./api.js";
import { fill, h, loadCss, setText } from "./dom.js";
import { connected } from "./live.js";
import { every } from "./timing.js";
import { button, notice } from "./ui.js";

const SILENT_MS = 1500; // an armed hammer reports five times a second
const HEADINGS = {
  waiting: "Start the hammer",
  running: "Hammering",
  paused: "Stopped: go on, or wait for the next layer",
  blind: "No signal from the hammer",
  saving: "Saving",
};
const TONES = { pass: "info", warn: "warn", fail: "fail" };

export function hammerPanel(states, signal) {
  loadCss(new URL("./hammer.css", import.meta.url));
  const views = new Map(states.map((state) => [state.id, view(state, signal)]));
  const element = h(
    "div.hammers",
    [...views.values()].map(({ root }) => root),
  );
  return { element, show: (state) => views.get(state.id).update(state) };
}

function view(first, signal) {
  const [heading, seconds, call] = [h("h3"), h("span.seconds"), h("span.call")];
  const force = forceBar();
  const live = h("div.hammer-live", heading, h("div.countdown", { role: "timer" }, seconds, call), force.element);
  const said = h("div.hammer-said");
  const stop = button("Stop timing", () => api.post(`/api/hammers/${first.id}/stop`), ".danger");
  const root = h("div.hammer", live, said, h("div.row", stop));
  let [state, heardMs, saidKey] = [null, 0, null];

  function draw() {
    const lost = state.armed && (!connected || performance.now() - heardMs > SILENT_MS);
    root.dataset.state = lost ? "blind" : state.state;
    live.hidden = stop.hidden = !state.armed;
    if (!live.hidden) drawLive(lost ? { ...state, state: "blind", remaining_s: null, force_n: null } : state);
    const key = JSON.stringify([state.layers, state.notes, state.problem]);
    if (key !== saidKey) fill(said, story(state));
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

  function update(next) {
    [state, heardMs] = [next, performance.now()];
    draw();
  }
  update(first);
  every(SILENT_MS / 3, () => state.armed && draw(), signal);
  return { root, update };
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
    const faults = [
      !within(time, times) && `It needs ${times.join(" to ")} s.`,
      !within(force, forces) && "The force is out of range.",
    ];
    const statuses = remarks.map((remark) => remark.status);
    const tone =
      faults.some(Boolean) || statuses.includes("fail") ? "fail" : statuses.includes("warn") ? "warn" : "pass";
    const figures = `Layer ${layer}: ${time.toFixed(1)} s${force === null ? "" : `, ${Math.round(force)} N`}. `;
    return notice(
      tone,
      h("strong", figures),
      [...faults, ...remarks.map((remark) => remark.message)].filter(Boolean).join(" "),
    );
  });
  return [told, notes.map((note) => notice(TONES[note.status], note.message)), problem && notice("warn", problem)];
}

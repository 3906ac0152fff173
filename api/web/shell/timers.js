// Timers, counting down.
//
//   timerRow(timer, { showSample })            one of GET /api/work's timers; call it at once
//   runTimers(runId, { signal })               a run's timers, with buttons to start its others

import { api } from "./api.js";
import { confirmAction } from "./dialog.js";
import { fill, h, loadCss, setText } from "./dom.js";
import { duration } from "./format.js";
import { on } from "./live.js";
import { runAddress } from "./router.js";
import { beep } from "./sound.js";
import { button, showError } from "./ui.js";

const TICK_MS = 250;
const SECONDS_SHOWN_BELOW_S = 3600;
const LONG_PAST_S = 5;

loadCss(new URL("./timers.css", import.meta.url));

export function timerRow(timer, { showSample = false } = {}) {
  const toldMs = performance.now();
  const time = h("strong.time");
  const answer = button("Stop", stop);
  const label = h("a", { href: runAddress(timer.run, timer.cell) }, timer.label);
  const element = h("div.timer", time, h("span.grow", showSample && h("strong", timer.sample, ": "), label), answer);
  let rung = timer.remaining_s.filter((left) => left <= 0).length;

  /** One that a cell started, such as a four-day soak, cannot be started again after a slip of the hand. */
  async function stop() {
    const sure = rung || timer.by_hand || (await confirmAction("Give up this timer?", "Give up", timer.label));
    if (sure) await api.post(`/api/timers/${timer.id}/answer`);
  }

  function tick() {
    const left = timer.remaining_s.map((seconds) => seconds - (performance.now() - toldMs) / 1000);
    const due = left.filter((seconds) => seconds <= 0);
    if (due.length > rung && due.at(-1) > -LONG_PAST_S) beep(2);
    rung = due.length;
    const next = left[due.length];
    const counting = next !== undefined && (!due.length || next < SECONDS_SHOWN_BELOW_S);
    setText(time, counting ? countdown(next) : `${duration(-due.at(-1))} ago`);
    setText(answer, due.length ? "Done" : "Stop");
    element.classList.toggle("due", due.length > 0);
  }
  tick();
  const ticking = setInterval(() => (element.isConnected ? tick() : clearInterval(ticking)), TICK_MS);
  return element;
}

export function runTimers(runId, { signal }) {
  const element = h("section.card.stack", { "aria-label": "Timers", hidden: true });
  const path = `/api/runs/${runId}/timers`;
  async function load() {
    const { running, startable } = await api.get(path, { signal });
    const shown = running.filter((timer) => !timer.oven);
    const idle = Object.entries(startable).filter(([name]) => !shown.some((timer) => timer.name === name));
    const starts = idle.map(([name, label]) => button(`Start: ${label}`, () => api.post(path, { name })));
    fill(
      element,
      h("h2", "Timers"),
      shown.map((timer) => timerRow(timer)),
      starts,
    );
    element.hidden = !shown.length && !idle.length;
  }
  const reload = () => load().catch(showError);
  on("run", ({ id }) => id === Number(runId) && reload(), signal);
  on("work", reload, signal);
  on("reconnected", reload, signal);
  reload();
  return element;
}

function countdown(seconds) {
  const whole = Math.ceil(seconds);
  if (whole >= SECONDS_SHOWN_BELOW_S) return duration(whole);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

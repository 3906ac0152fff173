// A channel's value, large, with its unit and state.
//
//   liveValue("balance.mass", { label: "Balance", signal })    an element that keeps itself current
//
// It shows a number only while that number is fresh. `data-state` holds the state from
// channels.js. The digits scale with the element's width, up to the CSS variable --size.

import { current } from "./channels.js";
import { h, setText } from "./dom.js";
import { toResolution, unitLabel, words } from "./format.js";
import { on } from "./live.js";
import { every } from "./timing.js";

const AGE_CHECK_MS = 250;
const LEAST_DIGITS = 6;
const STATES = {
  stable: { note: "● Stable" },
  unstable: { note: "◌ Moving" },
  overload: { word: "OVER", note: "Overload" },
  underload: { word: "UNDER", note: "Underload" },
  fault: { word: "FAULT", note: "Instrument fault" },
  stale: { word: "– – –", note: "Stale: no reading" },
  offline: { word: "– – –", note: "Offline" },
  waiting: { word: "– – –", note: "Press its print key" },
};

/** The same look for a figure that is not a channel's. The caller vouches that it is fresh. */
export function valueTile(label) {
  const parts = { value: h("span.value"), unit: h("span.unit"), note: h("div.state") };
  const element = h("div.live-value", h("div.name", label), h("div.figure", parts.value, parts.unit), parts.note);
  function show(state, texts) {
    for (const [name, part] of Object.entries(parts)) setText(part, texts[name]);
    element.style.setProperty("--digits", Math.max(texts.value.length, LEAST_DIGITS));
    if (element.dataset.state !== state) element.dataset.state = state;
  }
  return { element, show };
}

export function liveValue(id, { label = words(id), signal } = {}) {
  const { element, show: display } = valueTile(label);
  element.dataset.channel = id;

  function show() {
    const { state, reading, channel, error } = current(id);
    const { word, note } = STATES[state];
    display(state, {
      value: word ?? figure(reading, channel),
      unit: word || channel.kind === "contact" ? "" : unitLabel(reading.unit),
      note: state === "stable" && channel.kind !== "mass" ? "● Live" : note,
    });
    if (element.title !== (error ?? "")) element.title = error ?? "";
  }

  show();
  on("readings", (batch) => batch.some((reading) => reading.channel === id) && show(), signal);
  on("connection", show, signal);
  every(AGE_CHECK_MS, show, signal);
  return element;
}

function figure(reading, channel) {
  if (channel.kind === "contact") return reading.value ? "ON" : "OFF";
  return toResolution(reading.value, reading.resolution);
}

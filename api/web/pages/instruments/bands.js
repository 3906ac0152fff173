// Each oven or bath against its band: a chart of its log, and its excursions.

import { api } from "../../shell/api.js";
import { chartView } from "../../shell/chart.js";
import { fill, h } from "../../shell/dom.js";
import { dateTime, duration, words } from "../../shell/format.js";
import { on } from "../../shell/live.js";
import { every } from "../../shell/timing.js";
import { badge, select, showError, table } from "../../shell/ui.js";

const REFETCH_MS = 30_000;
const HOUR_MS = 3_600_000;
const KINDS = { high: "Too hot", low: "Too cold", silent: "No reading", unwatched: "Bench computer off" };
const WINDOWS = [
  [1, "Last hour"],
  [24, "Last 24 hours"],
  [168, "Last 7 days"],
  [720, "Last 30 days"],
];
const TICK_HOURS = { 1: 0.25, 24: 6, 168: 48, 720: 168 };

export async function bandsSection(bands, signal) {
  const cards = await Promise.all(bands.map((band) => card(band, signal)));
  return cards.length > 0 && h("section.grid.bands", { "aria-label": "Ovens and baths" }, cards);
}

async function card({ id, low, high }, signal) {
  const [state, excursions, chart] = [h("span.row"), h("div.excursions"), chartView({ signal })];
  const reload = () => load().catch(showError);
  const hours = select(WINDOWS, { value: 24, "aria-label": "Period", onchange: reload });
  let asked = 0;

  async function load() {
    const mine = ++asked;
    const band = await api.get(`/api/bands/${id}`, { query: { hours: hours.value }, signal });
    if (mine !== asked) return;
    fill(state, band.standing.length ? band.standing.map(({ kind }) => badge("fail", KINDS[kind])) : calm(band));
    const rows = band.excursions.map(excursionRow);
    fill(
      excursions,
      rows.length ? table(["Excursion", "From", "For", "Extreme"], rows) : h("p.muted", "No excursion in this period."),
    );
    chart.draw(chartOf(band, Number(hours.value))).catch(showError);
  }

  await load();
  on("alarms", reload, signal);
  // A lost connection is shown by the header, and needs no message here.
  every(REFETCH_MS, () => load().catch(() => {}), signal);
  const heading = h("div.row.spread", h("div.row", h("h2", `${words(id)}, ${low} to ${high} °C`), state), hours);
  return h("article.card.stack", { "aria-label": `Band ${id}` }, heading, chart.element, excursions);
}

function calm({ value, low, high }) {
  if (value === null) return badge("warn", KINDS.silent);
  return value < low || value > high ? badge("warn", "Outside, in its grace time") : badge("pass", "In band");
}

const excursionRow = ({ kind, started, ended, extreme }) => [
  KINDS[kind],
  dateTime(started),
  ended ? duration((Date.parse(ended) - Date.parse(started)) / 1000) : "Still going",
  extreme === null ? "" : `${extreme.toFixed(1)} °C`,
];

function chartOf(band, hours) {
  const [since, until] = [Date.parse(band.since), Date.parse(band.until)];
  const line = (key, style, name, colour) => ({ name, style, colour, points: points(band, key) });
  const limit = (value) => ({
    style: "guide",
    colour: 4,
    points: [
      [since, value],
      [until, value],
    ],
  });
  const latest = points(band, "mean").slice(-1);
  const margin = (band.high - band.low) / 4;
  const seen = band.log.flatMap(({ least, most }) => [least, most]);
  const [low, high] = [Math.min, Math.max].map((pick) => seen.reduce((a, b) => pick(a, b), pick(band.low, band.high)));
  return {
    title: `Temperature of ${band.id}`,
    x: { label: "", low: since, high: until + (until - since) / 50, ticks: ticks(since, until, hours) },
    y: { label: "°C", low: low - margin, high: high + margin },
    series: [
      line("mean", "line", "Mean", 0),
      line("least", "guide", "Least and most", null),
      line("most", "guide", "", null),
      { ...limit(band.low), name: "Band" },
      limit(band.high),
      { style: "points", points: latest },
    ],
  };
}

/** A null breaks the line, so that no temperature is drawn where none was read. */
function points({ log, log_s: periodS }, key) {
  return log.flatMap((interval, index) => {
    const [start, end] = [Date.parse(interval.started), Date.parse(interval.ended)];
    const gap = index > 0 && start - Date.parse(log[index - 1].ended) > 1000 * periodS;
    return [...(gap ? [[start, null]] : []), [start, interval[key]], [end, interval[key]]];
  });
}

function ticks(since, until, hours) {
  const stepMs = TICK_HOURS[hours] * HOUR_MS;
  const format = hours > 24 ? { day: "numeric", month: "short" } : { hour: "2-digit", minute: "2-digit" };
  const found = [];
  for (let at = new Date(since).setHours(0, 0, 0, 0); at <= until; at += stepMs) {
    if (at >= since) found.push([at, new Date(at).toLocaleString("en-GB", format)]);
  }
  return found;
}

// Draws a chart of methods/core/chart.py with Plotly, which is loaded on first use.
//
//   const chart = chartView({ signal });    put chart.element in the page, then
//   await chart.draw(run.charts[0]);        as often as you like: only the latest is drawn
//
// The title is not drawn: give it a heading. The CSS variable --height sets the height.

import { h } from "./dom.js";

const COLOURS = ["#0b5c8a", "#c2500a", "#1d7a3c", "#7b3fa0", "#a3174f", "#6b5b00"];
const GREY = "#66737e";
const MODES = { line: "lines", points: "markers", "line+points": "lines+markers", guide: "lines", mark: "markers" };
/** The results of like specimens fall close together, so their labels take turns. */
const MARK_LABELS = ["top left", "bottom right", "top right"];
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false };

let loading = null;

export function chartView({ signal } = {}) {
  const element = h("div.chart", { role: "img" });
  let wanted = null;
  let drawing = null;

  async function catchUp() {
    const Plotly = await loadPlotly();
    for (let drawn = null; drawn !== wanted && !signal?.aborted;) {
      drawn = wanted;
      await Plotly.react(element, drawn.series.map(trace), layout(drawn, element), CONFIG);
    }
  }

  function draw(chart) {
    wanted = { ...chart };
    element.setAttribute("aria-label", chart.title);
    return (drawing ??= catchUp().finally(() => (drawing = null)));
  }

  const resized = new ResizeObserver(() => wanted && element.clientWidth && draw(wanted));
  resized.observe(element);
  signal?.addEventListener("abort", () => resized.disconnect());
  return { element, draw };
}

function loadPlotly() {
  return (loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("The chart could not be loaded from the bench computer."));
    };
    document.head.append(h("script", { src: "/web/plotly.min.js", onload: () => resolve(window.Plotly), onerror }));
  }));
}

/** Plotly reads tags and entities in any text. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function trace({ name = "", style, points, colour = 0, labels = [] }) {
  const color = colour === null ? GREY : COLOURS[colour % COLOURS.length];
  const [guide, mark] = [style === "guide", style === "mark"];
  return {
    type: "scatter",
    name: plain(name),
    showlegend: name !== "",
    mode: MODES[style] + (labels.length ? "+text" : ""),
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    text: labels.map(plain),
    textposition: mark ? MARK_LABELS[(colour ?? 0) % MARK_LABELS.length] : "top center",
    textfont: { color },
    cliponaxis: !labels.length,
    hoverinfo: guide ? "skip" : "x+y",
    line: { color, width: guide ? 1.5 : 3, dash: guide ? "dash" : "solid" },
    marker: { color, size: mark ? 15 : 8, symbol: mark ? "diamond" : "circle", line: { color: "#fff", width: 1 } },
  };
}

function axis({ label, scale = "linear", low = null, high = null, ticks = [] }) {
  const place = (end) => (end !== null && scale === "log" ? Math.log10(end) : end);
  return {
    title: { text: plain(label), standoff: 8 },
    type: scale,
    ...((low ?? high) !== null && { range: [place(low), place(high)] }),
    ...(ticks.length && { tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, text]) => plain(text)) }),
    fixedrange: true,
    automargin: true,
    exponentformat: "none",
    gridcolor: "#dfe4e8",
    linecolor: GREY,
    showline: true,
    zeroline: false,
  };
}

function layout(chart, element) {
  return {
    width: element.clientWidth || undefined,
    height: element.clientHeight || undefined,
    xaxis: axis(chart.x),
    yaxis: axis(chart.y),
    margin: { l: 56, r: 20, t: 16, b: 48 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 15, color: "#14212b" },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    dragmode: false,
    hovermode: "closest",
  };
}

// The bar that stays in view: the current cell, its instrument's live value, and the big button.

import { api } from "../../shell/api.js";
import { instrumentOf } from "../../shell/channels.js";
import { fill, h, setText } from "../../shell/dom.js";
import { counted, words } from "../../shell/format.js";
import { liveValue } from "../../shell/live-value.js";
import { every } from "../../shell/timing.js";
import { button, select } from "../../shell/ui.js";
import { notesOn } from "./cell.js";
import { adviceOf } from "./results.js";
import { showCell } from "./trace.js";
import { valueAt } from "./values.js";
import { isMeasured } from "./walk.js";

/** The fittest balance changes with what is put on them. */
const REVIEW_MS = 200;

export function barView(sheet, edit, { rack, hammer, capture }) {
  const [place, label, note] = [h("div.place"), h("strong.label"), h("div.note")];
  const instrument = instrumentView(sheet, rack);
  const main = button("", () => void step().act(), ".primary.big.capture");
  const undo = button("Undo", () => edit.discard(sheet.cursor));
  const skip = button("Skip", () => sheet.advance());
  const history = button("History", () => showCell(sheet, { ...sheet.current, name: sheet.nameOf(sheet.current) }));
  // A touch on the bar leaves the focus, and so the typing, in the cell.
  const onmousedown = (event) => event.target.closest("button") && event.preventDefault();
  const element = h(
    "section.bar",
    { "aria-label": "Current cell", onmousedown },
    h("div.where", { "aria-live": "polite" }, place, label, note),
    instrument.element,
    h("div.small-actions", history, undo, skip),
    main,
  );

  /** What the big button does now. */
  function step() {
    const { current: stop, walk, drafts } = sheet;
    const goTo = (target, text) => ({ text, act: () => sheet.goTo(target?.path), idle: !target });
    if (sheet.capturing) return { text: "Waiting for a steady reading…", idle: true };
    if (!stop)
      return walk.inOven.length ? goTo(walk.inOven[0], "Weigh dry") : goTo(walk.firstDue(), "First empty cell");
    const onward = () => edit.commit(stop.path, { onward: true });
    if (drafts.has(stop.path)) return { text: "Save", key: "Enter", act: onward };
    if (hammer.times(stop))
      return hammer.isArmed(stop)
        ? { text: "Timing…", idle: true }
        : { text: "Time the layers", key: "F2", act: capture };
    if (!rack.chosen(stop.node)) return { text: "Next", key: "Enter", act: onward };
    return { text: isMeasured(sheet.doc, stop.path) ? "Replace" : "Capture", key: "F2", act: capture };
  }

  function show() {
    const { current: stop } = sheet;
    const { text, key = "", idle = false } = step();
    const timed = hammer.times(stop);
    const said = stop ? adviceOn(sheet, rack, stop, timed) : { text: ovenText(sheet.walk.inOven.length) };
    const typing = sheet.drafts.has(sheet.cursor) && !sheet.drafts.get(sheet.cursor).saving;
    setText(place, [sheet.doc.sample, stop && sheet.placeOf(stop)].filter(Boolean).join(" · "));
    setText(label, stop ? [stop.line.label, stop.node.unit_label].filter(Boolean).join(", ") : "No cell is chosen");
    setText(note, said.text);
    note.dataset.tone = said.tone || "";
    if (main.textContent !== text + key) fill(main, text, key && h("kbd", key));
    main.disabled = idle;
    main.hidden = !stop && idle && !sheet.capturing;
    undo.hidden = !typing;
    skip.hidden = !stop || typing || key !== "F2";
    history.hidden = !sheet.doc.cells[sheet.cursor];
    instrument.show(timed ? null : stop);
  }

  sheet.watch("cells", show);
  every(REVIEW_MS, show, sheet.signal);
  return element;
}

const ovenText = (count) =>
  count
    ? `${counted(count, "weighing")} after the oven to come. Scan a tin, or touch a cell.`
    : "Touch a cell to fill or correct it.";

function adviceOn(sheet, rack, stop, timed) {
  const { node, path, block, line } = stop;
  const advice = block.shape === "columns" && line === block.lines.find((each) => !each.rare) && adviceOf(sheet.doc);
  const channel = rack.chosen(node);
  const [note] = notesOn(sheet, stop);
  if (note) return note;
  if (timed) return { text: "The hammer fills this, or type it." };
  if (channel && rack.tooCoarse(channel, node))
    return { tone: "warn", text: `Too coarse: the method asks for ${node.resolution} ${node.unit_label}.` };
  if (valueAt(sheet.doc.worksheet, path) !== null) return { text: node.hint };
  if (advice || node.hint) return { tone: advice && "info", text: advice || node.hint };
  if (node.register_kind) return { text: "Scan or type its number." };
  if (channel) return { text: node.resolution ? `To ${node.resolution} ${node.unit_label}` : "" };
  return { text: ["choice", "boolean"].includes(node.kind) ? "Choose one." : "Type it." };
}

function instrumentView(sheet, rack) {
  const element = h("div.instrument");
  let drawn = null;
  let watching = null;
  sheet.signal.addEventListener("abort", () => watching?.abort());

  function draw(node, channel) {
    const id = instrumentOf(channel);
    const isSole = (each) =>
      rack.fitFor(node).every((other) => other === each || instrumentOf(other) !== instrumentOf(each));
    const name = (each) => words(isSole(each) ? instrumentOf(each) : each);
    const onchange = () => {
      rack.pick(node, picker.value);
      sheet.goTo(sheet.cursor);
    };
    const options = [["", "Automatic"], ...rack.fitFor(node).map((each) => [each, name(each)])];
    const picker = select(options, { "aria-label": "Instrument", value: rack.picked(node) ?? "", onchange });
    const command = (what) =>
      rack.obeys(id, what) && button(words(what), () => api.post(`/api/instruments/${id}/${what}`));
    return [
      liveValue(channel, { label: name(channel), signal: watching.signal }),
      h("div.commands", options.length > 2 && picker, command("tare"), command("zero")),
    ];
  }

  function show(stop) {
    const channel = stop && rack.chosen(stop.node);
    const wanted = channel && `${channel} ${stop.node.name} ${stop.node.resolution}`;
    if (wanted === drawn) return;
    drawn = wanted;
    watching?.abort();
    watching = new AbortController();
    fill(element, channel ? draw(stop.node, channel) : null);
  }

  return { element, show };
}

// Draws the worksheet's blocks. They are built again only when the layout itself changes.

import { fill, h, setText } from "../../shell/dom.js";
import { button, notice } from "../../shell/ui.js";
import { cellView, notesOn, sourceMark, SOURCES } from "./cell.js";
import { showResult } from "./trace.js";
import { isNumeric, isProse, join, valueAt } from "./values.js";

const LONG_CHOICE = 14;

export function formView(sheet, press) {
  const body = h("div.blocks");
  const legend = h(
    "p.legend",
    Object.entries(SOURCES).map(([source, { name }]) => h("span", sourceMark(source), name)),
  );
  const element = h("section.card.sheet", { "aria-label": "Worksheet" }, body, legend);
  const cells = new Map();
  const notes = new Map();
  let refreshers = [];
  let built = "";

  function cell(record, line) {
    const path = join(record.path, line.at);
    if (line.computed || line.node.source === "press") {
      const { element, show } = line.computed ? figureCell(sheet, path, line.node) : press.cell(path, line.node);
      refreshers.push(show);
      return element;
    }
    if (!cells.has(path)) cells.set(path, cellView(sheet, { path, node: line.node }));
    return cells.get(path).element;
  }

  function block(each) {
    const fold =
      each.spare.length > 0 && (sheet.editable || each.lines.every((line) => line.computed)) && foldButton(sheet, each);
    if (each.closed) return fold;
    const add = addButton(sheet, each.grows, each.shape === "rows" ? "+ Add a row" : "+ Add a column", each.title);
    notes.set(each.key, h("div.notes", { role: "alert" }));
    return h(
      `section.block.${each.shape}`,
      { dataset: { block: each.key } },
      each.title && h("h2", each.title, each.hint && h("small", each.hint)),
      SHAPES[each.shape](each, cell, sheet),
      notes.get(each.key),
      (add || fold) && h("div.tools.no-print", add, fold),
    );
  }

  function build() {
    const focused = document.activeElement;
    const selection = [focused.selectionStart, focused.selectionEnd];
    refreshers = [];
    notes.clear();
    element.ariaBusy = "true";
    fill(body, gathered(sheet.blocks.map(block)));
    if (element.contains(focused)) {
      focused.focus({ preventScroll: true });
      focused.setSelectionRange?.(...selection);
    }
    element.ariaBusy = null;
  }

  sheet.watch("run", () => {
    const wanted = JSON.stringify([sheet.editable, sheet.blocks]);
    if (wanted !== built) build();
    built = wanted;
    refreshers.forEach((show) => show());
  });
  sheet.watch("cells", () => {
    for (const stop of sheet.stops) cells.get(stop.path).show(stop);
    for (const [key, place] of notes) showNotes(sheet, key, place);
  });
  sheet.addEventListener("moved", () => focus(cells.get(sheet.cursor)), { signal: sheet.signal });
  return element;
}

/** The buttons of neighbouring folded blocks share a line. */
function gathered(elements) {
  const lines = [];
  for (const element of elements.filter(Boolean)) {
    if (!element.matches("button")) lines.push(element);
    else if (lines.at(-1)?.matches(".folded")) lines.at(-1).append(element);
    else lines.push(h("div.folded", element));
  }
  return lines;
}

/** A tablet's keypad stays down until the cell is touched, as most cells are captured. */
function focus(cell) {
  if (!cell) return document.activeElement.closest(".cell") && document.activeElement.blur();
  const from = document.activeElement;
  const keypadUp = from.closest(".cell") && from.inputMode !== "none";
  cell.control.inputMode = keypadUp ? (cell.control.dataset.keypad ?? "") : "none";
  cell.control.focus({ preventScroll: true });
  cell.control.select?.();
  cell.element.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function showNotes(sheet, key, place) {
  const stops = sheet.stops.filter((stop) => stop.block.key === key);
  const texts = stops.flatMap((stop) =>
    notesOn(sheet, stop)
      .filter((note) => note.wrong)
      .map((note) => `${sheet.nameOf(stop)}: ${note.text}`),
  );
  if (place.textContent !== texts.join(""))
    fill(
      place,
      texts.map((text) => notice("fail", text)),
    );
}

function figureCell(sheet, path, node) {
  const onclick = () => showResult(sheet, path, node);
  const element = h("button.figure", {
    type: "button",
    tabindex: -1,
    class: !isNumeric(node) && "words",
    dataset: { figure: path },
    onclick,
  });
  function show() {
    const text = valueAt(sheet.doc.reported, path);
    setText(element, text ?? "");
    element.disabled = text === null;
  }
  return { element, show };
}

function foldButton(sheet, { key, spare, open }) {
  const toggle = () => {
    if (!sheet.view.unfolded.delete(key)) sheet.view.unfolded.add(key);
    sheet.arrange();
  };
  const label = open ? "▴ Hide what is unused" : `▾ ${spare.join(", ")}`;
  return button(h("span", label), toggle, ".quiet.fold.no-print", { "aria-expanded": open, title: spare.join(", ") });
}

function addButton(sheet, grows, label, table) {
  const add = () => {
    const known = new Set(sheet.stops.map((stop) => stop.path));
    sheet.view.rows.set(grows.path, grows.count + 1);
    sheet.arrange();
    sheet.goTo(sheet.stops.find((stop) => !known.has(stop.path))?.path);
  };
  return (
    sheet.editable &&
    grows &&
    button(label, add, ".quiet.no-print", { "aria-label": `Add to ${table}`, dataset: { add: grows.path } })
  );
}

const caption = ({ label, node }) => [label, node.unit_label && h("span.unit", `, ${node.unit_label}`)];
const isWide = ({ node }) => isProse(node) || node.choices.some((word) => word.length > LONG_CHOICE);
const kindOf = (line) =>
  [line.computed && "computed", line.section && "inner", isWide(line) && "wide", line.prose && "prose"]
    .filter(Boolean)
    .join(" ");
const grid = (head, rows) => h("div.scroll", h("table", h("thead", h("tr", head)), h("tbody", rows)));

const SHAPES = {
  fields: ({ records: [record], lines }, cell) =>
    h(
      "div.entries",
      lines.map((line) =>
        h(
          "label",
          { class: kindOf(line), title: line.node.hint },
          h("span.caption", caption(line)),
          cell(record, line),
        ),
      ),
    ),

  columns: ({ records, lines }, cell, sheet) =>
    grid(
      [h("td"), records.map((record) => h("th", { scope: "col" }, record.heading))],
      lines.map((line) =>
        line.heading
          ? h(
              "tr.heading",
              h(
                "th",
                { colspan: records.length + 1 },
                h("div", line.label, addButton(sheet, line.grows, "+ Add", line.label)),
              ),
            )
          : h(
              "tr",
              { class: kindOf(line) },
              h("th", { scope: "row", title: line.node.hint }, caption(line)),
              records.map((record) => h("td", cell(record, line))),
            ),
      ),
    ),

  rows: ({ records, lines }, cell) =>
    grid(
      [
        records[0]?.heading && h("td.index"),
        lines.map((line) => h("th", { scope: "col", class: kindOf(line) }, caption(line))),
      ],
      records.map((record) =>
        h(
          "tr",
          record.heading && h("th.index", { scope: "row" }, record.heading),
          lines.map((line) => h("td", { class: kindOf(line) }, cell(record, line))),
        ),
      ),
    ),
};

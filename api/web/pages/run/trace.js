// What stands behind a number: a result's cells, and a cell's entries, frames and calibrations.

import { api } from "../../shell/api.js";
import { dialog } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { counted, dateTime, toResolution, unitLabel } from "../../shell/format.js";
import { runAddress } from "../../shell/router.js";
import { badge, button, notice, table } from "../../shell/ui.js";
import { sourceMark, SOURCES } from "./cell.js";
import { inPlainWords, isWithin, join, parentOf, textOf, valueAt, withUnit } from "./values.js";

const WIDTH = "860px";
const READINGS_A_PAGE = 200;
const JUDGES = { device: "by the instrument", software: "by soilbench" };

export async function showCell(sheet, { path, node, name }) {
  await dialog({ title: name, body: await history(sheet, path, node), width: WIDTH });
}

/** A row's result rests on that row and on the cells that all rows share; any other, on all. */
export async function showResult(sheet, path, node) {
  const { doc } = sheet;
  const all = filledCells(sheet);
  const row = path.split(".").slice(0, 2).join(".");
  const parent = /\.\d+$/.test(row) ? row : parentOf(path);
  const own = all.filter((cell) => isWithin(cell.path, parent));
  const others = all.filter((cell) => !own.includes(cell));
  const exact = valueAt(doc.results, path);
  const list = (title, cells) =>
    cells.length > 0 && [
      h("h3", title),
      h(
        "div",
        cells.map((cell) => cellLine(sheet, cell)),
      ),
    ];
  await dialog({
    title: `${node.label}: ${withUnit(valueAt(doc.reported, path), node)}`,
    width: WIDTH,
    body: [
      h(
        "p",
        { tabindex: -1, autofocus: true },
        typeof exact === "number" && `Unrounded: ${exact}. `,
        `Computed by ${doc.software} under ${doc.standard_title}.`,
      ),
      list(parent ? "The cells of its row" : "The cells behind it", own),
      list(own.length ? "The other cells of the worksheet" : "The cells behind it", others),
    ],
  });
}

function filledCells(sheet) {
  const recorded = sheet.blocks.flatMap((block) =>
    block.lines
      .filter((line) => line.node.source === "press")
      .flatMap((line) =>
        block.records.map((record) => ({
          path: join(record.path, line.at),
          node: line.node,
          name: `${block.title} ${record.heading}: ${line.label}`,
        })),
      ),
  );
  const entered = sheet.stops.map((stop) => ({ ...stop, name: sheet.nameOf(stop) }));
  return [...recorded, ...entered].filter(
    ({ path }) => sheet.doc.cells[path] && valueAt(sheet.doc.worksheet, path) !== null,
  );
}

function cellLine(sheet, { path, node, name }) {
  const entry = sheet.doc.cells[path];
  const inside = h("div.stack");
  const value = describe(valueAt(sheet.doc.worksheet, path), node, entry);
  const ontoggle = async ({ target }) => target.open && fill(inside, await history(sheet, path, node));
  return h(
    "details.behind",
    { ontoggle, dataset: { behind: path } },
    h("summary", name, h("strong", sourceMark(entry.source), value)),
    inside,
  );
}

const describe = (value, node, entry) =>
  Array.isArray(value) ? counted(value.length, "row") : withUnit(textOf(value, node, entry), node) || "Emptied";

async function history(sheet, path, node) {
  const entries = await api.get(`${sheet.url}/trace`, { query: { path } });
  if (!entries.length) return h("p.muted", "Nothing has been entered in this cell.");
  return entries.reverse().map((entry) => entryView(sheet, entry, node));
}

function entryView(sheet, entry, node) {
  const { origin, path } = entry;
  const shown = sheet.doc.cells[path]?.id ?? 0;
  const standing =
    entry.id === shown ? badge("pass", "In use") : badge("draft", entry.id < shown ? "Replaced" : "Later");
  return h(
    "article.entry.stack",
    h("div.row.spread", h("h3", describe(entry.value, node, entry)), standing),
    h("p", sourceMark(entry.source), SOURCES[entry.source].name, ` · ${entry.user} · ${dateTime(entry.time)}`),
    entry.reason && h("p", h("strong", "Reason: "), entry.reason),
    origin.item && h("p", `Register: ${origin.item.replace(":", " ")}`),
    origin.run && h("p", h("a", { href: runAddress(origin.run) }, `Run ${origin.run}`)),
    origin.flags.map((flag) => notice(flag.status, inPlainWords(flag.message, sheet.doc.form, path))),
    origin.equipment.map((used) => equipmentLine(used, entry.calibrations)),
    entry.readings.length > 0 && readingsView(sheet, entry),
  );
}

function equipmentLine({ name, identity, calibration }, applied) {
  const used = applied.filter((each) => each.subject === name);
  const texts = (used.length ? used : [calibration].filter(Boolean)).map(calibrationText);
  return h("p", h("strong", name), identity && ` (${identity})`, ". ", texts.join(" ") || "No calibration on record.");
}

function calibrationText({ version, certificate, date, due, factor, offset, table: pairs, polynomial, user }) {
  const parts = [
    `Calibration ${version}`,
    certificate && `certificate ${certificate}`,
    date && `dated ${date}`,
    due && `due ${due}`,
    factor !== null && `factor ${factor}, offset ${offset}`,
    pairs && `a table of ${pairs.length} points`,
    polynomial && `polynomial ${polynomial.join(", ")}`,
    `entered by ${user}`,
  ];
  return `${parts.filter(Boolean).join(", ")}.`;
}

function readingsView(sheet, entry) {
  const view = table(["No.", "Time", "Channel", "Value", "State", "Raw frame"], []);
  const more = button("Later readings", async () => {
    const query = { path: entry.path, after: last };
    add((await api.get(`${sheet.url}/trace`, { query })).find((each) => each.id === entry.id).readings);
  });
  let last = 0;
  function add(readings) {
    view.querySelector("tbody").append(
      ...readings.map((reading) =>
        h(
          "tr",
          readingCells(reading).map((text) => h("td", text)),
        ),
      ),
    );
    last = readings.at(-1)?.seq;
    more.hidden = readings.length < READINGS_A_PAGE;
  }
  add(entry.readings);
  return [h("div.frames", view), more];
}

const readingCells = ({ seq, time, channel, value, unit, resolution, state, judge, raw }) => [
  String(seq),
  new Date(time).toLocaleTimeString("en-GB", { timeStyle: "medium" }),
  channel,
  value === null ? "" : `${toResolution(value, resolution)} ${unitLabel(unit)}`,
  `${state} ${JUDGES[judge] ?? ""}`,
  h("code", frameText(raw)),
];

/** A text frame as it reads, and a binary one in hexadecimal. */
function frameText(hex) {
  const pairs = hex.match(/../g) ?? [];
  const text = String.fromCharCode(...pairs.map((pair) => parseInt(pair, 16)));
  return /^[ -~\r\n]+$/.test(text) ? text.replaceAll("\r", "\\r").replaceAll("\n", "\\n") : pairs.join(" ");
}

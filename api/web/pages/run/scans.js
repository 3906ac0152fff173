// The scanner. A tin from the oven finds its cell; any other number fills the current row's.

import { api } from "../../shell/api.js";
import { lookUp, openScanned } from "../../shell/scanning.js";
import { isNumeric } from "./values.js";

/** Between a scanner's keys. No hand is this fast for a whole entry. */
const MOST_GAP_MS = 40;

/** Listens for the shell's `scan`. Gives a test of whether a register holds a number. */
export async function watchScans(sheet, edit) {
  const kinds = [...new Set(registerKinds(sheet.doc.form))];
  const lists = await Promise.all(kinds.map((kind) => api.get(`/api/registers/${kind}`, { signal: sheet.signal })));
  const kindsOf = (number) => kinds.filter((_, index) => lists[index].some((item) => item.number === number));

  function cellFor(number) {
    const { current } = sheet;
    if (!current) return null;
    const known = kindsOf(number);
    const cells = [...(current.node.register_kind ? [current] : []), ...sheet.walk.numberCells(current)];
    return cells.find(({ node }) => !known.length || known.includes(node.register_kind));
  }

  /** A sample's label or another run's tin is opened. If the service cannot say, the scan is kept. */
  async function enter({ path, node }, number) {
    const { sample, waiting } = await lookUp(number).catch(() => ({ waiting: [] }));
    const fits = kindsOf(number).includes(node.register_kind);
    if ((sample && !fits) || (waiting.length && (node.register_kind === "tin" || !fits))) return openScanned(number);
    edit.type(path, number);
    sheet.goTo(path);
    await edit.commit(path, { onward: true });
  }

  document.addEventListener(
    "scan",
    (event) => {
      if (!sheet.editable) return;
      const cell = cellFor(event.detail);
      // A mould may have the same number as a tin.
      const isOther =
        cell && cell.node.register_kind !== "tin" && kindsOf(event.detail).includes(cell.node.register_kind);
      const waiting = !isOther && sheet.walk.waitingFor(event.detail);
      if (waiting || cell) event.preventDefault();
      if (waiting) sheet.goTo(waiting.path);
      else if (cell) enter(cell, event.detail);
    },
    { signal: sheet.signal },
  );

  return { isKnown: (number) => kindsOf(number).length > 0 || Boolean(sheet.walk.waitingFor(number)) };
}

const registerKinds = (nodes) => nodes.flatMap((node) => node.register_kind ?? registerKinds(node.fields));

/**
 * The shell ignores a scan made inside a field, and the cursor's cell has the focus. This takes
 * each key there, and on a scan's Enter gives the action that hands it to the shell after all.
 */
export function scanWatcher(sheet, edit, { isKnown }) {
  let burst = null;
  let lastMs = -Infinity;

  const looksScanned = (text, node) =>
    text.length > 0 && (isKnown(text) || Boolean(node.register_kind) || (isNumeric(node) && isNoValue(text, node)));

  return ({ path, node }, { key, timeStamp, repeat }) => {
    if (key.length > 1 && key !== "Enter") return null;
    const quick = timeStamp - lastMs <= MOST_GAP_MS && !repeat && burst?.path === path;
    if (!quick) burst = { path, text: "", before: sheet.drafts.get(path)?.text };
    lastMs = timeStamp;
    if (key !== "Enter") return void (burst.text += key);
    const { text, before } = burst;
    burst = null;
    if (!(before ? isKnown(text) && !node.register_kind : looksScanned(text, node))) return null;
    return () => {
      if (before) edit.type(path, before, false);
      else edit.discard(path);
      for (const each of [...text, "Enter"])
        document.body.dispatchEvent(new KeyboardEvent("keydown", { key: each, bubbles: true }));
    };
  };
}

const isNoValue = (text, node) => !/^[-+.,\d ]/.test(text) && !node.choices.includes(text.toUpperCase());

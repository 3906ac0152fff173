// One cell of the worksheet. Its element lasts as long as the page, so typed text does too.

import { h, setText } from "../../shell/dom.js";
import { select } from "../../shell/ui.js";
import { inPlainWords, isNumeric, isProse, savedText, valueAt, withUnit } from "./values.js";

export const SOURCES = {
  captured: { mark: "●", name: "Captured" },
  typed: { mark: "✎", name: "Typed" },
  register: { mark: "▤", name: "From a register" },
  link: { mark: "↗", name: "From another run" },
  preset: { mark: "§", name: "Set by the standard" },
};
const FLAGS = { resolution: "Too coarse", calibration: "Calibration due", "check-weight": "Check weight" };
const STATES = { saving: "Saving…", waiting: "Waiting…", unsaved: "Not saved" };

export const sourceMark = (source) =>
  h("span.mark", { dataset: { source }, "aria-hidden": true }, SOURCES[source].mark);

export function cellView(sheet, { path, node }) {
  const control = controlFor(node);
  const [mark, tag] = [h("span.mark", { "aria-hidden": true }), h("span.tag")];
  const element = h("div.cell", { dataset: { path } }, mark, control, tag);
  control.name = path;
  let drawn;

  function show(stop) {
    const look = lookOf(sheet, stop);
    if (control.value !== look.text) {
      control.value = look.text;
      if (control === document.activeElement) control.select?.();
    }
    const wanted = JSON.stringify(look);
    if (wanted !== drawn) draw(look);
    drawn = wanted;
  }

  function draw({ text, name, source, state, notes, editable, current, inOven }) {
    if (control.tagName === "SELECT") control.disabled = !editable;
    else Object.assign(control, { readOnly: !editable || state === "saving", placeholder: inOven ? "in oven" : "" });
    control.ariaLabel = name;
    control.ariaInvalid = notes.some((note) => note.wrong) ? "true" : null;
    element.title = [SOURCES[source]?.name, ...notes.map((note) => note.text)].filter(Boolean).join(". ");
    element.classList.toggle("current", current);
    // The column widens for a long number, as one that is cut short would be misread.
    if (isNumeric(node)) element.style.setProperty("--digits", text.length);
    Object.assign(element.dataset, { state, source, tone: notes[0]?.tone ?? "" });
    mark.dataset.source = source;
    setText(mark, SOURCES[source]?.mark ?? "");
    setText(tag, STATES[state] ?? notes[0]?.tag ?? "");
  }

  return { element, control, show };
}

function lookOf(sheet, stop) {
  const { doc, editable } = sheet;
  const { path, node } = stop;
  const draft = editable ? sheet.drafts.get(path) : null;
  const source = !draft && valueAt(doc.worksheet, path) !== null ? doc.cells[path].source : "";
  return {
    text: draft?.text ?? savedText(doc, path, node),
    name: sheet.nameOf(stop),
    state: stateOf(sheet, path, draft, source),
    notes: notesOn(sheet, stop),
    current: sheet.cursor === path,
    inOven: editable && sheet.walk.inOven.includes(stop),
    source,
    editable,
  };
}

function controlFor(node) {
  const choices = node.kind === "boolean" ? ["yes", "no"] : node.choices;
  if (node.kind === "boolean" || node.kind === "choice") return select(["", ...choices].map((word) => [word, word]));
  const numeric = isNumeric(node);
  const keypad = numeric && !choices.length ? "decimal" : "text";
  const attributes = { autocomplete: "off", inputmode: keypad, enterkeyhint: "next", dataset: { keypad } };
  if (isProse(node)) return h("textarea", { ...attributes, rows: 1 });
  return h("input", { ...attributes, autocapitalize: "off", spellcheck: "false", class: numeric && "number" });
}

function stateOf(sheet, path, draft, source) {
  if (sheet.capturing === path) return "waiting";
  if (draft?.saving) return "saving";
  if (draft) return draft.fresh && sheet.cursor === path ? "typing" : "unsaved";
  return source ? "saved" : "empty";
}

/** What is to be said about a cell, worst first. `wrong` ones stand in the way of a result. */
export function notesOn({ doc, drafts, editable }, { path, node }) {
  const [draft, entry] = [editable && drafts.get(path), doc.cells[path]];
  const plain = (message) => inPlainWords(message, doc.form, path);
  const held = withUnit(savedText(doc, path, node), node);
  const overtaken = draft && !draft.saving && held && entry.id !== draft.seen;
  const problems = doc.problems.filter((problem) => problem.path === path);
  return [
    draft?.error && { tone: "fail", wrong: true, text: draft.error },
    overtaken && { tone: "fail", wrong: true, text: `${entry.user} has entered ${held} here meanwhile.` },
    ...problems.map(({ message }) => ({ tone: "fail", wrong: true, tag: "Impossible", text: plain(message) })),
    ...(held ? (entry?.origin.flags ?? []) : []).map((flag) => ({
      tone: flag.status,
      tag: FLAGS[flag.id.split(".")[0]] ?? "See checks",
      text: plain(flag.message),
    })),
  ].filter(Boolean);
}

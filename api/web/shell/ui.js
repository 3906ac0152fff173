// Small parts that every page uses. Their classes are in base.css and components.css.
//
//   badge("pass")  badge("warn", "2 warnings")    also fail, pending, draft, submitted, approved,
//                                                 cancelled, online, offline, info, simulated
//   notice("fail", "Text")                        a coloured paragraph, in the same tones
//   field("Depth, m", h("input"), "A hint")       a labelled control
//   select([["gha-s2", "GHA S2"]], { value })     options as [value, label]
//   table(["Tin", "Mass"], [["7", "20.1"]])       a cell is text, an element, or a whole h("td")
//   button("Save", save, ".primary")              runs one at a time; a failure becomes a toast
//   toast("Saved", "pass")   showError(error)

import { h } from "./dom.js";
import { counted, words } from "./format.js";

const TOAST_MS = 4000;
const ERROR_TOAST_MS = 12000;
const MOST_TOASTS = 3;

export const badge = (tone, text = words(tone)) => h("span.badge", { class: tone }, text);

/** A badge for each kind of check that a run's summary has not passed. */
export const tally = ({ failed, warned, pending }) => [
  failed > 0 && badge("fail", `${failed} failed`),
  warned > 0 && badge("warn", counted(warned, "warning")),
  pending > 0 && badge("pending", `${pending} pending`),
];

export const notice = (tone, ...content) => h("p.notice", { class: tone }, content);

export const field = (label, control, hint) => h("label.field", h("span", label), control, hint && h("small", hint));

export const select = (options, attributes = {}) =>
  h(
    "select",
    attributes,
    options.map(([value, label]) => h("option", { value }, label)),
  );

export function table(headings, rows) {
  const cell = (tag) => (content) => (content instanceof HTMLTableCellElement ? content : h(tag, [content]));
  const body = rows.map((row) => (Array.isArray(row) ? h("tr", row.map(cell("td"))) : row));
  return h("div.scroll", h("table", h("thead", h("tr", headings.map(cell("th")))), h("tbody", body)));
}

export function button(label, action, classes = "", attributes = {}) {
  const element = h(`button${classes}`, { type: "button", ...attributes, onclick }, label);
  function onclick(event) {
    // After a touch or a click, Space should capture, not press this button again.
    if (event.detail) element.blur();
    return whileBusy(element, () => action(event));
  }
  return element;
}

export async function whileBusy(element, action) {
  if (element.ariaBusy) return;
  element.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    showError(error);
  } finally {
    element.ariaBusy = null;
  }
}

export function toast(message, tone = "info") {
  const toasts = document.getElementById("toasts");
  const element = h("div.toast", { class: tone, onclick: () => element.remove() }, message);
  [...toasts.children].find((shown) => shown.textContent === message)?.remove();
  toasts.append(element);
  if (toasts.children.length > MOST_TOASTS) toasts.firstChild.remove();
  setTimeout(() => element.remove(), tone === "fail" ? ERROR_TOAST_MS : TOAST_MS);
}

/** A call cut short by leaving its page is no error. A fault of our own also goes to the console. */
export function showError(error) {
  if (error.name === "AbortError") return;
  if (error.name !== "ApiError") console.error(error);
  toast(error.message, "fail");
}

// The form for a new version of a calibration. It opens with the arithmetic now in force.

import { api } from "../../shell/api.js";
import { dialog } from "../../shell/dialog.js";
import { h } from "../../shell/dom.js";
import { unitLabel } from "../../shell/format.js";
import { field, select } from "../../shell/ui.js";

const FORMS = [
  ["none", "No correction"],
  ["factor", "Factor"],
  ["table", "Table"],
  ["polynomial", "Polynomial"],
];
const RING_FORMS = ["factor", "table"];
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** Resolves with the stored version, or null. */
export function askCalibration({ subject, ring, indicates, units, versions: [last = {}] }) {
  const forms = FORMS.filter(([name]) => !ring || RING_FORMS.includes(name));
  const form = select(forms, { value: forms.find(([name]) => last[name])?.[0] ?? forms[0][0], onchange: showForm });
  const unit = select(
    units.map((each) => [each, unitLabel(each) || "As indicated"]),
    { value: units.includes(last.unit) ? last.unit : units[0] },
  );
  const factor = h("input", { inputmode: "decimal", value: last.factor });
  const offset = h("input", { value: last.offset || "0" });
  const pairs = h("textarea", { rows: 6, value: last.table?.map((pair) => pair.join("  ")).join("\n") });
  const polynomial = h("input", { value: last.polynomial?.join("  ") });
  const [certificate, date, due] = [
    h("input", { maxlength: 200 }),
    h("input", { type: "date" }),
    h("input", { type: "date" }),
  ];
  const shown = `the indication${indicates ? ` in ${unitLabel(indicates)}` : ""}`;
  const parts = {
    factor: h(
      "div.grid.fields",
      field("Factor", factor, `Multiplies ${shown}`),
      !ring && field("Offset", offset, "Is then added"),
    ),
    table: field(
      "Points",
      pairs,
      `One to a line: ${shown}, a space, and the true value. Outside the table there is no reading.`,
    ),
    polynomial: field("Coefficients", polynomial, `From the constant upward, with spaces between. x is ${shown}.`),
  };
  const arithmetic = {
    none: () => ({}),
    factor: () => ({ factor: numbers(factor.value, 1)[0], offset: numbers(offset.value || "0", 1)[0] }),
    table: () => ({
      table: pairs.value
        .trim()
        .split(/\s*\n\s*/)
        .map((line) => numbers(line, 2)),
    }),
    polynomial: () => ({ polynomial: numbers(polynomial.value) }),
  };

  function showForm() {
    for (const [name, part] of Object.entries(parts)) part.hidden = name !== form.value;
    unit.disabled = form.value === "none";
  }

  function submit() {
    const paper = { certificate: certificate.value.trim(), date: date.value || null, due: due.value || null };
    return api.post("/api/calibrations", {
      subject,
      unit: (!unit.disabled && unit.value) || null,
      ...arithmetic[form.value](),
      ...paper,
    });
  }

  showForm();
  const body = [
    h("p.muted", "It applies to every reading from now on. Earlier readings keep the version that they used."),
    h("div.grid.fields", field("Correction", form), field("True values in", unit)),
    Object.values(parts),
    h("div.grid.fields", field("Certificate", certificate), field("Date", date), field("Due", due)),
  ];
  return dialog({ title: `New calibration of ${subject}`, width: "680px", body, action: "Put in force", submit });
}

/** A comma is refused, as it may part two numbers, or thousands, or decimals. */
function numbers(text, count) {
  const parts = text.trim().split(/\s+/);
  if (!parts.every((part) => NUMBER.test(part) && Number.isFinite(Number(part))) || (count && parts.length !== count)) {
    const wanted = { 1: "one number", 2: "two numbers" }[count] ?? "a list of numbers";
    throw new Error(`“${text.trim()}” is not ${wanted}. Use a decimal point, and no commas.`);
  }
  return parts.map(Number);
}

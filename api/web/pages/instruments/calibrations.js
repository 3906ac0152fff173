// The calibration in force for each channel and ring, its earlier versions, and the way to add one.

import { api } from "../../shell/api.js";
import { listChannels } from "../../shell/channels.js";
import { dialog } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { unitLabel } from "../../shell/format.js";
import { roleButton } from "../../shell/roles.js";
import { badge, button, notice, table, toast } from "../../shell/ui.js";
import { askCalibration } from "./calibration-form.js";

const STATUSES = {
  "in force": ["pass", "In force"],
  "due soon": ["warn", "Due soon"],
  overdue: ["fail", "Overdue"],
  misfit: ["fail", "Does not fit"],
  none: ["draft", "None on record"],
};

export async function calibrationsSection(signal) {
  const section = h("section.card", { "aria-label": "Calibrations" });

  async function load() {
    const subjects = await api.get("/api/calibrations", { signal });
    fill(section, h("h2", "Calibrations"), subjects.map(row)).hidden = !subjects.length;
  }

  async function add(subject) {
    const stored = await askCalibration(subject);
    if (!stored) return;
    toast(`Version ${stored.version} of ${stored.subject} is now in force.`, "pass");
    await Promise.all([load(), listChannels()]);
  }

  function row(subject) {
    const [latest] = subject.versions;
    const paper = latest && [
      `Version ${latest.version}`,
      arithmetic(latest),
      latest.certificate,
      latest.due ? `due ${latest.due}` : "no due date",
    ];
    return h(
      "div.row.line",
      { dataset: { subject: subject.subject } },
      h(
        "div.grow",
        h("div.row", h("h3", subject.subject), badge(...STATUSES[subject.status])),
        paper && h("p.muted.small", paper.filter(Boolean).join(" · ")),
        subject.problem && notice("fail", subject.problem),
      ),
      latest && button("Versions", () => showVersions(subject), ".quiet"),
      roleButton("reviewer", "Add version", () => add(subject)),
    );
  }

  await load();
  return section;
}

function showVersions({ subject, versions }) {
  const rows = versions.map((each) => [
    String(each.version),
    arithmetic(each, true),
    each.certificate,
    each.date ?? "",
    each.due ?? "",
    each.user,
  ]);
  dialog({
    title: `Calibrations of ${subject}`,
    width: "960px",
    body: table(["Version", "True value", "Certificate", "Date", "Due", "Added by"], rows),
  });
}

function arithmetic({ factor, offset, table: pairs, polynomial, unit }, whole = false) {
  const inUnit = unit ? `, in ${unitLabel(unit)}` : "";
  if (pairs)
    return (whole ? pairs.map((pair) => pair.join(" → ")).join("; ") : `table of ${pairs.length} points`) + inUnit;
  if (polynomial) return polynomial.map(term).join(" + ").replaceAll("+ -", "− ") + inUnit;
  if (factor) return `× ${factor}${offset ? ` ${offset < 0 ? "−" : "+"} ${Math.abs(offset)}` : ""}${inUnit}`;
  return "as indicated";
}

const term = (coefficient, power) => `${coefficient}${["", " x", " x²", " x³", " x⁴", " x⁵"][power]}`;

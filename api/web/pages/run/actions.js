// What may be done with a run in its present status, from submitting to amending.

import { address } from "../../shell/api.js";
import { askReason, dialog } from "../../shell/dialog.js";
import { h } from "../../shell/dom.js";
import { button, field, notice, toast } from "../../shell/ui.js";
import { checkView } from "./results.js";
import { counted } from "./values.js";

const FORMATS = { pdf: "PDF report", xlsx: "Excel", csv: "CSV", ags: "AGS4", json: "JSON" };

export function actions(sheet, edit) {
  const { status, revision } = sheet.doc;
  const withReason = (label, action, title, message, classes) =>
    button(
      label,
      async () => {
        const reason = await askReason(title, { message, action: label });
        if (reason) await sheet.post(action, { reason });
      },
      classes,
    );
  const whenSaved = (action) => async () => (await allSaved(sheet, edit)) && action();
  const approving = (classes) =>
    button(
      "Approve",
      whenSaved(() => approve(sheet)),
      classes,
    );
  const cancelling =
    revision === 1 &&
    withReason("Cancel run", "cancel", "Why is this run set aside?", "Its entries are kept.", ".quiet");
  const byStatus = {
    draft: () => [
      cancelling,
      approving(""),
      button(
        "Submit for review",
        whenSaved(() => sheet.post("submit")),
        ".primary",
      ),
    ],
    submitted: () => [
      cancelling,
      withReason("Return", "return", "Why does this run go back to the bench?"),
      approving(".primary"),
    ],
    approved: () => [
      withReason(
        "Amend",
        "amend",
        "Why is this run being amended?",
        `Revision ${revision} is kept as it was approved.`,
      ),
    ],
    cancelled: () => [withReason("Reopen", "return", "Why is this run taken up again?")],
  };
  return [button("Download", () => downloads(sheet)), !sheet.revision && byStatus[status]()];
}

async function allSaved(sheet, edit) {
  await edit.settled();
  const [path] = sheet.editable ? sheet.drafts.keys() : [];
  if (!path) return true;
  toast("This cell is not saved yet. Save it or undo it first.", "warn");
  sheet.goTo(path);
  return false;
}

/** The version is the one on screen now, so that a later change is not approved unseen. */
function approve(sheet) {
  const { doc } = sheet;
  const having = (status) => doc.checks.filter((check) => check.status === status);
  const failed = having("fail").map((check) => [
    check,
    h("input", { required: true, maxlength: 1000, pattern: ".*\\S.*" }),
  ]);
  const [pending, warned] = [having("pending"), having("warn")];
  const listed = (checks) =>
    h(
      "ul",
      checks.map((check) => h("li", `${check.message} (${check.clause})`)),
    );
  const reasons = () => Object.fromEntries(failed.map(([check, input]) => [check.id, input.value.trim()]));
  return dialog({
    title: `Approve ${doc.method_title} of ${doc.sample}?`,
    width: "720px",
    action: "Approve",
    submit: () => sheet.post("approve", { reasons: reasons(), version: doc.version }),
    body: [
      h(
        "div",
        doc.summary.headlines.map(({ label, value, unit }) => h("p", `${label}: `, h("strong", `${value} ${unit}`))),
      ),
      failed.map(([check, input]) =>
        h("div", checkView(doc, check), field("Why the result stands in spite of this", input)),
      ),
      pending.length > 0 &&
        h(
          "div.notice.warn",
          h("strong", `${counted(pending.length, "check")} cannot be judged yet, as cells are empty:`),
          listed(pending),
        ),
      warned.length > 0 && h("div.notice.warn", h("strong", `${counted(warned.length, "warning")}:`), listed(warned)),
      notice("info", "Approval freezes the entries and results. A later change makes a new revision."),
    ],
  });
}

function downloads({ doc, url, revision }) {
  const link = (href, label) => h("a.button", { href, download: true }, label);
  return dialog({
    title: "Download",
    body: [
      doc.status !== "approved" && notice("warn", "Until the run is approved, its files are marked as drafts."),
      h(
        "div.row",
        Object.entries(FORMATS).map(([format, label]) => link(address(`${url}/export.${format}`, { revision }), label)),
      ),
      h("div.row", link(address("/api/export.pdf", { sample: doc.sample }), "PDF report of the whole sample")),
    ],
  });
}

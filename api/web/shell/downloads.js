// Links to files. A file that the service refuses to make shows the reason, and saves nothing.
//
//   downloadLink("Label", address("/api/labels.pdf", { sample: id }))
//   exportLinks("/api/runs/7", { revision })    exportLinks("/api", { sample: id })    one a format

import { address, api } from "./api.js";
import { dialog } from "./dialog.js";
import { h } from "./dom.js";
import { notice, whileBusy } from "./ui.js";

const FORMATS = { pdf: "PDF report", xlsx: "Excel", ags: "AGS4", csv: "CSV", json: "JSON" };
const KEPT_MS = 60_000;

export const exportLinks = (base, query) =>
  Object.entries(FORMATS).map(([format, label]) => downloadLink(label, address(`${base}/export.${format}`, query)));

export function downloadLink(label, href) {
  function onclick(event) {
    event.preventDefault();
    link.blur();
    whileBusy(link, () => api.get(href).then(save, explain));
  }
  const link = h("a.button", { href, onclick }, label);
  return link;
}

function save(file) {
  const href = URL.createObjectURL(file);
  h("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

/** In a dialog, as the link may itself be in one, which would cover a toast. */
const explain = (error) => dialog({ title: "No file was made", body: notice("fail", error.message) });

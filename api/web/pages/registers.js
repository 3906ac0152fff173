// Registers of tins, moulds, pycnometers, rings and sand.

import { address, api } from "../shell/api.js";
import { instrumentOf } from "../shell/channels.js";
import { dialog } from "../shell/dialog.js";
import { fill, h } from "../shell/dom.js";
import { downloadLink } from "../shell/downloads.js";
import { dateTime, words } from "../shell/format.js";
import { onScan } from "../shell/keys.js";
import { go, refresh } from "../shell/router.js";
import { button, field, table } from "../shell/ui.js";

export async function render(root, { query, signal }) {
  const kind = query.get("kind") ?? "tin";
  const [registers, items, channels] = await Promise.all(
    ["/api/registers", `/api/registers/${encodeURIComponent(kind)}`, "/api/channels"].map((path) =>
      api.get(path, { signal }),
    ),
  );
  const properties = registers[kind];
  const balances = channels.filter((channel) => channel.kind === "mass");
  const open = async (item) => (await edit(kind, properties, item, balances)) && refresh();
  const tab = (name) =>
    button(words(name), () => go(address("#/registers", { kind: name })), "", { "aria-pressed": name === kind });
  const rows = items.map((item) => [
    h("strong", item.number),
    ...properties.map(({ name }) => shown(item.properties[name])),
    dateTime(item.updated),
    button("Edit", () => open(item)),
  ]);
  const labels = items.length > 0 && downloadLink("Labels", address("/api/labels.pdf", { register: kind }));
  const headings = ["Number", ...properties.map(heading), "Updated", ""];
  fill(
    root,
    h(
      "div.row.spread",
      h("h1", "Registers"),
      h(
        "div.row",
        labels,
        button(`Add ${kind}`, () => open({ properties: {} }), ".primary"),
      ),
    ),
    h("div.row", Object.keys(registers).map(tab)),
    h("div.card", items.length ? table(headings, rows) : h("p.empty", "Nothing is registered here yet.")),
  );
  onScan(async (number, { sample, waiting, equipment }) => {
    const item = equipment.find((each) => each.kind === kind);
    // A mould may have the same number as a tin in the oven, or as a sample.
    if (item ? kind === "tin" && waiting.length : sample || waiting.length) return false;
    await open(item ?? { number, properties: {} });
    return true;
  }, signal);
}

const heading = ({ label, unit_label }) => (unit_label ? `${label}, ${unit_label}` : label);
const shown = (value) => (value === undefined ? "" : String(Number(value.toPrecision(8))));

function edit(kind, properties, item, balances) {
  const number = h("input", { value: item.number, readonly: Boolean(item.number), required: true, maxlength: 64 });
  const inputs = properties.map(({ name }) =>
    h("input", { inputmode: "decimal", value: shown(item.properties[name]) }),
  );
  const weigh = (input) => (balance) =>
    button(`Weigh on ${instrumentOf(balance.id)}`, async () => {
      input.value = shown((await api.post(`/api/channels/${encodeURIComponent(balance.id)}/capture`)).value);
    });
  const rows = properties.map((property, index) =>
    h(
      "div.row.bottom",
      h("div.grow", field(heading(property), inputs[index])),
      property.source === "mass" && balances.map(weigh(inputs[index])),
    ),
  );
  function submit() {
    const typed = properties.map(({ name }, index) => [name, inputs[index].value.trim()]);
    const changed = typed.filter(([name, text]) => text !== shown(item.properties[name]));
    const values = Object.fromEntries(changed.map(([name, text]) => [name, text || null]));
    return api.post(`/api/registers/${kind}`, { number: number.value, properties: values });
  }
  return dialog({ title: words(kind), body: [field("Number", number), rows], action: "Save", submit, width: "720px" });
}

// Import: choose a client's file, see what it would add, say what its tests mean, and add it.

import { api } from "../shell/api.js";
import { dialog } from "../shell/dialog.js";
import { fill, h } from "../shell/dom.js";
import { counted, words } from "../shell/format.js";
import { runAddress, sampleAddress } from "../shell/router.js";
import { badge, button, field, notice, select, table } from "../shell/ui.js";

const MOST_SAMPLES_SHOWN = 200;
const MOST_RUNS_OF_A_NAME = 5;
const DATE_ORDERS = [
  ["", "Ask if unclear"],
  ["day-first", "Day first (31/01)"],
  ["month-first", "Month first (01/31)"],
];
const STATES = {
  clash: ["fail", "Id is taken"],
  different: ["warn", "Differs"],
  new: ["info", "New"],
  known: ["draft", "Already here"],
};
const FIELDS = { depth_m: "Depth, m", base_depth_m: "Base, m", mass_kg: "Mass, kg", ags_keys: "Client's key" };

const additions = (plan) => `${counted(plan.new_samples, "sample")} and ${counted(plan.new_runs, "test")}`;
const card = (title, ...content) => h("section.card.stack", h("h2", title), content);

export async function render(root, { signal }) {
  const methods = await api.get("/api/methods", { signal });
  const picker = h("input", { type: "file", accept: ".ags,.csv,.tsv,.txt,.xlsx", hidden: true, onchange: picked });
  const options = {
    project: h("input", { maxlength: 100, onchange: preview }),
    dates: select(DATE_ORDERS, { onchange: preview }),
    sheet: h("input", { maxlength: 100, onchange: preview }),
  };
  const chosen = h("strong.grow", "AGS4, CSV or Excel (XLSX)");
  const result = h("div.stack", { "aria-live": "polite" });
  let file = null;
  let latest = 0;

  fill(
    root,
    h("h1", "Import samples and tests"),
    h(
      "section.card.stack",
      h(
        "div.row",
        button("Choose a file", () => picker.click(), ".big"),
        picker,
        chosen,
      ),
      h(
        "div.grid",
        { style: { "--column": "220px" } },
        field("Project", options.project, "If the file names none"),
        field("Dates", options.dates),
        field("Sheet", options.sheet, "If a workbook has several"),
      ),
    ),
    result,
  );
  await preview();

  /** The bytes are copied, so that what is imported is what was previewed. */
  async function picked() {
    const [given] = picker.files;
    if (!given) return;
    file = new File([await given.arrayBuffer()], given.name);
    picker.value = "";
    chosen.textContent = file.name;
    options.sheet.value = options.dates.value = "";
    await preview();
  }

  async function show(waiting, make) {
    const turn = ++latest;
    fill(result, notice("info", waiting));
    const content = await make().catch((error) => notice("fail", error.message));
    if (turn === latest) fill(result, content);
  }

  function send(path) {
    const query = Object.fromEntries(Object.entries(options).map(([name, input]) => [name, input.value.trim()]));
    return api.post(path, file, { query: { filename: file.name, ...query } });
  }

  function preview() {
    if (!file) return show("Loading…", () => rememberedCard(methods, preview));
    return show("Reading the file…", async () => {
      const plan = await send("/api/imports/preview");
      const notices = plan.notices.map((text) => notice("warn", text));
      return [verdict(plan, importFile), notices, namesCard(plan, methods, preview), samplesCard(plan, methods)];
    });
  }

  function importFile() {
    return show("Importing. A long schedule takes a minute or two.", async () => {
      const added = await send("/api/imports");
      const links = h("div.row", h("a.button.primary", { href: "#/samples" }, "Go to the samples"));
      return [
        notice("pass", `Added ${additions(added)}.`),
        links,
        samplesCard(await send("/api/imports/preview"), methods),
      ];
    });
  }
}

function verdict(plan, importFile) {
  const differing = plan.samples.filter((each) => each.differences.length).length;
  const warning =
    differing > 0 &&
    notice(
      "warn",
      `The file differs from this bench on ${counted(differing, "sample")}. The bench's details are kept.`,
    );
  if (plan.unmapped.length) {
    return [notice("warn", "Choose what each unknown test is. Then you can import."), warning];
  }
  if (!plan.new_samples && !plan.new_runs) return [notice("info", "This file has nothing new to add."), warning];
  return [h("div.row", button(`Import ${additions(plan)}`, importFile, ".primary.big")), warning];
}

function namesCard(plan, methods, changed) {
  const unknown = (named) => named.source === "unknown";
  const rows = [...plan.names]
    .sort((one, other) => unknown(other) - unknown(one))
    .map((named) => [
      h("strong", named.name),
      String(named.count),
      unknown(named)
        ? badge("warn", "Unknown")
        : [meaning(named, methods), named.note && notice("warn", named.note)].filter(Boolean),
      unknown(named)
        ? mapButton("Choose", ".primary", named, methods, changed)
        : mapButton("Change", "", named, methods, changed),
    ]);
  return rows.length > 0 && card("Tests", table(["In the file", "Times", "At this bench", ""], rows));
}

async function rememberedCard(methods, changed) {
  const forget =
    ({ name }) =>
    () =>
      api.delete("/api/imports/mappings", undefined, { query: { name } }).then(changed);
  const rows = (await api.get("/api/imports/mappings")).map((named) => [
    h("strong", named.name),
    meaning(named, methods),
    h("div.row", mapButton("Change", "", named, methods, changed), button("Forget", forget(named), ".danger")),
  ]);
  return rows.length > 0 && card("Remembered test names", table(["In a file", "At this bench", ""], rows));
}

function meaning({ runs }, methods) {
  if (!runs.length) return h("span.muted", "Not done at this bench");
  return runs.map((run) => {
    const method = methods.find((each) => each.id === run.method);
    const standard = method.standards.find((each) => each.id === run.standard);
    return h("div", method.title, h("span.muted", ` · ${standard.title}`));
  });
}

function mapButton(label, classes, named, methods, changed) {
  const edit = async () => (await askMeaning(named, methods)) && changed();
  return button(label, edit, classes, { "aria-label": `${label}: ${named.name}` });
}

function askMeaning({ name, runs, source }, methods) {
  const list = h("div.stack");
  const choice = (value, first) =>
    h(
      "select",
      { value, required: first },
      first
        ? [h("option", { value: "" }, "Choose…"), h("option", { value: "none" }, "Not done at this bench")]
        : h("option", { value: "" }, "Nothing more"),
      methods.map((method) =>
        h(
          "optgroup",
          { label: method.title },
          method.standards.map((each) =>
            h("option", { value: `${method.id} ${each.id}` }, `${method.title} · ${each.title}`),
          ),
        ),
      ),
    );
  const add = (value) => {
    const count = list.children.length;
    if (count < MOST_RUNS_OF_A_NAME) list.append(field(count ? "And also" : "Test to start", choice(value, !count)));
  };
  runs.forEach((run) => add(`${run.method} ${run.standard}`));
  if (!runs.length) add(source === "unknown" ? "" : "none");

  function submit() {
    const picked = [...list.querySelectorAll("select")].map((each) => each.value.split(" "));
    const wanted = picked.filter(([, standard]) => standard).map(([method, standard]) => ({ method, standard }));
    return api.put("/api/imports/mappings", { name, runs: wanted });
  }

  const body = [
    list,
    h(
      "div.row",
      button("Add another test", () => add("")),
    ),
    h("p.muted", "This is remembered for later files."),
  ];
  return dialog({ title: `What is “${name}”?`, body, action: "Save", submit });
}

function samplesCard(plan, methods) {
  const order = Object.keys(STATES);
  const shown = [...plan.samples]
    .sort((one, other) => order.indexOf(one.state) - order.indexOf(other.state))
    .slice(0, MOST_SAMPLES_SHOWN);
  const rows = shown.map(({ sample, state, differences, runs }) => [
    [
      state === "new" ? h("strong", sample.id) : h("a", { href: sampleAddress(sample.id) }, sample.id),
      h("div.muted.small", details(sample)),
      differences.map((each) => h("div.small", difference(each))),
    ],
    badge(...STATES[state]),
    state === "clash"
      ? "None: another sample has this id. Correct the file."
      : runs.map((run) => runLine(run, methods)),
  ]);
  const more = plan.samples.length - shown.length;
  return card(
    counted(plan.samples.length, "sample"),
    table(["Sample", "State", "Tests"], rows),
    more > 0 && h("p.muted", `And ${more} more.`),
  );
}

function details({ project, location, chainage, depth_m: top, base_depth_m: base, received, description }) {
  const depth = top !== null && `${top}${base === null ? "" : ` to ${base}`} m`;
  return [project, location, chainage, depth, received && `received ${received}`, description]
    .filter(Boolean)
    .join(" · ");
}

function difference({ field: name, bench, file }) {
  const text = (value) =>
    typeof value === "object"
      ? Object.values(value ?? { none: "nothing" })
          .filter(Boolean)
          .join(" / ")
      : `“${value}”`;
  return [h("strong", `${FIELDS[name] ?? words(name)}: `), `${text(bench)} here, ${text(file)} in the file`];
}

function runLine({ method, run }, methods) {
  const { title } = methods.find((each) => each.id === method);
  return run ? h("a", { href: runAddress(run), style: { display: "flex" } }, `${title}, run ${run}`) : h("div", title);
}

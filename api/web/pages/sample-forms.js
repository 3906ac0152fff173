// The dialogs that register or correct a sample and a project. Each resolves with what was saved.

import { api } from "../shell/api.js";
import { dialog } from "../shell/dialog.js";
import { h } from "../shell/dom.js";
import { samplePath } from "../shell/samples.js";
import { field } from "../shell/ui.js";

const NUMBER = { type: "number", step: "any", min: 0 };

export const SAMPLE_FIELDS = [
  ["project", "Project", { list: "projects" }],
  ["location", "Location"],
  ["chainage", "Chainage"],
  ["depth_m", "Depth to top, m", NUMBER],
  ["base_depth_m", "Depth to base, m", NUMBER],
  ["sample_type", "Type"],
  ["client_ref", "Client's reference"],
  ["client_id", "Client's sample id"],
  ["received", "Received", { type: "date" }],
  ["mass_kg", "Mass received, kg", NUMBER],
  ["description", "Description"],
  ["remarks", "Remarks"],
];
const PROJECT_FIELDS = [
  ["name", "Name"],
  ["client", "Client"],
  ["location", "Location"],
  ["contractor", "Contractor"],
  ["engineer", "Engineer"],
];

export async function editSample(sample) {
  const projects = await api.get("/api/projects");
  const known = h(
    "datalist",
    { id: "projects" },
    projects.map(({ id, name }) => h("option", { value: id }, name)),
  );
  const save = (edited) => (sample.id ? api.put(samplePath(sample.id), edited) : api.post("/api/samples", edited));
  return edit("sample", SAMPLE_FIELDS, sample, save, known);
}

export async function editProject(project) {
  const taken = project.id ? [] : (await api.get("/api/projects")).map(({ id }) => id);
  return edit("project", PROJECT_FIELDS, project, (edited) => {
    if (taken.includes(edited.id)) throw new Error(`Project ${edited.id} exists already.`);
    return api.post("/api/projects", edited);
  });
}

function edit(kind, fields, record, save, extra) {
  const id = ["id", "Id", { required: true, readonly: Boolean(record.id), maxlength: 100 }];
  const inputs = [id, ...fields].map(([name, label, attributes]) =>
    field(label, h("input", { name, value: record[name], ...attributes })),
  );
  const typed = (form) => Object.fromEntries([...new FormData(form)].map(([name, text]) => [name, text || null]));
  return dialog({
    title: `${record.id ? "Edit" : "New"} ${kind}`,
    body: [h("div.fields", inputs), extra],
    action: "Save",
    width: "760px",
    submit: (form) => save({ ...record, ...typed(form) }),
  });
}

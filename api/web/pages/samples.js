// Reception: find a sample, or register one.

import { api } from "../shell/api.js";
import { fill, h } from "../shell/dom.js";
import { downloadLink, exportLinks } from "../shell/downloads.js";
import { today } from "../shell/format.js";
import { go, refresh, sampleAddress, setQuery } from "../shell/router.js";
import { lookUp, openFound } from "../shell/scanning.js";
import { button, field, select, table } from "../shell/ui.js";
import { editProject, editSample } from "./sample-forms.js";

export const css = new URL("./samples.css", import.meta.url);

const HEADINGS = ["Sample", "Project", "Location", "Chainage", "Depth, m", "Client's reference", "Description"];

export async function render(root, { query, signal }) {
  const projects = await api.get("/api/projects", { signal });
  const choices = [["", "All projects"], ...projects.map(({ id, name }) => [id, name ? `${id}: ${name}` : id])];
  const project = select(choices, { value: query.get("project") ?? "", onchange: () => load() });
  const words = h("input", { type: "search", value: query.get("q"), oninput: () => load(), onkeydown: openOnEnter });
  const tools = h("div.row");
  const list = h("div.card.stack");
  let asked = 0;

  async function load(pages = []) {
    const mine = ++asked;
    const filters = { q: words.value, project: project.value };
    setQuery(filters);
    const page = await api.get("/api/samples", { query: { ...filters, before: pages.at(-1) }, signal });
    if (mine !== asked) return;
    const labels = `/api/labels.pdf?${new URLSearchParams(page.samples.map(({ id }) => ["sample", id]))}`;
    fill(tools, projectTools(projects.find(({ id }) => id === project.value))).hidden = !project.value;
    fill(
      list,
      page.samples.length ? table(HEADINGS, page.samples.map(row)) : h("p.empty", "No sample is found."),
      h(
        "div.row",
        pages.length > 0 && button("Newer", () => load(pages.slice(0, -1))),
        page.next && button("Older", () => load([...pages, page.next])),
        page.samples.length > 0 && downloadLink("Labels for these", labels),
      ),
    );
  }

  async function register() {
    const sample = await editSample({ project: project.value, received: today() });
    if (sample) go(sampleAddress(sample.id));
  }

  const actions = [button("New project", () => saveProject({})), button("New sample", register, ".primary")];
  fill(
    root,
    h("div.row.spread", h("h1", "Samples"), h("div.row", actions)),
    h("div.row.bottom", h("div.grow", field("Search, or scan a label", words)), field("Project", project)),
    tools,
    list,
  );
  await load();
}

async function openOnEnter({ key, target }) {
  if (key === "Enter" && target.value) openFound(target.value, await lookUp(target.value));
}

async function saveProject(project) {
  const saved = await editProject(project);
  if (saved) setQuery({ project: saved.id });
  if (saved) refresh();
}

function projectTools(project) {
  if (!project) return [];
  return [button("Edit project", () => saveProject(project)), exportLinks("/api", { project: project.id })];
}

const row = (sample) => [
  h("a", { href: sampleAddress(sample.id) }, sample.id),
  sample.project,
  sample.location,
  sample.chainage,
  sample.depth_m?.toFixed(2),
  sample.client_ref,
  sample.description,
];

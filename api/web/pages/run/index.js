// The worksheet of a run, generated from its document for every method alike.

import { api } from "../../shell/api.js";
import { demoPanel } from "../../shell/demo.js";
import { fill, h } from "../../shell/dom.js";
import { runTimers } from "../../shell/timers.js";
import { barView } from "./bar.js";
import { watchCapture, watchCells } from "./controls.js";
import { editor } from "./editor.js";
import { formView } from "./form.js";
import { hammerView } from "./hammer.js";
import { headingView, historyView } from "./heading.js";
import { instruments } from "./instruments.js";
import { linksView } from "./links.js";
import { pressView } from "./press.js";
import { chartsView, checksView, figuresView, headlinesView } from "./results.js";
import { watchScans } from "./scans.js";
import { Worksheet } from "./state.js";

export const css = new URL("./run.css", import.meta.url);

export async function render(root, { params, query, signal }) {
  const [sheet, rack, methods] = await Promise.all([
    Worksheet.open(params.id, query.get("revision"), signal),
    instruments(),
    api.get("/api/methods", { signal }),
  ]);
  const edit = editor(sheet);
  const [press, hammer] = await Promise.all([pressView(sheet), hammerView(sheet)]);
  if (signal.aborted) return;
  const form = formView(sheet, press);
  const bar = barView(sheet, edit, { rack, hammer, capture: watchCapture(sheet, edit, rack, hammer) });
  watchCells(sheet, edit, form);
  watchScans(sheet, edit);

  root.classList.add("run");
  fill(
    root,
    headingView(sheet, edit),
    h(
      "div.desk",
      form,
      h(
        "aside.outcome",
        headlinesView(sheet),
        timers(sheet),
        chartsView(sheet),
        checksView(sheet),
        figuresView(sheet),
        linksView(sheet, methods),
        historyView(sheet),
      ),
    ),
    dock(sheet, press.elements, hammer.element, demo(sheet, rack), bar),
  );
  document.title = `${sheet.doc.sample} · ${sheet.doc.method_title} · soilbench`;
  begin(sheet, form, query.get("cell"));
}

/** At the cell that the address names, which may be a press's, or where the work goes on. */
function begin(sheet, form, path) {
  const recorded = [...form.querySelectorAll("[data-recorded]")].find((each) => each.dataset.recorded === path);
  if (recorded) recorded.scrollIntoView({ block: "center" });
  else sheet.goTo(path ?? (sheet.editable ? sheet.walk.start()?.path : null));
}

/** What stays at the foot of the screen. Cells and messages keep clear of its height. */
function dock(sheet, ...parts) {
  const element = h("div.dock.no-print", parts);
  const { style } = document.documentElement;
  const resized = new ResizeObserver(() => {
    style.setProperty("--dock", `${element.offsetHeight}px`);
    document.activeElement.closest(".cell")?.scrollIntoView({ block: "nearest" });
  });
  resized.observe(element);
  sheet.signal.addEventListener("abort", () => resized.disconnect());
  sheet.watch("run", () => (element.hidden = !sheet.editable));
  return element;
}

function timers(sheet) {
  const element = h("div.timers.no-print", runTimers(sheet.doc.id, { signal: sheet.signal }));
  sheet.watch("run", () => (element.hidden = !sheet.editable));
  return element;
}

function demo(sheet, rack) {
  const currentCell = () => {
    const { node, path } = sheet.current ?? {};
    return node?.source === "mass" ? { run: sheet.doc.id, path, channel: rack.picked(node) } : null;
  };
  const element = h("div.demo", demoPanel({ parts: ["balance"], currentCell }));
  sheet.watch("cells", () => (element.hidden = !currentCell()));
  return element;
}

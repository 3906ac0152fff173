// The instruments page: each instrument's state and wire, and what shows that it is fit for use.

import { api } from "../../shell/api.js";
import { listChannels } from "../../shell/channels.js";
import { fill, h } from "../../shell/dom.js";
import { on } from "../../shell/live.js";
import { refresh } from "../../shell/router.js";
import { bandsSection } from "./bands.js";
import { calibrationsSection } from "./calibrations.js";
import { checkWeightsSection } from "./check-weights.js";
import { instrumentsSection } from "./instruments.js";

export const css = new URL("./instruments.css", import.meta.url);

export async function render(root, { signal }) {
  const [channels, bands] = await Promise.all([listChannels(), api.get("/api/bands", { signal })]);
  const title = h("h1", "Instruments");
  if (!channels.length) {
    fill(
      root,
      title,
      h(
        "p.card.empty",
        "This bench has no instruments. Run ",
        h("code", "soilbench probe PORT"),
        " and add what it prints to the configuration.",
      ),
    );
    return;
  }
  const sections = await Promise.all([
    checkWeightsSection(signal),
    instrumentsSection(signal),
    bandsSection(bands, signal),
    calibrationsSection(signal),
  ]);
  root.classList.add("instruments-page");
  fill(root, title, sections);
  on("reconnected", () => document.querySelector("dialog[open]") || refresh(), signal);
}

// The sample on the bench: shown, searched for, or added, without leaving the page.

import { api } from "../../shell/api.js";
import { dialog } from "../../shell/dialog.js";
import { fill, h } from "../../shell/dom.js";
import { sampleAddress } from "../../shell/router.js";
import { findSample } from "../../shell/samples.js";
import { button, field } from "../../shell/ui.js";

const MOST_OFFERED = 6;

const search = async (q, limit) => (await api.get("/api/samples", { query: { q, limit } })).samples;
const about = (sample) => [sample.location, sample.chainage, sample.description].filter(Boolean).join(" · ");

export const newestSample = async () => (await search("", 1))[0];

export function sampleBar(sample, onPick) {
  async function change() {
    const picked = await pickSample();
    if (picked) onPick(picked.id);
  }
  return h(
    "div.row.sample-bar",
    h("h1", sample ? h("a", { href: sampleAddress(sample.id) }, sample.id) : "No sample yet"),
    h("span.muted.grow", sample ? about(sample) : "Add one to weigh or press it."),
    button(sample ? "Change or add sample" : "Add a sample", change, sample ? "" : ".primary"),
  );
}

function pickSample() {
  const input = h("input", { required: true, maxlength: 100, autofocus: true, oninput: offer });
  const offers = h("div.offers");
  let touched = null;

  async function offer() {
    const text = input.value.trim();
    const found = await search(text, MOST_OFFERED);
    if (text !== input.value.trim()) return;
    const choose = (sample) => {
      touched = input.value = sample.id;
      input.form.requestSubmit();
    };
    fill(
      offers,
      found.map((sample) => button([sample.id, h("span.muted", about(sample))], () => choose(sample))),
    );
  }

  async function submit() {
    const id = touched ?? input.value.trim();
    touched = null;
    return (await findSample(id)) ?? api.post("/api/samples", { id });
  }

  offer();
  const body = [field("Sample", input, "Search, or type a new number to add it."), offers];
  return dialog({ title: "Sample on the bench", body, action: "Open or add", submit });
}

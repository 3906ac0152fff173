// The bench dashboard: a sample, its CBR test, its weighing, and every channel's live value.
//
// The address holds what is on the bench (`sample`, the runs `cbr` and `moisture`, `press` and
// `balance`), so a reload changes nothing. Coming back by `#/` brings back the last of these.

import { address, api } from "../../shell/api.js";
import { listChannels } from "../../shell/channels.js";
import { demoPanel } from "../../shell/demo.js";
import { h } from "../../shell/dom.js";
import { onScan } from "../../shell/keys.js";
import { liveValue } from "../../shell/live-value.js";
import { listPresses } from "../../shell/press.js";
import { go, setQuery } from "../../shell/router.js";
import { findSample } from "../../shell/samples.js";
import { Pressing } from "./pressing.js";
import { newestSample, sampleBar } from "./sample.js";
import { Weighing } from "./weighing.js";

export const css = new URL("./bench.css", import.meta.url);

const LAST_PLACE = "bench.place";

export async function render(root, { query, signal }) {
  const [channels, presses, cbr, moisture] = await Promise.all([
    listChannels(),
    listPresses(signal),
    ...["cbr", "moisture"].map((id) => api.get(`/api/methods/${id}`, { signal })),
  ]);
  const place = query.size ? Object.fromEntries(query) : await lastPlace(presses);
  const sample = place.sample ? await findSample(place.sample) : await newestSample();
  signal.throwIfAborted();
  const balances = channels.filter(({ kind }) => kind === "mass").map(({ id }) => id);
  const balance = sample && (balances.find((id) => id === place.balance) ?? balances[0]);
  const press = sample && (presses.find(({ id }) => id === place.press) ?? presses[0]);

  const here = () => ({
    sample: sample?.id,
    cbr: pressing?.slot.run?.id,
    moisture: weighing?.slot.run?.id,
    press: press?.id,
    balance,
  });
  const move = (changes) => go(address("#/", { ...here(), ...changes }));
  const openSample = (id) => move({ sample: id, cbr: null, moisture: null });
  const shared = { sample: sample?.id, signal, onChange: () => signal.aborted || remember(here()) };
  const onShowRun = async (id) => move(await placeOfRun(id));
  const pressing =
    press && new Pressing({ ...shared, method: cbr, presses, press, onShowRun, onPress: (id) => move({ press: id }) });
  const weighing =
    balance &&
    new Weighing({ ...shared, method: moisture, balances, balance, onBalance: (id) => move({ balance: id }) });
  await Promise.all([pressing?.slot.open(place.cbr), weighing?.slot.open(place.moisture)]);

  root.classList.add("bench");
  root.append(
    sampleBar(sample, openSample),
    h("div.stations", pressing?.element, weighing?.element),
    otherChannels(channels, [balance, press?.load, press?.penetration], signal),
    demoPanel({ parts: ["hammer", "oven"] }),
  );
  onScan((code, found) => {
    if (!found.sample || found.waiting.length) return weighing?.scanned(code, found);
    openSample(found.sample);
    return true;
  }, signal);
}

function otherChannels(channels, shown, signal) {
  if (!channels.length) return h("p.card.empty", "This bench has no instruments. Add them to its configuration file.");
  const others = channels.filter(({ id }) => !shown.includes(id));
  return h(
    "section.channels",
    { "aria-label": "Other channels" },
    others.map(({ id }) => liveValue(id, { signal })),
  );
}

/** A specimen in a press comes before what this browser last looked at. */
async function lastPlace(presses) {
  const last = JSON.parse(localStorage.getItem(LAST_PLACE)) ?? {};
  const busy = presses.find((press) => press.busy);
  if (busy) return { ...last, ...(await placeOfRun(busy.run)), press: busy.id };
  return last.sample && (await findSample(last.sample)) ? last : {};
}

async function placeOfRun(id) {
  return { sample: (await api.get(`/api/runs/${id}`)).sample, cbr: id };
}

function remember(place) {
  localStorage.setItem(LAST_PLACE, JSON.stringify(place));
  if (location.hash !== address("#/", place)) setQuery(place);
}

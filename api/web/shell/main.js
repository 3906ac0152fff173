// Starts the application.

import { api } from "./api.js";
import { mountHeader } from "./header.js";
import { watchKeys } from "./keys.js";
import { start } from "./live.js";
import { go, sampleAddress, startRouter } from "./router.js";
import { showError, toast } from "./ui.js";

async function openScanned(text) {
  const { samples } = await api.get("/api/samples", { query: { q: text, limit: 200 } });
  if (samples.some((sample) => sample.id === text)) go(sampleAddress(text));
  else toast(`No sample is labelled “${text}”.`, "warn");
}

// No failure passes in silence, even where a page forgot to catch it.
window.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  showError(event.reason);
});

startRouter(mountHeader());
watchKeys(openScanned);
start();

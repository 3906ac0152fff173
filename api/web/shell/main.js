// Starts the application.

import { mountHeader } from "./header.js";
import { watchKeys } from "./keys.js";
import { start } from "./live.js";
import { startRouter } from "./router.js";
import { openScanned } from "./scanning.js";
import { showError, toast } from "./ui.js";

async function scanned(code) {
  if (!(await openScanned(code))) toast(`No sample, and no tin in the oven, is labelled “${code}”.`, "warn");
}

// No failure passes in silence, even where a page forgot to catch it.
window.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  showError(event.reason);
});

startRouter(mountHeader());
watchKeys(scanned);
start();

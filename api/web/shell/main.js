// Starts the application.

import { mountHeader } from "./header.js";
import { watchKeys } from "./keys.js";
import { start } from "./live.js";
import { startRouter } from "./router.js";
import { showError } from "./ui.js";

// No failure passes in silence, even where a page forgot to catch it.
window.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  showError(event.reason);
});

startRouter(mountHeader());
watchKeys();
start();

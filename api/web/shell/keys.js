// The scanner and the capture key, as events on `document`.
//
//   document.addEventListener("scan", (event) => open(event.detail), { signal })
//   document.addEventListener("capture", () => ..., { signal })
//
// scan: a keyboard-wedge scanner's fast burst ending in Enter, outside any input. `detail` is the
// text. A page that uses it calls preventDefault(); otherwise the sample of that id is opened.
// capture: F2 anywhere, or Space when no field or button has the focus. A USB foot switch sends
// one of the two. Holding it down captures once. Neither event fires while a dialog is open.

const MOST_GAP_MS = 80;
const FIELDS = "input, textarea, select, [contenteditable]";
const PRESSABLE = "button, summary";

let burst = "";
let lastKeyMs = 0;

export function watchKeys(onUnclaimedScan) {
  document.addEventListener("keydown", (event) => {
    if (event.timeStamp - lastKeyMs > MOST_GAP_MS) burst = "";
    lastKeyMs = event.timeStamp;
    if (document.querySelector("dialog[open]") || isShortcut(event)) return;
    const typing = event.target.closest?.(FIELDS);
    const freeSpace = event.key === " " && !burst && !typing && !event.target.closest?.(PRESSABLE);
    if (event.key === "F2" || freeSpace) capture(event);
    else if (typing || event.repeat) burst = "";
    else if (event.key === "Enter" && burst) scan(event, onUnclaimedScan);
    else if (event.key.length === 1) extend(event);
  }, { capture: true });
}

/** AltGr, which some layouts need for ordinary characters, is reported as Ctrl with Alt. */
const isShortcut = (event) => event.metaKey || event.ctrlKey !== event.altKey;

function extend(event) {
  if (event.key === " " && !burst) return;
  burst += event.key;
  // Within a scan, these would press the focused button or open the browser's search.
  if (" /'".includes(event.key)) event.preventDefault();
}

function capture(event) {
  event.preventDefault();
  if (!event.repeat) document.dispatchEvent(new CustomEvent("capture"));
}

function scan(event, onUnclaimed) {
  const detail = burst;
  burst = "";
  event.preventDefault();
  event.stopPropagation();
  if (document.dispatchEvent(new CustomEvent("scan", { detail, cancelable: true }))) onUnclaimed(detail);
}

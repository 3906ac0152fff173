// The header (bench, navigation, connection, user) and the banners for alarms and lost contact.

import { api } from "./api.js";
import { fill, h } from "./dom.js";
import { connected, on } from "./live.js";
import { PAGES } from "./pages.js";
import { isSigningIn, mountUser } from "./session.js";
import { beep } from "./sound.js";
import { every } from "./timing.js";
import { badge } from "./ui.js";

const NO_CONTACT = "No contact with the bench computer. This page is not current. Trying again…";
const TICK_MS = 250;
/** Counted in ticks, so that time for which the page itself was stalled does not count. */
const GRACE_TICKS = 8;

/** Gives the function that marks the current page. */
export function mountHeader() {
  const name = h("strong", "soilbench");
  const simulated = h("span.badge.simulated", { hidden: true }, "SIMULATED");
  const connection = h("span", { id: "connection" }, badge("connecting"));
  const user = h("div", { id: "user" });
  const links = PAGES.filter((page) => page.nav).map((page) => h("a", { href: `#${page.path}` }, page.title));
  fill(
    document.getElementById("header"),
    h("div.identity", h("img", { src: "/web/shell/icon.svg", alt: "", width: 28 }), name, simulated),
    h("nav", links),
    h("div.status", connection, user),
  );
  on("bench", (bench) => {
    name.textContent = bench.name;
    simulated.hidden = !bench.simulated;
  });
  fill(document.getElementById("banners"), contactBanner(connection), alarmBanner());
  mountUser(user);

  return (page) => {
    document.title = `${page.title} · soilbench`;
    for (const link of links) link.ariaCurrent = link.hash === `#${page.under ?? page.path}` ? "page" : null;
  };
}

/** Values go stale at once, but a stream that is soon back, or waits for a sign-in, is no alarm. */
function contactBanner(status) {
  const banner = h("p", { role: "alert", hidden: true }, NO_CONTACT);
  let dropped = false;
  let lostTicks = 0;
  function show(ticks) {
    lostTicks = dropped && !document.hidden && !isSigningIn() ? lostTicks + ticks : 0;
    banner.hidden = lostTicks < GRACE_TICKS;
    const waiting = badge("connecting", isSigningIn() ? "Signed out" : "Connecting");
    const wanted = connected ? badge("online", "Live") : banner.hidden ? waiting : badge("offline", "No contact");
    if (status.textContent !== wanted.textContent) fill(status, wanted);
  }
  on("connection", (up) => {
    dropped = !up;
    show(0);
  });
  every(TICK_MS, () => show(1));
  return banner;
}

function alarmBanner() {
  const alarms = h("div", { id: "alarms", role: "alert" });
  let told = 0;
  let shown = [];
  const show = (standing) => {
    told += 1;
    if (standing.some(({ id }) => !shown.includes(id))) beep(3);
    shown = standing.map(({ id }) => id);
    fill(
      alarms,
      standing.map((alarm) => h("p", `⚠ ${alarm.message}`)),
    );
  };
  on("alarms", show);
  on("connection", async (up) => {
    // Asked once the stream is open, so that no alarm falls between the answer and the stream.
    const before = told;
    const bench = up && (await api.get("/api/bench").catch(() => null));
    if (bench && told === before) show(bench.alarms);
  });
  return alarms;
}

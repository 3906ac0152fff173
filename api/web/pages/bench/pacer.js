// The rate pacer: the operator of a hand press keeps the needle in the green band.

import { h, setText } from "../../shell/dom.js";
import { toResolution } from "../../shell/format.js";

/** Half of what the rate check allows, so that the advice comes before the warning. */
const TOLERANCE = 0.1;
const ADVICE = { idle: "Rate", slow: "▶ Faster", good: "✓ On pace", fast: "◀ Slower" };

export function pacer() {
  const [advice, rate, needle, foot] = [h("strong"), h("span.rate"), h("div.needle"), h("div.muted.small")];
  const track = h("div.track", { style: { "--tolerance": TOLERANCE } }, needle);
  const element = h(
    "div.pacer",
    { role: "group", "aria-label": "Rate pacer" },
    advice,
    h("div.grow", track, foot),
    rate,
  );

  /** Takes a press's status, or null if there is none to believe. */
  function show(status) {
    const { rate_mm_min: actual = null, target_rate_mm_min: target, lead_mm: lead = null } = status ?? {};
    const share = actual === null ? null : actual / target;
    element.dataset.pace = pace(share);
    setText(advice, ADVICE[element.dataset.pace]);
    setText(rate, share === null ? "– – –" : `${toResolution(actual, 0.01)} mm/min`);
    setText(foot, status ? `Aim for ${target} mm/min${leadText(lead)}` : "Keep the needle in the green band.");
    needle.hidden = share === null;
    needle.style.left = `${Math.min(Math.max(50 * share, 0), 100)}%`;
  }

  return { element, show };
}

function pace(share) {
  if (share === null) return "idle";
  if (Math.abs(share - 1) <= TOLERANCE) return "good";
  return share < 1 ? "slow" : "fast";
}

const leadText = (mm) => (mm === null ? "" : ` · ${Math.abs(mm).toFixed(2)} mm ${mm < 0 ? "behind" : "ahead"}`);

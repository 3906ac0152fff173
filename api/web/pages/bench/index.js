// The bench dashboard.

import { listChannels } from "../../shell/channels.js";
import { h } from "../../shell/dom.js";
import { liveValue } from "../../shell/live-value.js";

export async function render(root, { signal }) {
  const channels = await listChannels();
  root.append(h("div.grid", channels.map((channel) => liveValue(channel.id, { signal }))));
}

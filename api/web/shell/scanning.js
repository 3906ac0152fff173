// What a scanned code means, wherever the page itself has no use for it.
//
//   await openScanned(code)    true if it opened a tin's waiting cell or a sample

import { api } from "./api.js";
import { dialog } from "./dialog.js";
import { h } from "./dom.js";
import { go, runAddress, sampleAddress } from "./router.js";

export const lookUp = (code) => api.get("/api/scan", { query: { code } });

export async function openScanned(code) {
  const { sample, waiting } = await lookUp(code);
  const places = [
    ...waiting.map((tin) => [`${tin.sample}, ${tin.method}: ${tin.label}`, runAddress(tin.run, tin.cell)]),
    ...(sample ? [[`Sample ${sample}`, sampleAddress(sample)]] : []),
  ];
  if (places.length === 1) go(places[0][1]);
  else if (places.length) {
    const body = places.map(([label, href]) => h("a.button", { href }, label));
    dialog({ title: `“${code}” is in ${places.length} places`, body });
  }
  return places.length > 0;
}

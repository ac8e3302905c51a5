// Reads what `export/page/document.py` has packed into the page.

import { bytesOf } from "../engine/stored.js";

/** @param {string} id @returns {Promise<any>} */
export function unpacked(id) {
  const bytes = bytesOf(document.getElementById(id)?.textContent ?? "");
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

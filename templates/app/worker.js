// Runs the long analyses away from the main thread. A new job stops the one before it.

import { Case } from "./analysis/case.js";
import { simulate } from "./analysis/draws.js";
import { tornado } from "./analysis/tornado.js";

/**
 * @typedef {{id: number, kind: "tornado" | "draws" | "none", model: number, settings: Map<string,
 *   string>}} Job
 */

const PAUSE = 40; // milliseconds between looks for a newer job

/** @type {Page} */
let page;
let latest = 0;

/** @param {Job} job */
async function work({ id, kind, model, settings }) {
  const own = new Case(page, page.models[model], settings);
  const steps = kind === "tornado" ? tornado(own) : simulate(own);
  for (let looked = performance.now(); id === latest; ) {
    const step = steps.next();
    if (step.done) return postMessage({ id, result: step.value });
    if (performance.now() - looked > PAUSE) {
      postMessage({ id, progress: step.value });
      await new Promise((resume) => setTimeout(resume));
      looked = performance.now();
    }
  }
}

self.onmessage = ({ data }) => {
  if (data.page) page = data.page;
  else {
    latest = data.id;
    if (data.kind === "none") return;
    // The wait lets a reader's next key replace this job before it begins.
    setTimeout(() => {
      if (data.id === latest)
        work(data).catch((failure) => postMessage({ id: data.id, failure: `${failure}` }));
    }, PAUSE);
  }
};

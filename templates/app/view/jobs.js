// Hands one job at a time to the worker. Only the latest is ever heard from.

import { unpacked } from "./carried.js";

/** @typedef {{progress?: number, result?: any, failure?: string}} Report */

export class Jobs {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.latest = 0;
    /** @type {(report: Report) => void} */
    this.listener = () => {};
    /** @type {Promise<Worker> | null} */
    this.worker = null;
    /** The last job that finished, which a change of language or of view need not run again. */
    this.done = { key: "", result: null };
  }

  async newWorker() {
    const code = new Blob([await unpacked("worker")], { type: "text/javascript" });
    const worker = new Worker(URL.createObjectURL(code));
    worker.onmessage = ({ data }) => data.id === this.latest && this.listener(data);
    worker.onerror = ({ message }) => this.listener({ failure: message ?? "Worker" });
    worker.postMessage({ page: this.page });
    return worker;
  }

  stop() {
    const id = ++this.latest;
    this.listener = () => {};
    this.worker?.then((worker) => worker.postMessage({ id, kind: "none" }));
  }

  /**
   * @param {"tornado" | "draws"} kind @param {Model} model @param {Map<string, string>} settings
   * @param {(report: Report) => void} listener
   */
  start(kind, model, settings, listener) {
    const job = { id: ++this.latest, kind, model: this.page.models.indexOf(model), settings };
    const key = JSON.stringify([kind, job.model, [...settings]]);
    if (key === this.done.key) return listener(this.done);
    this.listener = (report) => {
      if (report.result) this.done = { key, result: report.result };
      listener(report);
    };
    this.worker ??= this.newWorker();
    this.worker.then(
      (worker) => worker.postMessage(job),
      (failure) => listener({ failure: `${failure}` }),
    );
  }
}

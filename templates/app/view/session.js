// The state of the page: the reader's settings, which the address holds, and what is open.

import { Case } from "../analysis/case.js";
import {
  entriesOf,
  hashOf,
  optionOf,
  pickerKey,
  understood,
  VIEW_KEYS,
} from "../analysis/settings.js";
import { Jobs } from "./jobs.js";

const ADDRESS_DELAY = 350; // milliseconds; Safari allows 100 changes of address in 30 seconds

export class Session {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.jobs = new Jobs(page);
    /** @type {import("../analysis/settings.js").Settings} */
    this.settings = new Map();
    /** The entries of the address that name nothing here. @type {string[]} */
    this.ignored = [];
    /** Which sections are open, and what their lists show. @type {Map<string, any>} */
    this.view = new Map();
    /** @type {Map<Model, Case>} */
    this.cases = new Map();
    /** Shows new results and leaves the fields in place. */
    this.refresh = () => {};
    /** Builds the whole screen again. */
    this.rebuild = () => {};
    this.address = { written: -Infinity, timer: 0 };
    this.readAddress();
  }

  readAddress() {
    clearTimeout(this.address.timer);
    ({ settings: this.settings, ignored: this.ignored } = understood(
      this.page,
      entriesOf(location.hash),
    ));
    this.cases.clear();
  }

  /** @param {[string, string | null][]} entries of which a null removes its key */
  change(entries) {
    for (const [key, value] of entries) {
      if (value === null) this.settings.delete(key);
      else this.settings.set(key, value);
    }
    if (entries.some(([key]) => !VIEW_KEYS.includes(key))) {
      this.cases.clear();
      this.ignored = [];
    }
    this.writeAddress();
  }

  /**
   * Opens another view, from which the browser's Back button returns.
   * @param {string} key
   * @param {string | null} value
   */
  visit(key, value) {
    clearTimeout(this.address.timer);
    history.replaceState(null, "", hashOf(this.settings));
    history.pushState(null, "", location.hash);
    this.address.written = -Infinity; // Back shows nothing new until the two addresses differ
    this.change([[key, value]]);
  }

  writeAddress() {
    const { address } = this;
    const { hash } = location;
    const write = () => {
      if (location.hash !== hash) return; // the reader has just entered another
      address.written = performance.now();
      history.replaceState(null, "", hashOf(this.settings));
    };
    clearTimeout(address.timer);
    const wait = address.written + ADDRESS_DELAY - performance.now();
    if (wait > 0) address.timer = setTimeout(write, wait);
    else write();
  }

  /** All that decides the results, with every label written out. */
  get scenario() {
    const labels = this.page.pickers.map((x) => [pickerKey(x), optionOf(x, this.settings).label]);
    const own = [...this.settings].filter(([key]) => !VIEW_KEYS.includes(key));
    return new Map(/** @type {[string, string][]} */ ([...labels, ...own]));
  }

  /** @param {Model} model */
  caseOf(model) {
    const found = this.cases.get(model) ?? new Case(this.page, model, this.settings);
    this.cases.set(model, found);
    return found;
  }

  /** The model on the screen, or null for the league table. */
  get model() {
    const { models, league } = this.page;
    return (
      models.find(({ name }) => name === this.settings.get("model")) ?? (league ? null : models[0])
    );
  }

  get models() {
    return this.model ? [this.model] : this.page.models;
  }

  get language() {
    const found = this.page.languages.findIndex(({ code }) => code === this.settings.get("lang"));
    return found < 0 ? this.page.language : found;
  }
}

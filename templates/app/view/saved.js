// A reader's own scenarios: in the browser's storage, and in files.
// docs/reference/app.md has the format.

import { understood, VIEW_KEYS } from "../analysis/settings.js";

/** @typedef {{name: string, settings: Record<string, string>}} Saved */

const FORMAT = 1;
export const LONGEST_NAME = 80;
const LARGEST_FILE = 5_000_000;

/** Why a file cannot be imported: the key of a phrase, and its slots. */
export class Refusal extends Error {
  /** @param {string} key @param {Record<string, string>} [slots] */
  constructor(key, slots = { detail: "" }) {
    super(key);
    this.slots = slots;
  }
}

/** Notepad saves UTF-16 with a mark, and older versions Windows-1252. @param {Uint8Array} bytes */
function decoded(bytes) {
  const marked = { 65534: "utf-16le", 65279: "utf-16be" }[bytes[0] * 256 + bytes[1]];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** @param {any} value */
function isRecord(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** @param {string} text @returns {{models: string[], scenarios: Saved[]}} */
function parsed(text) {
  let whole;
  try {
    whole = JSON.parse(text);
  } catch (failure) {
    throw new Refusal("app.not_scenarios", { detail: `(${failure})` });
  }
  if (whole?.format > FORMAT) throw new Refusal("app.newer_file");
  const isSaved = (/** @type {any} */ one) =>
    typeof one?.name === "string" &&
    one.name.trim() &&
    isRecord(one.settings) &&
    Object.values(one.settings).every((value) => ["string", "number"].includes(typeof value));
  const { format, models, scenarios } = whole ?? {};
  if (format !== FORMAT || !Array.isArray(models) || !Array.isArray(scenarios)) {
    throw new Refusal("app.not_scenarios");
  }
  const bad = scenarios.findIndex((one) => !isSaved(one));
  if (bad >= 0) throw new Refusal("app.bad_scenario", { number: `${bad + 1}` });
  return {
    models: models.map(String),
    scenarios: scenarios.map(({ name, settings }) => ({
      name: name.trim().slice(0, LONGEST_NAME),
      settings: Object.fromEntries(
        Object.entries(settings).map(([key, value]) => [key, `${value}`]),
      ),
    })),
  };
}

export class SavedScenarios {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.models = page.models.map(({ name }) => name).sort();
    // Pages that are opened from disk may all share one storage.
    this.key = `modelspec:${JSON.stringify(page.models.map(({ name, title }) => [name, title[0]]).sort())}`;
    /** @type {Saved[]} */
    this.kept = [];
    /** Whether they will outlast the page. A browser may refuse its storage. */
    this.isStored = true;
  }

  /** Read each time, since another tab may have saved one. */
  get all() {
    try {
      const text = this.isStored ? localStorage.getItem(this.key) : undefined;
      if (text !== undefined) this.kept = text ? parsed(text).scenarios : [];
    } catch {
      this.isStored = false;
    }
    return this.kept;
  }

  set all(scenarios) {
    this.kept = scenarios;
    try {
      if (this.isStored) localStorage.setItem(this.key, this.written(scenarios));
    } catch {
      this.isStored = false;
    }
  }

  /** @param {Saved[]} scenarios */
  written(scenarios) {
    return `${JSON.stringify({ format: FORMAT, models: this.models, scenarios }, null, 2)}\n`;
  }

  /** @param {Saved} saved */
  read({ settings }) {
    return understood(
      this.page,
      Object.entries(settings).filter(([key]) => !VIEW_KEYS.includes(key)),
    );
  }

  /**
   * None is ever replaced: one with a name that is taken gets a number.
   * @param {Saved[]} scenarios
   */
  add(scenarios) {
    const all = [...this.all];
    const names = scenarios.map(({ name, settings }) => {
      const text = (/** @type {Saved["settings"]} */ own) =>
        JSON.stringify(Object.entries(own).sort());
      for (let n = 1; ; n++) {
        const free = n > 1 ? `${name} (${n})` : name;
        const known = all.find((saved) => saved.name === free);
        if (!known) all.push({ name: free, settings });
        if (!known || text(known.settings) === text(settings)) return free;
      }
    });
    this.all = all;
    return names;
  }

  /** @param {string} name */
  remove(name) {
    this.all = this.all.filter((saved) => saved.name !== name);
  }

  /** Adds all of a file's scenarios, or none. @param {File} file */
  async import(file) {
    if (file.size > LARGEST_FILE) throw new Refusal("app.not_scenarios");
    const { models, scenarios } = parsed(decoded(new Uint8Array(await file.arrayBuffer())));
    if (JSON.stringify(models.sort()) !== JSON.stringify(this.models)) {
      throw new Refusal("app.other_models", {
        theirs: models.join(", "),
        ours: this.models.join(", "),
      });
    }
    for (const saved of scenarios) {
      const { ignored } = this.read(saved);
      if (ignored.length)
        throw new Refusal("app.unusable", { name: saved.name, entries: ignored.join(", ") });
    }
    return this.add(scenarios);
  }
}

// What a reader has chosen and typed. It is kept as the address has it: `country=Peru&target=0.95`.

import { cellsOf } from "./cells.js";

/** @typedef {Map<string, string>} Settings */
/**
 * One element of an input.
 * @typedef {{key: string, input: Input, cell: import("./cells.js").Cell}} Field
 */

/** These say what is on the screen, and change no result. */
export const VIEW_KEYS = ["lang", "model", "tab"];
/** Comes before a value that was typed and is no number, so that it never reads as one. */
export const UNREAD = "?";

/** @param {string} name */
function unreserved(name) {
  return [...VIEW_KEYS, "scenario"].includes(name.replace(/_+$/, "")) ? `${name}_` : name;
}

/** @param {Picker} picker */
export function pickerKey(picker) {
  return unreserved(picker.dim);
}

/**
 * As in `--set`, a model's name comes first where there are several.
 * @param {Page} page
 * @param {Model} model
 */
function prefix(page, model) {
  return page.models.length > 1 ? `${model.name}:` : "";
}

/** @param {Page} page @param {Model} model */
export function scenarioKey(page, model) {
  return `${prefix(page, model)}scenario`;
}

/** @param {Page} page @param {Model} model @param {Settings} settings */
export function variantOf(page, model, settings) {
  const name = settings.get(scenarioKey(page, model));
  return model.variants.find((variant) => variant.scenario === name) ?? model.variants[0];
}

/** @param {Picker} picker @param {Settings} settings */
export function optionOf(picker, settings) {
  const label = settings.get(pickerKey(picker));
  return picker.options.find((option) => option.label === label) ?? picker.options[picker.first];
}

/** @type {WeakMap<Variant, Map<string, Field>>} */
const known = new WeakMap();

/**
 * Every element of every input, by its key.
 * @param {Page} page
 * @param {Model} model
 * @param {Variant} variant
 */
export function fieldsOf(page, model, variant) {
  let fields = known.get(variant);
  if (fields) return fields;
  fields = new Map();
  for (const input of variant.inputs) {
    for (const cell of input.node === null ? [] : cellsOf(variant.graph, [input.node])) {
      const key = prefix(page, model) + unreserved(input.name) + cell.suffix;
      fields.set(key, { key, input, cell });
    }
  }
  known.set(variant, fields);
  return fields;
}

/** A number as an address writes it, or NaN. @param {string} text */
export function storedNumber(text) {
  const [, digits, exponent, percent] =
    /^([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d+))?(%?)$/i.exec(text) ?? [];
  const value = Number(`${digits}e${Number(exponent ?? 0) - (percent ? 2 : 0)}`);
  return Number.isFinite(value) ? value : NaN;
}

/** @param {string} text */
function loosely(text) {
  return text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/\+(?=.)/g, " ")
    .trim()
    .toLowerCase();
}

/**
 * The one option that a text names, in any model's spelling or any language.
 * @param {Picker} picker
 * @param {string} text
 */
function optionCalled({ options }, text) {
  const alike = options.filter((option) =>
    [...option.own, ...option.title].some((own) => own !== null && loosely(own) === loosely(text)),
  );
  return options.find((option) => option.label === text) ?? (alike.length === 1 ? alike[0] : null);
}

/**
 * The elements that a key names, with its labels in any spelling. Null if there is no such input.
 * @param {Map<string, Field>} fields @param {string} key
 */
function keysFor(fields, key) {
  if (fields.has(key)) return [key];
  const [name] = key.split("[");
  const own = [...fields.keys()].filter((x) => x === name || x.startsWith(`${name}[`));
  if (!own.length || key === name) return own.length ? own : null;
  const alike = own.filter((x) => loosely(x) === loosely(key));
  return alike.length === 1 ? alike : [];
}

/**
 * The entries of an address or of a saved scenario, as settings, and those that name nothing here.
 * An input with no labels stands for all its elements, and one with no model for every model's.
 * @param {Page} page @param {[string, string][]} entries
 */
export function understood(page, entries) {
  /** @type {Settings} */
  const settings = new Map();
  /** @param {string} key @returns {[Model, string][]} the models that a key is for, and its rest */
  const addressed = (key) => {
    const model = page.models.find(({ name }) => key.startsWith(`${name}:`));
    return model
      ? [[model, key.slice(model.name.length + 1)]]
      : page.models.map((own) => [own, key]);
  };

  /** @param {string} key @param {string} value @returns {[string, string][]} */
  const choices = (key, value) => {
    if (VIEW_KEYS.includes(key)) return [[key, value]];
    const picker = page.pickers.find((own) => pickerKey(own) === key);
    const option = picker && optionCalled(picker, value);
    if (option) return [[key, option.label]];
    return addressed(key)
      .filter(
        ([model, rest]) => rest === "scenario" && model.variants.some((x) => x.scenario === value),
      )
      .map(([model]) => [scenarioKey(page, model), value]);
  };
  /** @param {string} key @param {string} value @returns {[string, string][]} */
  const changes = (key, value) => {
    const found = addressed(key).flatMap(([model, rest]) => {
      const keys = keysFor(
        fieldsOf(page, model, variantOf(page, model, settings)),
        prefix(page, model) + rest,
      );
      return keys ? [keys] : [];
    });
    // It is for every model that has the input, or else for none.
    return found.every((keys) => keys.length) ? found.flat().map((own) => [own, value]) : [];
  };

  // The scenarios come first, since they decide which inputs there are.
  let left = entries;
  for (const meaning of [choices, changes]) {
    left = left.filter(([key, value]) => {
      const found = meaning(key, value);
      for (const [own, text] of found) settings.set(own, text);
      return !found.length;
    });
  }
  return { settings, ignored: left.map(([key, value]) => `${key}=${value}`) };
}

/** @param {string} hash @returns {[string, string][]} */
export function entriesOf(hash) {
  /** @param {string} text */
  const decoded = (text) => {
    try {
      return decodeURIComponent(text);
    } catch {
      return text; // such as `95%`
    }
  };
  return hash
    .replace(/^#/, "")
    .split("&")
    .filter(Boolean)
    .map((entry) => {
      const [key, ...value] = entry.split("=");
      return [decoded(key).trim(), decoded(value.join("=")).trim()];
    });
}

/** @param {Settings} settings */
export function hashOf(settings) {
  /** @param {string} text */
  const encoded = (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, "")).replace(/%3A/g, ":");
  return `#${[...settings].map(([key, value]) => `${encoded(key)}=${encoded(value)}`).join("&")}`;
}

// Phrases and numbers in the language on the screen, as `report/wording.py` writes them.

import { html } from "./dom.js";

/** @typedef {import("./dom.js").Content} Content */

const DIGITS = 4;

const current = { index: 0, code: "en", words: /** @type {Record<string, string>} */ ({}) };

/** @param {Page} page @param {number} index */
export function useLanguage(page, index) {
  Object.assign(current, { index }, page.languages[index]);
}

/** @template T @param {T[]} words one for each language */
export function own(words) {
  return words[current.index];
}

/** @param {string} key */
export function hasPhrase(key) {
  return key in current.words;
}

/** @param {string} template @param {Record<string, Content>} slots @returns {Content[]} */
export function fill(template, slots) {
  return template
    .split(/\{(\w+)\}/)
    .map((piece, i) => (i % 2 ? (slots[piece] ?? `{${piece}}`) : piece));
}

/**
 * A phrase whose slots may hold elements.
 * @param {string} key
 * @param {Record<string, Content>} slots
 */
export function phrase(key, slots) {
  return fill(current.words[key], slots);
}

/** @param {string} key @param {Record<string, string>} [slots] */
export function say(key, slots = {}) {
  return phrase(key, slots).join("");
}

/** @param {string[]} items */
export function listed(items) {
  if (items.length < 2) return items.join("");
  return say("list.last", { others: items.slice(0, -1).join(", "), last: items[items.length - 1] });
}

/** @param {string} title @param {...string} units */
export function withUnit(title, ...units) {
  const given = units.filter(Boolean).join(", ");
  return given ? `${title} (${given})` : title;
}

export function marks() {
  return { decimal: say("number.decimal"), thousands: say("number.thousands") };
}

/** @param {number} value @param {number} decimals */
export function fixed(value, decimals) {
  const { decimal, thousands } = marks();
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 0.5 * 10 ** -decimals)) {
    return `${Number(value.toPrecision(3))}`.replace(".", decimal).replace("-", "−");
  }
  // Halves are rounded away from zero, as in a spreadsheet.
  const [whole, part] = (size * (1 + Number.EPSILON)).toFixed(decimals).split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, thousands);
  return (value < 0 ? "−" : "") + grouped + (part ? decimal + part : "");
}

/** The decimals that suit a column of numbers. @param {number[]} values @param {number} [digits] */
export function decimalsFor(values, digits = DIGITS) {
  const sizes = values.map(Math.abs).filter((size) => size >= 1e-6 && size < Infinity);
  if (!sizes.length) return 0;
  const [least, most] = [Math.min, Math.max].map((pick) =>
    Math.floor(Math.log10(sizes.reduce((a, b) => pick(a, b)))),
  );
  // Below 10 three digits will do, and 3.39 is not taken for thousands as 3.390 may be.
  const forLargest = Math.max(0, (digits === DIGITS && most <= 0 ? 3 : digits) - 1 - most);
  let decimals = Math.min(Math.max(forLargest, 1 - least), forLargest + 2);
  while (decimals && sizes.every((size) => size.toFixed(decimals).endsWith("0"))) decimals--;
  return decimals;
}

/** @param {number} value @param {number} [digits] */
export function rounded(value, digits = DIGITS) {
  return Number.isFinite(value)
    ? fixed(value, decimalsFor([value], digits))
    : say("value.undefined");
}

/**
 * A number for the screen, which keeps all its digits in its `value`.
 * @param {number} value
 * @param {{id?: string, decimals?: number, digits?: number, isPercentage?: boolean}} [form]
 * @returns {Content}
 */
export function number(value, { id, decimals, digits, isPercentage } = {}) {
  if (!Number.isFinite(value))
    return html("span", { class: "quiet", "data-name": id }, say("value.undefined"));
  const shown = isPercentage ? 100 * value : value;
  const text = decimals === undefined ? rounded(shown, digits) : fixed(shown, decimals);
  const whole = isPercentage ? say("number.percent", { number: text }) : text;
  return html("data", { value: `${value}`, "data-name": id }, whole);
}

/** @param {number} value @param {string} currency @param {string} [id] @returns {Content} */
export function money(value, currency, id) {
  return [number(value, { id }), currency && `\u00a0${currency}`];
}

/**
 * Such as "5,000 USD per QALY gained".
 * @param {number} threshold
 * @param {Decision} decision
 */
export function thresholdPhrase(threshold, { currency, effect }) {
  return phrase("decision.ratio", { ratio: money(threshold, currency), unit: own(effect.gained) });
}

/** It is never rounded to 0% or 100%. @param {number} share @param {string} [id] */
export function chance(share, id) {
  const isSure = share < 1e-12 || share > 1 - 1e-12;
  const shown = isSure ? share : Math.min(Math.max(share, 0.001), 0.999);
  const sign = shown === share ? "" : share < 0.5 ? "<" : ">";
  const text = say("number.percent", { number: fixed(100 * shown, isSure ? 0 : 1) });
  return html("data", { value: `${share}`, "data-name": id }, sign + text);
}

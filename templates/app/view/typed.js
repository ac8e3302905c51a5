// Reads the numbers that a reader types, and writes them into fields.

import { marks } from "./words.js";

/**
 * The language's decimal mark is always one. The other mark separates thousands if it can, and is
 * otherwise a decimal mark too. Where another reader might mean the other thing, as with `5,000`,
 * `reading` says which it was taken for.
 * @param {string} typed
 * @returns {{value: number, reading: "" | "thousands" | "decimal"}}
 */
export function readTyped(typed) {
  const { decimal } = marks();
  const other = decimal === "," ? "." : ",";
  const [, sign, body, exponent = ""] =
    /^([-+−]?)\s*([\d.,\s]*\d[.,]?)(e[-+]?\d+)?$/i.exec(typed.trim()) ?? [];
  if (!body) return { value: NaN, reading: "" };

  /**
   * @param {string} mark
   * @param {string} point
   * @returns {string[] | null} the digits on each side of the point
   */
  const grouped = (mark, point) => {
    const [whole, ...rest] = body.split(point);
    const isGrouped = new RegExp(`^[1-9]\\d{0,2}([\\s${mark}])\\d{3}(\\1\\d{3})*$`).test(whole);
    return isGrouped ? [whole.replace(/\D/g, ""), ...rest] : null;
  };
  // With two marks, the other convention can be read in only one way too.
  const own = grouped(other, decimal);
  const parts =
    own ?? (/[.,].*[.,]/.test(body) ? grouped(decimal, other) : null) ?? body.split(/[.,]/);
  const isPlain = parts.length <= 2 && parts.every((part) => /^\d*$/.test(part));
  const value = isPlain ? Number((sign === "−" ? "-" : sign) + parts.join(".") + exponent) : NaN;
  return {
    value: Number.isFinite(value) ? value : NaN,
    reading: !/^[1-9]\d*[.,]\d{3}$/.test(body) ? "" : own ? "thousands" : "decimal",
  };
}

/**
 * The engine's number for one in a field. A percentage is shifted, so that 95% is exactly 0.95.
 * @param {number} value
 * @param {number} scale
 */
export function fromField(value, scale) {
  return scale === 0.01 ? Number((value / 100).toPrecision(15)) : value * scale;
}

/**
 * Thousands are set apart by spaces, which nobody takes for a decimal mark.
 * @param {number} value
 * @param {number} [digits]
 */
export function fieldText(value, digits = 15) {
  if (!Number.isFinite(value)) return "";
  const kept = Math.min(Math.max(digits, Math.ceil(Math.log10(Math.abs(value) + 1))), 15);
  const [whole, part] = `${Number(value.toPrecision(kept))}`.split(".");
  const grouped = /^-?\d{5,}$/.test(whole) ? whole.replace(/\B(?=(\d{3})+$)/g, "\u00a0") : whole;
  return part ? grouped + marks().decimal + part : grouped;
}

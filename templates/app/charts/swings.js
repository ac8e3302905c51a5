// Small bars for the cells of a table.

import { svg } from "../view/dom.js";
import { colour } from "./style.js";

/**
 * @param {string} kind a class
 * @param {number} low
 * @param {number} high
 * @param {(at: (x: number) => number) => import("../view/dom.js").Content} marks
 */
function strip(kind, low, high, marks) {
  const at = (/** @type {number} */ x) => 1 + (98 * (x - low)) / (high - low || 1);
  return svg(
    "svg",
    { class: kind, viewBox: "0 0 100 10", preserveAspectRatio: "none", "aria-hidden": "true" },
    marks(at),
  );
}

/**
 * @param {number} from
 * @param {number} to
 * @param {number} y
 * @param {number} height
 * @param {number} style
 */
function bar(from, to, y, height, style) {
  return svg("rect", {
    x: Math.min(from, to),
    y,
    width: Math.abs(to - from),
    height,
    fill: colour(style),
  });
}

/**
 * A tornado's row: from the centre to the result at the low end, and under it to that at the high.
 * @param {number[]} values
 * @param {number} centre
 * @param {number} low
 * @param {number} high
 */
export function swingBar(values, centre, low, high) {
  return strip("swing", low, high, (at) => [
    values.map(
      (value, side) => Number.isFinite(value) && bar(at(centre), at(value), 1 + 4 * side, 4, side),
    ),
    svg("path", { d: `M${at(centre)} 0V10`, class: "zero" }),
    low < 0 && high > 0 && svg("path", { d: `M${at(0)} 0V10`, class: "threshold" }),
  ]);
}

/**
 * A value's size beside all those of its column.
 * @param {number} value
 * @param {number[]} all
 * @param {number} style
 */
export function signedBar(value, all, style) {
  return strip("size", Math.min(0, ...all), Math.max(0, ...all), (at) => [
    bar(at(0), at(value), 1, 8, style),
    svg("path", { d: `M${at(0)} 0V10`, class: "zero" }),
  ]);
}

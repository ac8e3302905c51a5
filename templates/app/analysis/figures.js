// The single numbers that a case reports: each result, at each of its labels.

import { strategyOf } from "./cells.js";

/** @typedef {import("./case.js").Case} Case */
/**
 * Its `id` is such as `cost[new]`.
 * @typedef {{id: string, result: Result, cell: import("./cells.js").Cell}} Item
 */
/**
 * NaN is a value that is undefined.
 * @typedef {{value: number, text?: string, quadrant?: string}} Reading
 */

const MOST_OF_ONE = 12;

// By the sign of the extra cost, and then by that of the gain, each from -1 to 1.
const QUADRANTS = [
  ["cheaper_worse", "dominant_no_gain", "dominant"],
  ["dominated", "same", "dominant"],
  ["dominated", "dominated_no_gain", "dearer_better"],
];

/** Where a point lies on the cost-effectiveness plane. @param {number} cost @param {number} gain */
export function quadrantOf(cost, gain) {
  return Number.isFinite(cost + gain) ? QUADRANTS[Math.sign(cost) + 1][Math.sign(gain) + 1] : "";
}

/** @param {Case} own @param {Result} result @returns {Item[]} */
export function itemsOf(own, result) {
  return own.cells(result.node).map((cell) => ({ id: result.id + cell.suffix, result, cell }));
}

/** @param {Case} own @param {Item} item @returns {Reading} */
export function read({ run, graph }, { result, cell }) {
  const found = run.at(result.node, cell.at);
  const value = Number.isFinite(found) ? found + 0 : NaN;
  if (result.isText) return { value: NaN, text: graph.texts[value] ?? "" };
  if (!result.ratio) return { value };
  const [cost, gain] = result.ratio.map((node) => run.at(node, cell.at));
  return { value, quadrant: quadrantOf(cost, gain) };
}

/**
 * Without the comparator's, if it is a difference from that, and so all 0 or undefined there.
 * @param {Case} own
 * @param {Result} result
 */
export function tellingItems(own, result) {
  const items = itemsOf(own, result);
  const isTotal = result.role === "outcome" || result.name.startsWith("decision.");
  if (isTotal || result.isText || own.model.strategies.length < 2) return items;
  const isNothing = items.every((item) => strategyOf(item.cell) !== 0 || !read(own, item).value);
  return isNothing ? items.filter((item) => strategyOf(item.cell) !== 0) : items;
}

/** Those of the results that have few enough to list one by one. @param {Case} own */
export function listedItems(own) {
  const { results } = own.variant;
  const most = MOST_OF_ONE * Math.max(own.model.strategies.length, 1);
  const hasOthers = results.some(({ role }) => role === "indicator" || role === "decision");
  // Net benefit means little but as a difference, and two strategies have only one ratio.
  const unlisted = ["net_benefit", ...(own.model.strategies.length > 2 ? [] : ["icer", "status"])];
  return results
    .filter(({ role }) => !(role === "outcome" && hasOthers))
    .filter(({ role, name }) => role !== "budget" || name.includes("total("))
    .filter(({ role, name }) => !(role === "decision" && unlisted.includes(name)))
    .map((result) => tellingItems(own, result))
    .flatMap((items) => (items.length <= most ? items : []));
}

/**
 * The items by strategy, then those of none under -1, and last the comparator's.
 * @template {{item: Item}} T @param {T[]} rows @returns {[number, T[]][]}
 */
export function byStrategy(rows) {
  const strategies = [...new Set(rows.map(({ item }) => strategyOf(item.cell)))];
  const order = (/** @type {number} */ strategy) =>
    strategy > 0 ? strategy : Number.MAX_SAFE_INTEGER + strategy;
  strategies.sort((a, b) => order(a) - order(b));
  return strategies.map((s) => [s, rows.filter(({ item }) => strategyOf(item.cell) === s)]);
}

/** Those that have a mean, and can be watched while an input moves. @param {Case} own */
export function numericItems(own) {
  return listedItems(own).filter(({ result }) => !result.isText && !result.readsRatio);
}

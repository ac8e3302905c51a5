// The functions of whole lines along one axis, under their names in `functions.ALONG`.

import { EQUITY, weightBelow } from "./equity.js";
import { frontier } from "./frontier.js";
import { sum } from "./grid.js";

/** @param {number[]} line @param {(a: number, b: number) => number} combine */
function running(line, combine) {
  const found = line.slice();
  for (let i = 1; i < found.length; i++) found[i] = combine(found[i - 1], line[i]);
  return found;
}

/** @param {number[]} line */
export function runningSum(line) {
  return running(line, (a, b) => a + b);
}

/** @param {number[]} rates @param {number[]} lived @param {number[]} widths */
function lifeExpectancy(rates, lived, widths) {
  const last = rates.length - 1;
  const years = rates.map((rate) => (rate === 0 ? NaN : 1 / rate));
  for (let i = last - 1; i >= 0; i--) {
    const exposure = rates[i] * widths[i];
    const chiang = lived[i] <= 1 ? exposure / (1 + (1 - lived[i]) * exposure) : NaN;
    const dying = lived[i] === -1 ? -Math.expm1(-exposure) : chiang <= 1 ? chiang : NaN;
    years[i] = (rates[i] === 0 ? widths[i] : dying / rates[i]) + (1 - dying) * years[i + 1];
  }
  return years;
}

/** @type {Record<string, (...lines: number[][]) => number | number[]>} */
export const ALONG = {
  sum,
  min: (line) => line.reduce((a, b) => Math.min(a, b)),
  max: (line) => line.reduce((a, b) => Math.max(a, b)),
  cumsum: runningSum,
  cumprod: (line) => running(line, (a, b) => a * b),
  sum_before: (line) => [0, ...runningSum(line)].slice(0, -1),
  rises: (line) =>
    line.map((x, i) => (line[i - 1] === Infinity ? Infinity : x - (line[i - 1] ?? 0))),
  // A typed array sorts as numbers, with NaN last.
  merged: (...lines) => [...Float64Array.from(lines.flat()).sort()],
  rank: (line) => weightBelow(line, new Array(line.length).fill(1)).map((x) => x + 0.5),
  status: (costs, effects) => frontier(costs, effects).map((x) => x.status),
  icer: (costs, effects) => frontier(costs, effects).map((x) => x.icer),
  life_expectancy: lifeExpectancy,
  ...EQUITY,
};

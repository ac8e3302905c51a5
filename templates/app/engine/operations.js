// The operations of `program/ops.py`, but for those of a cohort.

import {
  along,
  CYCLE,
  changed,
  close,
  commonShape,
  greatest,
  isFiniteAll,
  numberOf,
  offsets,
  RELATIVE_TOLERANCE,
  SLOT,
  STEP,
  single,
  sizeOf,
  sliced,
  spread,
  stridesOf,
  sum,
  zeros,
} from "./grid.js";
import { ALONG, runningSum } from "./lines.js";
import { call, elementwise, PRIMITIVES } from "./primitives.js";

/** @typedef {{graph: Graph, store: import("./stored.js").Store}} Program */

/**
 * `first`, `first` + 1, ... along one axis.
 * @param {Graph} graph
 * @param {number} position
 * @param {number} first
 * @param {number} count
 */
function counting(graph, position, first, count) {
  const found = zeros(changed(new Array(graph.rank).fill(1), position, Math.ceil(count)));
  for (let i = 0; i < found.data.length; i++) found.data[i] = first + i;
  return found;
}

/** @param {Operation} op @param {Grid[]} inputs */
function stack({ position }, inputs) {
  const shape = commonShape(inputs.map((grid) => grid.shape));
  const found = zeros(changed(shape, position, inputs.length));
  const inner = sizeOf(shape.slice(position + 1));
  inputs.forEach((grid, i) => {
    const { data } = spread(grid, shape);
    for (let n = 0; n < data.length; n++) {
      found.data[(n - (n % inner)) * inputs.length + i * inner + (n % inner)] = data[n];
    }
  });
  return found;
}

/**
 * A text's index comes from a table. A number's is that of its band, or of the label it equals.
 * @param {Operation} op
 * @param {number} key
 */
function locate({ by_text, indices, lower, upper, numbers }, key) {
  if (by_text) return indices[key] ?? NaN;
  const nudged = key + Math.abs(key) * RELATIVE_TOLERANCE;
  const at = numbers
    ? numbers.findIndex((/** @type {number} */ x) => close(x, key))
    : lower.findLastIndex((/** @type {number} */ x) => x <= nudged);
  return at >= 0 && (numbers || nudged < numberOf(upper[at])) ? at : NaN;
}

/** @param {Operation} op @param {Grid[]} inputs */
function take({ positions }, [source, ...indices]) {
  const kept = source.shape.map((length, p) => (positions.includes(p) ? 1 : length));
  const found = zeros(commonShape([kept, ...indices.map((index) => index.shape)]));
  const strides = stridesOf(source.shape);
  const others = strides.map((stride, p) => (positions.includes(p) ? 0 : stride));
  const { data } = found;
  data.set(offsets(found.shape, others));
  indices.forEach((grid, i) => {
    const [index, stride] = [spread(grid, found.shape).data, strides[positions[i]]];
    const length = stride ? source.shape[positions[i]] : Infinity;
    for (let n = 0; n < data.length; n++) {
      data[n] += index[n] >= 0 && index[n] < length ? Math.trunc(index[n]) * stride : NaN;
    }
  });
  for (let n = 0; n < data.length; n++) data[n] = data[n] >= 0 ? source.data[data[n]] : NaN;
  return found;
}

/** @param {Grid[]} factors */
function total(factors) {
  const { shape, data } = factors.reduce((a, b) => elementwise(PRIMITIVES.multiply, a, b));
  const found = zeros(changed(changed(shape, CYCLE, 1), SLOT, 1));
  const [sums, size] = [found.data, found.data.length];
  for (let n = 0; n < data.length; n += size) for (let i = 0; i < size; i++) sums[i] += data[n + i];
  return found;
}

/** @param {Grid[]} inputs */
function runningTotal([byCycle, most]) {
  const count = Math.min(byCycle.shape[CYCLE], Math.trunc(greatest(most)));
  const { shape, data } = sliced(byCycle, CYCLE, 0, count);
  // Nothing lies between the two axes, so the cycles become steps in place.
  const bySteps = { shape: changed(changed(shape, STEP, shape[CYCLE]), CYCLE, 1), data };
  return along([bySteps], STEP, (line) => [0, ...runningSum(line.slice(0, count))]);
}

/** @param {number[]} table @param {number[]} places @param {number[]} weights */
function convolve(table, places, weights) {
  const terms = new Array(Math.max(places.length, weights.length));
  for (let i = 0; i < terms.length; i++) {
    const place = Math.min(Math.max(places[i % places.length], 0), table.length - 1);
    const [below, above] = [table[Math.floor(place)], table[Math.ceil(place)]];
    terms[i] = weights[i % weights.length] * (below + (above - below) * (place % 1));
  }
  return sum(terms);
}

/** Most checks of a range have nothing to do. @param {Grid} grid @param {Figure[]} bounds */
function isInside({ data }, bounds) {
  const [low, high] = bounds.map(numberOf);
  for (let n = 0; n < data.length; n++) if (!(data[n] >= low && data[n] <= high)) return false;
  return true;
}

/** @param {Operation} op @param {Grid[]} inputs */
function alongLines({ function: name, position }, inputs) {
  const shape = name === "merged" ? null : commonShape(inputs.map((grid) => grid.shape));
  return along(shape ? inputs.map((grid) => spread(grid, shape)) : inputs, position, ALONG[name]);
}

/** @type {Record<string, (op: Operation, inputs: Grid[], program: Program) => Grid>} */
export const OPERATIONS = {
  Number: (op, _, { graph }) => single(graph.rank, numberOf(op.value)),
  Constant: (op, _, { store }) => store.grid(op.values),
  Apply: (op, inputs) => elementwise(PRIMITIVES[op.primitive], ...inputs),
  Call: (op, inputs, { graph }) =>
    op.function === "between" && isInside(inputs[0], op.constants)
      ? inputs[0]
      : call(graph.definitions[op.definition], inputs, op.constants),
  Along: alongLines,
  Named: (_, [value]) => value,
  Undrawn: (_, [value]) => value,
  CurveReading: (_, [value]) => value,
  ZeroFaults: (_, [value]) =>
    isFiniteAll(value) ? value : elementwise((x) => (Number.isFinite(x) ? x : 0), value),
  Choose: (_, inputs) =>
    elementwise((test, a, b) => (Number.isNaN(test) ? NaN : test !== 0 ? a : b), ...inputs),
  Stack: stack,
  Locate: (op, [keys]) => elementwise((key) => locate(op, key), keys),
  Take: take,
  Cycles: (_, [count], { graph }) => counting(graph, CYCLE, 1, greatest(count)),
  Slots: (_, [count], { graph }) => counting(graph, SLOT, 1, greatest(count) + 1),
  Steps: (op, [last], { graph }) => counting(graph, op.position, 0, greatest(last) + 1),
  Headcount: (_, inputs) => inputs.reduce((a, b) => elementwise(PRIMITIVES.add, a, b)),
  Total: (_, inputs) => total(inputs),
  RunningTotal: (_, inputs) => runningTotal(inputs),
  Convolve: (_, inputs) => along(inputs, STEP, convolve),
};

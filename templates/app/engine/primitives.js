// The primitives of `functions/primitives.py`, in which every built-in is defined.

import { commonShape, numberOf, sizeOf, spread, zeros } from "./grid.js";
import { gammaIntegrals, logGamma, logNormalCdf, normalCdf } from "./special.js";

/** @param {number} x */
function nearestEven(x) {
  const up = Math.round(x);
  return up - x === 0.5 && up % 2 ? up - 1 : up;
}

/** @type {Record<string, (a: number, b: number, c: number) => number>} */
export const PRIMITIVES = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  // JavaScript alone gives NaN for 1 to an infinite power.
  power: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
  negative: (a) => -a,
  absolute: (a) => Math.abs(a),
  sign: (a) => Math.sign(a),
  minimum: (a, b) => Math.min(a, b),
  maximum: (a, b) => Math.max(a, b),
  floor: (a) => Math.floor(a),
  rint: nearestEven,
  sqrt: (a) => Math.sqrt(a),
  exp: (a) => Math.exp(a),
  expm1: (a) => Math.expm1(a),
  log: (a) => Math.log(a),
  log1p: (a) => Math.log1p(a),
  log10: (a) => Math.log10(a),
  ndtr: normalCdf,
  log_ndtr: logNormalCdf,
  gammaln: logGamma,
  gammainc: (a, b) => gammaIntegrals(a, b)[0],
  gammaincc: (a, b) => gammaIntegrals(a, b)[1],
  equal: (a, b) => +(a === b),
  less: (a, b) => +(a < b),
  less_equal: (a, b) => +(a <= b),
  isnan: (a) => +Number.isNaN(a),
  isfinite: (a) => +Number.isFinite(a),
  logical_and: (a, b) => +(a !== 0 && b !== 0),
  logical_or: (a, b) => +(a !== 0 || b !== 0),
  logical_not: (a) => +(a === 0),
  where: (a, b, c) => (a !== 0 ? b : c),
};

const { add, less, multiply, negative, subtract, where } = PRIMITIVES;

/**
 * Applies a function element by element. An operand has `size` elements, or else one.
 * @param {(a: number, b: number, c: number) => number} compute
 * @param {Float64Array[]} operands @param {number} size
 */
function mapped(compute, [a, b = a, c = a], size) {
  const found = new Float64Array(a.length * b.length * c.length === 1 ? 1 : size);
  // A mask of 0 reads the one element every time.
  const [i, j, k] = [a.length > 1 ? -1 : 0, b.length > 1 ? -1 : 0, c.length > 1 ? -1 : 0];
  const end = found.length;
  // A call through `compute` is several times as slow as the arithmetic itself.
  if (compute === multiply) for (let n = 0; n < end; n++) found[n] = a[n & i] * b[n & j];
  else if (compute === add) for (let n = 0; n < end; n++) found[n] = a[n & i] + b[n & j];
  else if (compute === subtract) for (let n = 0; n < end; n++) found[n] = a[n & i] - b[n & j];
  else if (compute === negative) for (let n = 0; n < end; n++) found[n] = -a[n & i];
  else if (compute === less) for (let n = 0; n < end; n++) found[n] = +(a[n & i] < b[n & j]);
  else if (compute === where) {
    for (let n = 0; n < end; n++) found[n] = a[n & i] !== 0 ? b[n & j] : c[n & k];
  } else for (let n = 0; n < end; n++) found[n] = compute(a[n & i], b[n & j], c[n & k]);
  return found;
}

/** @param {Grid[]} grids @param {number[]} shape */
function flattened(grids, shape) {
  return grids.map((grid) => (grid.data.length === 1 ? grid : spread(grid, shape)).data);
}

/**
 * @param {(a: number, b: number, c: number) => number} compute
 * @param {Grid[]} grids up to three @returns {Grid}
 */
export function elementwise(compute, ...grids) {
  const shape = commonShape(grids.map((grid) => grid.shape));
  return { shape, data: mapped(compute, flattened(grids, shape), sizeOf(shape)) };
}

/**
 * Runs a built-in's definition on its inputs, and then its constants.
 * @param {Instruction[]} definition @param {Grid[]} grids @param {Figure[]} constants
 */
export function call(definition, grids, constants) {
  const shape = commonShape(grids.map((grid) => grid.shape));
  const size = sizeOf(shape);
  if (!size) return zeros(shape);
  const values = [
    ...flattened(grids, shape),
    ...constants.map((x) => Float64Array.of(numberOf(x))),
  ];
  for (const [primitive, ...operands] of definition) {
    const given = operands.map((x) =>
      typeof x === "number" ? values[x] : Float64Array.of(numberOf(x.number)),
    );
    values.push(mapped(PRIMITIVES[primitive], given, size));
  }
  const data = values[values.length - 1];
  return data.length === size ? { shape, data } : { shape, data: zeros(shape).data.fill(data[0]) };
}

// Arrays that broadcast as numpy's do. Every one has all the Program's axes.

export const CYCLE = 0;
export const SLOT = 1;
export const STEP = 2;

/** @param {number[]} shape */
export function sizeOf(shape) {
  let size = 1;
  for (const length of shape) size *= length;
  return size;
}

/** Stops a run that the reader's inputs would make too large for a browser. */
export class TooLarge extends Error {}

const MOST_IN_ONE = 30_000_000;

/** @param {number[]} shape @returns {Grid} */
export function zeros(shape) {
  const size = sizeOf(shape);
  if (size > MOST_IN_ONE) throw new TooLarge();
  return { shape, data: new Float64Array(size) };
}

/** @param {number} rank @param {number} value @returns {Grid} */
export function single(rank, value) {
  return { shape: new Array(rank).fill(1), data: Float64Array.of(value) };
}

/** @param {number[]} list @param {number} position @param {number} value */
export function changed(list, position, value) {
  const copy = list.slice();
  copy[position] = value;
  return copy;
}

/** @param {number[][]} shapes */
export function commonShape(shapes) {
  const common = shapes[0].slice();
  for (const shape of shapes) {
    for (let p = 0; p < common.length; p++) {
      if (common[p] === 1) common[p] = shape[p];
      else if (shape[p] !== 1 && shape[p] !== common[p]) throw new Error("shapes differ");
    }
  }
  return common;
}

/** The step along each axis, which is 0 where the array broadcasts. @param {number[]} shape */
export function stridesOf(shape) {
  const strides = new Array(shape.length);
  for (let p = shape.length - 1, step = 1; p >= 0; step *= shape[p--]) {
    strides[p] = shape[p] === 1 ? 0 : step;
  }
  return strides;
}

/**
 * For each element of an array of this shape, its offset in another that has these strides.
 * @param {number[]} shape @param {number[]} strides
 */
export function offsets(shape, strides) {
  const size = sizeOf(shape);
  if (size > MOST_IN_ONE) throw new TooLarge();
  const found = new Int32Array(size);
  for (let p = shape.length - 1, done = 1; p >= 0 && size; done *= shape[p--]) {
    const stride = strides[p];
    for (let i = done, end = done * shape[p]; i < end; i++) found[i] = found[i - done] + stride;
  }
  return found;
}

/** The same values, repeated to fill a shape. @param {Grid} grid @param {number[]} shape */
export function spread(grid, shape) {
  if (grid.data.length === sizeOf(shape)) return { shape, data: grid.data };
  const found = zeros(shape);
  const [from, to] = [grid.data, found.data];
  if (from.length === 1) to.fill(from[0]);
  else {
    const at = offsets(shape, stridesOf(grid.shape));
    for (let i = 0; i < to.length; i++) to[i] = from[at[i]];
  }
  return found;
}

/** @param {number[]} shape @param {number[]} index */
export function offsetOf(shape, index) {
  let offset = 0;
  for (let p = 0; p < shape.length; p++) offset = offset * shape[p] + (shape[p] > 1 ? index[p] : 0);
  return offset;
}

/** @param {number[]} shape @param {number} offset */
export function indexAt(shape, offset) {
  const index = new Array(shape.length);
  for (let p = shape.length - 1, left = offset; p >= 0; p--) {
    index[p] = left % shape[p];
    left = (left - index[p]) / shape[p];
  }
  return index;
}

/** @param {Grid} grid @param {number[]} index */
export function valueAt(grid, index) {
  return grid.data[offsetOf(grid.shape, index)];
}

/**
 * The elements at some consecutive places of one axis.
 * @param {Grid} grid
 * @param {number} position
 * @param {number} first
 * @param {number} count
 */
export function sliced(grid, position, first, count) {
  if (grid.shape[position] === 1) return grid;
  const found = zeros(changed(grid.shape, position, count));
  const inner = sizeOf(grid.shape.slice(position + 1));
  const [whole, part] = [grid.shape[position] * inner, count * inner];
  for (let to = 0, from = first * inner; to < found.data.length; to += part, from += whole) {
    found.data.set(grid.data.subarray(from, from + part), to);
  }
  return found;
}

/** The greatest value, or 0 if none is greater. @param {Grid} grid */
export function greatest(grid) {
  let most = 0;
  for (const value of grid.data) if (value > most) most = value;
  return most;
}

/** @param {Grid} grid */
export function isFiniteAll({ data }) {
  let zero = 0;
  for (let i = 0; i < data.length; i++) zero += data[i] * 0;
  return zero === 0;
}

/**
 * Applies a function to each whole line along an axis. It gives one number, or another line.
 * @param {Grid[]} grids @param {number} position
 * @param {(...lines: number[][]) => number | number[]} compute
 */
export function along(grids, position, compute) {
  const others = commonShape(grids.map((grid) => changed(grid.shape, position, 1)));
  const inner = sizeOf(others.slice(position + 1));
  const starts = grids.map((grid) => offsets(others, stridesOf(grid.shape)));
  const steps = grids.map((grid) => sizeOf(grid.shape.slice(position + 1)));
  let found = zeros(others);
  for (let n = 0, count = sizeOf(others); n < count; n++) {
    const lines = grids.map(({ shape, data }, g) => {
      const line = new Array(shape[position]);
      for (let i = 0; i < line.length; i++) line[i] = data[starts[g][n] + i * steps[g]];
      return line;
    });
    const result = compute(...lines);
    if (typeof result === "number") found.data[n] = result;
    else {
      if (n === 0) found = zeros(changed(others, position, result.length));
      const first = (n - (n % inner)) * result.length + (n % inner);
      for (let i = 0; i < result.length; i++) found.data[first + i * inner] = result[i];
    }
  }
  return found;
}

/** @param {Figure} figure */
export function numberOf(figure) {
  return figure === "inf" ? Infinity : figure === "-inf" ? -Infinity : Number(figure);
}

export const RELATIVE_TOLERANCE = 1e-12;

/** Whether two numbers differ only by rounding. @param {number} a @param {number} b */
export function close(a, b) {
  return Math.abs(a - b) <= RELATIVE_TOLERANCE * Math.min(Math.abs(a), Math.abs(b));
}

/** @param {number} a @param {number} b */
export function difference(a, b) {
  return close(a, b) ? 0 : a - b;
}

/** @param {number[]} values */
export function sum(values) {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

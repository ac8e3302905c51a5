// Each input at its two ends, with the others as the reader has them.

import { numberOf, TooLarge, valueAt } from "../engine/grid.js";
import { violations } from "../engine/violations.js";
import { replacing } from "./case.js";
import { cellsOf } from "./cells.js";
import { numericItems } from "./figures.js";
import { heldElements } from "./held.js";

/** @typedef {import("./case.js").Case} Case */
/** @typedef {import("./cells.js").Cell} Cell */
/**
 * `ends` are NaN if several elements move at once. `results` has, for each end, the value of each
 * of `numericItems`, or null if the model fails there.
 * @typedef {{input: string, labels: Words[], basis: string, ends: number[], results: (number[] |
 *   null)[], isOffFit: boolean}} Swing
 */

export const SWING = 0.2;

/**
 * The elements that move together, with the labels that tell each such part from the others.
 * @param {Case} own
 * @param {Input} input
 * @param {Variation} variation
 */
function partsOf({ graph, labels }, input, { apart, parallel }) {
  const node = /** @type {NodeIndex} */ (input.node);
  const names = graph.axes
    .filter((axis) => parallel.includes(axis.position))
    .map((axis) => axis.name);
  const cells = cellsOf(graph, [node], new Map([...labels].filter(([dim]) => names.includes(dim))));
  /** @type {Map<string, {labels: Words[], cells: Cell[]}>} */
  const parts = new Map();
  for (const cell of cells) {
    const own = cell.labels.filter(
      ([{ position }]) => apart.includes(position) || parallel.includes(position),
    );
    const key = own.map(([, i]) => i).join();
    const shown = own.filter(([axis]) => axis.labels.length > 1).map(([axis, i]) => axis.shown[i]);
    if (!parts.has(key)) parts.set(key, { labels: shown, cells: [] });
    parts.get(key)?.cells.push(cell);
  }
  return { all: cells, parts: [...parts.values()] };
}

/**
 * Its range, or else 95% of its draws if those still hold, or else a share of its value.
 * @param {Case} own
 * @param {Input} input
 * @param {Variation} variation
 * @param {boolean} isHeld
 */
function endsOf({ run }, input, { interval, shares }, isHeld) {
  const { range } = input;
  if (range)
    return { basis: "range", at: (/** @type {number[]} */ at) => range.map((x) => run.at(x, at)) };
  if (interval && !isHeld) {
    const grids = interval.map((end) => run.program.store.grid(end));
    return {
      basis: "interval",
      at: (/** @type {number[]} */ at) => grids.map((x) => valueAt(x, at)),
    };
  }
  const [least, most] = shares === null ? input.bounds.map(numberOf) : [0, 1];
  /** @param {number[]} at */
  const around = (at) => {
    const value = run.at(/** @type {NodeIndex} */ (input.node), at);
    return [-SWING, SWING].map((side) =>
      Math.min(Math.max(value + side * Math.abs(value), least), most),
    );
  };
  return { basis: "percent", at: around };
}

/**
 * The other shares of a whole, scaled to leave room for those that are varied.
 * @param {{cell: Cell, value: number}[]} varied
 * @param {{cell: Cell, value: number}[]} others
 * @param {{cell: Cell, value: number}[]} before all of them, whose sum is kept
 * @param {number} position
 */
function makingRoom(varied, others, before, position) {
  /** @param {{cell: Cell, value: number}[]} some @param {Cell} cell */
  const inLine = (some, { at }) =>
    some
      .filter(({ cell }) => cell.at.every((i, p) => p === position || i === at[p]))
      .reduce((total, { value }) => total + value, 0);
  return others.map(({ cell, value }) => {
    const scale = (inLine(before, cell) - inLine(varied, cell)) / (inLine(others, cell) || 1);
    return { cell, value: value * scale };
  });
}

/**
 * Yields the share of the work that is done.
 * @param {Case} own
 * @returns {Generator<number, Swing[]>}
 */
export function* tornado(own) {
  const { graph, run } = own;
  const [items, held] = [numericItems(own), heldElements(own)];
  /** @param {import("../engine/run.js").Changes} changes */
  const resultsWith = (changes) => {
    try {
      const varied = run.with(changes);
      if (!violations(varied, run).next().done) return null;
      return items.map(({ result, cell }) => varied.at(result.node, cell.at));
    } catch (failure) {
      if (failure instanceof TooLarge) return null;
      throw failure;
    }
  };

  const swings = [];
  const { inputs } = own.variant;
  for (const [done, input] of inputs.entries()) {
    const { variation, node } = input;
    if (!variation || node === null) continue;
    const { all, parts } = partsOf(own, input, variation);
    const mask = held.get(input);
    for (const { labels, cells } of parts) {
      const ends = endsOf(
        own,
        input,
        variation,
        cells.some(({ at }) => mask && valueAt(mask, at)),
      );
      const now = (/** @type {Cell} */ cell) => ({ cell, value: run.at(node, cell.at) });
      const moving = cells.filter((cell) =>
        ends.at(cell.at).some((x) => Number.isFinite(x) && x !== now(cell).value),
      );
      if (!moving.length) continue;
      const isMoving = new Set(moving);
      const rest = all.filter((cell) => !isMoving.has(cell)).map(now);
      const results = [];
      for (const side of [0, 1]) {
        const varied = moving.map((cell) => ({ cell, value: ends.at(cell.at)[side] }));
        const others =
          variation.shares === null ? [] : makingRoom(varied, rest, all.map(now), variation.shares);
        const changes = replacing(
          graph,
          [...varied, ...others].map((x) => ({ ...x, input })),
        );
        // The reader's own values of its other elements stay.
        for (const [id, change] of changes) changes.set(id, () => change(run.value(node)));
        results.push(resultsWith(changes));
        yield done / inputs.length;
      }
      const shown = moving.length === 1 ? ends.at(moving[0].at) : [NaN, NaN];
      const offFit = variation.offFit && run.program.store.grid(variation.offFit);
      const isOffFit = moving.some(({ at }) => offFit && valueAt(offFit, at));
      swings.push({ input: input.name, labels, basis: ends.basis, ends: shown, results, isOffFit });
    }
  }
  return swings;
}

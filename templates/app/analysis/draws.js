// Runs the engine's draws again under a reader's inputs, and sums them up as `psa` does.

import { close, difference, sliced, valueAt } from "../engine/grid.js";
import { elementwise, PRIMITIVES } from "../engine/primitives.js";
import { violations } from "../engine/violations.js";
import { cellsOf } from "./cells.js";
import { numericItems, quadrantOf } from "./figures.js";
import { heldElements } from "./held.js";

/** @typedef {import("./case.js").Case} Case */
/** @typedef {import("./figures.js").Reading & {lower: number, upper: number}} Estimate */
/**
 * `estimates` are of `numericItems`. `held` has the labels that each input is held at, or none if
 * it is held at all of them.
 * @typedef {object} Simulation
 * @property {{input: string, labels: Words[][]}[]} held
 * @property {boolean} isAnyDrawn
 * @property {{text: Words, count: number}[]} repairs the draws in which crossing curves are lowered
 * @property {number} failures
 * @property {import("../engine/violations.js").Violation | null} violation
 * @property {Estimate[]} estimates
 * @property {ReturnType<typeof ofDecision> | null} decision
 */

const BATCH_CELLS = 1_000_000;
const MOST_IN_BATCH = 100;
const THRESHOLDS = 40;

/** @param {Float64Array} values */
function mean(values) {
  return values.reduce((total, value) => total + value, 0) / values.length;
}

/** @param {Float64Array} values @returns {Estimate} */
function estimate(values) {
  const value = mean(values);
  if (!Number.isFinite(value)) return { value: NaN, lower: NaN, upper: NaN };
  const sorted = values.slice().sort();
  const [lower, upper] = [0.025, 0.975].map((share) => {
    const place = share * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
    return below + (above - below) * (place % 1);
  });
  return { value, lower, upper };
}

/** The mean extra cost over the mean gain. @param {Float64Array[]} parts @returns {Estimate} */
function ratioOfMeans(parts) {
  const [cost, gain, numerator] = parts.map(mean);
  return {
    value: gain ? numerator / gain : NaN,
    quadrant: quadrantOf(cost, gain),
    lower: NaN,
    upper: NaN,
  };
}

/**
 * The share of draws in which each strategy is best. Ties share a draw.
 * @param {Float64Array[]} benefits for each strategy
 */
function chancesOfBest(benefits) {
  const chances = benefits.map(() => 0);
  for (let draw = 0; draw < benefits[0].length; draw++) {
    const own = benefits.map((values) => values[draw]);
    const most = Math.max(...own);
    const best = [...own.keys()].filter((i) => close(own[i], most));
    for (const i of best) chances[i] += 1 / best.length;
  }
  return chances.map((count) => count / benefits[0].length);
}

/** @param {Record<string, Float64Array[]>} drawn each of a decision's values, by strategy */
function ofDecision({ extra_cost: costs, gain: gains, threshold, net_benefit: benefits }) {
  const limit = threshold ? mean(threshold[0]) : NaN;
  const ratios = costs
    .map((cost, i) => mean(cost) / mean(gains[i]))
    .filter((x) => x > 0 && x < Infinity);
  const top = 2 * (limit || Math.max(0, ...ratios) || 1);
  const curve = Array.from({ length: THRESHOLDS + 1 }, (_, step) => {
    const worth = (top * step) / THRESHOLDS;
    const own = costs.map((cost, i) =>
      cost.map((x, draw) => difference(worth * gains[i][draw], x)),
    );
    return { threshold: worth, chances: chancesOfBest(own) };
  });
  return {
    costs,
    gains,
    threshold: limit,
    chances: benefits ? chancesOfBest(benefits) : null,
    curve,
  };
}

/** @param {Case} own @param {Map<Input, Grid>} held @param {number} first @param {number} size */
function batch({ graph, run }, held, first, size) {
  /** @type {import("../engine/run.js").Changes} */
  const changes = new Map();
  for (const [input, mask] of held) {
    const stored = input.distribution?.draws;
    if (!stored || !mask.data.includes(0)) continue;
    const { id } = graph.nodes[input.node ?? 0];
    const draws = sliced(run.program.store.grid(stored), graph.rank - 1, first, size);
    const typed = run.changeOf(id) ?? ((/** @type {Grid} */ grid) => grid);
    changes.set(id, (grid) => elementwise(PRIMITIVES.where, mask, typed(grid), draws));
  }
  return run.with(changes, true);
}

/**
 * Adds the draws of a batch in which a rule on crossing curves acts, under the JSON of its warning.
 * @param {Case} own
 * @param {import("../engine/run.js").Run} run
 * @param {number} first
 * @param {number} size
 * @param {Map<string, Set<number>>} repaired
 */
function noteRepairs({ variant }, run, first, size, repaired) {
  for (const { condition, text } of variant.notices.filter(({ isRepair }) => isRepair)) {
    const { data, shape } = run.value(condition);
    const [key, byDraw] = [JSON.stringify(text), shape[shape.length - 1]];
    for (let draw = 0; draw < size; draw++) {
      let n = draw % byDraw;
      while (n < data.length && data[n] !== 1) n += byDraw;
      if (n < data.length) repaired.set(key, (repaired.get(key) ?? new Set()).add(first + draw));
    }
  }
}

/** @param {Case} own @param {Map<Input, Grid>} held */
function heldLabels({ graph }, held) {
  return [...held].flatMap(([input, mask]) => {
    const cells = cellsOf(graph, [input.node ?? 0]);
    const fixed = cells.filter(({ at }) => valueAt(mask, at));
    const labels = fixed.map((cell) => cell.labels.map(([axis, i]) => axis.shown[i]));
    return fixed.length
      ? [{ input: input.name, labels: fixed.length < cells.length ? labels : [] }]
      : [];
  });
}

/**
 * Yields the share of the work that is done.
 * @param {Case} own
 * @returns {Generator<number, Simulation>}
 */
export function* simulate(own) {
  const { graph, run, page } = own;
  const [held, last] = [heldElements(own), graph.rank - 1];

  // 1. What to keep of each draw.
  /** @type {{node: NodeIndex, at: number[], values: Float64Array}[]} */
  const kept = [];
  /** @param {NodeIndex} node @param {number[]} at */
  const keep = (node, at) => {
    kept.push({ node, at: at.slice(), values: new Float64Array(page.draws) });
    return kept[kept.length - 1].values;
  };
  const items = numericItems(own).map(({ result, cell }) =>
    (result.ratio ?? [result.node]).map((node) => keep(node, cell.at)),
  );
  const nodes = own.variant.decision?.nodes ?? {};
  const names = ["extra_cost", "gain", "threshold", "net_benefit"].filter((name) => name in nodes);
  const strategies = own.cells(...Object.values(nodes));
  const drawn = Object.fromEntries(
    names.map((n) => [n, strategies.map(({ at }) => keep(nodes[n], at))]),
  );

  // 2. The draws. As in the engine, none is dropped.
  const most = Math.min(Math.ceil(BATCH_CELLS / own.base.cells), MOST_IN_BATCH);
  /** @type {Map<string, Set<number>>} */
  const repaired = new Map();
  let [failures, violation] = [0, /** @type {Simulation["violation"]} */ (null)];
  for (let first = 0; first < page.draws; first += most) {
    const size = Math.min(most, page.draws - first);
    const some = batch(own, held, first, size);
    const failing = new Set();
    for (const found of violations(some, run)) {
      violation ??= found;
      failing.add(found.spoiled[last]);
    }
    failures += failing.size;
    noteRepairs(own, some, first, size, repaired);
    for (const { node, at, values } of kept) {
      const grid = some.value(node);
      for (at[last] = 0; at[last] < size; at[last]++) values[first + at[last]] = valueAt(grid, at);
    }
    yield (first + size) / page.draws;
  }

  // 3. Their summary.
  return {
    held: heldLabels(own, held),
    isAnyDrawn: kept.some(({ values }) =>
      values.some((x) => Number.isFinite(x) && !close(x, values[0])),
    ),
    repairs: [...repaired].map(([text, draws]) => ({ text: JSON.parse(text), count: draws.size })),
    failures,
    violation,
    estimates: items.map((parts) => (parts.length > 1 ? ratioOfMeans(parts) : estimate(parts[0]))),
    decision: names.length ? ofDecision(drawn) : null,
  };
}

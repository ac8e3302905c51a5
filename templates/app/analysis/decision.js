// The strategies side by side, as `results/comparison.py` puts them.

import { STATUSES } from "../engine/frontier.js";
import { close } from "../engine/grid.js";
import { quadrantOf } from "./figures.js";

/**
 * One strategy. `cost` and `gain` are over the comparator's. `previous` is the next cheaper one on
 * the frontier, which `icer` is against, and `beatenBy` is one that dominates it.
 * @typedef {object} Option
 * @property {number} strategy @property {number} totalCost @property {number} totalEffect
 * @property {number} cost @property {number} gain @property {string} quadrant
 * @property {string} status @property {number} icer @property {number} benefit
 * @property {number} previous @property {number} beatenBy
 */

const MOST_LEADING = 3;

/** @param {import("./case.js").Case} own @param {Decision} decision */
export function comparisonOf(own, { nodes }) {
  const cells = own.cells(...Object.values(nodes));
  if (cells.length !== own.model.strategies.length) throw new Error("a label is not picked");
  /** @param {string} name @param {number} i */
  const value = (name, i) => (name in nodes ? own.run.at(nodes[name], cells[i].at) + 0 : NaN);
  /** @type {Option[]} */
  const options = cells.map((_, i) => ({
    strategy: i,
    totalCost: value("cost", i),
    totalEffect: value("effect", i),
    cost: value("extra_cost", i),
    gain: value("gain", i),
    quadrant: quadrantOf(value("extra_cost", i), value("gain", i)),
    status: STATUSES[value("status", i)],
    icer: value("icer", i),
    benefit: value("incremental_net_benefit", i),
    previous: -1,
    beatenBy: -1,
  }));
  const frontier = options.filter((x) => x.status === "frontier").sort((a, b) => a.cost - b.cost);
  for (const option of options) {
    option.previous = frontier[frontier.indexOf(option) - 1]?.strategy ?? -1;
    const better = frontier.findLast(
      ({ cost, gain }) => cost <= option.cost && gain >= option.gain,
    );
    option.beatenBy = option.status === "dominated" && better ? better.strategy : -1;
  }
  const benefits = cells.map((_, i) => value("net_benefit", i));
  const preferred = options.filter((_, i) => close(benefits[i], Math.max(...benefits)));
  const threshold = value("threshold", 0);
  return { options, frontier, preferred, threshold, leading: leadingOf(options, threshold) };
}

/**
 * The best alternative to the comparator. With no threshold, the few that none dominates.
 * @param {Option[]} options
 * @param {number} threshold
 */
function leadingOf([, ...others], threshold) {
  const undominated = others.filter(({ status }) => !status.includes("dominated"));
  const worthy = undominated.length ? undominated : others;
  if (Number.isNaN(threshold)) return worthy.length <= MOST_LEADING ? worthy : [];
  return worthy.sort((a, b) => b.benefit - a.benefit).slice(0, 1);
}

/** @typedef {ReturnType<typeof comparisonOf>} Comparison */

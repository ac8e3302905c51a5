// Ranks the strategies of several models, as `analysis/portfolio/league.py` does.

import { frontier, STATUSES } from "../engine/frontier.js";
import { difference } from "../engine/grid.js";
import { cellsOf } from "./cells.js";
import { quadrantOf } from "./figures.js";
import { optionOf } from "./settings.js";

/** @typedef {{cost: number, gain: number}} Increment */
/**
 * `strategy` is -1 for a model that has none. If the row is ranked, `step` is over the strategy
 * `other`, which it replaces. If not, `other` dominates it or is tied with it.
 * @typedef {object} Row
 * @property {Model} model @property {number} strategy @property {Increment} whole
 * @property {string} status @property {number} other @property {Increment | null} step
 * @property {number} rank
 */

/**
 * The table's own labels for each model, if there is one at the labels that are picked.
 * @param {Page} page
 * @param {League} league
 * @param {import("./settings.js").Settings} settings
 */
export function placeOf({ pickers }, { places }, settings) {
  const picked = new Map(pickers.map((picker) => [picker.dim, optionOf(picker, settings).label]));
  return places.find(({ labels }) => Object.entries(labels).every(([d, x]) => picked.get(d) === x));
}

/**
 * @param {import("./case.js").Case} own
 * @param {League["members"][0]} member
 * @param {Record<string, string>} at
 */
function incrementsOf({ variant, graph, run }, { role, cost, gain, rise }, at) {
  const nodes = [cost, gain].flatMap((name) =>
    variant.results.filter((x) => x.role === role && x.name === name).map((x) => x.node),
  );
  const cells = cellsOf(graph, nodes, new Map(Object.entries(at)));
  const found = cells.map((cell) => ({
    cost: run.at(nodes[0], cell.at) * (1 + rise),
    gain: run.at(nodes[1], cell.at),
  }));
  const hasStrategies = cells[0].labels.some(([axis]) => axis.name === "strategy");
  return { hasStrategies, increments: hasStrategies ? found : [{ cost: 0, gain: 0 }, ...found] };
}

/**
 * First the frontier in order, and then the others.
 * @param {Model} model
 * @param {boolean} hasStrategies
 * @param {Increment[]} increments
 * @returns {Row[]}
 */
function rowsOf(model, hasStrategies, increments) {
  /** @param {number} i @param {number} j */
  const over = (i, j) => ({
    cost: difference(increments[i].cost, increments[j].cost),
    gain: difference(increments[i].gain, increments[j].gain),
  });
  /**
   * @param {number} i
   * @param {string} status
   * @param {number} other
   * @param {Increment | null} step
   */
  const row = (i, status, other, step) => {
    return {
      model,
      strategy: hasStrategies ? i : -1,
      whole: over(i, 0),
      status,
      other,
      step,
      rank: 0,
    };
  };

  const all = [...increments.keys()];
  const kept = all.filter((i) => increments[i].gain >= 0);
  const places = frontier(
    kept.map((i) => increments[i].cost),
    kept.map((i) => increments[i].gain),
  );
  const statuses = all.map((i) => STATUSES[places[kept.indexOf(i)]?.status] ?? "loses_health");
  const steps = all.filter((i) => statuses[i] === "frontier");
  steps.sort((i, j) => increments[i].gain - increments[j].gain);

  const ranked = steps.flatMap((i, n) => {
    const before = steps[n - 1] ?? 0;
    return i ? [row(i, over(i, before).cost > 0 ? "buys" : "saves", before, over(i, before))] : [];
  });
  const others = all
    .filter((i) => i && statuses[i] !== "frontier")
    .map((i) => {
      const rivals = [0, ...steps, ...all].filter((j) => j !== i);
      const standing = (/** @type {number} */ j) => quadrantOf(over(j, i).cost, over(j, i).gain);
      const better = rivals.find((j) => standing(j).startsWith("dominant"));
      if (better !== undefined) return row(i, "dominated", better, null);
      const same = statuses[i] === "tied" ? rivals.find((j) => standing(j) === "same") : 0;
      return row(i, statuses[i], same ?? 0, null);
    });
  return [...ranked, ...others];
}

/**
 * The steps that save money, by the health that they gain; the other steps, by their ratios; and
 * then the strategies that are on no frontier.
 * @param {Row[]} rows
 */
function inOrder(rows) {
  const lastRatio = new Map();
  const steps = rows.flatMap((row) => {
    if (!row.step) return [];
    const { cost, gain } = row.step;
    // Rounding must not put a step before the one that it follows.
    const own = row.status === "buys" ? cost / gain : -Infinity;
    const ratio = Math.max(own, lastRatio.get(row.model) ?? own);
    lastRatio.set(row.model, ratio);
    return [{ row, order: row.status === "saves" ? [ratio, -gain, cost] : [ratio, 0, 0] }];
  });
  steps.sort((a, b) => a.order.map((x, i) => x - b.order[i]).find(Boolean) ?? 0);
  return [
    ...steps.map(({ row }, i) => ({ ...row, rank: i + 1 })),
    ...rows.filter((row) => !row.step),
  ];
}

/**
 * Null if an indicator that stands in for a decision has no value.
 * @param {League} league @param {League["places"][0]} place
 * @param {import("./case.js").Case[]} cases one for each model, all valid
 */
export function leagueRows({ members }, place, cases) {
  const present = cases.flatMap((own, i) => {
    const at = place.at[i];
    return at ? [{ model: own.model, ...incrementsOf(own, members[i], at) }] : [];
  });
  if (!present.every((x) => x.increments.every(({ cost, gain }) => Number.isFinite(cost + gain))))
    return null;
  return inOrder(present.flatMap((x) => rowsOf(x.model, x.hasStrategies, x.increments)));
}

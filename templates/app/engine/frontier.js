// The cost-effectiveness frontier of `functions/frontier.py`. More effect is better.

import { difference } from "./grid.js";

export const STATUSES = ["frontier", "dominated", "extendedly_dominated", "tied"];

/**
 * Each strategy's index in STATUSES, and its ratio against the one before it on the frontier.
 * @param {number[]} costs @param {number[]} effects
 */
export function frontier(costs, effects) {
  if (!costs.every((cost, i) => Number.isFinite(cost + effects[i]))) {
    return costs.map(() => ({ status: NaN, icer: NaN }));
  }
  const over = costs.map((_, i) =>
    costs.map((_, j) => ({
      extra: difference(costs[i], costs[j]),
      gain: difference(effects[i], effects[j]),
    })),
  );
  const dominated = over.map((row) =>
    row.some(({ extra, gain }) => extra >= 0 && gain <= 0 && (extra !== 0 || gain !== 0)),
  );
  return over.map((row, i) => {
    // A point is on the hull if no line into it is steeper than a line out of it.
    const rivals = row.filter((_, j) => !dominated[j]);
    const steepestIn = Math.max(...rivals.filter((x) => x.gain > 0).map((x) => x.extra / x.gain));
    const flattestOut = Math.min(...rivals.filter((x) => x.gain < 0).map((x) => x.extra / x.gain));
    const isTied = row.findIndex(({ extra, gain }) => extra === 0 && gain === 0) < i;
    const status = dominated[i] ? 1 : steepestIn > flattestOut * (1 + 1e-9) ? 2 : isTied ? 3 : 0;
    return { status, icer: status === 0 && Number.isFinite(steepestIn) ? steepestIn : NaN };
  });
}

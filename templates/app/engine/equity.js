// Ranks, and the measures of inequality in `functions/equity.py`. Each takes whole lines.

import { RELATIVE_TOLERANCE, sum } from "./grid.js";

/** @typedef {number[]} Line */

/**
 * For each element, the weight of those below it plus half that of those tied with it.
 * @param {Line} x
 * @param {Line} weights
 */
export function weightBelow(x, weights) {
  const found = x.map(() => NaN);
  if (!x.every(Number.isFinite)) return found;
  const order = [...x.keys()].sort((i, j) => x[i] - x[j]);
  for (let first = 0, below = 0; first < order.length; ) {
    let end = first + 1;
    const isTied = () =>
      x[order[end]] - x[order[end - 1]] <= RELATIVE_TOLERANCE * Math.abs(x[order[end]]);
    while (end < order.length && isTied()) end++;
    const tied = order.slice(first, end);
    const weight = sum(tied.map((i) => weights[i]));
    for (const i of tied) found[i] = below + weight / 2;
    [first, below] = [end, below + weight];
  }
  return found;
}

/**
 * A group that holds nobody does not count, whatever its value.
 * @param {Line} x
 * @param {Line} weights
 */
function mean(x, weights) {
  return sum(x.map((value, i) => (weights[i] === 0 ? 0 : value * weights[i]))) / sum(weights);
}

/** @param {Line} x @param {Line} weights */
function centred(x, weights) {
  const middle = mean(x, weights);
  return x.map((value) => value - middle);
}

/** @param {Line} a @param {Line} b */
function products(a, b) {
  return a.map((value, i) => value * b[i]);
}

/** @param {Line} aversion */
function forAll(aversion) {
  return aversion.every((value) => value === aversion[0]) ? aversion[0] : NaN;
}

/** @param {Line} h @param {Line} weights */
function fractionalRank(h, weights) {
  const total = sum(weights);
  const shares = weights.map((weight) => weight / total);
  return weightBelow(h, shares);
}

/** @param {Line} h @param {Line} weights @param {Line} rankBy @param {Line} fit */
function slopeIndex(h, weights, rankBy, fit) {
  const rank = centred(fractionalRank(rankBy, weights), fit);
  const deviation = centred(h, fit);
  const spread = mean(products(rank, rank), fit);
  const uneven = deviation.map((value, i) => Math.abs(value) - 1e-12 * Math.abs(h[i]));
  if (mean(uneven, fit) <= 0 && Number.isFinite(spread)) return 0;
  return spread > 1e-24 ? mean(products(rank, deviation), fit) / spread : NaN;
}

/** @param {Line} h @param {Line} weights @param {Line} rankBy */
function concentration(h, weights, rankBy) {
  const rank = fractionalRank(rankBy, weights).map((value) => value - 0.5);
  return (2 * mean(products(centred(h, weights), rank), weights)) / mean(h, weights);
}

/** ln(mean of exp(t x)) / t. @param {Line} x @param {number} t @param {Line} weights */
function exponentialMean(x, t, weights) {
  if (t === 0) return mean(x, weights);
  const powers = x.map((value, i) => (weights[i] === 0 ? -Infinity : t * value));
  const top = powers.reduce((a, b) => Math.max(a, b));
  if (top === Infinity) return top / t;
  const below = powers.map((power) => power - top);
  const shortfall = mean(below.map(Math.expm1), weights);
  const log =
    shortfall > -0.5 ? Math.log1p(shortfall) : Math.log(mean(below.map(Math.exp), weights));
  return (top + log) / t;
}

/** ln(EDE / mean). @param {Line} h @param {Line} aversion @param {Line} weights */
function atkinson(h, aversion, weights) {
  const middle = mean(h, weights);
  const relative = h.map((value) => Math.log(value / middle));
  return exponentialMean(relative, 1 - forAll(aversion), weights);
}

/** @param {Line} h @param {Line} aversion @param {Line} weights */
function kolm(h, aversion, weights) {
  return -exponentialMean(centred(h, weights), -forAll(aversion), weights);
}

/** @param {Line} h @param {Line} aversion @param {Line} weights */
function giniEde(h, aversion, weights) {
  const [v, total] = [forAll(aversion), sum(weights)];
  let [through, before, found] = [0, 0, 0 * v];
  for (const i of [...h.keys()].sort((i, j) => h[j] - h[i])) {
    through += weights[i];
    const counted = (through / total) ** v;
    found += h[i] * (counted - before);
    before = counted;
  }
  return found;
}

/** @param {Line} cost @param {Line} threshold @param {Line} weights @param {Line} borne */
function opportunityCost(cost, threshold, weights, borne) {
  const health = cost.map((value, i) => value / threshold[i]);
  const [forgone, allBorne, people] = [mean(health, weights), sum(borne), sum(weights)];
  return borne.map((own, i) => {
    const part = (own / allBorne) * people;
    return forgone * (part + weights[i] === 0 ? 0 : part / weights[i]);
  });
}

/** @type {Record<string, (...lines: Line[]) => number | Line>} */
export const EQUITY = {
  fractional_rank: fractionalRank,
  sii: slopeIndex,
  rii: (h, weights, rankBy, fit) => slopeIndex(h, weights, rankBy, fit) / mean(h, weights),
  concentration_index: concentration,
  gini: (h, weights) => concentration(h, weights, h),
  atkinson_ede: (h, e, weights) => mean(h, weights) * Math.exp(atkinson(h, e, weights)),
  atkinson_index: (h, e, weights) => -Math.expm1(atkinson(h, e, weights)),
  kolm_ede: (h, a, weights) => mean(h, weights) - kolm(h, a, weights),
  kolm_index: kolm,
  gini_ede: giniEde,
  opportunity_cost: opportunityCost,
};

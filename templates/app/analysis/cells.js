// The elements of a node, each with its labels.

/**
 * `at` is its index on every axis, `labels` has it on each axis that was left open, and `suffix`
 * writes those as in `[Peru][male]`.
 * @typedef {{at: number[], labels: [Axis, number][], suffix: string}} Cell
 */
/** A label of each of some dimensions. @typedef {Map<string, string>} Labels */

const FIRST_DIMENSION = 3;

/**
 * The dimensions that any of the nodes varies by, with the strategies last.
 * @param {Graph} graph
 * @param {NodeIndex[]} nodes
 */
export function axesOf(graph, nodes) {
  const axes = [...new Set(nodes.flatMap((node) => graph.nodes[node].axes))].map(
    (a) => graph.axes[a],
  );
  const order = (/** @type {Axis} */ axis) =>
    axis.name === "strategy" ? graph.rank : axis.position;
  return axes
    .filter((axis) => axis.position >= FIRST_DIMENSION)
    .sort((a, b) => order(a) - order(b));
}

/**
 * Those at the `picked` labels. An axis that lacks its label, as it may a pooled one, is left open.
 * @param {Graph} graph @param {NodeIndex[]} nodes @param {Labels} [picked] @returns {Cell[]}
 */
export function cellsOf(graph, nodes, picked = new Map()) {
  /** @type {Cell[]} */
  let cells = [{ at: new Array(graph.rank).fill(0), labels: [], suffix: "" }];
  for (const axis of axesOf(graph, nodes)) {
    const fixed = axis.labels.indexOf(picked.get(axis.name) ?? "\0");
    if (fixed >= 0) for (const cell of cells) cell.at[axis.position] = fixed;
    else cells = cells.flatMap((cell) => axis.labels.map((_, i) => extended(cell, axis, i)));
  }
  return cells;
}

/** @param {Cell} cell @param {Axis} axis @param {number} index @returns {Cell} */
function extended({ at, labels, suffix }, axis, index) {
  const moved = at.map((own, position) => (position === axis.position ? index : own));
  return {
    at: moved,
    labels: [...labels, [axis, index]],
    suffix: `${suffix}[${axis.labels[index]}]`,
  };
}

/** The position of its strategy, or -1. @param {Cell} cell */
export function strategyOf({ labels }) {
  return labels.find(([axis]) => axis.name === "strategy")?.[1] ?? -1;
}

/** Whether it is its node's only value for its strategy. @param {Cell} cell */
export function isSingle({ labels }) {
  return labels.every(([axis]) => axis.name === "strategy" || axis.labels.length === 1);
}

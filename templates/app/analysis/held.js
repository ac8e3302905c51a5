// Which elements of the uncertain inputs a reader's changes leave without draws.
//
// The page carries draws, and cannot make new ones. So an element keeps its draws only while its
// value, and all that shapes its distribution, are as the authors left them.

import { along, commonShape, offsetOf, spread, zeros } from "../engine/grid.js";
import { elementwise } from "../engine/primitives.js";
import { labelledShape } from "../engine/run.js";

/**
 * For each input that is drawn, or that follows one which is, 1 at the elements that are held
 * fixed.
 * @param {import("./case.js").Case} own
 * @returns {Map<Input, Grid>}
 */
export function heldElements(own) {
  const held = new Map();
  for (const input of own.variant.inputs) {
    if (input.distribution) held.set(input, moved(own, input, input.distribution));
    else if (input.followsDraws) held.set(input, typed(own, input));
  }
  // One input's draws may have been made from another's.
  const isHeld = (/** @type {string} */ name) =>
    [...held].some(([input, mask]) => input.name === name && mask.data.includes(1));
  for (let isSettled = false; !isSettled; ) {
    isSettled = true;
    for (const [input, mask] of held) {
      if (mask.data.includes(0) && input.distribution?.behind.some(isHeld)) {
        mask.data.fill(1);
        isSettled = false;
      }
    }
  }
  return held;
}

/**
 * 1 at the elements that the reader has changed.
 * @param {import("./case.js").Case} own
 * @param {Input} input
 */
function typed({ graph, changes }, input) {
  const node = graph.nodes[/** @type {NodeIndex} */ (input.node)];
  const mask = zeros(labelledShape(graph, node));
  for (const { cell } of changes.filter((change) => change.input === input))
    mask.data[offsetOf(mask.shape, cell.at)] = 1;
  return mask;
}

/** @param {import("./case.js").Case} own @param {Input} input @param {Distribution} distribution */
function moved(own, input, { nodes, joint, behind }) {
  const { run, base } = own;
  let mask = typed(own, input);
  const { shape } = mask;
  // With `mean: tau * z` and a drawn z of base value 0, a change of tau shows only in the draws.
  if (behind.length && nodes.some((node) => run.ownerOf(node) !== base)) mask.data.fill(1);
  for (const shaping of nodes) {
    const differs = elementwise(
      (a, b) => +!Object.is(a + 0, b + 0),
      run.value(shaping),
      base.value(shaping),
    );
    mask = elementwise((a, b) => Math.max(a, b), mask, differs);
  }
  // Elements that are drawn together are held together.
  mask.shape.forEach((length, position) => {
    if (length > shape[position] || joint.includes(position)) {
      mask = along([mask], position, (line) => +line.includes(1));
    }
  });
  return { shape, data: spread(mask, commonShape([mask.shape, shape])).data.slice() };
}

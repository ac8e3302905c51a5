// Moves a cohort between its states, one cycle at a time. `ops.Cohort` says what its inputs are.

import { along, CYCLE, changed, SLOT, sizeOf, spread, sum, zeros } from "./grid.js";
import { OPERATIONS } from "./operations.js";

/**
 * One state's people: at the start and after each cycle, and before each cycle with its arrivals.
 * @typedef {{ends: Grid, before: Grid}} Occupancy
 */

/** @param {Grid} grid @param {number} first @param {number} [count] @returns {Grid} */
function inCycles(grid, first, count = 1) {
  const shape = changed(grid.shape, CYCLE, count);
  const size = sizeOf(grid.shape.slice(1));
  return { shape, data: grid.data.subarray(first * size, (first + count) * size) };
}

/** @param {Grid} grid @param {number} cycle */
function inCycle(grid, cycle) {
  return grid.shape[CYCLE] === 1 ? grid : inCycles(grid, cycle);
}

/**
 * What the formulas that read the cohort give in one cycle, by the number of each move or arrival.
 * @param {Feedback} feedback @param {Grid[]} inputs @param {Grid[]} people @param {number} cycle
 * @param {import("./operations.js").Program} program
 */
function feedBack(feedback, inputs, people, cycle, program) {
  /** @type {Grid[]} */
  const values = [];
  for (const { op, operands } of feedback.instructions) {
    if (op.operation === "Input") values.push(inCycle(inputs[op.position], cycle));
    else if (op.operation === "Present") {
      const present = inCycles(people[op.state], cycle);
      values.push(present.shape[SLOT] > 1 ? along([present], SLOT, sum) : present);
    } else {
      const given = operands.map((i) => values[i]);
      values.push(OPERATIONS[op.operation](op, given, program));
    }
  }
  return new Map(feedback.results.map(([number, i]) => [number, values[i]]));
}

/**
 * @param {Operation} op @param {Grid[]} inputs
 * @param {number[]} shape of one slot of one state, in one cycle
 * @param {import("./operations.js").Program} program @returns {Occupancy[]}
 */
export function runCohort(op, inputs, shape, program) {
  /** @type {{tunnels: boolean[], moves: number[][], arrivals: number[]}} */
  const { tunnels, moves, arrivals } = /** @type {any} */ (op);
  const [count, size] = [inputs[0].shape[CYCLE], sizeOf(shape)];
  const [firstMove, firstArrival] = [1 + tunnels.length, 1 + tunnels.length + moves.length];
  /** @param {Grid} grid */
  const atEveryLabel = (grid) =>
    spread(grid, [grid.shape[CYCLE], grid.shape[SLOT], ...shape.slice(2)]);
  const given = inputs
    .slice(0, firstArrival + arrivals.length)
    .map((x, i) => (i ? atEveryLabel(x) : x));

  const states = tunnels.map((isTunnel, state) => {
    const ends = zeros([count + 1, isTunnel ? count + 1 : 1, ...shape.slice(2)]);
    ends.data.set(given[1 + state].data.subarray(0, size));
    const before = inCycles(ends, 0, count);
    return { ends, before: arrivals.includes(state) ? zeros(before.shape) : before };
  });
  const [allEnds, allBefore] = [states.map((x) => x.ends), states.map((x) => x.before)];

  for (let cycle = 0; cycle < count; cycle++) {
    /** @param {Map<number, Grid>} fed @param {number} first @param {number} i */
    const now = (fed, first, i) => {
      const own = fed.get(i);
      return own ? atEveryLabel(own) : inCycle(given[first + i], cycle);
    };
    const joining = feedBack(op.arrival_feedback, inputs, allEnds, cycle, program);
    arrivals.forEach((state, i) => {
      const [before, added] = [
        inCycles(allBefore[state], cycle).data,
        now(joining, firstArrival, i),
      ];
      before.set(inCycles(allEnds[state], cycle).data);
      for (let n = 0; n < size; n++) before[n] += added.data[n];
    });
    const chances = feedBack(op.move_feedback, inputs, allBefore, cycle, program);
    moves.forEach(([source, target], i) => {
      const from = inCycles(allBefore[source], cycle).data;
      const to = inCycles(allEnds[target], cycle + 1).data;
      const chance = now(chances, firstMove, i);
      // Nobody has been in a tunnel for longer than the cycles so far.
      for (let slot = 0, held = tunnels[source] ? cycle + 1 : 1; slot < held; slot++) {
        const own = chance.shape[SLOT] > 1 ? slot * size : 0;
        const into = source === target && tunnels[source] ? (slot + 1) * size : 0;
        for (let n = 0; n < size; n++) to[into + n] += from[slot * size + n] * chance.data[own + n];
      }
    });
  }
  return states;
}

/** @param {Operation} op an `Occupancy` @param {Occupancy[]} states */
export function occupancy({ state, after, with_arrivals }, states) {
  const { ends, before } = states[state];
  return !after && with_arrivals ? before : inCycles(ends, after ? 1 : 0, before.shape[CYCLE]);
}

// The inputs that move one result most.

import { isSingle, strategyOf } from "../analysis/cells.js";
import { numericItems, read } from "../analysis/figures.js";
import { SWING } from "../analysis/tornado.js";
import { guideKey, key } from "../charts/style.js";
import { swingBar } from "../charts/swings.js";
import { close } from "../engine/grid.js";
import { html, joined } from "./dom.js";
import { inputNumber, inputValue, itemTitle } from "./names.js";
import { awaited, choice, note, panel, table } from "./parts.js";
import { decimalsFor, number, own, phrase, rounded, say, withUnit } from "./words.js";

/** @typedef {import("../analysis/case.js").Case} Case */
/** @typedef {import("../analysis/tornado.js").Swing} Swing */

const MOST_BARS = 12;
const USUAL = ["incremental_net_benefit", "incremental_cost"];

/**
 * @param {import("./session.js").Session} session
 * @param {Case} one
 * @param {number} leading a strategy
 */
export function tornadoPanel(session, one, leading) {
  const items = numericItems(one);
  // A ratio jumps where the gain passes 0, so its bar would mislead.
  const targets = items.filter(({ result }) => !result.ratio);
  if (!targets.length || !one.variant.inputs.some(({ variation }) => variation)) return null;
  const id = `tornado-${encodeURIComponent(one.model.name)}`;
  const usual = USUAL.flatMap((name) =>
    targets.filter(({ result, cell }) => result.name === name && strategyOf(cell) === leading),
  );
  const target =
    targets.find((item) => item.id === session.view.get(id)) ??
    usual[0] ??
    targets.find(({ result, cell }) => result.isHeadline && isSingle(cell)) ??
    targets[0];
  const titles = targets.map((item) => itemTitle(one.model, item));
  return panel(
    "tornado",
    say("first.plot_swings"),
    choice(id, say("column.result"), titles, targets.indexOf(target), (i) => {
      session.view.set(id, targets[i].id);
      session.refresh();
    }),
    awaited(session, "tornado", one.model, (swings) =>
      bars(one, swings, target, items.indexOf(target)),
    ),
  );
}

/**
 * @param {Case} one
 * @param {Swing[]} swings
 * @param {import("../analysis/figures.js").Item} target
 * @param {number} index
 */
function bars(one, swings, target, index) {
  const { isPercentage } = target.result;
  const centre = read(one, target).value;
  const rows = swings.map((swing) => {
    const input = /** @type {Input} */ (
      one.variant.inputs.find(({ name }) => name === swing.input)
    );
    const values = swing.results.map((results) => results?.[index] ?? NaN);
    const reach = [centre, ...values].filter(Number.isFinite);
    const title = withUnit(own(input.title), ...swing.labels.map((label) => own(label)));
    return { swing, input, values, title, width: Math.max(...reach) - Math.min(...reach) };
  });
  const failed = rows.filter(({ values }) => !values.every(Number.isFinite));
  const moving = rows.filter(({ values }) =>
    values.some((x) => Number.isFinite(x) && !close(x, centre)),
  );
  const shown = moving.sort((a, b) => b.width - a.width).slice(0, MOST_BARS);
  const all = [centre, ...shown.flatMap(({ values }) => values)].filter(Number.isFinite);
  const decimals = decimalsFor(all.map((x) => (isPercentage ? 100 * x : x)));

  const cells = shown.map(({ swing, input, values, title }) => {
    const [low, high] = [inputNumber(input, swing.ends[0], 4), inputValue(input, swing.ends[1], 4)];
    const isWhole = Number.isNaN(swing.ends[0]);
    const ends = isWhole ? say("app.all_elements") : phrase("value.range", { low, high });
    const basis = say(`dsa.by_${swing.basis}`, {
      swing: say("number.percent", { number: rounded(100 * SWING) }),
    });
    const name = `${swing.input}${swing.labels.map((label) => `[${own(label)}]`).join("")}`;
    return [
      [title, html("small", {}, joined([ends, basis], " · "))],
      swingBar(values, centre, Math.min(...all), Math.max(...all)),
      ...values.map((value, side) =>
        number(value, { id: `${side ? "high" : "low"}(${name})`, decimals, isPercentage }),
      ),
    ];
  });
  const { inputs } = one.variant;
  /** @param {Input[]} some */
  const names = (some) => some.map(({ title }) => own(title)).join("; ");
  const correlated = inputs.filter(
    (x) => x.variation?.isCorrelated && shown.some(({ input }) => input === x),
  );
  const offFit = shown.filter(({ swing }) => swing.isOffFit).map(({ title }) => title);
  const behind = one.idsBehind(target.result.node);
  const leftAlone = inputs.filter(
    (x) => x.distribution && !x.variation && behind.has(one.graph.nodes[x.node ?? 0].id),
  );
  const headings = [
    say("column.parameter"),
    phrase("app.now", { value: number(centre, { isPercentage }) }),
    say("dsa.at_low"),
    say("dsa.at_high"),
  ];
  return [
    shown.length
      ? [
          html(
            "div",
            { class: "legend" },
            html("span", {}, key(0, "bar"), say("plot.input_low")),
            html("span", {}, key(1, "bar"), say("plot.input_high")),
            Math.min(...all) < 0 &&
              Math.max(...all) > 0 &&
              html("span", {}, guideKey("threshold"), say("app.zero_line")),
          ),
          html("div", { class: "swings" }, table(say("plot.tornado"), headings, cells)),
        ]
      : html("p", {}, say("app.nothing_moves")),
    moving.length > shown.length &&
      note(say("plot.tornado_of_some", { some: `${shown.length}`, all: `${moving.length}` }), "."),
    failed.length &&
      note(say("first.no_result", { names: failed.map(({ title }) => title).join("; ") })),
    correlated.length && note(say("dsa.correlated", { names: names(correlated) })),
    offFit.length && note(say("dsa.off_fit", { names: offFit.join("; ") })),
    leftAlone.length && note(say("app.left_alone", { names: names(leftAlone) })),
  ];
}

// What the draws say under the reader's inputs.

import { byStrategy, numericItems } from "../analysis/figures.js";
import { lineChart } from "../charts/lines.js";
import { plane } from "../charts/plane.js";
import { key } from "../charts/style.js";
import { close } from "../engine/grid.js";
import { html } from "./dom.js";
import { downloadCsv, settingRows, valueCells } from "./files.js";
import { groupTitle, itemTitle, resultValue, shortTitle, strategyTitle } from "./names.js";
import { awaited, box, bullets, downloadOrPrint, folding, note, panel, table } from "./parts.js";
import { cautions, faultText } from "./problems.js";
import {
  chance,
  decimalsFor,
  listed,
  number,
  own,
  phrase,
  rounded,
  say,
  thresholdPhrase,
  withUnit,
} from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("./session.js").Session} Session */
/** @typedef {import("../analysis/case.js").Case} Case */
/** @typedef {import("../analysis/draws.js").Simulation} Simulation */

/** @param {Model} model */
export function hasDraws({ variants }) {
  return variants.some(({ inputs }) => inputs.some(({ distribution }) => distribution?.draws));
}

/** @param {Session} session @param {Case} one @param {number} width @returns {Content} */
export function uncertaintyView(session, one, width) {
  return awaited(session, "draws", one.model, (/** @type {Simulation} */ found) => {
    const draws = rounded(one.page.draws);
    const held = heldTitles(one, found);
    const heldBox = held.length
      ? box(
          "caution",
          html("p", {}, html("strong", {}, say("app.held")), " ", say("app.held_means")),
          html("div", { id: "held" }, bullets(held)),
        )
      : one.changes.length && note(say("app.none_held"));
    if (found.violation) {
      const title = say("app.draws_fail", { count: rounded(found.failures), draws });
      return [
        box(
          "error",
          html("h2", {}, title),
          html("p", {}, faultText(one.graph, found.violation)),
          note(say("app.none_dropped")),
        ),
        heldBox,
      ];
    }
    if (!found.isAnyDrawn) return [box("plain", html("p", {}, say("app.nothing_drawn"))), heldBox];
    const { decision } = one.variant;
    const drawn = one.model.strategies.length > 1 ? found.decision : null;
    return [
      html(
        "section",
        { class: "conclusion", id: "conclusion" },
        decision &&
          drawn?.chances &&
          html("p", { class: "lead" }, best(one.model, decision, drawn.threshold, drawn.chances)),
        html("p", {}, say("first.drawn", { draws })),
      ),
      heldBox,
      cautions(one, false),
      found.repairs.length && box("caution", bullets(repairs(one, found))),
      decision && drawn && decisionPanels(session, one.model, decision, drawn, width),
      estimatesPanel(one, found, held),
    ];
  });
}

/** @param {Case} one @param {Simulation} found */
function repairs({ page }, found) {
  return found.repairs.map(({ text, count }) =>
    say("app.repaired_in", {
      warning: own(text),
      count: rounded(count),
      draws: rounded(page.draws),
    }),
  );
}

/** @param {Case} one @param {Simulation} found */
function heldTitles({ variant }, found) {
  return found.held.flatMap(({ input, labels }) => {
    const places = labels.map((each) => each.map((label) => own(label)).join(" / "));
    return variant.inputs
      .filter(({ name }) => name === input)
      .map(({ title }) => withUnit(own(title), ...places));
  });
}

/**
 * @param {Model} model
 * @param {Decision} decision
 * @param {number} threshold
 * @param {number[]} chances
 */
function best(model, decision, threshold, chances) {
  const most = [...chances.keys()].filter((i) => close(chances[i], Math.max(...chances)));
  const titles = most.map((i) => strategyTitle(model, i));
  const named =
    most.length > 1 ? listed(titles.map((name) => say("first.named", { name }))) : titles[0];
  return phrase(most.length > 1 ? "app.equally_often_best" : "app.most_often_best", {
    threshold: thresholdPhrase(threshold, decision),
    strategy: named,
    chance: chance(chances[most[0]]),
  });
}

/**
 * @param {Session} session
 * @param {Model} model
 * @param {Decision} decision
 * @param {NonNullable<Simulation["decision"]>} drawn
 * @param {number} width
 */
function decisionPanels(
  session,
  model,
  decision,
  { costs, gains, threshold, chances, curve },
  width,
) {
  const titles = model.strategies.map(({ title }) => own(title));
  const xs = curve.map((point) => point.threshold);
  const series = titles.map((_, style) => ({
    xs,
    ys: curve.map((point) => point.chances[style]),
    style,
  }));
  const x = say("plot.per", {
    money: withUnit(say("psa.threshold"), decision.currency),
    unit: own(decision.effect.gained),
  });
  const frame = { width, title: say("psa.curves"), x, y: say("psa.p_best") };
  const rows = () =>
    curve.map((point) => [number(point.threshold), ...point.chances.map((share) => chance(share))]);
  const points = costs.map((ys, i) => ({ xs: [...gains[i]], ys: [...ys] }));
  return [
    panel(
      "plane",
      withUnit(say("app.draws_plane"), own(decision.counted)),
      plane(model, decision, width, points, threshold, []),
    ),
    panel(
      "curves",
      say("psa.curves"),
      html(
        "div",
        { class: "legend" },
        titles.map((title, i) => html("span", {}, key(i, "line"), title)),
      ),
      lineChart(frame, series, 1, true, threshold),
      chances &&
        table(
          say("psa.at_threshold"),
          [say("name.strategy"), say("psa.p_best")],
          titles.map((title, i) => [
            title,
            chance(chances[i], `p_best[${model.strategies[i].name}]`),
          ]),
        ),
      folding(session, "curves-table", say("app.as_table"), () =>
        table(say("psa.curves"), [x, ...titles], rows()),
      ),
    ),
  ];
}

/**
 * @param {import("../analysis/figures.js").Item} item
 * @param {import("../analysis/draws.js").Estimate} estimate
 */
function estimateRow(item, estimate) {
  const { value, lower, upper } = estimate;
  const { isPercentage } = item.result;
  const decimals = decimalsFor([value, lower, upper].map((x) => (isPercentage ? 100 * x : x)));
  const low = number(lower, { id: `lower(${item.id})`, decimals, isPercentage });
  const high = number(upper, { id: `upper(${item.id})`, decimals, isPercentage });
  return [
    shortTitle(item),
    resultValue({ ...item, id: `mean(${item.id})` }, estimate, decimals),
    Number.isFinite(lower) && phrase("value.range", { low, high }),
  ];
}

/** @param {Case} one @param {Simulation} found @param {string[]} held */
function estimatesPanel(one, found, held) {
  const { estimates } = found;
  const items = numericItems(one);
  const rows = byStrategy(items.map((item, i) => ({ item, estimate: estimates[i] }))).flatMap(
    ([strategy, own]) => {
      const title = groupTitle(one.model, strategy);
      return [
        ...(title ? [[title]] : []),
        ...own.map(({ item, estimate }) => estimateRow(item, estimate)),
      ];
    },
  );
  const ratios = [
    ...new Set(items.filter(({ result }) => result.ratio).map(({ result }) => own(result.title))),
  ];
  const run = say("psa.run", { draws: rounded(one.page.draws), seed: `${one.page.seed}` });
  const save = () =>
    downloadCsv(`${one.model.name}_psa`, [
      ["name", "title", "mean", "note", "lower", "upper"],
      ...[
        ...settingRows(one),
        ["draws", "", run],
        ...repairs(one, found).map((text) => ["warning", say("column.warning"), text]),
        ...held.map((x) => ["held", say("app.held"), x]),
      ].map((row) => [...row, "", "", ""]),
      ...items.map((item, i) => [
        item.id,
        itemTitle(one.model, item),
        ...valueCells(estimates[i]),
        estimates[i].lower,
        estimates[i].upper,
      ]),
    ]);
  return panel(
    "estimates",
    say("app.estimates"),
    table(say("app.estimates"), [say("column.result"), say("psa.mean"), say("psa.interval")], rows),
    note(run, " ", say("psa.means")),
    ratios.length && note(say("psa.ratio_of_means", { names: ratios.join("; ") })),
    downloadOrPrint(save),
  );
}

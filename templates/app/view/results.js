// One model's results: the conclusion, and then what it rests on.

import { isSingle, strategyOf } from "../analysis/cells.js";
import { comparisonOf } from "../analysis/decision.js";
import { read, tellingItems } from "../analysis/figures.js";
import { plane } from "../charts/plane.js";
import { budgetPanel, budgetSentences } from "./budget.js";
import { DecisionView } from "./decision.js";
import { html, joined } from "./dom.js";
import { resultTables } from "./indicators.js";
import { itemTitle, resultValue, strategyTitle } from "./names.js";
import { folding, note, panel } from "./parts.js";
import { cautions } from "./problems.js";
import { tornadoPanel } from "./tornado.js";
import { tracePanel } from "./traces.js";
import { own, phrase, say, withUnit } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/case.js").Case} Case */

const MOST_TILES = 6;

/**
 * The main results that are one number each, for one strategy if there is a leading one.
 * @param {Case} one
 * @param {number} leading
 */
function headlines(one, leading) {
  const { results } = one.variant;
  const decided = leading < 0 ? [] : ["incremental_effect", "incremental_cost", "pairwise_icer"];
  const chosen = [
    ...decided.flatMap((name) => results.filter((x) => x.role === "decision" && x.name === name)),
    ...results.filter((result) => result.isHeadline),
  ];
  const items = chosen
    .flatMap((result) => tellingItems(one, result))
    .filter(
      ({ cell }) => isSingle(cell) && (leading < 0 || [leading, -1].includes(strategyOf(cell))),
    );
  // An indicator often repeats one of the decision's own figures.
  const texts = items.map((item) =>
    [own(item.result.title), strategyOf(item.cell), read(one, item).value.toPrecision(9)].join(),
  );
  return items.filter((_, i) => texts.indexOf(texts[i]) === i).slice(0, MOST_TILES);
}

/** @param {Case} one @param {import("../analysis/figures.js").Item} item @param {number} leading */
function tile(one, item, leading) {
  const { result, cell } = item;
  const strategy = leading < 0 && one.model.strategies.length > 1 ? strategyOf(cell) : -1;
  const isInWords = /^(domin|same)/.test(read(one, item).quadrant ?? "");
  const details = [
    own(result.unit) !== "%" && !isInWords && own(result.unit),
    own(result.counted),
    strategy >= 0 && strategyTitle(one.model, strategy),
  ];
  const number = resultValue(item, read(one, item));
  const value =
    own(result.unit) === "%" && !result.isPercentage
      ? phrase("number.percent", { number })
      : number;
  return html(
    "div",
    { class: "tile" },
    html("dt", {}, own(result.title)),
    html(
      "dd",
      {},
      html("strong", {}, value),
      html("small", {}, details.filter(Boolean).join(" · ")),
    ),
  );
}

/** @param {Case} one */
function conclusionOf(one) {
  const { decision } = one.variant;
  const words = decision && new DecisionView(one.model, decision, comparisonOf(one, decision));
  const candidates = words?.comparison.leading ?? [];
  const leading = candidates.length === 1 ? candidates[0].strategy : -1;
  const items = headlines(one, leading);
  const sentences = [
    words?.choice(),
    ...(words?.sentences() ?? []),
    ...budgetSentences(one),
  ].filter(Boolean);
  if (!sentences.length && items.length) {
    const value = resultValue(items[0], read(one, items[0]));
    sentences.push(phrase("first.value_of", { result: itemTitle(one.model, items[0]), value }));
  }
  return { words, leading, items, sentences };
}

/** @param {Case} one @returns {Content} */
export function verdictOf(one) {
  return conclusionOf(one).sentences[0];
}

/**
 * @param {import("./session.js").Session} session
 * @param {Case} one
 * @param {number} width
 * @returns {Content}
 */
export function resultsView(session, one, width) {
  const { words, leading, items, sentences } = conclusionOf(one);
  const [indicators, outcomes] = ["indicator", "outcome"].map((role) =>
    one.variant.results.filter((x) => x.role === role),
  );
  const outcomeTables = () => resultTables(session, one, outcomes, say("app.outcomes"));
  const [first, ...others] = sentences;
  return [
    first &&
      html(
        "section",
        { class: "conclusion", id: "conclusion", "aria-label": say("app.conclusion") },
        html("p", { class: "lead" }, first),
        others.map((sentence) => html("p", {}, sentence)),
      ),
    cautions(one, false),
    leading >= 0 &&
      note(
        say("app.tiles_of", {
          strategy: strategyTitle(one.model, leading),
          other: strategyTitle(one.model, 0),
        }),
      ),
    items.length &&
      html(
        "dl",
        { class: "tiles" },
        items.map((item) => tile(one, item, leading)),
      ),
    words && decisionPanels(words, width),
    indicators.length &&
      panel(
        "indicators",
        say("app.indicators"),
        resultTables(session, one, indicators, say("app.indicators")),
        outcomes.length && folding(session, "outcomes", say("app.outcomes"), outcomeTables),
      ),
    !indicators.length &&
      outcomes.length &&
      panel("outcomes", say("app.outcomes"), outcomeTables()),
    budgetPanel(one, width),
    tracePanel(session, one, width),
    tornadoPanel(session, one, leading < 0 ? 1 : leading),
  ];
}

/** @param {DecisionView} words @param {number} width */
function decisionPanels(words, width) {
  const { model, decision, comparison } = words;
  const points = comparison.options.map(({ gain, cost }) => ({ xs: [gain], ys: [cost] }));
  return [
    panel(
      "incremental",
      withUnit(say("app.incremental"), own(decision.counted)),
      words.table(),
      note(
        joined(
          [
            comparison.options.some(({ cost }) => cost < 0) && say("first.saving"),
            own(decision.meaning),
            say("app.icer_is"),
          ],
          " ",
        ),
      ),
    ),
    points.length > 1 &&
      panel(
        "plane",
        withUnit(say("first.plot_plane"), own(decision.counted)),
        plane(model, decision, width, points, comparison.threshold, comparison.frontier),
      ),
  ];
}

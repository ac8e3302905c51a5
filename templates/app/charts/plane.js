// The cost-effectiveness plane, of the base case or of the draws.

import { html, svg } from "../view/dom.js";
import { own, phrase, say, thresholdPhrase, withUnit } from "../view/words.js";
import { Axes } from "./axes.js";
import { guideKey, key, markers } from "./style.js";

const MOST_SCATTERED = 2_000;

/** The threshold's line, as far as the frame. @param {Axes} axes @param {number} threshold */
function thresholdPath(axes, threshold) {
  const [xs, ys] = [axes.xScale, axes.yScale].map(({ low, high }) => [low, high]);
  const ends = threshold
    ? [Math.max(xs[0], ys[0] / threshold), Math.min(xs[1], ys[1] / threshold)]
    : xs;
  return axes.path(
    ends,
    ends.map((x) => x * threshold),
  );
}

/**
 * @param {Model} model @param {Decision} decision @param {number} width
 * @param {{xs: number[], ys: number[]}[]} points each strategy's gains and extra costs
 * @param {number} threshold or NaN @param {{gain: number, cost: number}[]} frontier
 */
export function plane(model, decision, width, points, threshold, frontier) {
  const { currency, effect } = decision;
  const shown = points.map(({ xs, ys }) => ({
    xs: xs.slice(0, MOST_SCATTERED),
    ys: ys.slice(0, MOST_SCATTERED),
  }));
  // A margin all round shows the threshold even where every point saves money.
  const [xs, ys] = [shown.flatMap((x) => x.xs), shown.flatMap((x) => x.ys)].map((values) => {
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), 0));
    return [low - 0.08 * (high - low), high + 0.08 * (high - low)];
  });
  const title = say("plot.plane", { comparator: own(model.strategies[0].title) });
  const axes = new Axes(
    { width, title, x: own(effect.gains), y: withUnit(say("first.net_cost"), currency) },
    xs,
    ys,
  );
  const hasThreshold = Number.isFinite(threshold);
  const marks = shown.map((own, style) => {
    const at = own.xs.map((x, i) => [axes.x(x), axes.y(own.ys[i])]);
    return style && at.length > 1
      ? markers(at, style, 2.2, "draws")
      : markers(at.slice(0, 1), style, 7);
  });
  const worth = thresholdPhrase(threshold, decision);
  return [
    html(
      "div",
      { class: "legend" },
      model.strategies.map((strategy, i) =>
        html("span", {}, key(i, "marker"), own(strategy.title)),
      ),
      frontier.length > 1 && html("span", {}, guideKey("frontier"), say("plot.frontier")),
      hasThreshold &&
        html(
          "span",
          {},
          guideKey("threshold"),
          html("span", {}, phrase("plot.threshold", { threshold: worth })),
        ),
    ),
    axes.chart(
      hasThreshold && svg("path", { d: thresholdPath(axes, threshold), class: "threshold" }),
      frontier.length > 1 &&
        svg("path", {
          d: axes.path(
            frontier.map((x) => x.gain),
            frontier.map((x) => x.cost),
          ),
          class: "frontier",
        }),
      marks.reverse(),
    ),
    hasThreshold && html("p", { class: "note" }, say("app.below_line")),
  ];
}

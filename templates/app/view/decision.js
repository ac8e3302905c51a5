// The decision in words and as a table, as `report/decision.py` and a card's first page have it.

import { html, joined } from "./dom.js";
import { quadrantText, strategyTitle } from "./names.js";
import { table } from "./parts.js";
import {
  decimalsFor,
  fill,
  listed,
  money,
  number,
  own,
  phrase,
  say,
  thresholdPhrase,
  withUnit,
} from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/decision.js").Option} Option */

export class DecisionView {
  /**
   * @param {Model} model
   * @param {Decision} decision
   * @param {import("../analysis/decision.js").Comparison} comparison
   */
  constructor(model, decision, comparison) {
    this.model = model;
    this.decision = decision;
    this.comparison = comparison;
    this.gained = own(decision.effect.gained);
  }

  /** @param {number} strategy */
  title(strategy) {
    return strategyTitle(this.model, strategy);
  }

  /** @param {string} name @param {Option} option */
  id(name, { strategy }) {
    return `${name}[${this.model.strategies[strategy].name}]`;
  }

  /** @param {number} value */
  money(value) {
    return money(value, this.decision.currency);
  }

  /** Which strategy is preferred, if there is a threshold. @returns {Content} */
  choice() {
    const { threshold, preferred, options } = this.comparison;
    if (Number.isNaN(threshold) || options.length < 2) return null;
    return phrase(preferred.length > 1 ? "decision.equal" : "decision.preferred", {
      threshold: thresholdPhrase(threshold, this.decision),
      strategy: listed(
        preferred.map(({ strategy }) => say("first.named", { name: this.title(strategy) })),
      ),
      place: "",
    });
  }

  /** What the leading strategies gain and cost. @returns {Content[]} */
  sentences() {
    const { leading, options, preferred, threshold } = this.comparison;
    // A dearer strategy may look worth its cost against the comparator, and not be against the best.
    const further = options
      .filter(
        (x) =>
          !leading.includes(x) &&
          x.strategy &&
          preferred.length === 1 &&
          x.previous === preferred[0].strategy,
      )
      .map((x) =>
        phrase("first.further", {
          other: this.title(x.previous),
          strategy: this.title(x.strategy),
          ratio: this.money(x.icer),
          unit: this.gained,
        }),
      );
    const isOpen = Number.isNaN(threshold) && options.some(isTradeOff);
    return [
      ...leading.map((x) => joined(this.onOption(x), " ")),
      ...further,
      ...(isOpen ? [say("first.no_threshold")] : []),
    ];
  }

  /** @param {Option} option @returns {Content[]} */
  onOption(option) {
    const { cost, gain, status, quadrant, previous } = option;
    const { change, counted, effect } = this.decision;
    const amount = number(Math.abs(gain));
    const pair = phrase(own(counted) ? "first.pair_on_scale" : "first.pair", {
      strategy: this.title(option.strategy),
      other: this.title(0),
      health: gain
        ? fill(own(gain > 0 ? change.gain : change.loss), { amount })
        : say("first.same_health"),
      money: phrase(`first.${cost > 0 ? "costs" : cost < 0 ? "saves" : "same_cost"}`, {
        amount: this.money(Math.abs(cost)),
      }),
      scale: own(counted),
    });
    const ratio = {
      ratio: this.money(cost / gain),
      unit: own(gain > 0 ? effect.gained : effect.lost),
    };
    return [
      pair,
      isTradeOff(option) && phrase(gain > 0 ? "first.pays" : "first.recovers", ratio),
      status.includes("dominated") && !quadrant.startsWith("dominated") && say("first.ruled_out"),
      previous > 0 &&
        phrase("decision.next", {
          ratio: this.money(option.icer),
          unit: this.gained,
          other: this.title(previous),
        }),
    ];
  }

  /**
   * Its ratio against the comparator, or words where that would mislead.
   * @param {Option} option
   * @returns {Content}
   */
  verdict(option) {
    const { cost, gain, quadrant } = option;
    if (!isTradeOff(option)) return quadrantText(quadrant);
    const { gained, lost } = this.decision.effect;
    const ratio = number(cost / gain, { id: this.id("pairwise_icer", option) });
    return phrase(gain > 0 ? "decision.ratio" : "decision.saves", {
      ratio,
      unit: own(gain > 0 ? gained : lost),
    });
  }

  /**
   * Its ratio against the next cheaper strategy on the frontier, or else its status.
   * @param {Option} option
   * @returns {Content}
   */
  standing(option) {
    const { previous, beatenBy, status, icer } = option;
    if (beatenBy >= 0) return say("decision.dominated_by", { other: this.title(beatenBy) });
    if (previous < 0) return say(`decision.${status}`);
    return phrase("decision.step", {
      ratio: number(icer, { id: this.id("icer", option) }),
      other: this.title(previous),
    });
  }

  table() {
    const { options, threshold, preferred } = this.comparison;
    const { currency, effect } = this.decision;
    /**
     * @param {string} name
     * @param {"totalCost" | "totalEffect" | "cost" | "gain" | "benefit"} key
     * @param {number} first
     */
    const numbers = (name, key, first) => {
      const decimals = decimalsFor(
        options.map((option) => option[key]),
        first ? 4 : 5,
      );
      return options.map(
        (x, i) => i >= first && number(x[key], { id: this.id(name, x), decimals }),
      );
    };
    /** @type {[string, Content[]][]} */
    const columns = [
      [withUnit(say("decision.cost"), currency), numbers("decision.cost", "totalCost", 0)],
      [own(effect.total), numbers("decision.effect", "totalEffect", 0)],
      [withUnit(say("first.net_cost"), currency), numbers("incremental_cost", "cost", 1)],
      [own(effect.gains), numbers("incremental_effect", "gain", 1)],
      [
        withUnit(say("name.pairwise_icer"), currency),
        options.map((x, i) => (i ? this.verdict(x) : say("portfolio.fact_comparator"))),
      ],
    ];
    if (options.length > 2)
      columns.push([
        withUnit(say("app.along_frontier"), currency),
        options.map((x) => this.standing(x)),
      ]);
    if (!Number.isNaN(threshold)) {
      columns.push([
        withUnit(say("name.incremental_net_benefit"), currency),
        numbers("incremental_net_benefit", "benefit", 1),
      ]);
    }
    const rows = options.map((option, i) => [
      [
        this.title(i),
        options.length > 1 &&
          preferred.includes(option) && [
            " ",
            html("span", { class: "badge" }, say("psa.preferred")),
          ],
      ],
      ...columns.map(([, cells]) => cells[i]),
    ]);
    return table(
      say("app.incremental"),
      [say("name.strategy"), ...columns.map(([title]) => title)],
      rows,
    );
  }
}

/** Whether its ratio against the comparator means anything. @param {Option} option */
function isTradeOff({ quadrant }) {
  return quadrant === "dearer_better" || quadrant === "cheaper_worse";
}

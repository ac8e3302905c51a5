// A budget's impact in words, as a chart and as a table.

import { axesOf, strategyOf } from "../analysis/cells.js";
import { barChart } from "../charts/bars.js";
import { html } from "./dom.js";
import { labelsText, strategyTitle } from "./names.js";
import { note, panel, table } from "./parts.js";
import { decimalsFor, listed, money, number, own, phrase, say, withUnit } from "./words.js";

/** @typedef {import("../analysis/case.js").Case} Case */

const ROWS = ["budget_without", "budget_with", "budget_impact"];
const MOST_SENTENCES = 2;

/** Any sum over groups of people, and then the budget at each set of labels. @param {Case} one */
function spendings(one) {
  return one.variant.budgets.flatMap((budget) => {
    const byYear = one.cells(...budget.years);
    return one.cells(...budget.totals).map(({ at, labels }) => {
      const cells = byYear.filter((cell) =>
        labels.every(([{ position }]) => cell.at[position] === at[position]),
      );
      const years = cells.flatMap((cell) =>
        cell.labels.filter(([axis]) => axis.name === "budget_year"),
      );
      const dims = axesOf(one.graph, budget.totals).map(({ name }) => name);
      const picked = one.picks.filter(
        ({ picker }) =>
          dims.includes(picker.dim) && !labels.some(([axis]) => axis.name === picker.dim),
      );
      const adopted = one
        .cells(budget.switched)
        .filter((cell) =>
          cell.labels.every(([axis, i]) => axis.name === "strategy" || at[axis.position] === i),
        )
        .filter((cell) => one.run.at(budget.switched, cell.at) > 0)
        .map((cell) => say("first.named", { name: strategyTitle(one.model, strategyOf(cell)) }));
      return {
        title: withUnit(
          own(budget.title),
          ...picked.map(({ option }) => own(option.title)),
          labelsText(labels),
        ),
        adoption: adopted.length
          ? say("app.adopting", { strategies: listed(adopted) })
          : say("app.adoption"),
        currency: budget.currency,
        years: years.map(([axis, i]) => own(axis.shown[i])),
        byYear: budget.years.map((node) => cells.map((cell) => one.run.at(node, cell.at))),
        totals: budget.totals.map((node) => one.run.at(node, at)),
      };
    });
  });
}

/** @param {Case} one */
export function budgetSentences(one) {
  const each = spendings(one);
  const said = each.length > MOST_SENTENCES ? each.slice(0, 1) : each;
  return said.map(({ title, adoption, currency, years, totals: [, , impact] }) => {
    const key = impact > 0 ? "rises" : impact < 0 ? "falls" : "stays";
    const period = years.length > 1 ? `${years[0]}–${years[years.length - 1]}` : years[0];
    const amount = money(Math.abs(impact), currency);
    return phrase(`app.budget_${key}`, { subject: title, period, adoption, amount });
  });
}

/** @param {Case} one @param {number} width */
export function budgetPanel(one, width) {
  const each = spendings(one);
  const parts = each.map(({ title, adoption, currency, years, byYear, totals }) => {
    const decimals = decimalsFor([...byYear.flat(), ...totals]);
    const shown = (/** @type {number[]} */ values) =>
      values.map((value) => number(value, { decimals }));
    const rows = [
      ...years.map((year, i) => [year, ...shown(byYear.map((values) => values[i]))]),
      [html("strong", {}, say("trace.everyone")), ...shown(totals)],
    ];
    const headings = ROWS.map((name) => withUnit(say(`budget.${name}`), currency));
    return [
      html("h3", {}, `${title}: ${adoption}`),
      barChart({ width, title, x: say("name.budget_year"), y: headings[2] }, years, byYear[2]),
      table(title, [say("name.budget_year"), ...headings], rows),
    ];
  });
  return each.length && panel("budget", say("heading.budget"), parts, note(say("budget.scale")));
}

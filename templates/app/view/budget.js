// A budget's impact in words, as a chart and as a table.

import { barChart } from "../charts/bars.js";
import { html } from "./dom.js";
import { labelsText } from "./names.js";
import { note, panel, table } from "./parts.js";
import { decimalsFor, money, number, own, phrase, say, withUnit } from "./words.js";

/** @typedef {import("../analysis/case.js").Case} Case */

const ROWS = ["budget_without", "budget_with", "budget_impact"];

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
      return {
        title: withUnit(own(budget.title), labelsText(labels)),
        currency: budget.currency,
        years: years.map(([axis, i]) => own(axis.shown[i])),
        byYear: budget.years.map((node) => cells.map((cell) => one.run.at(node, cell.at))),
        totals: budget.totals.map((node) => one.run.at(node, at)),
      };
    });
  });
}

/** @param {Case} one */
export function budgetSentence(one) {
  const [first] = spendings(one);
  if (!first) return null;
  const { title, currency, years, totals } = first;
  const key = totals[2] > 0 ? "rises" : totals[2] < 0 ? "falls" : "stays";
  const period = years.length > 1 ? `${years[0]}–${years[years.length - 1]}` : years[0];
  return phrase(`app.budget_${key}`, {
    subject: title,
    period,
    amount: money(Math.abs(totals[2]), currency),
  });
}

/** @param {Case} one @param {number} width */
export function budgetPanel(one, width) {
  const each = spendings(one);
  const parts = each.map(({ title, currency, years, byYear, totals }) => {
    const decimals = decimalsFor([...byYear.flat(), ...totals]);
    const shown = (/** @type {number[]} */ values) =>
      values.map((value) => number(value, { decimals }));
    const rows = [
      ...years.map((year, i) => [year, ...shown(byYear.map((values) => values[i]))]),
      [html("strong", {}, say("trace.everyone")), ...shown(totals)],
    ];
    const headings = ROWS.map((name) => withUnit(say(`budget.${name}`), currency));
    return [
      each.length > 1 && html("h3", {}, title),
      barChart({ width, title, x: say("name.budget_year"), y: headings[2] }, years, byYear[2]),
      table(title, [say("name.budget_year"), ...headings], rows),
    ];
  });
  return each.length && panel("budget", say("heading.budget"), parts, note(say("budget.scale")));
}

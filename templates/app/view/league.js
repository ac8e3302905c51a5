// The league table of a portfolio, as `report/portfolio` words it.

import { quadrantOf } from "../analysis/figures.js";
import { leagueRows, placeOf } from "../analysis/league.js";
import { optionOf } from "../analysis/settings.js";
import { signedBar } from "../charts/swings.js";
import { html, plainText } from "./dom.js";
import { downloadCsv, settingRows } from "./files.js";
import { quadrantText, strategyTitle } from "./names.js";
import { box, note, panel, table } from "./parts.js";
import { cautions, noResults } from "./problems.js";
import {
  decimalsFor,
  hasPhrase,
  listed,
  money,
  number,
  own,
  phrase,
  say,
  withUnit,
} from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/league.js").Row} Row */

/** @param {Row} row */
export function interventionOf({ model, strategy }) {
  return strategy < 0 ? own(model.title) : `${own(model.title)}: ${strategyTitle(model, strategy)}`;
}

/** @param {Row} row */
export function rowName({ model, strategy }) {
  return strategy < 0 ? `[${model.name}]` : `[${model.name}][${model.strategies[strategy].name}]`;
}

/**
 * A ratio, or words where it would mislead.
 * @param {import("../analysis/league.js").Increment} increment
 * @param {string} [id]
 * @returns {Content}
 */
export function ratioOf({ cost, gain }, id) {
  const quadrant = quadrantOf(cost, gain);
  const key = `portfolio.ratio_${quadrant === "dominant" && !cost ? "free" : quadrant}`;
  if (hasPhrase(key)) return say(key);
  if (quadrant === "same") return quadrantText(quadrant);
  const ratio = number(cost / gain, { id });
  return gain > 0 ? ratio : phrase("ratio.saves", { ratio });
}

export class LeagueView {
  /**
   * @param {Page} page
   * @param {League} league
   * @param {import("../analysis/settings.js").Settings} settings
   * @param {import("../analysis/case.js").Case[]} cases
   */
  constructor(page, league, settings, cases) {
    this.league = league;
    this.place = placeOf(page, league, settings);
    this.picks = page.pickers
      .filter(({ dim }) => dim in league.places[0].labels)
      .map((picker) => ({ picker, option: optionOf(picker, settings) }));
    this.present = cases.filter((_, i) => this.place?.at[i]);
    this.absent = cases.filter((one) => !this.present.includes(one));
    this.invalid = this.present.filter((one) => !one.isValid);
    this.rows = this.place && !this.invalid.length ? leagueRows(league, this.place, cases) : null;
  }

  /** @param {Row} row */
  mention({ model, other }) {
    const found = this.rows?.find((row) => row.model === model && row.strategy === other);
    if (!found) return say("portfolio.its_comparator");
    return found.rank
      ? say("portfolio.number", { rank: `${found.rank}` })
      : say("portfolio.quoted", { name: strategyTitle(model, other) });
  }

  /** What comes first, and what next. @returns {Content[]} */
  sentences() {
    const ranked = (this.rows ?? []).filter((row) => row.rank);
    const saving = ranked.filter((row) => row.status === "saves");
    /** @param {Row} row */
    const named = (row) => {
      const name = say("portfolio.quoted", { name: interventionOf(row) });
      return row.other ? say("portfolio.in_place_of", { name, other: this.mention(row) }) : name;
    };
    const buying = ranked.flatMap((row) => {
      if (row.status !== "buys" || !row.step) return [];
      const ratio = money(row.step.cost / row.step.gain, this.league.currency);
      return [
        phrase("portfolio.at_ratio", { name: named(row), ratio, unit: own(this.league.gained) }),
      ];
    });
    if (!ranked.length) return [say("portfolio.none")];
    const first = saving.length
      ? say("portfolio.first_saves", { names: listed(saving.map(named)) })
      : phrase("portfolio.first", { name: buying.shift() });
    return [first, buying.length && phrase("portfolio.next", { name: buying[0] })];
  }

  /**
   * What a row's own ratio does not tell: the step that ranks it, or why it has no rank.
   * @param {Row} row
   * @returns {Content}
   */
  standing(row) {
    const other = this.mention(row);
    if (!row.step) return say(`portfolio.${row.status}`, { other });
    const ratio = money(
      row.step.cost / row.step.gain,
      this.league.currency,
      `step_ratio${rowName(row)}`,
    );
    return row.other && phrase("portfolio.step", { other, ratio, unit: own(this.league.gained) });
  }

  get headings() {
    const { gains, gained, money: unit } = this.league;
    return [
      own(gains),
      withUnit(say("portfolio.net_cost"), unit),
      withUnit(say("portfolio.ratio", { unit: own(gained) }), unit),
    ];
  }

  /** @param {Row[]} rows */
  table(rows) {
    /** @param {"gain" | "cost"} key @param {string} name @param {number} style */
    const column = (key, name, style) => {
      const values = rows.map((row) => row.whole[key]);
      const decimals = decimalsFor(values);
      return rows.map((row, i) => [
        number(values[i], { id: name + rowName(row), decimals }),
        signedBar(values[i], values, style),
      ]);
    };
    const [gains, costs] = [column("gain", "gain", 0), column("cost", "net_cost", 1)];
    const cells = rows.map((row, i) => [
      html("span", { class: row.rank ? "rank" : "quiet" }, row.rank ? `${row.rank}` : "–"),
      [
        interventionOf(row),
        this.standing(row) && html("small", {}, this.standing(row)),
        own(row.model.caution).length && html("small", { class: "marked" }, say("app.see_caution")),
      ],
      gains[i],
      costs[i],
      ratioOf(row.whole, `ratio${rowName(row)}`),
    ]);
    return table(
      say("portfolio.league"),
      [say("portfolio.rank"), say("portfolio.intervention"), ...this.headings],
      cells,
      2,
    );
  }

  download() {
    const rows = (this.rows ?? []).map((row) => {
      const { cost, gain } = row.whole;
      const ratio = cost * gain > 0 ? cost / gain : NaN;
      const strategy = row.model.strategies[row.strategy]?.name ?? "";
      const notes = [
        !(cost > 0 && gain > 0) && plainText(ratioOf(row.whole)),
        plainText(this.standing(row)),
      ];
      return [
        row.rank || "",
        row.model.name,
        strategy,
        interventionOf(row),
        row.status,
        gain,
        cost,
        ratio,
        notes.filter(Boolean).join(". "),
      ];
    });
    const settings = this.present.flatMap((one) =>
      settingRows(one).map(([name, title, value]) => [
        "",
        one.model.name,
        name,
        title,
        "",
        "",
        "",
        "",
        value,
      ]),
    );
    const notes = [this.headings.join("; "), ...own(this.league.notes)].map((x) => [
      "",
      "",
      "note",
      "",
      "",
      "",
      "",
      "",
      x,
    ]);
    downloadCsv("league", [
      ["rank", "model", "strategy", "title", "status", "gain", "net_cost", "ratio", "note"],
      ...rows,
      ...settings,
      ...notes,
    ]);
  }

  /** Where there is a table. */
  places() {
    /** @param {Record<string, string>} labels */
    const titles = (labels) =>
      this.picks.flatMap(({ picker }) =>
        picker.options
          .filter(({ label }) => label === labels[picker.dim])
          .map(({ title }) => own(title)),
      );
    const places = this.league.places.map(({ labels }) => titles(labels).join(" / "));
    return say("app.leagues_for", { places: places.join("; ") });
  }

  /** @returns {Content} */
  content() {
    if (this.invalid.length) return this.invalid.map(noResults);
    if (!this.rows)
      return box("plain", html("p", {}, say("app.no_league"), " ", !this.place && this.places()));
    const [first, ...others] = this.sentences();
    const absent = this.absent.map(({ model }) => own(model.title)).join("; ");
    return [
      html(
        "section",
        { class: "conclusion", id: "conclusion", "aria-label": say("app.conclusion") },
        html("p", { class: "lead" }, first),
        others.map((sentence) => sentence && html("p", {}, sentence)),
      ),
      panel(
        "league",
        withUnit(say("portfolio.league"), own(this.league.counted)),
        this.table(this.rows),
        absent && html("p", {}, say("portfolio.absent", { models: absent })),
        note(say("portfolio.where_to_stop"), " ", say("portfolio.base_case")),
      ),
      this.present.map((one) => cautions(one, true)),
      panel(
        "method",
        say("portfolio.method"),
        own(this.league.notes).map((text) => note(text)),
      ),
    ];
  }
}

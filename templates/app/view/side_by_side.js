// Several scenarios as the columns of one table.

import { Case } from "../analysis/case.js";
import { comparisonOf } from "../analysis/decision.js";
import { byStrategy, listedItems, read } from "../analysis/figures.js";
import { html, joined, plainText } from "./dom.js";
import { downloadCsv } from "./files.js";
import { interventionOf, LeagueView, ratioOf, rowName } from "./league.js";
import { groupTitle, placeText, resultValue, shortTitle, strategyTitle } from "./names.js";
import { downloadOrPrint, table } from "./parts.js";
import { reasons, warningsOf } from "./problems.js";
import { departures } from "./summary.js";
import { listed, number, say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {{title: string, settings: import("../analysis/settings.js").Settings}} Column */
/**
 * One cell of the table. `plain` is what a file gets, if that is not its text.
 * @typedef {{id: string, title: string, group?: string, shown: Content, plain?: string | number}}
 *   Entry
 */

/**
 * @param {Case[]} cases
 * @param {Case["picks"]} picks
 * @param {boolean} hasResults
 * @returns {Entry[]}
 */
function described(cases, picks, hasResults) {
  const lines = (/** @type {Content[]} */ items) =>
    joined(
      items.map((item) => html("small", {}, item)),
      " ",
    );
  const changes = cases.flatMap((one) => departures(one, cases.length > 1));
  const warnings = hasResults ? warningsOf(cases) : [];
  return [
    { id: "labels", title: say("app.for"), shown: placeText(picks) },
    {
      id: "changes",
      title: say("column.changes"),
      shown: changes.length ? lines(changes) : say("app.none"),
    },
    { id: "warnings", title: say("heading.warnings"), shown: warnings.length && lines(warnings) },
    {
      id: "problem",
      title: say("column.message"),
      shown: !hasResults && [
        html("strong", {}, say("app.none_here")),
        lines(cases.flatMap(reasons)),
      ],
    },
  ].filter(({ shown }) => shown);
}

/** @param {Case} one @returns {Entry[]} */
function ofModel(one) {
  const entries = described([one], one.picks, one.hasResults);
  if (!one.hasResults) return entries;
  const { decision } = one.variant;
  const preferred = decision ? comparisonOf(one, decision).preferred : [];
  if (preferred.length) {
    const shown = listed(preferred.map(({ strategy }) => strategyTitle(one.model, strategy)));
    entries.push({ id: "preferred", title: say("psa.preferred"), shown });
  }
  const groups = byStrategy(listedItems(one).map((item) => ({ item, reading: read(one, item) })));
  const results = groups.flatMap(([strategy, rows]) =>
    rows.map(({ item, reading }) => ({
      id: item.id,
      title: shortTitle(item),
      group: groupTitle(one.model, strategy),
      shown: resultValue(item, reading),
      plain:
        (reading.quadrant ?? "dearer_better") === "dearer_better"
          ? (reading.text ?? reading.value)
          : undefined,
    })),
  );
  return [...entries, ...results];
}

/** @param {LeagueView} view @returns {Entry[]} */
function ofLeague({ present, picks, rows, headings }) {
  const results = (rows ?? []).flatMap((row) => {
    const { gain, cost } = row.whole;
    /** @type {[string, string, Content, number | undefined][]} */
    const figures = [
      ["rank", say("portfolio.rank"), row.rank ? `${row.rank}` : "–", undefined],
      ["gain", headings[0], number(gain), gain],
      ["net_cost", headings[1], number(cost), cost],
      ["ratio", headings[2], ratioOf(row.whole), cost > 0 && gain > 0 ? cost / gain : undefined],
    ];
    return figures.map(([name, title, shown, plain]) => ({
      id: name + rowName(row),
      title,
      group: interventionOf(row),
      shown,
      plain,
    }));
  });
  return [...described(present, picks, Boolean(rows)), ...results];
}

/** @param {import("./session.js").Session} session @param {Column[]} columns */
export function sideBySide({ page, model }, columns) {
  const { league } = page;
  const each = columns.map(({ settings }) =>
    league && !model
      ? ofLeague(
          new LeagueView(
            page,
            league,
            settings,
            page.models.map((one) => new Case(page, one, settings)),
          ),
        )
      : ofModel(new Case(page, model ?? page.models[0], settings)),
  );
  // An indicator may have the name of one of the rows that describe a column.
  const keyOf = (/** @type {Entry} */ { id, group }) => (group === undefined ? `about ${id}` : id);
  const isAbout = (/** @type {Entry} */ { id, group }) => group === undefined && id !== "preferred";
  const every = [...each.flat().filter(isAbout), ...each.flat()];
  const rows = [...new Map(every.map((entry) => [keyOf(entry), entry]))].map(([key, row]) => ({
    ...row,
    cells: each.map((entries) => entries.find((entry) => keyOf(entry) === key)),
  }));
  const titles = columns.map(({ title }) => title);
  const save = () =>
    downloadCsv("scenarios", [
      ["name", "title", ...titles],
      ...rows.map(({ id, title, group, cells }) => [
        id,
        group ? `${group}: ${title}` : title,
        ...cells.map((x) => x?.plain ?? plainText(x?.shown)),
      ]),
    ]);
  const shown = rows.flatMap(({ title, group, cells }, i) => [
    ...(group && group !== rows[i - 1]?.group ? [[group]] : []),
    [title, ...cells.map((entry) => entry?.shown ?? "")],
  ]);
  return [
    table(say("app.side_by_side"), [say("column.result"), ...titles], shown),
    downloadOrPrint(save),
  ];
}

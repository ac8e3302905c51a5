// The inputs that the results rest on, for a printed page and for a file.

import { fieldTitle, inputValue } from "./names.js";
import { panel, table } from "./parts.js";
import { own, say, withUnit } from "./words.js";

/** @typedef {import("../analysis/case.js").Case} Case */

const MOST_ELEMENTS = 12;

/**
 * Each element at the picked labels, of the inputs that have few; and every changed one.
 * @param {Case} one
 */
export function inputsUsed(one) {
  const listed = new Map(
    one.variant.inputs.map((input) => {
      const cells = input.node === null ? [] : one.cells(input.node);
      return [input, cells.length > MOST_ELEMENTS ? [] : cells.map(({ at }) => at.join())];
    }),
  );
  return [...one.fields.values()].flatMap((field) => {
    const { key, input, cell } = field;
    const isChanged = one.changes.some((change) => change.key === key);
    if (!isChanged && !listed.get(input)?.includes(cell.at.join())) return [];
    const title = withUnit(fieldTitle(field), isChanged ? say("app.changed") : "");
    return [{ key, input, title, isChanged, value: one.run.at(input.node ?? 0, cell.at) }];
  });
}

/** For several models, it has only the inputs that are the reader's. @param {Case[]} cases */
export function inputsPanel(cases) {
  const rows = cases.flatMap((one) => [
    ...(cases.length > 1 ? [[own(one.model.title)]] : []),
    ...inputsUsed(one)
      .filter(({ input, isChanged }) => cases.length === 1 || input.isUser || isChanged)
      .map(({ input, title, value }) => [title, inputValue(input, value)]),
  ]);
  const title = say("app.inputs_used");
  return panel(
    "inputs-used",
    title,
    table(title, [say("column.parameter"), say("column.value")], rows),
  );
}

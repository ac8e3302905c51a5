"""How far each changed input moves the results, and what is left for the structure."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from modelspec.report.diff.figures import Aligned, Figures, Key, difference, is_same, moved
from modelspec.report.diff.names import DiffNames
from modelspec.report.diff.noise import noise_of
from modelspec.report.diff.results import flips
from modelspec.report.noise import rounded
from modelspec.report.tables import Table
from modelspec.results.diff import CALIBRATION, Hybrid, Labels

_MOST_TABLES, _MOST_COLUMNS = 8, 6
_WRITTEN = {"value", "formula", "distribution"}  # what a calibration takes the place of


class Step(NamedTuple):
    """One row of the attribution: a run, and the run that it is set against."""

    sort: str  # `param`, `person`, `table`, `calibration`, `together`, `all_inputs` or `rest`
    hybrid: Hybrid | None  # None for the rest
    before: Figures
    after: Figures

    @property
    def has_run(self) -> bool:
        return not self.hybrid or self.hybrid.run.evaluation is not None


def steps(found: Aligned) -> list[Step]:
    """The rest is from the old model with all the new inputs to the new one, if both run."""
    diff = found.diff
    hybrids = [(own.inputs[0][0], own) for own in diff.alone]
    hybrids += [("together", diff.together)] if diff.together else []
    hybrids += [("all_inputs", diff.all_inputs)] if diff.all_inputs else []
    rows = [Step(sort, own, found.old, found.of(own)) for sort, own in hybrids]
    if found.both_run and (not rows or rows[-1].has_run):
        rows.append(Step("rest", None, rows[-1].after if rows else found.old, found.new))
    return rows


def attribution_tables(found: Aligned, names: DiffNames) -> list[Table]:
    words, diff = names.words, found.diff
    if not diff.alone:
        is_structure = found.both_run and moved(found.old, found.new)
        key = "diff.structure_or_chance" if diff.noise else "diff.only_structure"
        return [Table("", notes=[words(key)])] if is_structure else []
    every = [step for step in steps(found) if step.sort != "all_inputs" or len(diff.alone) > 1]
    rows = [step for step in every if not step.has_run or moved(step.before, step.after)]
    cases = _cases(rows, found)
    tables = [_table(labels, keys, rows, found, names) for labels, keys in cases[:_MOST_TABLES]]
    notes = [words("diff.how_to_read")] * bool(tables)
    notes += [words("diff.need_not_add")] * (bool(tables) and len(diff.alone) > 1)
    if len(cases) > _MOST_TABLES:
        notes.append(words("diff.more_cases", count=len(cases) - _MOST_TABLES))
    if left_out := [key for _, keys in cases[:_MOST_TABLES] for key in keys[_MOST_COLUMNS:]]:
        notes.append(words("diff.more_results", names=names.some([*map(names.result, left_out)])))
    lines = [
        (2, words("diff.about", name=title(step, names), text=text))
        for step in every
        for text in remarks(step, found, names)
    ]
    if found.both_run and not every[-1].has_run:
        lines.append((2, words("diff.no_rest")))
    heading = words("diff.remarks" if tables else "diff.attribution")
    return [*tables, Table("", notes=notes), Table(heading if lines else "", lines=lines)]


def _cases(rows: Sequence[Step], found: Aligned) -> list[tuple[Labels, list[Key]]]:
    """The watched results at each set of labels where an input moves one of them."""
    cases = defaultdict(list)
    for key in sorted(filter(found.is_watched, found.old), key=lambda key: not key.of_decision):
        if found.is_shown(key.labels):
            cases[key.labels].append(key)
    ran = [step for step in rows if step.has_run]

    def moves(key: Key) -> bool:
        return any(not is_same(step.before.get(key), step.after.get(key)) for step in ran)

    kept = {at: [k for k in keys if k.of_decision or moves(k)] for at, keys in cases.items()}
    return [(at, keys) for at, keys in kept.items() if any(map(moves, keys))]


def _table(
    labels: Labels, keys: Sequence[Key], rows: Sequence[Step], found: Aligned, names: DiffNames
) -> Table:
    words, keys = names.words, keys[:_MOST_COLUMNS]

    def level(side: str, figures: Figures) -> list[str]:
        errors = {key: getattr(noise_of(key, found.diff), side) for key in keys}
        values = (names.values(key, [figures.get(key)], [errors[key]])[0] for key in keys)
        return [words(f"diff.{side}_version"), *values]

    cells = [level("old", found.old)]
    cells += [
        [title(step, names), *(_cell(key, step, found, names) for key in keys)] for step in rows
    ]
    cells += [level("new", found.new)] if found.both_run else []
    heading = words("diff.attribution") + (f": {names.place(labels)}" if labels else "")
    return Table(heading, [words("diff.change"), *map(names.result, keys)], cells)


def _cell(key: Key, step: Step, found: Aligned, names: DiffNames) -> str:
    if not step.has_run:
        return names.words("diff.fails")
    before, after = step.before.get(key), step.after.get(key)
    change = difference(before, after)
    # A simulated step has no error of its own. It is rounded as the whole difference is.
    errors = noise_of(key, found.diff)
    if math.isnan(change) or (after and after.quadrant):  # ratios do not add
        return f"→ {names.values(key, [after], [errors.old])[0]}"
    return "+" * (change > 0) + rounded(change, errors.difference, names.words, 4)


def title(step: Step, names: DiffNames) -> str:
    if not step.hybrid or step.sort == "all_inputs":
        return names.words(f"diff.{step.sort}")
    shown = [
        name if keyword in ("param", "person") else names.words(f"diff.{keyword}", name=name)
        for keyword, name in step.hybrid.inputs
    ]
    return shown[0] if len(shown) == 1 else names.words("diff.together", names=names.some(shown))


def remarks(step: Step, found: Aligned, names: DiffNames) -> Iterator[str]:
    """What a row's numbers do not say."""
    words = names.words
    if not (hybrid := step.hybrid):
        return
    if not step.has_run:
        key = "diff.fails_alone" if len(hybrid.inputs) == 1 else "diff.fail_together"
        yield words(key, reason=names.problem(hybrid.run.errors[0]))
        return
    if hybrid.brought and step.sort != "all_inputs":
        yield words("diff.brought", names=names.some(hybrid.brought))
    yield from (words("diff.warns", warning=names.problem(w)) for w in hybrid.run.warnings)
    differing = moved(step.before, step.after)
    if not differing:
        yield _why_still(hybrid, found, names)
    elif not (shown := [key for key in differing if found.is_shown(key.labels)]):
        yield words("diff.moves_elsewhere")
    elif not any(map(found.is_watched, shown)):
        listed = [key for key in shown if not key.of_decision] or shown
        yield words("diff.moves_only", names=names.some([*map(names.result, listed)]))
    if step.sort != "all_inputs" and step.before.keys() != step.after.keys():
        yield words("diff.other_labels")
    if step.sort != "all_inputs" and len(found.diff.alone) > 1:
        yield from (words("diff.tips", **x) for x in flips(step.before, step.after, found, names))


def _why_still(hybrid: Hybrid, found: Aligned, names: DiffNames) -> str:
    """For an input that moves no result of the old model."""
    edits = (e for e in found.diff.edits if (e.keyword, e.name) in hybrid.inputs)
    changed = {edit.attribute for edit in edits if edit.section != "texts"}
    keys = ["diff.still_in_scenario" if found.diff.scenarios else "diff.still"]
    (keyword, name), posterior = hybrid.inputs[0], found.diff.new.spec.posterior
    if keyword == CALIBRATION:
        keys += ["diff.draws_in_psa"]
    elif keyword == "person":  # whose distribution is no uncertainty
        changed = set()
    elif keyword == "param" and posterior and name in posterior.parameters:
        keys += ["diff.calibrated"] * bool(changed & _WRITTEN)
        changed -= _WRITTEN
    keys += ["diff.in_psa"] * ("distribution" in changed) + ["diff.in_dsa"] * ("range" in changed)
    keys += ["diff.may_matter"] * bool(changed & {"value", "formula", "cell", "row", "column"})
    return " ".join(map(names.words, keys))

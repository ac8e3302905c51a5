"""The two versions' results side by side."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from modelspec import ir
from modelspec.report.decision import DecisionWords
from modelspec.report.diff.figures import (
    INCREMENTS,
    PREFERRED,
    THRESHOLD,
    Aligned,
    Figures,
    Key,
    difference,
    is_same,
    moved,
)
from modelspec.report.diff.names import DiffNames
from modelspec.report.diff.noise import noise_of
from modelspec.report.scale import ScaleWords
from modelspec.report.tables import Table
from modelspec.results.budget import TOTALS, split_summed

_MOST_ROWS, _FEWEST_OF_EACH, _MOST_CASES = 40, 2, 8
_WIDEST_NAME, _WIDEST_VALUE = 46, 18  # characters


def result_tables(found: Aligned, names: DiffNames) -> list[Table]:
    words = names.words
    differing = [k for k in found.keys if not is_same(found.old.get(k), found.new.get(k))]
    if not found.both_run:
        return []
    if not differing:
        key = "diff.same_shown" if moved(found.old, found.new) else "diff.same_results"
        return [Table("", notes=[words(key), *_scales(names, only_if_unlike=True)])]
    return [
        *_decision(found, differing, names),
        *_others(found, [key for key in differing if not key.of_decision], names),
        Table("", notes=_scales(names, only_if_unlike=False)),
    ]


def flips(old: Figures, new: Figures, found: Aligned, names: DiffNames) -> list[dict[str, str]]:
    """The slots of a sentence for each way in which the preferred strategy changes."""
    places = defaultdict(list)
    for key in moved(old, new):
        is_choice = key.of_decision and key.name == PREFERRED and key in old and key in new
        if is_choice and found.is_shown(key.labels):
            places[str(old[key].value), str(new[key].value)].append(names.place(key.labels))
    return [
        {
            "old": names.strategies(before),
            "new": names.strategies(after),
            "place": own[0] and names.words("decision.for", labels=names.some(own)),
        }
        for (before, after), own in places.items()
    ]


def _decision(found: Aligned, differing: Sequence[Key], names: DiffNames) -> list[Table]:
    words, specs = names.words, [version.spec for version in found.diff.versions.values()]
    rows = [THRESHOLD, *INCREMENTS]
    if any(len(spec.strategies) > 2 for spec in specs):  # with two, the frontier adds nothing
        rows += ["status", "icer"]
    cases = list(dict.fromkeys(k.labels for k in differing if k.of_decision and k.name in rows))
    keys = [Key(name, labels, of_decision=True) for labels in cases[:_MOST_CASES] for name in rows]
    keys = [key for key in keys if _is_in_decision(key, found)]
    title = words("diff.decision_own")
    if found.comparator:
        title = words("diff.decision", comparator=names.label("strategy", found.comparator))
    notes = [words("diff.more_cases", count=len(cases) - _MOST_CASES)] * (len(cases) > _MOST_CASES)
    tables = [_table(title, keys, found, names, notes, place_first=True)] if keys else []
    return [*tables, Table("", notes=_conclusions(found, names))]


def _is_in_decision(key: Key, found: Aligned) -> bool:
    """The increments stand together, and any other row only if it has changed."""
    old, new = found.old.get(key), found.new.get(key)
    if key.name in INCREMENTS:
        return bool(old or new)
    is_over_third = any(x and x.against not in ("", found.comparator) for x in (old, new))
    return not is_same(old, new) and (key.name != "icer" or is_over_third)


def _conclusions(found: Aligned, names: DiffNames) -> list[str]:
    words, new = names.words, found.diff.new.run.evaluation
    choices = [key for key in found.keys if key.of_decision and key.name == PREFERRED]
    if not choices or not new:
        return []
    said = [words("diff.flips", **slots) for slots in flips(found.old, found.new, found, names)]
    if not said and any(key in found.old and key in found.new for key in choices):
        said = [words("diff.no_flip")]
    shown = [c for c in new.comparisons if found.is_shown(tuple(c.labels.items()))]
    now = DecisionWords(names.new, new.units).conclusions(shown)
    return [*said, *(words("diff.in_new", text=text) for text in now)]


def _others(found: Aligned, differing: Sequence[Key], names: DiffNames) -> list[Table]:
    """Each result that differs has some rows, however many results do. Values that both versions
    have are kept first."""
    words, wanted = names.words, [key for key in differing if _is_listed(key, found)]
    most = max(_FEWEST_OF_EACH, _MOST_ROWS // max(len({key.name for key in wanted}), 1))
    kept, seen = set(), Counter[str]()
    for key in sorted(wanted, key=lambda key: key not in found.old or key not in found.new):
        seen[key.name] += 1
        kept |= {key} if len(wanted) <= _MOST_ROWS or seen[key.name] <= most else set()
    keys = [key for key in wanted if key in kept]
    notes = [words("diff.more_rows", count=len(differing) - len(keys))] * (keys != differing)
    if not keys:
        return [Table("", notes=notes)]
    return [_table(words("diff.results"), keys, found, names, notes, place_first=False)]


def _is_listed(key: Key, found: Aligned) -> bool:
    """A budget's many parts are left to CSV. With `on`, so is every other result."""
    if found.diff.on:
        return found.is_watched(key) or key.name == found.diff.on
    specs = [version.spec for version in found.diff.versions.values()]
    is_declared = any(key.name in spec.outcomes or key.name in spec.indicators for spec in specs)
    return is_declared or split_summed(key.name)[0] in (ir.BUDGET_ROWS[-1], *TOTALS.values())


def _table(
    title: str,
    keys: Sequence[Key],
    found: Aligned,
    names: DiffNames,
    notes: Sequence[str],
    *,
    place_first: bool,
) -> Table:
    """The rows go under headings of their place, or else of their result."""
    words, groups = names.words, defaultdict(list)
    for key in keys:
        old, new = found.old.get(key), found.new.get(key)
        result, place = names.result(key), names.place(key.labels)
        outer, inner = (place, result) if place_first and place else (result, place)
        *errors, of_difference = noise_of(key, found.diff)
        values = names.values(key, [old, new], errors)
        values.append(names.signed(difference(old, new), of_difference))
        groups[outer].append((inner, values))
    rows = []
    for outer, own in groups.items():
        rows += [[outer, "", "", ""]] * any(inner for inner, _ in own)
        for inner, values in own:
            rows += _wrapped(inner or outer, "  " if inner else "", values)
    columns = [words("column.result"), *(words(f"diff.{x}") for x in ("old", "new", "difference"))]
    return Table(title, columns, rows, notes=notes)


def _wrapped(name: str, indent: str, values: Sequence[str]) -> list[list[str]]:
    """One row on several lines, so that long words do not push the difference off the page."""
    first = textwrap.wrap(name, _WIDEST_NAME, initial_indent=indent, subsequent_indent=indent + " ")
    others = (textwrap.wrap(text, _WIDEST_VALUE, break_long_words=False) for text in values)
    return [list(line) for line in zip_longest(first, *others, fillvalue="")]


def _scales(names: DiffNames, *, only_if_unlike: bool) -> list[str]:
    """Whom the results count: once, or for each version if they differ."""
    old, new = (
        ScaleWords(labeller, version.run.evaluation.units)
        for version, labeller in names.sides
        if version.run.evaluation
    )
    if all(old.of(name) == new.of(name) for name in {*old.scales, *new.scales}):
        return [] if only_if_unlike else new.summary()
    words, before, after = names.words, old.summary(), new.summary()
    return [
        *(words("diff.in_both", text=text) for text in after if text in before),
        *(words("diff.in_old", text=text) for text in before if text not in after),
        *(words("diff.in_new", text=text) for text in after if text not in before),
    ]

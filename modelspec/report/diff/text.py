"""A diff as plain text: what to know first, the results, what moves them, and the edits."""

from modelspec.report.diff.attribution import attribution_tables
from modelspec.report.diff.edits import edit_tables
from modelspec.report.diff.figures import Aligned, moved
from modelspec.report.diff.names import DiffNames
from modelspec.report.diff.noise import simulation_notes
from modelspec.report.diff.results import result_tables
from modelspec.report.tables import Table, as_text
from modelspec.report.warnings import warning_lines


def diff_text(found: Aligned, names: DiffNames, width: int, *, with_warnings: bool) -> str:
    diff, words = found.diff, names.words
    tables = [Table("", notes=_heading(names)), Table("", notes=cautions(found, names))]
    if diff.edits or moved(found.old, found.new):
        tables += [*result_tables(found, names), *attribution_tables(found, names)]
        tables += edit_tables(diff, words)
    if not diff.edits and not (found.both_run and moved(found.old, found.new)):
        tables.append(Table("", notes=[words("diff.nothing")]))
    lines = [
        (2, words(f"diff.in_{side}", text=line))
        for side, version in diff.versions.items()
        for line in warning_lines(version.run.warnings, version.spec, words)
    ]
    if with_warnings and lines:
        tables.append(Table(words("heading.warnings"), lines=lines))
    return as_text(tables, width)


def _heading(names: DiffNames) -> list[str]:
    diff, words, labeller = names.diff, names.words, names.new
    notes = [labeller.text(labeller.spec.header, "label")]
    notes += [f"{words(f'diff.{side}_version')}: {x.file}" for side, x in diff.versions.items()]
    scenarios = "; ".join(labeller.title(labeller.spec.scenarios[x]) for x in diff.scenarios)
    notes += [words("table.scenario", name=scenarios)] if scenarios else []
    if only := [names.label(dim, x) for dim, labels in diff.where.items() for x in sorted(labels)]:
        notes.append(words("diff.only", labels=words.listed(only)))
    return notes


def cautions(found: Aligned, names: DiffNames) -> list[str]:
    """What a reader must know before any number."""
    diff, words = found.diff, names.words
    said = [
        words(f"diff.{side}_fails", reason=names.problem(version.run.errors[0]))
        for side, version in diff.versions.items()
        if version.run.errors
    ]
    said += [words("diff.caution", text=words.message(found.message)) for found in diff.warnings]
    old, new = diff.old.spec.comparator, diff.new.spec.comparator
    if old and new and old != new:
        before, after = names.old.strategy(old), names.new.strategy(new)
        sentences = [words("diff.comparator", old=before, new=after)]
        if found.comparator and (diff.old.spec.decision or diff.new.spec.decision):
            common = names.label("strategy", found.comparator)
            sentences.append(words("diff.common_comparator", comparator=common))
        said.append(" ".join([*sentences, words("diff.own_comparator")]))
    if diff.confidential:
        said.append(words("diff.confidential", names=words.listed(diff.confidential)))
    if found.both_run and not diff.edits and moved(found.old, found.new):
        said.append(words("diff.only_chance" if diff.new.spec.individuals else "diff.unexplained"))
    return [*said, *simulation_notes(diff, words)]

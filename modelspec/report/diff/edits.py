"""Lists what was edited, under each declaration."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from posixpath import basename

from modelspec.arrays import as_label
from modelspec.diagnostics import Span
from modelspec.report.tables import Table
from modelspec.report.wording import Wording
from modelspec.results.diff import BEST_FIT, CALIBRATION, COMPUTED, SECTIONS, Cell, Diff, Edit

# In a declaration.
_MOST_LISTED = {"cell": 12, "row": 6, "labels": 12, "value": 12, BEST_FIT: 12, COMPUTED: 4}
_SHORT, _LONGEST, _LEAD = 44, 400, 40  # characters

Line = tuple[int, str]  # with its indent


def place(span: Span | None) -> str:
    return f"{basename(span.file)}:{span.line}" if span else ""


def edit_tables(diff: Diff, words: Wording) -> list[Table]:
    tables = []
    for section in SECTIONS:
        groups = defaultdict(list)
        for edit in (edit for edit in diff.edits if edit.section == section):
            groups[f"{edit.keyword} {edit.name}".strip()].append(edit)
        lines = [line for title, own in groups.items() for line in _group(title, own, words)]
        notes = _on_structure(diff, words) if section == "structure" else []
        tables += [Table(words(f"diff.section_{section}"), lines=lines, notes=notes)] * bool(lines)
    if tables and not words.has_decimal_point:
        tables.append(Table("", notes=[words("diff.as_in_spec")]))
    return tables


def _on_structure(diff: Diff, words: Wording) -> list[str]:
    """On the edits that leave the base case alone."""
    edits = [e for e in diff.edits if e.section == "structure"]
    scenarios = dict.fromkeys(e.name for e in edits if e.keyword == "scenario")
    names = [name for name in scenarios if name not in diff.scenarios]
    notes = [words("diff.scenarios", names=words.listed(names))] if names else []
    changed = {e.keyword for e in edits if e.action != "renamed"}
    return notes + [words(f"diff.on_{word}") for word in ("target", "study") if word in changed]


def _group(title: str, edits: Sequence[Edit], words: Wording) -> Iterator[Line]:
    """One declaration's. Only lists of elements are cut short, never a statement."""
    yield 2, title
    counts = defaultdict[tuple[str, str], int](int)
    for edit in edits:
        counts[edit.attribute, edit.action] += 1
        if counts[edit.attribute, edit.action] <= _MOST_LISTED.get(edit.attribute, len(edits)):
            yield from _lines(edit, words)
    for (attribute, action), count in counts.items():
        if (more := count - _MOST_LISTED.get(attribute, count)) > 0:
            what = _attribute(attribute, words)
            what = what if action == "changed" else words(f"diff.{action}_part", what=what)
            yield 4, words("diff.more_edits", what=what, count=words.number(more))


def _attribute(name: str, words: Wording) -> str:
    """One that the spec has a keyword for is shown by that."""
    return words(key) if (key := f"diff_part.{name}") in words.phrases else name


def _lines(edit: Edit, words: Wording) -> Iterator[Line]:
    labels = ", ".join(f"{dim}: {label}" for dim, label in edit.labels)
    attribute = "" if edit.attribute == "cell" else _attribute(edit.attribute, words)
    what = " > ".join(filter(None, [*edit.within, attribute])) + (f" [{labels}]" if labels else "")
    old, new = _texts(edit, words)
    at = place(edit.old_span if edit.action == "removed" else edit.new_span)
    if edit.action == "renamed":
        yield 4, f"{words('diff.renamed', old=old)} ({at})"
    elif edit.action != "changed":
        start = (
            words(f"diff.{edit.action}_part", what=what) if what else words(f"diff.{edit.action}")
        )
        yield (
            4,
            ": ".join(filter(None, [start, new if edit.action == "added" else old])) + f" ({at})",
        )
    elif len(old) + len(new) <= _SHORT and edit.section != "structure":
        yield 4, f"{what}: {old} → {new} ({at})".removeprefix(": ")
    else:
        yield from [(4, what)] if what else []
        indent = 6 if what else 4
        yield indent, f"{words('diff.was', text=old)} ({place(edit.old_span)})"
        yield indent, f"{words('diff.is', text=new)} ({at})"


def _texts(edit: Edit, words: Wording) -> tuple[str, str]:
    """Long prose is cut down to where it starts to differ. A formula that changed is kept whole."""
    cells = _rounded(edit.old, edit.new) if edit.keyword == CALIBRATION else (edit.old, edit.new)
    old, new = (_text(cell, words) for cell in cells)
    if edit.section != "texts" and edit.action == "changed":
        return old, new
    longest = _LONGEST // 4 if edit.section == "texts" else _LONGEST
    is_long = max(len(old), len(new)) > longest
    alike = next((i for i, (a, b) in enumerate(zip_longest(old, new)) if a != b), 0)
    start = max(0, alike - _LEAD) if is_long else 0
    first, second = (
        "…" * bool(start) + text[start : start + longest] + "…" * (len(text) > start + longest)
        for text in (old, new)
    )
    return first, second


def _rounded(old: Cell, new: Cell) -> tuple[Cell, Cell]:
    """Best fits, to four digits or as many more as tell them apart."""
    for digits in range(4, 13):
        a, b = (float(f"{x:.{digits}g}") if isinstance(x, float) else x for x in (old, new))
        if a != b:
            return a, b
    return old, new


def _text(cell: Cell, words: Wording) -> str:
    if isinstance(cell, float):
        return as_label(float(f"{cell:.13g}"))
    return words("diff.empty") if cell is None else cell

"""The results of `modelspec verify`, as tables and as records."""

from collections import Counter
from typing import get_args

from modelspec import ir
from modelspec.report.labeller import Labeller
from modelspec.report.noise import with_error
from modelspec.report.paths import path_text
from modelspec.report.records import Records
from modelspec.report.tables import Table
from modelspec.report.wording import Wording
from modelspec.results.review import Figure, Note, Slot, Status, Verdicts


def _titled(slot: str, text: str, note: Note, labeller: Labeller) -> str:
    """What a reader is shown for a name in one of a note's slots."""
    spec = labeller.spec
    if slot in ("strategy", "first", "second") and text in spec.strategies:
        return labeller.strategy(text)
    if slot == "path":
        steps = text.split(" > ")
        if strategy := note.values.get("strategy"):
            return path_text(str(strategy), steps, labeller)
        return " > ".join(map(labeller.state, steps))
    if slot not in ("state", "other", "name", "names", "curve"):
        return text
    models = (part for part in spec.parts.values() if isinstance(part, ir.CohortModel))
    is_state = any(state.name == text for model in models for state in model.states)
    own = labeller.declared(text) or spec.parts.get(text) or spec.tables.get(text)
    if is_state and (slot in ("state", "other") or not own):
        title = labeller.state(text)
    else:
        title = labeller.title(own) if own else text
    # Quotation marks show where a label of several words ends.
    return text if title == text else labeller.words("population.named", name=title)


def _sentence(note: Note, labeller: Labeller) -> str:
    """Write a test's note as a sentence, followed by any labels, file and line."""
    words = labeller.words

    def written(key: str, value: Slot) -> str:
        if isinstance(value, Figure):
            return with_error(value.value, value.error, words)
        if isinstance(value, int | float):
            return words.percent(value) if key.endswith("share") else words.number(value, 6)
        texts = [value] if isinstance(value, str) else value
        if labeller.labelled:
            texts = [_titled(key, text, note, labeller) for text in texts]
        return words.listed(map(words.message, texts))

    slots = {key: written(key, value) for key, value in note.values.items()}
    if "code" in slots:
        slots["meaning"] = words.meaning(slots["code"])
    if (kind := f"kind.{slots.get('kind')}") in words.phrases:
        slots["kind"] = words(kind)
    text, places = words(f"finding.{note.key}", **slots), [labeller.labels_text(note.labels)]
    places += [f"{note.span.file.rpartition('/')[2]}:{note.span.line}"] if note.span else []
    return f"{text} ({'; '.join(filter(None, places))})" if any(places) else text


def _tally(found: Verdicts, words: Wording) -> str:
    """The line that counts how many tests have each status."""
    counts = Counter(verdict.status for verdict in found.values())
    return words("verify.tally", **{status: counts[status] for status in get_args(Status)})


def verification_tables(found: Verdicts, labeller: Labeller) -> list[Table]:
    """The tests' results as a table, for a card."""
    words, rows = labeller.words, []
    for name, verdict in found.items():
        first, *others = [_sentence(note, labeller) for note in verdict.notes] or [""]
        rows.append([words(f"test.{name}"), words(f"verify.{verdict.status}"), first])
        rows += [["", "", sentence] for sentence in others]
    columns = [words(f"column.{key}") for key in ("check", "result", "description")]
    return [Table("", columns, rows, 3, notes=[_tally(found, words)])]


def verification_list(found: Verdicts, labeller: Labeller) -> list[Table]:
    """The tests' results as a list whose notes can wrap, for a terminal."""
    words = labeller.words
    statuses = {name: words(f"verify.{verdict.status}") for name, verdict in found.items()}
    margin, lines = max(map(len, statuses.values())) + 2, []
    for name, verdict in found.items():
        lines.append((0, statuses[name].ljust(margin) + words(f"test.{name}")))
        lines += [(margin + 2, _sentence(note, labeller)) for note in verdict.notes]
    return [Table("", lines=lines, notes=[_tally(found, words)])]


def verification_records(found: Verdicts, spec: ir.Spec) -> Records:
    labeller, rows = Labeller(spec), []
    for name, verdict in found.items():
        details = " ".join(_sentence(note, labeller) for note in verdict.notes)
        rows.append({"name": name, "value": verdict.status, "details": details})
    return Records(["name", "value", "details"], rows)

"""How a card describes simulated individuals: the method, what each is given, and what each carries."""

from collections.abc import Iterable
from dataclasses import replace

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.inputs import source_text
from modelspec.report.card.selection import parts_shown
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, text_table
from modelspec.report.wording import Wording
from modelspec.results.evidence import picked_columns
from modelspec.results.request import Request


def method(spec: ir.Spec, words: Wording) -> list[str]:
    """Paragraphs on the simulation and its errors. A cohort model has none."""
    if not spec.individuals:
        return []
    said = [
        words("microsimulation.method", count=words.number(spec.individuals), seed=spec.header.seed)
    ]
    said += [words("microsimulation.shared")] * (len(spec.strategies) > 1)
    said += [words("microsimulation.scaled")] * bool(spec.header.people)
    return [" ".join(said), words("microsimulation.errors")]


def individual_tables(request: Request, labeller: Labeller, citations: Citations) -> list[Table]:
    """The table of the persons and that of the tracks, as far as there are any."""
    words, spec = labeller.words, request.spec

    def title(record: ir.Described) -> str:
        return markdown.joined([labeller.text(record, "label"), markdown.code(record.name)])

    def about(record: ir.Described) -> str:
        return markdown.joined(labeller.text(record, key) for key in ("about", "note"))

    def source(record: ir.Described) -> str:
        return source_text(record, request, words, citations)

    def table(name: str, columns: list[str], rows: list[list[str]]) -> list[Table]:
        found = text_table([*map(words, columns)], rows)
        return [replace(found, title=words(f"microsimulation.{name}"))] if rows else []

    persons = [[title(p), about(p), _drawn(p, labeller), source(p)] for p in spec.persons.values()]
    tracks = [
        [
            title(track),
            about(track),
            labeller.title(part),
            markdown.formula(ir.formula_text(track.formula)),
            source(track) if track.sources or track.assumed else "",
        ]
        for part in parts_shown(request)
        if isinstance(part, ir.Markov)
        for track in part.tracks
    ]
    first = ["column.name", "column.description"]
    return [
        *table("persons", [*first, "column.distribution", "column.source"], persons),
        *table("tracks", [*first, "column.model", "column.first_value", "column.source"], tracks),
    ]


def _drawn(person: ir.Person, labeller: Labeller) -> markdown.Markdown:
    """Its distribution as it is written, or a `pick` in words, with the columns that it selects."""
    written, words = person.distribution, labeller.words
    if written.name != "pick":
        return markdown.formula(ir.distribution_text(written))
    given = {argument.name: argument.value for argument in written.arguments}
    over = ir.formula_text(given["over"]) if "over" in given else ""
    picked = words("microsimulation.pick_of", dimension=labeller.name(over)) if over else ""
    pieces = [picked or words("microsimulation.pick")]
    if isinstance(given["weights"], ir.Number):
        pieces.append(words("microsimulation.equal_weights"))
    else:
        pieces += [words("microsimulation.weights"), _listed([given["weights"]])]
    if columns := picked_columns(person, labeller.spec):
        pieces += [words("microsimulation.picked_columns"), _listed(columns)]
    return markdown.joined(pieces)


def _listed(formulas: Iterable[ir.Formula]) -> markdown.Markdown:
    texts = (markdown.formula(ir.formula_text(formula)) for formula in formulas)
    return markdown.Markdown(f"{markdown.joined(texts, ', ')}.")

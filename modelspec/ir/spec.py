"""The declarations, and the spec that holds them."""

import json
from collections.abc import Iterable
from typing import Any, Literal, Self

from modelspec.arrays import Dimension, matching
from modelspec.depth import inputs_first
from modelspec.diagnostics import Diagnostic
from modelspec.ir.base import Described, Frozen, Kind, Record
from modelspec.ir.budget import BUDGET_ROWS, Budget
from modelspec.ir.evidence import Study, Target
from modelspec.ir.formulas import (
    Argument,
    Field,
    Formula,
    Text,
    descendants,
    formula_text,
    innermost_first,
    names_used,
)
from modelspec.ir.parts import Formal, Jump, Markov, Part, Scale, Strategy, Value
from modelspec.ir.posterior import Posterior

USUAL_INDIVIDUALS, MOST_INDIVIDUALS = 10_000, 1_000_000_000
OTHER = "other"  # what reports call the payoffs that name no category
SECTIONS = (
    "summary",
    "introduction",
    "description",
    "assumptions",
    "limitations",
    "discussion",
    "notes",
    "analysis_plan",
    "engagement",
    "engagement_effect",
    "funding",
    "conflicts",
    "question",
    "caution",
)


class Header(Described):
    """The spec's `model` declaration, which holds the settings of the whole model."""

    named: bool = True  # False if the spec has no `model`; its title is then the file's name
    language: str = "en"  # the language of the spec's untranslated texts
    currency: Kind | None = None
    discount: Formula | None = None  # the default discount rate
    authors: tuple[str, ...] = ()
    people: Formula | None = None  # how many start each strategy
    calibration: Text | None = None  # the file of posterior draws, as it is written
    individuals: int | None = None  # how many to simulate, if the spec or a request says
    seed: int = 1  # of their random numbers, which only a request changes


class Source(Described):
    citation: str


class Dim(Described):
    """A dimension of the model.

    `dimension` is None where tables disagree on the bands and the spec declares none.
    """

    dimension: Dimension | None
    titles: dict[str, Described] = {}  # by label, for those that readers see as another text


class Table(Described):
    """A data table, as read from its file.

    Row i comes from line `lines[i]` of the file, and fills the flat index `cells[i]` of an array
    over `dimensions`. A column of numbers keeps the text of any cell that is not a number, so that
    an error can quote it if a formula needs that cell.
    """

    file: str
    dimensions: tuple[Dimension, ...]
    cells: tuple[int, ...]
    lines: tuple[int, ...]
    numbers: dict[str, tuple[float | str | None, ...]]  # the numeric columns, by name
    words: dict[str, tuple[str | None, ...]]  # the text columns, by name
    missing: float | None = None  # the value of absent rows and empty cells
    # For a column that has another name in the file, the file's heading for each row.
    headings: dict[str, tuple[str, ...]] = {}
    synonyms: dict[str, str] = {}  # the column that each alternative name refers to
    rows_read: int = 0
    rows_left_out: int = 0
    # By column: reported only if the model reads that column.
    column_warnings: dict[str, tuple[Diagnostic, ...]] = {}
    # By dimension: reported only if the model sums over that dimension.
    sum_warnings: dict[str, tuple[Diagnostic, ...]] = {}
    titles: dict[str, Described] = {}  # by column, for those that have a label or a unit

    def columns_called(self, written: str) -> list[str]:
        """The columns that a name in a formula could mean: one, unless the name is mistaken."""
        own = matching(written, [*self.numbers, *self.words])
        return own or sorted({self.synonyms[other] for other in matching(written, self.synonyms)})


class Distribution(Record):
    name: str
    arguments: tuple[Argument, ...]

    @property
    def over(self) -> list[str]:
        """The dimensions that `over:` names."""
        return [formula_text(one.value) for one in self.arguments if one.name == "over"]


class Param(Described):
    """An input of the model, which scenarios and sensitivity analyses can change."""

    kind: Kind | None = None
    base: Formula | None = None  # the base-case value
    distribution: Distribution | None = None  # for the probabilistic analysis
    range: tuple[Formula, Formula] | None = None  # low and high, for deterministic analyses
    user: bool = False  # whether it is the reader's own choice, which needs no source
    dsa: bool = True  # whether a one-way analysis varies it without being asked to by name
    confidential: bool = False  # such as a negotiated discount


class Person(Described):
    """A value that is drawn once for each individual."""

    kind: Kind | None = None
    distribution: Distribution


class Function(Described):
    formals: tuple[Formal, ...]
    formula: Formula
    library: str = ""  # the bundled library that it comes from, if any


class Outcome(Described):
    """A quantity that payoffs add to, such as cost or QALYs."""

    kind: Kind
    discount: Formula | None = None  # its own discount rate, in place of the model's
    categories: tuple[Described, ...] = ()  # that payoffs may name


class Decision(Described):
    """The cost and the effect by which strategies are compared."""

    cost: Formula
    effect: Formula
    threshold: Formula | None = None  # the willingness to pay for a unit of effect
    better: Literal["more", "less"]  # whether more of the effect is better, or less
    subgroups: tuple[str, ...] = ()  # the dimensions that it is also pooled over
    weights: Formula | None = None  # of those subgroups; without them, their `people` are added up
    scale: Scale | None = None  # of both the cost and the effect, if the author says


class Equity(Record):
    """The names of the indicators that the equity plots show."""

    groups: tuple[str, str] | None = None  # baseline health and net benefit, by group
    impacts: tuple[str, str] | None = None  # the impacts on total health and on equality
    # Gains in equally distributed equivalent (EDE) health, by inequality aversion.
    ede_gains: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [*(self.groups or ()), *(self.impacts or ()), *self.ede_gains]


class Change(Record):
    """A new value, a new distribution or both, for a parameter or for the elements at `keys`."""

    name: str
    keys: tuple[Argument, ...] = ()
    formula: Formula | None
    distribution: Distribution | None = None


class Scenario(Described):
    changes: tuple[Change, ...]


class Expectation(Described):
    """An `expect` line: a test that the model's results must pass."""

    test: Formula
    tolerance: Formula | None = None
    scenario: str | None = None


class Quotation(Record):
    """A value that is quoted in a card's text, written `{name}`."""

    formula: Formula


class Citation(Record):
    """A citation in a card's text, written `[@source]`."""

    sources: tuple[str, ...]


class Prose(Record):
    """One section of a card's text, split into plain text, quoted values and citations."""

    pieces: tuple[str | Quotation | Citation, ...]


class Spec(Frozen):
    """A whole compiled spec, which can be saved as JSON."""

    format: Literal[1] = 1  # the version of the JSON layout
    header: Header
    hashes: dict[str, str]  # the SHA-256 of each file that was read, by path
    sources: dict[str, Source]
    dims: dict[str, Dim]
    tables: dict[str, Table]
    params: dict[str, Param]
    lets: dict[str, Value]
    functions: dict[str, Function]
    outcomes: dict[str, Outcome]
    parts: dict[str, Part]  # the trees, Markov models and partitions
    strategies: dict[str, Strategy]
    decision: Decision | None
    equity: Equity | None
    indicators: dict[str, Value]
    scenarios: dict[str, Scenario]
    expectations: tuple[Expectation, ...]
    card: dict[str, Prose]  # by keys such as `summary`, and `summary.es` for a translation
    budget: Budget | None = None
    targets: dict[str, Target] = {}
    studies: dict[str, Study] = {}
    posterior: Posterior | None = None  # from the header's `calibration`
    posterior_file: str | None = None  # its name among the `hashes`
    # Why that file could not be read. It stops every analysis but the one that writes the file.
    posterior_errors: tuple[Diagnostic, ...] = ()
    persons: dict[str, Person] = {}

    @property
    def individuals(self) -> int | None:
        """How many individuals are simulated, or None if the model runs as a cohort."""
        needed = USUAL_INDIVIDUALS if self.persons or self.tracks else None
        return self.header.individuals or needed

    @property
    def picked(self) -> dict[str, Person]:
        """By dimension, a `person` for whom one of its labels is drawn."""
        return {name: one for one in self.persons.values() for name in one.distribution.over}

    @property
    def tracks(self) -> list[Value]:
        """Those of all the Markov models."""
        markovs = (part for part in self.parts.values() if isinstance(part, Markov))
        return [track for markov in markovs for track in markov.tracks]

    def simulating(self, individuals: int | None, seed: int | None) -> Self:
        """The spec with this number of individuals, and this seed for them, where they are given."""
        given = {"individuals": individuals, "seed": seed}
        update = {key: value for key, value in given.items() if value is not None}
        return self.model_copy(update={"header": self.header.model_copy(update=update)})

    def uncalibrated(self) -> Self:
        """The spec as it would be without `calibration:`."""
        header = self.header.model_copy(update={"calibration": None})
        hashes = {file: own for file, own in self.hashes.items() if file != self.posterior_file}
        nothing = {"posterior": None, "posterior_file": None, "posterior_errors": ()}
        return self.model_copy(update={"header": header, "hashes": hashes, **nothing})

    @property
    def budget_rows(self) -> tuple[str, ...]:
        """The names of the budget's results, which only a spec with a budget reserves."""
        return BUDGET_ROWS if self.budget else ()

    @property
    def comparator(self) -> str:
        """The first strategy's name, or an empty one if there are no strategies."""
        return next(iter(self.strategies), "")

    @property
    def functions_shown(self) -> dict[str, Function]:
        """The spec's own functions, and those of its libraries that it calls."""
        records = [v for field in vars(self).values() for v in _members(field)]
        called = set(names_used(record for record in records if isinstance(record, Record)))
        return {name: f for name, f in self.functions.items() if not f.library or name in called}

    def dimensions_named(self, name: str) -> list[Dimension]:
        """One, unless tables have different bands of it."""
        declared = self.dims[name].dimension
        used = [d for table in self.tables.values() for d in table.dimensions if d.name == name]
        return [declared] if declared else used

    def labels_of(self, name: str) -> list[str]:
        """All the labels of a dimension, in order."""
        return list(dict.fromkeys(x for found in self.dimensions_named(name) for x in found.labels))

    def names_category(self, field: Field) -> bool:
        """Whether `a.b` is a category of an outcome. Otherwise it is a column or a band's edge."""
        outcome = None if field.owner.local else self.outcomes.get(field.owner.name)
        return bool(outcome and outcome.categories)

    def parts_entered(self, strategies: Iterable[Strategy]) -> set[str]:
        """The parts that these strategies go on into, directly or through others."""

        def targets(*records: Record) -> Iterable[str]:
            jumps = (r for record in records for r in descendants(record) if isinstance(r, Jump))
            return (j.target for j in jumps if not j.to_state and j.target in self.parts)

        return set(inputs_first(targets(*strategies), lambda name: targets(self.parts[name]), str))

    def records(self) -> list[Record]:
        """Every record in the spec, each after those within it."""
        values = [v for field in vars(self).values() for v in _members(field)]
        return innermost_first(value for value in values if isinstance(value, Record))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickling recurses, so a deep formula is pickled from its innermost parts outward."""
        return _unpickled, (self.records(), dict(vars(self)))

    def to_json(self) -> str:
        return self.model_dump_json(indent=1)

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls.model_validate(json.loads(text))


def _members(field: object) -> Iterable[object]:
    """The values in a field of the spec, whether it is a dict, a tuple or a single value."""
    if isinstance(field, dict):
        return field.values()
    return field if isinstance(field, tuple) else [field]


def _unpickled(records: list[Record], fields: dict[str, Any]) -> Spec:
    """Rebuild a spec. `records` is an argument only so that it is pickled before `fields`."""
    return Spec.model_construct(**fields)

"""A card's section on the strategies and the parts of the model, with diagrams and formulas."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.diagrams import AnyDiagram
from modelspec.report.card.diagrams.numbers import Numbers
from modelspec.report.card.diagrams.records import Figure
from modelspec.report.card.diagrams.states import MarkovFigures, partition_figures
from modelspec.report.card.diagrams.titles import branch_titles, curve_title, target_title
from modelspec.report.card.diagrams.trees import TreeFigures
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.card.population import Population
from modelspec.report.card.selection import parts_shown
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, text_table
from modelspec.results.node_values import NodeValues
from modelspec.results.request import Request
from modelspec.results.selection import strategies_shown


@dataclass(frozen=True)
class Diagram:
    """One diagram of a part, as a template receives it."""

    title: str  # empty if the part's own is enough
    figure: markdown.Markdown  # a placeholder, or a table of what no picture can hold
    caption: markdown.Markdown


@dataclass(frozen=True)
class Part:
    """The strategies, or one tree, Markov model or partition, as a template receives it."""

    title: str
    description: markdown.Markdown  # in words
    definitions: markdown.Markdown  # the sentences that hold formulas
    diagrams: list[Diagram]
    table: Table

    @property
    def about(self) -> markdown.Markdown:
        return markdown.joined([self.description, self.definitions])


class Structure:
    """Builds the diagrams and the table of branches for each part of a model."""

    def __init__(
        self,
        labeller: Labeller,
        citations: Citations,
        placeholders: Placeholders,
        population: Population,
        values: NodeValues,
    ) -> None:
        self.labeller = labeller
        self.words = labeller.words
        self.citations = citations
        self.placeholders = placeholders
        self.population = population
        self.numbers = Numbers(values, labeller, population.scale.scales)

    def parts(self, request: Request) -> list[Part]:
        """The card's strategies as one part, and then each of its own parts."""
        trees, declared, found = TreeFigures(self.numbers), parts_shown(request), []
        trees.add_strategies()
        for part in declared:
            trees.add_other_tree(part.name)
        if strategies := strategies_shown(request):
            rows = [
                row
                for one in strategies
                for row in self._rows(self.labeller.title(one), "", one.body, self._about(one))
            ]
            title, nothing = self.words("structure.strategies"), markdown.Markdown()
            diagrams = self._diagrams(trees.figures[""])
            found.append(Part(title, nothing, nothing, diagrams, self._branches(rows)))
        return found + [self._declared_part(part, trees) for part in declared]

    def _declared_part(self, part: ir.Part, trees: TreeFigures) -> Part:
        said, more = [self._about(part)], list[markdown.Markdown]()
        if isinstance(part, ir.Tree):
            figures, table = trees.figures[part.name], self._tree_table(part)
            if any(said) or figures:  # a heading over nothing but a pointer helps nobody
                said.append(self._drawn_in(trees.drawn_in[part.name]))
        elif isinstance(part, ir.Markov):
            moves = self.population.dynamic_moves(part)
            figures, table = (
                MarkovFigures(part, moves, self.numbers).figures(),
                self._markov_table(part),
            )
            has_diagram = any(not isinstance(figure.content, Table) for figure in figures)
            more = self.population.paragraphs(part, has_diagram=has_diagram)
        else:
            figures, table = partition_figures(part, self.labeller), self._partition_table(part)
            said.append(self.words("structure.partition"))
        if isinstance(part, ir.CohortModel) and not figures:
            said.append(self.words("diagram.too_large"))
        description = markdown.joined([markdown.joined(said), *more], "\n\n")
        title, diagrams = self.labeller.title(part), self._diagrams(figures)
        return Part(title, description, self._definitions(part), diagrams, table)

    def _drawn_in(self, trees: Collection[str]) -> str:
        """A sentence on where else a tree's branches are drawn. "" stands for the strategies."""
        labeller, words = self.labeller, self.words
        parts = labeller.spec.parts
        titles = (labeller.title(parts[x]) if x else words("structure.strategies") for x in trees)
        names = words.listed(words("population.named", name=title) for title in titles)
        return words("diagram.drawn_in", names=names) if trees else ""

    def _diagrams(self, figures: Iterable[Figure]) -> list[Diagram]:
        def shown(content: AnyDiagram | Table) -> markdown.Markdown:
            return (
                markdown.table(content)
                if isinstance(content, Table)
                else self.placeholders.add(content)
            )

        return [Diagram(x.title, shown(x.content), markdown.joined(x.caption)) for x in figures]

    def _tree_table(self, tree: ir.Tree) -> Table:
        return self._branches(self._rows("", "", tree.body, ""))

    def _branches(self, rows: Iterable[Sequence[str]]) -> Table:
        adds = "adds_and_sets" if self.labeller.spec.tracks else "adds"
        keys = ("path", "chance", adds, "then", "about")
        headings = [self.words(f"structure.{key}") for key in keys]
        return text_table(headings, [row for row in rows if any(row[1:])])

    def _markov_table(self, markov: ir.Markov) -> Table:
        """Each state's payoffs and moves, then the shared payoffs, and then any next model."""
        rows = [
            row
            for s in markov.states
            for row in self._rows(self.labeller.title(s), "", s.body, self._about(s), markov)
        ]
        for shared in markov.whiles:
            rows += self._rows(self._who(shared, markov), "", shared.body, self._about(shared.body))
        if markov.next:
            rows.append(
                [self.words("population.at_horizon"), "", "", self._onward(markov.next), ""]
            )
        return self._branches(rows)

    def _onward(self, jump: ir.Jump) -> str:
        """The part that a jump leads into, with its arguments."""
        title = target_title(jump, self.labeller)
        return markdown.joined([title, markdown.formula(ir.jump_text(jump))])

    def _partition_table(self, partition: ir.Partition) -> Table:
        """Each state's curve and payoffs, then the shared payoffs, and then the rule on crossing."""
        words, rows = self.words, list[list[str]]()
        for state in partition.states:
            curve = self._curve(state.until) if state.until else words("structure.rest")
            rows.append([self.labeller.title(state), curve, _adds(state.body), self._about(state)])
        for shared in partition.whiles:
            who = self._who(shared, partition)
            written = self._curve(shared.among[0]) if shared.states is None else ""
            rows.append([who, written, _adds(shared.body), self._about(shared.body)])
        headings = [words(f"structure.{key}") for key in ("state", "curve", "adds", "about")]
        rule = [words(f"structure.crossing_{partition.crossing or 'error'}")]
        if partition.crossing and any(shared.states is None for shared in partition.whiles):
            rule.append(words("structure.crossing_while"))
        return text_table(headings, rows, [" ".join(rule)])

    def _curve(self, curve: ir.Formula) -> str:
        """A curve's label, as the section on curves gives it, or else its formula."""
        title = curve_title(curve, self.labeller)
        return markdown.formula(title) if title == ir.formula_text(curve) else title

    def _who(self, shared: ir.While, model: ir.CohortModel) -> str:
        """Who is paid by a `while`."""
        labeller, words = self.labeller, self.words
        if shared.states is None:
            return words("structure.while_curve")
        if ir.while_text(shared) == "alive" and any(state.death for state in model.states):
            return words("structure.while_alive")
        states = " / ".join(labeller.state(name, model) for name in shared.states)
        return words("structure.while_states", states=states)

    def categories(self) -> list[markdown.Markdown]:
        """A sentence on each outcome that has categories."""
        labeller, words, spec = self.labeller, self.words, self.labeller.spec
        payoffs, found = ir.payoffs_in(*spec.strategies.values(), *spec.parts.values()), []
        for name, outcome in spec.outcomes.items():
            titles = (
                markdown.joined([labeller.text(c, "label"), markdown.code(f"{name}.{c.name}")])
                for c in outcome.categories
            )
            if listed := markdown.joined(titles, "; "):
                has_other = any(p.outcome == name and not p.category for p in payoffs)
                pieces = [
                    words("structure.categories", outcome=labeller.name(name)),
                    markdown.Markdown(f"{listed}."),
                    has_other
                    and words("structure.no_category", other=labeller.category(name, None)),
                ]
                found.append(markdown.joined(pieces))
        return found

    def _about(self, record: ir.Described) -> str:
        """A record's description, followed by its citations."""
        pieces = [self.labeller.text(record, "about"), self.citations.placeholder(record.sources)]
        return " ".join(filter(None, pieces))

    def _definitions(self, part: ir.Part) -> markdown.Markdown:
        """Sentences that list a part's arguments, and a cohort model's local values and arrivals."""
        formals = (
            f.name + (f" = {ir.formula_text(f.default)}" if f.default else "") for f in part.formals
        )
        lets = part.lets if isinstance(part, ir.CohortModel) else ()
        tracks = part.tracks if isinstance(part, ir.Markov) else ()
        every = {
            "takes": formals,
            "tracks": map(_let_text, tracks),
            "defines": map(_let_text, lets),
        }
        pieces = []
        for key, texts in ((key, list(own)) for key, own in every.items()):
            if texts:
                pieces += [
                    self.words(f"structure.{key}"),
                    markdown.Markdown(markdown.joined(map(markdown.formula, texts), ", ") + "."),
                ]
        if isinstance(part, ir.Markov):
            pieces.append(self.population.arrivals(part))
        return markdown.joined(pieces)

    def _rows(
        self, path: str, chance: str, body: ir.Body, about: str, markov: ir.Markov | None = None
    ) -> Iterator[list[str]]:
        """Yield a row for a body and for each branch within it, at any depth.

        A row has the path, the chance, the local values and payoffs, the target and a description.
        """
        jump, then = body.jump, ""
        if jump and not jump.to_state:
            then = self._onward(jump)
        elif jump:
            target = target_title(jump, self.labeller, markov)
            then = "" if f" › {path}".endswith(f" › {target}") else target
        yield [path, chance, _adds(body), then, about]
        names = branch_titles(body, self.labeller, markov)
        for name, branch in zip(names, body.branches, strict=True):
            formula = branch.chance and markdown.formula(ir.formula_text(branch.chance))
            yield from self._rows(
                f"{path} › {name}" if path else name,
                formula or self.words("structure.rest"),
                branch.body,
                self._about(branch.body),
                markov,
            )


def _adds(body: ir.Body) -> markdown.Markdown:
    """A body's local values, payoffs and assignments."""
    texts = [*map(_let_text, body.lets), *map(ir.payoff_text, body.payoffs)]
    texts += map(ir.assignment_text, body.assignments)
    return markdown.joined(map(markdown.formula, texts), "; ")


def _let_text(let: ir.Value) -> str:
    return f"{let.name} = {ir.formula_text(let.formula)}"

"""A card's section on the strategies, trees and Markov models, with diagrams and formulas."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.report.card import diagrams, markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.card.selection import parts_shown, strategies_shown
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, text_table
from modelspec.results.request import Request


@dataclass(frozen=True)
class Diagram:
    """One diagram of a part, as a template receives it."""

    title: str  # empty for a part's first diagram
    figure: markdown.Markdown  # the placeholder that the template prints


@dataclass(frozen=True)
class Part:
    """The strategies, one tree or one Markov model, as a template receives it."""

    title: str
    about: str
    diagrams: list[Diagram]
    table: Table


class Structure:
    """Builds the diagrams and the table of branches for each part of a model."""

    def __init__(
        self, labeller: Labeller, citations: Citations, placeholders: Placeholders
    ) -> None:
        self.labeller = labeller
        self.words = labeller.words
        self.citations = citations
        self.placeholders = placeholders

    def parts(self, request: Request) -> list[Part]:
        """The card's strategies as one part, and then each of its trees and Markov models."""
        labeller, found = self.labeller, []
        if strategies := strategies_shown(request):
            title = self.words("structure.strategies")
            bodies = [(labeller.title(strategy), strategy.body) for strategy in strategies]
            abouts = [self._about(strategy) for strategy in strategies]
            rows = [
                row
                for (name, body), about in zip(bodies, abouts, strict=True)
                for row in self._rows(name, "", body, about)
            ]
            drawn = diagrams.tree_diagrams(title, bodies, labeller, is_decision=True)
            found.append(self._part(title, "", drawn, rows))
        for part in parts_shown(request):
            title, about = labeller.title(part), [self._about(part), self._definitions(part)]
            if isinstance(part, ir.Tree):
                rows = list(self._rows("", "", part.body, ""))
                found.append(
                    self._part(
                        title,
                        markdown.joined(about),
                        diagrams.tree_diagrams(title, [(title, part.body)], labeller),
                        rows,
                    )
                )
            elif isinstance(part, ir.Markov):
                rows = [
                    r
                    for s in part.states
                    for r in self._rows(labeller.title(s), "", s.body, self._about(s), part)
                ]
                found.append(
                    self._part(
                        title, markdown.joined(about), diagrams.state_diagrams(part, labeller), rows
                    )
                )
        return found

    def _part(
        self,
        title: str,
        about: str,
        drawn: Iterable[diagrams.TreeDiagram | diagrams.StateDiagram],
        rows: Sequence[Sequence[str]],
    ) -> Part:
        figures = [
            Diagram(d.title if d.title != title else "", self.placeholders.add(d)) for d in drawn
        ]
        headings = [
            self.words(f"structure.{key}") for key in ("path", "chance", "adds", "then", "about")
        ]
        return Part(
            title, about, figures, text_table(headings, [row for row in rows if any(row[1:])])
        )

    def _about(self, record: ir.Described) -> str:
        """A record's description, followed by its citations."""
        pieces = [self.labeller.text(record, "about"), self.citations.placeholder(record.sources)]
        return " ".join(filter(None, pieces))

    def _definitions(self, part: ir.Part) -> str:
        """Sentences that list a part's arguments, and a Markov model's local values."""
        formals = (
            f.name + (f" = {ir.formula_text(f.default)}" if f.default else "") for f in part.formals
        )
        lets = part.lets if isinstance(part, ir.Markov) else ()
        pieces = []
        for key, texts in (("takes", list(formals)), ("defines", list(map(_let_text, lets)))):
            if texts:
                pieces += [
                    self.words(f"structure.{key}"),
                    markdown.Markdown(markdown.joined(map(markdown.code, texts), ", ") + "."),
                ]
        return markdown.joined(pieces)

    def _rows(
        self, path: str, chance: str, body: ir.Body, about: str, markov: ir.Markov | None = None
    ) -> Iterator[list[str]]:
        """Yield a row for a body and for each branch within it, at any depth.

        A row has the path, the chance, the local values and payoffs, the target and a description.
        """
        adds = [*map(_let_text, body.lets), *map(ir.payoff_text, body.payoffs)]
        jump, then = body.jump, ""
        if jump and not jump.to_state:
            then = markdown.joined(
                [diagrams.target_title(jump, self.labeller), markdown.code(ir.jump_text(jump))]
            )
        elif jump:
            target = diagrams.target_title(jump, self.labeller, markov)
            then = "" if f" › {path}".endswith(f" › {target}") else target
        yield [path, chance, markdown.joined(map(markdown.code, adds), "; "), then, about]
        names = diagrams.branch_titles(body, self.labeller, markov)
        for name, branch in zip(names, body.branches, strict=True):
            text = diagrams.chance_text(branch, self.labeller)
            written = markdown.code(text) if branch.chance else text
            yield from self._rows(
                f"{path} › {name}" if path else name,
                written,
                branch.body,
                self._about(branch.body),
                markov,
            )


def _let_text(let: ir.Value) -> str:
    return f"{let.name} = {ir.formula_text(let.formula)}"

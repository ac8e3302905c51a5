"""The part of a spec that its errors do not reach, which can still be checked and evaluated."""

import re
from collections import defaultdict
from collections.abc import Iterable

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.editor.gaps import ANYTHING, lost_declarations
from modelspec.editor.project import Project
from modelspec.editor.symbols import EVIDENCE, NAMED
from modelspec.syntax import Syntax, descendants

# Any value may rest on one of these without naming it.
_REACH_EVERYTHING = ("model", "import", "dim", "table", ANYTHING)
# These make up the strategies' results, which are judged against one another.
_STRATEGIES = ("strategy", "outcome", "tree", "markov", "partition")
_PROVIDES = {
    "decision": ir.DECISION_ROWS,
    "budget": (*ir.BUDGET_ROWS, ir.BUDGET_YEAR),
    **dict.fromkeys(_STRATEGIES, ("strategy", "incremental", "averted")),
}


def sound_part(project: Project, faulty: Iterable[Syntax]) -> tuple[list[Syntax], bool]:
    """The declarations that name none that is `faulty` or unread, even by way of others.

    Also whether their values are sure to be those that the spec will give once it is mended.
    """
    gaps, index, lost = project.reader.gaps, project.index, lost_declarations(project)
    readers = defaultdict[str, list[Syntax]](list)
    for mention in index.mentions:
        if not (mention.symbol and (mention.symbol.scope or mention.symbol.sort in EVIDENCE)):
            readers[mention.name].append(mention.within)
        elif mention.symbol.sort == "track" and (model := mention.symbol.scope):
            readers[model.name].append(mention.within)  # a tree may set it
    readers["strategy"] += [d for d in project.declarations if d.rule in (*_PROVIDES, *_STRATEGIES)]

    def readers_of(keyword: str, name: str) -> list[Syntax]:
        if keyword in EVIDENCE:  # a value or a source may have the same name
            return []
        return [d for own in (name, *_PROVIDES.get(keyword, ())) for d in readers[own]]

    def reached(declaration: Syntax) -> list[Syntax]:
        name = declaration.name if declaration.rule in NAMED else ""
        return readers_of(declaration.rule, name)

    first = [*faulty, *(gap.within for gap in gaps if gap.within)]
    first += [mention.within for mention in index.mentions if not mention.symbol]
    first += [reader for keyword, name in lost for reader in readers_of(keyword, name)]
    left_out = inputs_first(first, reached, id)
    keywords = {*(keyword for keyword, _ in lost), *(d.rule for d in left_out)}
    texts = [*(d.written for d in left_out), *(gap.text for gap in gaps)]
    labelled = {name for text in texts for name in re.findall(r"\bby\s+(\w+)", text)}
    is_sure = keywords.isdisjoint(_REACH_EVERYTHING) and labelled.isdisjoint(
        _labelled_by_formulas(project)
    )
    ids = set(map(id, left_out))
    return [d for d in project.declarations if id(d) not in ids], is_sure


def _labelled_by_formulas(project: Project) -> set[str]:
    """The dimensions whose labels are those that the formulas `by name (...)` happen to list."""
    tables = [d for d in project.declarations if d.rule == "table"]
    keys = {node.name for node in descendants(tables) if node.rule == "column"}
    return {d.name for d in project.declarations if d.rule == "dim" and not d.find("labels")} - keys

"""The part of a spec that its errors cannot reach, which can still be checked and evaluated.

A value from that part is the one that the spec will give once it is mended. So where there is any
doubt that an error reaches a declaration, the declaration is left out.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from modelspec import ir
from modelspec.compiler.mentions import descendants
from modelspec.depth import inputs_first
from modelspec.editor.project import Project
from modelspec.editor.symbols import NAMED
from modelspec.syntax import Syntax
from modelspec.syntax.scanner import DECLARATIONS

# Any value may rest on one of these without naming it.
_REACH_EVERYTHING = ("model", "import", "dim", "table")
# These make up the strategies' results, which are judged against one another.
_STRATEGIES = ("strategy", "outcome", "tree", "markov", "partition")
_PROVIDES = {
    "decision": ir.DECISION_ROWS,
    "budget": (*ir.BUDGET_ROWS, ir.BUDGET_YEAR),
    **dict.fromkeys(_STRATEGIES, ("strategy", "incremental", "averted")),
}
_KEYWORDS = "|".join((*DECLARATIONS, "budget"))
_STARTS_DECLARATION = re.compile(rf'\b({_KEYWORDS})(?= *["{{]| +\w) *(\w*)')


def sound_part(project: Project, faulty: Iterable[Syntax]) -> list[Syntax]:
    """The declarations that rest on none that is `faulty`, and on no text that could not be read."""
    gaps, index = project.reader.gaps, project.index
    if any(not gap.within and not re.match(rf"\s*({_KEYWORDS})\b", gap.text) for gap in gaps):
        return []  # it could be anything
    # A bracket that is left open can take in the declarations after it.
    lost = [found for gap in gaps for found in _STARTS_DECLARATION.findall(gap.text)]
    lost += [(gap.text.split()[0], "") for gap in gaps if not gap.within]
    if any(keyword in _REACH_EVERYTHING for keyword, _ in lost):
        return []

    readers = defaultdict[str, list[Syntax]](list)
    for mention in index.mentions:
        if not (mention.symbol and mention.symbol.scope):
            readers[mention.name].append(mention.within)
    readers["strategy"] += [d for d in project.declarations if d.rule in (*_PROVIDES, *_STRATEGIES)]
    unlisted = _labelled_by_formulas(project)

    def readers_of(keyword: str, name: str) -> list[Syntax]:
        return [d for own in (name, *_PROVIDES.get(keyword, ())) for d in readers[own]]

    def reached(declaration: Syntax) -> list[Syntax]:
        name = declaration.name if declaration.rule in NAMED else ""
        return readers_of(declaration.rule, name)

    first = [*faulty, *(gap.within for gap in gaps if gap.within)]
    first += [mention.within for mention in index.mentions if not mention.symbol]
    first += [reader for keyword, name in lost for reader in readers_of(keyword, name)]
    left_out = inputs_first(first, reached, id)
    texts = [*(d.written for d in left_out), *(gap.text for gap in gaps)]
    if any(d.rule in _REACH_EVERYTHING for d in left_out) or any(
        name in unlisted for text in texts for name in re.findall(r"\bby\s+(\w+)", text)
    ):
        return []
    ids = set(map(id, left_out))
    return [d for d in project.declarations if id(d) not in ids]


def _labelled_by_formulas(project: Project) -> set[str]:
    """The dimensions whose labels are those that the formulas `by name (...)` happen to list."""
    tables = [d for d in project.declarations if d.rule == "table"]
    keys = {node.name for node in descendants(tables) if node.rule == "column"}
    return {d.name for d in project.declarations if d.rule == "dim" and not d.find("labels")} - keys

"""Diagrams as Mermaid, for Markdown."""

import re
from collections.abc import Iterator
from itertools import count

from modelspec.report.card.diagrams import (
    AnyDiagram,
    StateDiagram,
    TreeDiagram,
    TreeNode,
    shortened,
)

_SHAPES = {"decision": "[{}]", "chance": "([{}])", "end": "({})", "link": "[[{}]]"}


def _text(*rows: str) -> str:
    """Quote lines of text as a Mermaid label.

    Any character that Mermaid, Markdown or HTML could interpret is written as its numeric code.
    """
    coded = (
        re.sub(
            r"[^\w ,.…›→'-]|_(?![^\W_])|(?<![^\W_])_", lambda m: f"#{ord(m[0])};", shortened(r, 48)
        )
        for r in rows
        if r
    )
    return '"' + ("<br>".join(coded) or " ") + '"'


def _node_lines(node: TreeNode, name: str, title: str, numbers: Iterator[int]) -> Iterator[str]:
    """Yield the lines for a node and its descendants. `name` is the node's Mermaid identifier."""
    onward = f"→ {node.continues_in}" if node.continues_in else ""
    label = "" if node.label == node.continues_in else node.label
    yield name + _SHAPES[node.shape].format(_text(label or title, onward))
    for child in node.children:
        other = f"n{next(numbers)}"
        yield from _node_lines(child, other, "", numbers)
        yield (
            f"{name} -->|{_text(child.chance)}| {other}" if child.chance else f"{name} --> {other}"
        )


def mermaid(diagram: AnyDiagram) -> str:
    if isinstance(diagram, TreeDiagram):
        rows = list(_node_lines(diagram.root, "n0", diagram.title.rpartition(" › ")[2], count(1)))
    else:
        states = enumerate(zip(diagram.states, diagram.dead, strict=True))
        rows = [
            f"s{i}" + _SHAPES["decision" if dead else "chance"].format(_text(name))
            for i, (name, dead) in states
        ]
        if isinstance(diagram, StateDiagram):
            arrows = {move: "-.->" if move in diagram.dynamic else "-->" for move in diagram.moves}
            rows += [f"s{i} {arrow} s{j}" for (i, j), arrow in arrows.items()]
            rows += [f"a{i}[/{_text(diagram.arrivals)}/] ==> s{i}" for i in diagram.joined]
        else:
            rows += [f"s{i} -->|{_text(c)}| s{i + 1}" for i, c in enumerate(diagram.curves)]
    return "\n".join(["```mermaid", "flowchart LR", *(f"  {row}" for row in rows), "```"])

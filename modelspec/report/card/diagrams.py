"""The model's structure as diagrams: one for each part, and further ones for a large tree's limbs."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from modelspec import ir
from modelspec.report.labeller import Labeller

_MOST_LEAVES, _DEEPEST, _MOST_STATES = 12, 3, 16


@dataclass(frozen=True)
class TreeNode:
    """A branch and the node that it leads to. A `link` goes on in the diagram that `goes_on` names."""

    label: str
    chance: str
    shape: Literal["decision", "chance", "end", "link"]
    children: Sequence["TreeNode"] = ()
    continues_in: str = ""

    @property
    def leaves(self) -> int:
        return sum(child.leaves for child in self.children) or 1


@dataclass(frozen=True)
class TreeDiagram:
    title: str
    root: TreeNode


@dataclass(frozen=True)
class StateDiagram:
    title: str
    states: Sequence[str]
    dead: Sequence[bool]
    moves: Sequence[tuple[int, int]]


def shortened(text: str, width: int) -> str:
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return text if len(text) <= width else text[: width - 1] + "…"


def wrapped_lines(text: str, width: int) -> list[str]:
    return textwrap.wrap(shortened(text, 3 * width), width, max_lines=3, placeholder="…") or [""]


def branch_title(branch: ir.Branch, labeller: Labeller) -> str:
    jump = branch.body.jump
    is_move = jump is not None and jump.target == branch.name
    return labeller.text(branch.body, "label") or (
        target_title(jump, labeller) if jump and is_move else branch.name
    )


def target_title(jump: ir.Jump, labeller: Labeller) -> str:
    part = None if jump.to_state else labeller.spec.parts.get(jump.target)
    return labeller.title(part) if part else labeller.state(jump.target)


def chance_text(branch: ir.Branch, labeller: Labeller) -> str:
    return ir.formula_text(branch.chance) if branch.chance else labeller.words("structure.rest")


@dataclass
class _TreeBuilder:
    """Draws as many levels as fit. What lies below waits in `later` for a diagram of its own."""

    labeller: Labeller
    deferred: list[tuple[str, ir.Body]] = field(default_factory=list)

    def node(self, label: str, chance: str, body: ir.Body, levels: int, title: str) -> TreeNode:
        if body.jump:
            return TreeNode(
                label, chance, "link", continues_in=target_title(body.jump, self.labeller)
            )
        if body.branches and not levels:
            self.deferred.append((title, body))
            return TreeNode(label, chance, "link", continues_in=label)
        names = [branch_title(branch, self.labeller) for branch in body.branches]
        children = [
            self.node(name, chance_text(b, self.labeller), b.body, levels - 1, f"{title} › {name}")
            for name, b in zip(names, body.branches, strict=True)
        ]
        return TreeNode(label, chance, "chance" if children else "end", children)


def tree_diagrams(
    title: str,
    bodies: Sequence[tuple[str, ir.Body]],
    labeller: Labeller,
    *,
    is_decision: bool = False,
) -> Iterator[TreeDiagram]:
    """Of one body, or of the strategies among which one is `chosen`."""
    for levels in range(_DEEPEST - is_decision, -is_decision, -1):
        builder = _TreeBuilder(labeller)
        children = [
            builder.node(name * is_decision, "", body, levels, name) for name, body in bodies
        ]
        root = TreeNode("", "", "decision", children) if is_decision else children[0]
        if root.leaves <= _MOST_LEAVES:
            break
    if root.children:
        yield TreeDiagram(title, root)
    for name, body in builder.deferred:
        yield from tree_diagrams(name, [(name, body)], labeller)


def state_diagrams(markov: ir.Markov, labeller: Labeller) -> Iterator[StateDiagram]:
    """None for a model with more states than a picture can show."""
    index = {state.name: i for i, state in enumerate(markov.states)}
    moves = [
        (i, index[target])
        for i, state in enumerate(markov.states)
        for target in _targets(state.body, labeller.spec) or [state.name]
        if target in index
    ]
    if len(index) <= _MOST_STATES:
        names, dead = zip(*((labeller.title(s), s.death) for s in markov.states), strict=True)
        yield StateDiagram(labeller.title(markov), names, dead, moves)


def _targets(body: ir.Body, spec: ir.Spec) -> list[str]:
    pending, states, trees = [body], list[str](), set[str]()
    while pending:
        for jump in (j for j in ir.descendants(pending.pop()) if isinstance(j, ir.Jump)):
            part = None if jump.to_state else spec.parts.get(jump.target)
            if not isinstance(part, ir.Tree):
                states.append(jump.target)
            elif part.name not in trees:
                trees.add(part.name)
                pending.append(part.body)
    return list(dict.fromkeys(states))

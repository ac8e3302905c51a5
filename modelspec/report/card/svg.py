"""Diagrams as SVG, for a page that works with no network and no script."""

import cmath
import math
from collections.abc import Iterator, Sequence
from html import escape

from modelspec.report.card.diagrams import (
    AnyDiagram,
    PartitionDiagram,
    StateDiagram,
    TreeDiagram,
    TreeNode,
    shortened,
    wrapped_lines,
)

_LETTER_WIDTH, _ROW_HEIGHT, _MARGIN = 7.2, 44, 10  # pixels
_RADIUS = 46
_BOX_WIDTH, _BOX_HEIGHT, _BOX_GAP = 170, 56, 30
_NODES = {
    "decision": '<rect class="solid" x="-6" y="-6" width="12" height="12"/>',
    "chance": '<circle class="open" r="6"/>',
    "end": '<path class="solid" d="M-5 0L6 -6V6Z"/>',
    "link": '<path class="open" d="M-6 -6L6 0L-6 6Z"/>',
}


def svg(diagram: AnyDiagram) -> str:
    match diagram:
        case TreeDiagram():
            drawn = _tree(diagram.root)
        case StateDiagram():
            drawn = _states(diagram)
        case PartitionDiagram():
            drawn = _partition(diagram)
    (left, top, width, height), shapes = drawn
    box = f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" width="{width:.0f}"'
    # The diagram may shrink by a quarter. On a screen narrower than that, it scrolls.
    style = f'style="min-width:{0.75 * width:.0f}px"'
    name = f'role="img" aria-label="{escape(diagram.title)}"'
    return f'<svg class="diagram" {name} {box} {style}>{"".join(shapes)}</svg>'


def _text(x: float, y: float, text: str, css_class: str) -> str:
    return f'<text class="{css_class}" x="{x:.0f}" y="{y:.0f}">{escape(text)}</text>'


def _node_texts(node: TreeNode) -> tuple[str, str, str]:
    """A node's label, chance and link, each shortened to fit."""
    return shortened(node.label, 34), shortened(node.chance, 30), shortened(node.continues_in, 30)


def _tree(root: TreeNode) -> tuple[Sequence[float], list[str]]:
    """Draw a tree from left to right. Return its box (left, top, width, height) and its shapes."""
    levels, columns = [[root]], [_MARGIN + 6.0]
    while below := [child for node in levels[-1] for child in node.children]:
        levels.append(below)
        longest = max(len(text) for child in below for text in _node_texts(child)[:2])
        columns.append(columns[-1] + 48 + _LETTER_WIDTH * longest)
    shapes = []

    def draw(node: TreeNode, level: int, top: float) -> float:
        """Draw a node and its descendants from `top` downward, and return the node's y."""
        x, heights, y = columns[level], list[float](), top + _ROW_HEIGHT / 2
        for child in node.children:
            heights.append(draw(child, level + 1, top))
            top += child.leaves * _ROW_HEIGHT
        y = (heights[0] + heights[-1]) / 2 if heights else y
        for child, to in zip(node.children, heights, strict=True):
            label, chance, _ = _node_texts(child)
            shapes.append(
                f'<path d="M{x:.0f} {y:.0f}L{x + 22:.0f} {to:.0f}H{columns[level + 1] - 6:.0f}"/>'
            )
            shapes.extend(
                [_text(x + 28, to - 6, label, "label"), _text(x + 28, to + 14, chance, "chance")]
            )
        shapes.append(f'<g transform="translate({x:.0f} {y:.0f})">{_NODES[node.shape]}</g>')
        shapes.append(
            _text(x + 11, y + 4, _node_texts(node)[2], "link") if node.continues_in else ""
        )
        return y

    draw(root, 0, 0)
    ends = (
        x + 12 + _LETTER_WIDTH * len(_node_texts(node)[2])
        for x, level in zip(columns, levels, strict=True)
        for node in level
    )
    return (0, 0, max(ends) + _MARGIN, root.leaves * _ROW_HEIGHT), shapes


def _xy(point: complex) -> str:
    """Write a point as SVG coordinates. Points are complex numbers, x + iy."""
    return f"{point.real:.1f} {point.imag:.1f}"


def _arrow(curve: str, tip: complex, heading: complex, *, is_dashed: bool = False) -> str:
    """Draw a curve with an arrowhead at `tip` that points in the direction `heading`."""
    back = -9 * heading / abs(heading)
    wings = (_xy(tip + back * cmath.rect(1, turn)) for turn in (0.4, -0.4))
    dashes = ' stroke-dasharray="6 4"' * is_dashed
    return f'<path d="{curve}"{dashes}/><path class="solid" d="M{_xy(tip)}L{"L".join(wings)}Z"/>'


def _moves(
    diagram: StateDiagram, centres: Sequence[complex], outward: Sequence[complex]
) -> Iterator[str]:
    """Yield an arrow for each transition. Staying is a loop, and opposite arrows bend apart."""
    for i, j in diagram.moves:
        a, b = centres[i], centres[j]
        if i == j:
            start, tip, first, second = (
                a + outward[i] * cmath.rect(reach, turn)
                for reach, turn in (
                    (_RADIUS, -0.35),
                    (_RADIUS, 0.35),
                    (_RADIUS + 42, -0.5),
                    (_RADIUS + 42, 0.5),
                )
            )
            yield _arrow(f"M{_xy(start)}C{_xy(first)} {_xy(second)} {_xy(tip)}", tip, tip - second)
            continue
        bend = (a + b) / 2 + (b - a) * -0.13j * ((j, i) in diagram.moves)
        start, tip = (end + _RADIUS * (bend - end) / abs(bend - end) for end in (a, b))
        yield _arrow(
            f"M{_xy(start)}Q{_xy(bend)} {_xy(tip)}",
            tip,
            tip - bend,
            is_dashed=(i, j) in diagram.dynamic,
        )


def _arrival(centre: complex, outward: complex, word: str) -> tuple[list[complex], list[str]]:
    """An arrow into a state from outside the ring, beside its loop. Return the corners of its
    label and its shapes."""
    way = min((outward * cmath.rect(1, turn) for turn in (-1, 1)), key=lambda way: way.imag)
    tail, tip = (centre + way * reach for reach in (_RADIUS + 44, _RADIUS))
    half = complex(_LETTER_WIDTH * len(word) / 2, 9)
    label = tail + complex(way.real * half.real, way.imag * 2 * half.imag)
    arrow = _arrow(f"M{_xy(tail)}L{_xy(tip)}", tip, -way)
    return [label - half, label + half], [arrow, _text(label.real, label.imag + 4, word, "state")]


def _states(diagram: StateDiagram) -> tuple[Sequence[float], list[str]]:
    """Draw a state-transition diagram. Return its box (left, top, width, height) and its shapes.

    The states lie on a ring, so that no straight arrow between two of them need cross a third.
    """
    count = len(diagram.states)
    ring = (_RADIUS + 32) / math.sin(math.pi / count) if count > 1 else 0
    outward = [cmath.rect(1, math.pi * (1 + (2 * i + (count > 2)) / count)) for i in range(count)]
    centres = [ring * way for way in outward]
    shapes = list(_moves(diagram, centres, outward))
    for centre, name, dead in zip(centres, diagram.states, diagram.dead, strict=True):
        css_class, rows = "dead" if dead else "open", wrapped_lines(name, 13)
        shapes.append(
            f'<circle class="{css_class}" cx="{centre.real:.1f}" cy="{centre.imag:.1f}" r="{_RADIUS}"/>'
        )
        for i, row in enumerate(rows):
            shapes.append(
                _text(centre.real, centre.imag + 4 + 14 * (i - (len(rows) - 1) / 2), row, "state")
            )
    corners = [centre + side * (_RADIUS + 36) * (1 + 1j) for centre in centres for side in (-1, 1)]
    for i in diagram.joined:
        label, arrival = _arrival(centres[i], outward[i], diagram.arrivals)
        corners, shapes = corners + label, shapes + arrival
    xs, ys = [corner.real for corner in corners], [corner.imag for corner in corners]
    return (min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)), shapes


def _partition(diagram: PartitionDiagram) -> tuple[Sequence[float], list[str]]:
    """Draw the states in a row. Under them, each curve's bracket spans the states that it holds."""
    shapes, stride, middle = [], _BOX_WIDTH + _BOX_GAP, _BOX_HEIGHT / 2
    for i, (name, dead) in enumerate(zip(diagram.states, diagram.dead, strict=True)):
        left, rows = i * stride, wrapped_lines(name, 22)
        size = f'width="{_BOX_WIDTH}" height="{_BOX_HEIGHT}"'
        shapes.append(f'<rect class="{"dead" if dead else "open"}" x="{left}" {size} rx="8"/>')
        for j, row in enumerate(rows):
            y = middle + 4 + 14 * (j - (len(rows) - 1) / 2)
            shapes.append(_text(left + _BOX_WIDTH / 2, y, row, "state"))
        if i:
            tip = complex(left, middle)
            shapes.append(_arrow(f"M{_xy(tip - _BOX_GAP)}L{_xy(tip)}", tip, 1))
    bottom = float(_BOX_HEIGHT)
    for i, curve in enumerate(diagram.curves):
        right = i * stride + _BOX_WIDTH
        shapes.append(f'<path d="M0 {bottom + 8:.0f}v7H{right}v-7"/>')
        bottom += 18
        for row in wrapped_lines(curve, int(right / 6.4)):
            bottom += 14
            shapes.append(_text(right / 2, bottom, row, "state"))
    width = len(diagram.states) * stride - _BOX_GAP
    return (-_MARGIN, -_MARGIN, width + 2 * _MARGIN, bottom + 2 * _MARGIN), shapes

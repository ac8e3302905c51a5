"""What a card's diagrams say, and that they can be read on a page."""

import io
import re
import string
from itertools import combinations
from random import Random

import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from PIL import Image

import modelspec
from modelspec.report.card.diagrams import png, text
from modelspec.report.card.diagrams.painters import drawing_of
from modelspec.report.card.diagrams.records import (
    Arrow,
    PartitionDiagram,
    StateDiagram,
    TreeDiagram,
    TreeNode,
)
from modelspec.report.card.diagrams.shapes import Box, Line, Text
from modelspec.report.card.diagrams.state_layout import state_drawing
from modelspec.report.card.diagrams.tree_layout import tree_fits
from tests.support import SPECS
from tests.support.diagrams import mermaids

HEAD = 'model "m" { discount: 0% }\noutcome c: USD\n'
NAMES = ["Well", "Second line of treatment", "Hospitalización", "W" * 70, "Dead"]
POINTS_IN_A_CM = 72 / 2.54


# Geometry


def overlap(first, second):
    (a, b), (c, d) = first.points, second.points
    return (
        min(b.real, d.real) - max(a.real, c.real) > 1e-6 < min(b.imag, d.imag) - max(a.imag, c.imag)
    )


def crossings(lines, boxes):
    """For each box, the number of the lines that pass through it."""
    counts, corners = np.zeros(len(boxes), int), np.array([box.points for box in boxes])
    for line in lines:
        along = np.append(0, np.cumsum(np.abs(np.diff(line.points))))
        points = np.interp(np.arange(0, along[-1], 0.5), along, line.points)[:, None]
        inside = [
            (part(corners[:, 0]) < part(points)) & (part(points) < part(corners[:, 1]))
            for part in (np.real, np.imag)
        ]
        counts += (inside[0] & inside[1]).any(axis=0)
    return counts


def sorted_shapes(drawing):
    """Its lines without their arrowheads, its boxes and its texts, once it is seen to fit a page."""
    assert drawing.size.real <= 17 * POINTS_IN_A_CM and drawing.size.imag <= 20 * POINTS_IN_A_CM
    lines, boxes, texts = ([x for x in drawing.shapes if type(x) is t] for t in (Line, Box, Text))
    assert not any(overlap(*pair) for pair in combinations(texts, 2))
    return [line for line in lines if not line.fill], boxes, texts


def check_states(diagram):
    lines, boxes, _ = sorted_shapes(state_drawing(diagram))
    states, labels = boxes[: len(diagram.states)], boxes[len(diagram.states) :]
    arrows, last = diagram.arrows, len(states) - 1
    if len(lines) < len(arrows) + len(diagram.joined):  # a loop may go, if nobody leaves its state
        assert [a.target for a in arrows if a.source == last] == [last]
        arrows = arrows[:-1]
    assert len(labels) == sum(bool(arrow.chances) for arrow in arrows)
    assert not any(overlap(*pair) for pair in combinations(boxes, 2))
    assert not crossings(lines, states).any()
    assert not labels or crossings(lines, labels).max() <= 1

    def touched(point):
        near = [i for i, state in enumerate(states) if overlap(state, Box(point, 4 + 4j, "open"))]
        return near[0] if len(near) == 1 else None

    drawn = [(touched(line.points[0]), touched(line.points[-1])) for line in lines]
    wanted = [(a.source, a.target) for a in arrows] + [(None, i) for i in diagram.joined]
    assert sorted(drawn, key=str) == sorted(wanted, key=str)


def state_diagram(count, moves, chances=(), names=NAMES[:1], joined=()):
    arrows = [Arrow(source, target, chances) for source, target in sorted(set(moves))]
    states = [names[i % len(names)] for i in range(count)]
    return StateDiagram("", states, [False] * count, arrows, joined, "Arrivals")


@pytest.mark.slow
@pytest.mark.parametrize("count", range(2, 17))
def test_arrows_keep_clear_of_states_and_labels_of_everything(count):
    random, states = Random(count), range(count)
    course = [(i, j) for i in states for j in (i, min(i + 1, count - 1), count - 1)]
    skips = [(i, (i + step) % count) for i in states for step in (2, -2)]
    scattered = [(i, random.randrange(count)) for i in states for _ in range(3)]
    check_states(state_diagram(count, course, ["12.5%"]))
    check_states(state_diagram(count, [*course, *skips], names=NAMES, joined=[0]))
    check_states(state_diagram(count, scattered, names=NAMES))
    if state_drawing(labelled := state_diagram(count, scattered, ["0.1 to 12.5%"], NAMES)):
        check_states(labelled)


def test_every_move_among_sixteen_states_can_be_drawn():
    check_states(state_diagram(16, [(i, j) for i in range(16) for j in range(16)], names=NAMES))


def test_the_texts_of_a_tree_are_clear_of_each_other_and_of_its_lines():
    random = Random(1)

    def node(depth):
        children = [node(depth - 1) for _ in range(random.randint(0, 3) if depth else 0)]
        values = ["1,234 USD", "0.05 QALYs"][: random.randint(0, 2)]
        onward = "" if children else random.choice(["", *NAMES])
        shape = "chance" if children else "link" if onward else "end"
        return TreeNode(random.choice(NAMES), "5%", shape, children, values, continues_in=onward)

    roots = [TreeNode("", "", "decision", [node(2), node(2)]) for _ in range(25)]
    fitting = list(filter(tree_fits, roots))
    assert len(fitting) > 5
    for root in fitting:
        lines, _, texts = sorted_shapes(drawing_of(TreeDiagram("", root)))
        assert not crossings(lines, texts).any()


@pytest.mark.parametrize("count", [1, 5, 6, 16])
def test_a_partition_fits_a_page(count):
    names = (NAMES * 4)[:count]
    lines, _, texts = sorted_shapes(drawing_of(PartitionDiagram("", names, [0] * count, names[1:])))
    assert not crossings(lines, texts).any()


def test_no_letter_is_wider_than_the_layouts_allow():
    font = FontProperties(family="DejaVu Sans", size=text.FONT_SIZE)
    for letter in string.ascii_letters + string.digits + string.punctuation + "ÁáÇçÑñõíü«»…→›−":
        true_width = text_to_path.get_text_width_height_descent(letter * 20, font, ismath=False)[0]
        assert true_width <= 1.02 * text.width(letter * 20), letter


def test_a_picture_stores_the_resolution_at_which_its_text_has_its_size():
    diagram = state_diagram(3, [(0, 1), (1, 2)], ["$5 $6"])
    image = Image.open(io.BytesIO(png(diagram)))
    assert image.width / image.info["dpi"][0] * 72 == pytest.approx(
        drawing_of(diagram).size.real, abs=1
    )
    assert text.FONT_SIZE >= 7


# What they say


@pytest.mark.slow
def test_a_tree_shows_the_countrys_chances_and_says_whose_they_are():
    loaded = modelspec.load(SPECS / "pph_oxytocin.mspec")
    card = loaded.card(where={"country": "Peru"}, lang="es")
    drawn = "".join(mermaids(card))
    assert '|"17,6 %"|' in drawn and '|"82,4 %"|' in drawn and "p_severe" not in drawn
    assert "Los valores corresponden a Per" in card
    assert "Costo: Prevención + Tratamiento, en USD 2023, por persona." in card


def test_a_card_of_several_labels_says_which_is_drawn(model):
    card = model(HEAD + 'dim k = "x", "y"\nstrategy s { c += by k ("x": 1, "y": 2) }').card()
    assert "s<br>1 USD" in mermaids(card)[0] and "Values are for x (k) only, the first" in card


def test_shared_branches_are_drawn_once_and_names_read_as_words(model):
    text = HEAD + "tree t { very_rare: 0.00001 { c += 100 }; all_others: rest }\n"
    (drawn,) = mermaids(
        model(text + "strategy no_test { -> t }\nstrategy b { c += 2; -> t }").card()
    )
    assert '"no test<br>0.001 USD<br>A"' in drawn and '"b<br>2.001 USD<br>→ A"' in drawn
    assert drawn.count("very rare") == 1 and '|"0.001%"|' in drawn and '|"99.999%"|' in drawn


def test_people_give_totals_unless_there_are_branches_to_roll_back(model):
    head = 'model "m" { discount: 0%; people: 1000 }\noutcome c: USD\n'
    whole = model(head + "strategy s { c += 3 }").card()
    assert "3,000 USD" in mermaids(whole)[0] and "Cost: c, in USD, in total." in whole
    each = model(head + "strategy s { a: 0.5 { c += 3 }; b: rest }").card()
    assert "s<br>1.5 USD" in mermaids(each)[0] and "Cost: c, in USD, per person." in each


def ring(count, risk="0.1", reach=1):
    """A model in which each state leads to so many of the next."""
    moves = (
        "".join(f"-> s{(i + j) % count}: p / {reach}; " for j in range(1, reach + 1))
        + f"-> s{i}: rest"
        for i in range(count)
    )
    states = "\n".join(f"state s{i} {{ c += 1 per year; {own} }}" for i, own in enumerate(moves))
    head = "cycle: 1 month; horizon: 2 years; count: end; start: s0"
    return HEAD + f"markov m(p = {risk}) {{ {head}\n{states} }}\n"


def test_arrows_give_each_strategys_chance_and_the_range_of_one_that_changes(model):
    text = ring(2) + "strategy a { -> m }\nstrategy b { -> m }\nstrategy d { -> m(0.2) }"
    card = model(text.replace("-> s0: p / 1", "-> s0: cycle / 100")).card()
    assert 's0 -->|"(1) 10%<br>(2) 20%"| s1' in mermaids(card)[1]
    assert 's1 -->|"2 to 24%"| s0' in mermaids(card)[1]  # nobody is there in the first cycle
    assert "one cycle of 1 month" in card and "strategies: (1) a and b; (2) d." in card


def test_entries_of_one_strategy_are_numbered_on_its_branches(model):
    card = model(ring(2) + "strategy a { x: 0.5 { -> m }; y: rest { -> m(0.2) } }").card()
    tree, states = mermaids(card)
    assert re.findall(r'"(\w)<br>2 USD<br>→ m \((\d)\)"', tree) == [("x", "1"), ("y", "2")]
    assert "(1) 10%<br>(2) 20%" in states and "follow this model's name in the trees" in card


def test_many_entries_give_a_table_and_more_a_range(model):
    def card(count):
        strategies = (f"strategy a{i} {{ -> m({i}%) }}" for i in range(1, count + 1))
        return model(ring(2) + "\n".join(strategies)).card()

    assert "| s0 | s1 | 1% | 2% | 3% | 4% |" in card(4)
    assert 's0 -->|"1 to 7%"| s1' in mermaids(many := card(7))[1]
    assert "all the strategies and branches that lead here" in many


@pytest.mark.slow
def test_a_dense_or_large_model_has_a_table(model):
    dense = model(ring(11, reach=10) + "strategy a { -> m }").card()
    assert mermaids(dense)[1].count("-->") == 121 and "%" not in mermaids(dense)[1]
    assert "| s3 | s7 | 1% |" in dense and "do not fit on the arrows" in dense
    large = model(ring(17) + "strategy a { -> m }").card()
    assert len(mermaids(large)) == 1 and "| s16 | s0 | 10% |" in large
    assert "too many states for a diagram" in large


@pytest.mark.slow
@pytest.mark.parametrize("count", [30, 600])
def test_a_node_with_many_branches_keeps_within_mermaids_limits(model, count):
    label = "¿" * (3000 // count)
    branches = (f'b{i}: 1 / {count} {{ label: "{i} {label}"; c += {i} }}' for i in range(count))
    card = model(HEAD + f"strategy s {{ {'; '.join(branches)} }}").card()
    written = re.findall(r"```mermaid(.*?)```", card, re.DOTALL)
    assert max(x.count("-->") for x in written) <= 500 and max(map(len, written)) <= 50_000
    assert all(re.search(rf"(?:<br>|\| ){i} USD", card) for i in range(count))


def test_a_parts_words_and_formulas_are_apart(model):
    template = (
        "{% for p in parts %}{{ p.title }}: {{ p.description }} / {{ p.definitions }}\n{% endfor %}"
    )
    text = HEAD + 'tree t(p) { about: "Words."; a: p; b: rest }\nstrategy s { -> t(0.5) }'
    card = model(text, t=template).card(template="t.csv")
    assert (
        "t: Words. Branches of this tree are drawn under “Strategies”. / Its arguments are: `p`."
        in card
    )


def test_an_outcome_with_no_unit_is_shown_by_its_name(model):
    card = model(
        HEAD + "outcome deaths: count\nstrategy s { a: 0.2 { deaths += 1 }; b: rest }"
    ).card()
    assert "s<br>0 USD<br>deaths: 0.2" in mermaids(card)[0]

"""Cards of generated decisions, with ties, zeros and savings, under every way to narrow them."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

AMOUNTS = st.sampled_from([0, 1, 2, 5])
INDICATORS = [
    "indicator saved: USD = 5_000 * averted(cost)",
    "indicator ratio = icer_of(incremental(cost), incremental(qalys)) { headline: true }",
    'indicator word = if price > 1 then "dear" else "cheap"',
    "indicator undefined = 1 / incremental(cost) { headline: true }",
    "indicator both = sum(qalys, over: group)",
]


@st.composite
def cards(draw):
    """A spec, the card's settings, and each strategy's cost and QALYs in the group "a"."""
    arms = draw(st.lists(st.tuples(AMOUNTS, AMOUNTS), min_size=1, max_size=5))
    names = [f"s{i}" for i in range(len(arms))]
    secret = draw(st.sampled_from(["", "price", "size", "limit"]))

    def marked(name):
        return "{ confidential: true }" if name == secret else ""

    lines = [
        'dim group = "a", "b"',
        f"param price = 1 ~ gamma(se: 0.1) {marked('price')}",
        f'param size = by group ("a": 1, "b": {draw(AMOUNTS)}) {marked("size")}',
        f"param limit = {draw(AMOUNTS)} {marked('limit')}",
        "outcome cost: USD\noutcome qalys: qaly",
        *(
            f"strategy {name} {{ cost += {cost} * price; qalys += {qalys} * size }}"
            for name, (cost, qalys) in zip(names, arms, strict=True)
        ),
        *draw(st.lists(st.sampled_from(INDICATORS), unique=True, max_size=3)),
        draw(st.sampled_from(["", "scenario dear { price = 3 }"])),
    ]
    settings = {"redact": draw(st.booleans()), "psa": draw(st.booleans()), "draws": 4, "where": {}}
    if extras := draw(
        st.lists(
            st.sampled_from(["", "threshold: limit", "subgroups: group; weights: 1"]), unique=True
        )
    ):
        lines.append(
            f"decision {{ {'; '.join(['cost: cost', 'effect: qalys', *filter(None, extras)])} }}"
        )
        if len(names) > 1 and draw(st.booleans()):
            settings["compare"] = tuple(draw(st.permutations(names))[:2])
    if draw(st.booleans()):
        settings["where"]["group"] = "a"
    if "compare" not in settings and draw(st.booleans()):
        settings["where"]["strategy"] = draw(st.sampled_from(names))
    return "\n".join(lines), settings, dict(zip(names, arms, strict=True))


@pytest.mark.slow
@given(cards())
def test_a_card_is_written_and_its_answer_is_the_models(model, card):
    text, settings, arms = card
    page = model(text).card(**settings).partition("\n## Results")[0]
    assert not re.search(r"\b(nan|inf|None)\b", page)
    said = r"Against “(\w+)”, “(\w+)” (gains|loses|has) ?([\d.]*).*? and (costs|saves) ([\d.]*)"
    for other, strategy, health, gain, money, cost in re.findall(said, page):
        if "group" in settings["where"] and health != "has":
            extra, more = (a - b for a, b in zip(arms[strategy], arms[other], strict=True))
            assert float(gain) * (1 if health == "gains" else -1) == more
            assert float(cost or 0) * (1 if money == "costs" else -1) == extra

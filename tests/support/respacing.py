"""Writes a spec again as a careless typist might, without changing what it says."""

import re
import unicodedata
from itertools import pairwise

# Apart from the product's scanner, so that the two do not share a mistake.
_TOKEN = re.compile(
    r'#[^\n]*|"""[\s\S]*?"{3,}|"(?:\\.|[^"\\\n])*"|\.?\d[\d_.]*(?:[eE][-+]?\d+)?|\w+'
    r"|->|\+[-=]|[<>=!]=|\n|\S"
)
_SPACES = [" ", " ", " ", "   ", "\t", "\xa0"]
_COMMENTS = ["# año", "#", '#"', "## a { b ( ", "# x = 1,500;", "#\tparam p = 1  "]


def tokens(text):
    """The tokens, comments and line ends of a spec with straight quotes."""
    return _TOKEN.findall(text)


def respaced(text, random):
    """The same lines, with other spaces between their tokens."""
    return _joined(tokens(text), random)


def disturbed(text, random):
    """With other spaces, and with more comments and line breaks."""
    found, brackets = [], []
    for before, token in pairwise(["\n", *tokens(text)]):
        in_formula = bool(brackets) and brackets[-1] != "{"
        may_break = token in "\n{}" or before == "{" or (in_formula and before in "([,")
        while may_break and random.random() < 0.2:
            found += random.choice([["\n"], [random.choice(_COMMENTS), "\n"]])
        found.append(token)
        if token in ("(", "[", "{"):
            brackets.append(token)
        elif token in (")", "]", "}"):
            brackets.pop()
    return _joined(found, random)


def saved(text, random):
    """As some editor might save it: with a byte order mark, other line ends or accents apart."""
    ends = random.choice([["\n"], ["\r\n"], ["\r"], ["\n", "\r\n"]])
    text = re.sub("\n", lambda _: random.choice(ends), text)
    form = random.choice(["NFC", "NFD"])
    return random.choice(["", "\ufeff"]) + unicodedata.normalize(form, text)


def _joined(found, random):
    pairs = pairwise(["\n", *found])
    return "".join(_space(before, token, random) + token for before, token in pairs)


def _space(before, token, random):
    if before.startswith("#"):
        return " " * random.randrange(2)
    if before == "-" and token[0].isdigit():  # a negative label has no space
        return ""
    is_plain = before[0].isdigit() and (token == "-" or token.startswith("year"))
    if is_plain:  # as `x[age: 14 - 10]` and a budget's `5 years` must be
        return " " * random.randint(1, 3)
    pair = before[-1] + token[0]
    # A keyword in the first column would start a declaration, and some tokens would run together.
    needs_space = before == "\n" or re.fullmatch(r'\w\w|[\d,.][\d,.]|\+[-=]|->|[<>=!]=|""', pair)
    return random.choice(_SPACES if needs_space else [*_SPACES, "", "", ""])

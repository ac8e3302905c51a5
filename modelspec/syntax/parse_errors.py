"""Turns Lark's parse errors into messages and hints that a modeller can act on."""

import re

import lark

from modelspec.diagnostics import Code, ModelError, error, listed, nearest, offering, phrase
from modelspec.syntax.scanner import ALL_DECLARATIONS, Piece
from modelspec.syntax.tree import SourceText

_UNITS = "(?:year|month|week|day|cycle)s?"
_STATEMENT = r"(?:^|[\n;{]) *"
_SIGNS = phrase("multiply with `*` and divide with `/`")
_LOGIC = phrase("write `and`, `or` and `not`")
_MISSPELT = re.compile(r"['‘’]([^'‘’\"\n]+)['‘’]|(?<![\w.])\d{1,3}(?:[^\S\n]\d{3})+\b")
_PERSON = phrase(
    "a `person` has a distribution and no base value: `person age ~ normal(mean: 60, sd: 8)`"
)
_SET = rf"{_STATEMENT}set +\w+ *"


def _at_keyword(word: str, hint: str) -> list[tuple[str, str, str]]:
    """The rows for a statement in the wrong place. In a block its keyword is read as a name."""
    return [(r"^ *", rf"{word} +[^\W\d]", hint), (rf"[\n;{{] *{word} +", r"[^\W\d]", hint)]


# Each row has a pattern for the text before the error, a pattern for the text from the error on,
# and a hint. The first row whose patterns both match gives the hint.
_HINTS = [
    (
        r"^ *",
        r"calibration\b",
        phrase('it is an attribute of the model: `model "Title" { calibration: "posterior.csv" }`'),
    ),
    (
        r"^ *",
        r"individuals\b",
        phrase('it is an attribute of the model: `model "Title" { individuals: 100_000 }`'),
    ),
    *_at_keyword("person", phrase("declare a `person` outside every block, as a `param` is")),
    *_at_keyword(
        "set",
        phrase("a `set` stands in a state of a `markov`, or on its branches; `let` names a value"),
    ),
    *_at_keyword("track", phrase("a `track` stands directly in a `markov`, beside its states")),
    (
        rf"{_STATEMENT}track +\w+ *(?::[\w /]*)?",
        r"~",
        phrase("draw a `person`, and start the track from it: `track x = its_name`"),
    ),
    (
        rf"{_STATEMENT}track *(?:\w+ *(?::[\w /]*)?)?",
        r"[\n;{}:=]|\d",
        phrase("a track has a name and a first value: `track attacks = 0`"),
    ),
    (_SET, r"[-+*/]=|\+\+", phrase("write the whole new value, as in `set n = n + 1`")),
    (_SET, r"", phrase("a `set` gives a track its new value: `set n = n + 1`")),
    (
        rf"{_SET}=[^\n;{{}}]*",
        r"(?:on|per|every|for|after)\b",
        phrase(
            "a `set` has no timing: it acts at the end of each cycle in its state, or on its "
            "branch. For a change on entry, put it on the moves into the state"
        ),
    ),
    (r"", r"['‘’]", phrase('text goes in double quotes, as in `"Peru"`')),
    (r"/? *", r"/[/*]|(?<=/)/", offering(phrase("a comment starts with `#`"), "#", old="//")),
    (r"\*", r"\*", offering(phrase("write powers with `^`"), "^", old="**")),
    (
        r"",
        r"R?[$€£]",
        phrase("leave the sign out, and give the currency as a kind: `param c: USD = 10`"),
    ),
    (r"", r"[–—]", offering(phrase("write a minus sign as `-`"), "-")),
    (r"", r"[×·]", offering(_SIGNS, "*")),
    (r"", r"÷", offering(_SIGNS, "/")),
    (r" ", r"&& ", offering(_LOGIC, "and", old="&&")),
    (r" ", r"& ", offering(_LOGIC, "and")),
    (r" ", r"\|\| ", offering(_LOGIC, "or", old="||")),
    (r" ", r"\| ", offering(_LOGIC, "or")),
    (r"", r"&|\||!", _LOGIC),
    (r"<", r">", offering(phrase("write `!=` for 'is not equal to'"), "!=", old="<>")),
    (
        r"",
        r"\+-|±",
        phrase("`+-` gives the tolerance of an `expect`; to add a negative, write `+ -1`"),
    ),
    (r"\d\+ *", r"[\],:]", phrase('a band goes in quotes, as in `"80+"`')),
    (r"[(,] *\d+ *", r"-\d+ *:|\+ *:", phrase('a band goes in quotes, as in `"10-14"`')),
    (r"\bby +\w+ *\((?:.*,)? *", r"[^\W\d]", phrase('labels go in quotes: `by sex ("male": 1)`')),
    (
        r"^ *dim\b.*\d\.? *",
        r"\.[.\d]|:|(?:a|até|hasta)\b",
        phrase("write a run of labels as `2027 to 2031`"),
    ),
    (
        r"= *",
        r"~",
        offering(phrase("leave out the `=`, or put a value before the `~`"), "~", old="= ~"),
    ),
    (r"\d +", r"\d", phrase("group digits with `_`, as in `50_000`")),
    (r"\d", r"\.", phrase("put a digit after the decimal point, or leave the point out")),
    (
        r"\bper +",
        r"",
        phrase("write `per year`, `per month`, `per week`, `per day` or `per cycle`"),
    ),
    (r"[\w)] +", rf"{_UNITS}\b", phrase("a unit follows a plain number only; write `n * 1 year`")),
    (
        r"\d *",
        r"(?:años?|anos?|mes(?:es)?|yrs?)\b",
        phrase("the units are years, months, weeks and days"),
    ),
    (r"\bif *\(.*", r",", phrase("write `if test then a else b`")),
    (
        r"[-+*/^] *if *",
        r"",
        phrase("put brackets around an `if` that is part of a larger formula"),
    ),
    (r"\bif\b(?:(?!\bthen\b).)*|^ *expect\b.*", r"=", offering(phrase("compare with `==`"), "==")),
    (r"[<>].*", r"[<>]", phrase("join two comparisons with `and`")),
    (r"\bthen\b(?:(?!\belse\b).)*", r"$|[\n;)}]", phrase("an `if` needs an `else` on its line")),
    (r"[-+*/^=] *", r"$|\n", phrase("put a formula in brackets to let it run over several lines")),
    (
        _STATEMENT,
        r"[-+*/^]|else\b",
        phrase("put a formula in brackets to let it run over several lines"),
    ),
    (rf"{_STATEMENT}\w+ *", r"-=", phrase("to subtract, add a negative: `qalys += -0.1`")),
    (
        r"[\n;{] *\w+ *",
        r"=",
        offering(
            phrase("a payoff takes `+=`, an attribute takes `:`, a value needs `let`"), ":", "+="
        ),
    ),
    (
        r"[(\[,] *\w+ *",
        r"=",
        offering(phrase("name an argument or a dimension with a colon: `rate: 3%`"), ":"),
    ),
    (r"\[[^:\]]*", r"", phrase('name the dimension too, as in `x[sex: "female"]`')),
    (r", *\w+ *", r":", phrase("separate attributes and branches with `;` or a new line")),
    (r"\brest *", r"[-+*/]", phrase("`rest` stands alone; put branches under it to split it")),
    (
        r"^ *table\b.*\" *",
        r"$|\{",
        phrase('say what tells the rows apart: `"file.csv" by country`'),
    ),
    (r"^ *outcome +\w+ *", r"", phrase("give its kind, as in `outcome cost: USD`")),
    (r"^ *(?:model|import(?: +\w+)?|source +\w+) *", r"", phrase("put the text in double quotes")),
    (r"\bevery +", rf"{_UNITS}\b", phrase("give the number too, as in `every 1 week`")),
    (
        r"\bwhile\b.*",
        r"$|[\n;:]",
        phrase("write `while alive { cost += 10 per year }`, beside the states"),
    ),
    (
        r"[\n;{] *while +",
        r"",
        phrase("a `while` stands beside a model's states, and not inside one"),
    ),
    (r"", r"every\b", phrase("a dose reads `cost += 10 every 3 weeks for 2 years`")),
    (
        r"",
        r"per\b|for\b|after\b",
        phrase("a payoff reads `cost += 10 per year for 5 years after 1 year`"),
    ),
    (r"[\d)] *", r"[\w(]", phrase("is an operator missing, such as `*`?")),
    (r"\w +", r"[^\W\d]", phrase("a name holds no spaces, and text goes in double quotes")),
]
_TARGET = phrase("a target reads `target deaths = 12 ~ binomial(n: 100, p: p_death)`, on one line")
_STUDY = phrase("a study names its size: `study trial(n) { sizes: 50, 100; ... }`")
_DATUM = phrase("a study's data have a name and no value: `events ~ binomial(n: n, p: p_event)`")
_CALL = r" *(?:binomial|poisson|normal) *\("
# Rows of the same form, which come first in a declaration that starts with their keyword.
_HINTS_WITHIN = {
    "person": [(r"^ *person *(?:\w+ *(?::[\w /]*)?)?", r"(?![\w ]+~)", _PERSON)],
    "target": [
        (r"^ *target *(?:\w+ *)?", r"", _TARGET),
        (r"= *", r"~", _TARGET),
        (r"^[^~]*", rf"={_CALL}", offering(_TARGET, "~")),
        (r"^[^~]*[\w)\]%] *", rf"$|[{{,]|\+-|±|{_CALL}", _TARGET),
    ],
    "study": [
        (r"^ *study *(?:\w+ *)?", r"", _STUDY),
        (r"^ *study +\w+ *\([^{]*\) *", r"", _STUDY),
        (rf"{_STATEMENT}\w+ *", rf"={_CALL}", offering(_DATUM, "~")),
        (rf"{_STATEMENT}\w+ *", rf"=[^\n;]*~|\[|{_CALL}", _DATUM),
        (rf"{_STATEMENT}(?:\w+ *:[^\n;]*)?", r"~", _DATUM),
        (rf"{_STATEMENT}(?:binomial|poisson|normal) *", r"\(", _DATUM),
        (
            rf"{_STATEMENT}let +",
            r"",
            phrase("a study holds no `let`; outside it, declare a `fn` that takes the size"),
        ),
        (rf"{_STATEMENT}\w+ *", r"\+?=", offering(phrase("an attribute takes `:`"), ":")),
        (r"\bsizes *:[^\n;]*", r"to\b", phrase("list the sizes, as in `sizes: 50, 100, 200`")),
    ],
}
_EXPECTED = {
    "NUMBER": phrase("a number"),
    "STRING": phrase("text in quotes"),
    "NAME": phrase("a name"),
    "UNIT": phrase("a unit of time"),
    "ADD": phrase("an operator"),
    "EQUAL": "`=`",
    "COLON": "`:`",
    "COMMA": "`,`",
    "LBRACE": "`{`",
    "LPAR": "`(`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "THEN": "`then`",
    "ELSE": "`else`",
    "BY": "`by`",
    "ENTRY": "`entry`",
    "_END": phrase("the end of the line"),
    "$END": phrase("the end of the line"),
}


def failed_at(failure: lark.UnexpectedInput, piece: Piece) -> int:
    """The offset in the piece at which the parser stopped."""
    ended = isinstance(failure, lark.UnexpectedToken) and failure.token.type == "$END"
    return len(piece.text.rstrip()) if ended else failure.pos_in_stream or 0


def explain(
    failure: lark.UnexpectedInput, source: SourceText, piece: Piece, rule: str
) -> ModelError:
    """Build the error for a parse failure in `piece`, which was being parsed as `rule`."""
    at = failed_at(failure, piece)
    before, after = piece.text[:at], piece.text[at:].rstrip(" ")
    word = re.match(r'"_*"|[\w.]+|[-+]=|\+-|->|[^\n]|', after)
    size = word.end() if word else 0
    found = source.text[piece.start + at :][:size].partition("\n")[0]
    span = source.span(piece.start + at, piece.start + at + size)

    keyword = next(iter(before.split(maxsplit=1)), "") if rule == "declaration" else ""
    rows = [*_HINTS_WITHIN.get(keyword, ()), *_HINTS]
    hints = (h for b, a, h in rows if re.match(a, after) and re.search(f"(?:{b})$", before[-400:]))
    if rule == "declaration" and not before.strip():
        usual = phrase("start with a word such as `param`, `let`, `tree` or `strategy`")
        hint = next(hints, usual)
        if not re.match(r"(?:set|track) +[^\W\d]", after):  # which is misplaced, and not misspelt
            hint = nearest(found, ALL_DECLARATIONS, hint)
        message = phrase("a declaration cannot start with `{found}`", found=found)
        return error(Code.SYNTAX, span, message, hint)
    message = (
        phrase("did not expect `{found}` here", found=found)
        if found
        else phrase("the line ends too soon")
    )
    hint = _missing_set(before, after, source) or next(hints, "") or _expected(failure)
    return error(Code.SYNTAX, span, message, _with_respelling(hint, source.text, piece.start + at))


def _missing_set(before: str, after: str, source: SourceText) -> str:
    """The hint for `n = n + 1`, if `n` is a track."""
    name = re.search(r"[\n;{] *(\w+) *$", before[-400:]) if after.startswith("=") else None
    if not name or not re.search(rf"\btrack[^\S\n]+{name[1]}\s*[:=]", source.text):
        return ""
    return phrase("a track changes with `set`: `set {name} = ...`", name=name[1])


def _with_respelling(hint: str, text: str, at: int) -> str:
    """The hint, with an offer to mend any text in single quotes, or number with spaces, at `at`."""
    start = text.rfind("\n", 0, at) + 1
    for found in _MISSPELT.finditer(text, start, at + 400):
        if found.start() <= at < found.end():
            new = f'"{found[1]}"' if found[1] else re.sub(r"\s", "_", found[0])
            return offering(hint, new, old=found[0])
    return hint


def _expected(failure: lark.UnexpectedInput) -> str:
    """The fallback hint, which lists what the parser would have accepted."""
    parser = getattr(failure, "interactive_parser", None)
    tokens = parser.accepts() if parser else set()
    if {"NUMBER", "LPAR", "NAME"} <= tokens:
        return phrase("expected a number, a name or a formula")
    if "ADD" in tokens:
        tokens -= {"LPAR", "UNIT", "NUMBER"}
    words = dict.fromkeys(words for token, words in _EXPECTED.items() if token in tokens)
    return (
        phrase("expected {choices}", choices=listed(words, "or"))
        if words
        else phrase("remove it, or put it in double quotes")
    )

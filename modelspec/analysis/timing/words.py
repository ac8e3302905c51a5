"""What a unit, a name or a label says of time, in English, Spanish or Portuguese.

These are guesses, so each warning that rests on one quotes the words that it read.
"""

import re
from collections.abc import Sequence

from modelspec.arrays import UNIT_YEARS, folded

_YEARS = UNIT_YEARS | {"quarter": 0.25}
_NOUNS = {
    "year": "years?|anos?",
    "quarter": "quarters?|trimestres?",
    "month": "months?|mes|meses",
    "week": "weeks?|semanas?",
    "day": "days?|dias?",
    "cycle": "cycles?|ciclos?",
}
_ADJECTIVES = {
    "year": "annual|annually|yearly|anual|anuales|anuais",
    "quarter": "quarterly|trimestral",
    "month": "monthly|mensual|mensuales|mensal|mensais",
    "week": "weekly|semanal|semanales|semanais",
    "day": "daily|diari[ao]s?",
}
_PER = "per|a|each|por|al|ao|a la|cada"
_OVER = "over|in|at|en|em|a los|aos"
_PEOPLE = r"(?:\d+ )*(?:persons?|patients?|personas?|pacientes?|pessoas?)"
_SPELT = re.compile(r"\b(?:two|three|four|six|bi|semi|half|twice) (?:\w+ly|annual|anual)\b")
_ASIDE = re.compile(r"[(,;]|\b(?:from|converted|derived|based|partir|derivad[ao])\b", re.IGNORECASE)
_AGE = re.compile(r"\b(?:ages?|edad|idade)\b")
_OWN_AGE = re.compile(
    r"(?:(?:current|patient|own|my) )?(?:age|edad|idade)(?: (?:now|actual|atual|years|anos))?"
)
_AGED = re.compile(r"\b\d+ (?:year|month|week)s? olds?\b")
_NEWCOMERS = re.compile(
    r"\b(?:births|nas?cimi?entos|nas?cidos|new|nuev[ao]s|nov[ao]s|incident\w*)\b"
)
LIFE_TABLE_RISK = re.compile(r"\b([n5]?)qx\b")
_RATE = re.compile(r"\b(?:rates?|tasas?|taxas?|hazard|n?mx)\b")


def _found(patterns: dict[str, str], form: str, text: str) -> set[str]:
    return {word for word, pattern in patterns.items() if re.search(form.format(pattern), text)}


def _years(words: set[str], cycle_lengths: Sequence[float]) -> tuple[float, ...]:
    """The lengths that one word can stand for. Two different words say nothing that is clear."""
    if len(words) != 1:
        return ()
    (word,) = words
    return tuple(cycle_lengths) if word == "cycle" else (_YEARS[word],)


def unit_of_time(text: str, cycle_lengths: Sequence[float]) -> tuple[float, ...]:
    """The years in a unit such as "months"."""
    return _years(_found(_NOUNS, "^(?:{})$", folded(text)), cycle_lengths)


def time_named(text: str, cycle_lengths: Sequence[float]) -> tuple[float, ...]:
    """The years in the unit that a name such as `age_months` has among its words."""
    return _years(_found(_NOUNS, r"\b(?:{})\b", folded(text)), cycle_lengths)


def unit_in_name(name: str, cycle_lengths: Sequence[float]) -> tuple[float, ...]:
    """The years in the unit that ends a name such as `stay_days`, but not `risk_30_days`."""
    plain = folded(name)
    if not plain.endswith("s") or re.search(rf"\d|\b(?:{_PER}|{_OVER})\b", plain):
        return ()
    return unit_of_time(plain.rpartition(" ")[2], cycle_lengths)


def period_stated(text: str, cycle_lengths: Sequence[float]) -> tuple[float, ...]:
    """The years in the period of a text such as "USD per month", "5-year risk" or `p_annual`."""
    plain = folded(_ASIDE.split(text)[0].replace("/", " per "))
    plain = _AGED.sub("", plain).strip()
    if _SPELT.search(plain):
        return ()
    for word, noun in _NOUNS.items():
        ways = rf"(?:\b(?:{_PER})|^(?:{_OVER})) (\d+) (?:{noun})$|^(\d+) (?:{noun})\b"
        ways += rf"|\b(\d+) {word}ly\b"
        if counted := re.search(ways, plain):
            count = int(next(filter(None, counted.groups()))[:9])
            return tuple(count * years for years in _years({word}, cycle_lengths) if count)
    words = _found(_NOUNS, rf"\b(?:{_PER}|{_PEOPLE}) (?:{{}})$", plain)
    words |= _found(_ADJECTIVES, r"\b(?:{})\b", plain)
    return _years(words, cycle_lengths)


def period_of_people(text: str, cycle_lengths: Sequence[float]) -> tuple[float, ...]:
    """Like `period_stated`, but anywhere in a text such as "Births (per year, 2023)"."""
    plain = re.sub(r"\byrs?\b", "year", folded(text.replace("/", " per ")))
    words = _found(_NOUNS, r"(?<!\d )\b(?:per|each|por|cada|al|ao) (?:{})\b", plain)
    return period_stated(text, cycle_lengths) or _years(words, cycle_lengths)


def is_newcomers(column: str) -> bool:
    """Whether it names those who come in a period, and not those who are there at a time."""
    return bool(_NEWCOMERS.search(folded(column)))


def is_age(name: str) -> bool:
    return bool(_AGE.search(folded(name)))


def is_own_age(name: str) -> bool:
    """Whether it names someone's age now, and not a group of ages or the age at some event."""
    return bool(_OWN_AGE.fullmatch(folded(name)))


def counts_years(name: str) -> bool:
    """Whether it is such as `years_ill` or `ill_years`, but not `falls_in_two_years`."""
    first, *others = folded(name).split() or [""]
    return not {"years", "anos"}.isdisjoint([first, *(others if len(others) == 1 else ())])


def is_life_table_risk(column: str) -> bool:
    words = folded(column)
    return bool(LIFE_TABLE_RISK.search(words) or re.match("probabili(?:ty|dad)|q x n", words))


def names_cycle(text: str) -> bool:
    return bool(re.search(rf"\b(?:{_NOUNS['cycle']})\b", folded(text)))


def has_letters(label: str) -> bool:
    """If a band's label has, it may state its own unit, as "6 months" does."""
    return any(map(str.isalpha, label))


def is_rate(column: str) -> bool:
    return bool(_RATE.search(folded(column)))

"""The words and signs by which a file marks its notes and its totals.

None of them is enough to drop a number in silence: a total is also checked against its parts, and a
note that holds a number gets a warning.
"""

import re
from enum import IntEnum

from modelspec.arrays import folded, unaccented
from modelspec.arrays.cells import without_footnotes

_NOTE_WORD = (
    r"(?:(?:data )?source|fonte|fuente|(?:foot)?not[ae]|obs|observa\w+|legend[ae]?|leyenda|elabora\w+"
    r"|caveat|special value|available flag)s?"
)
_HEADED = re.compile(rf"{_NOTE_WORD}(?:\(s\))?(?: \d)?\.? ?:")
_NOTE_HEADING = re.compile(r"(?!observa(?:tion|cion|cao|d))" + _NOTE_WORD)
_FOOTNOTE = re.compile(r"[*#©†‡]+ ?\w|(?:[\[(](?:\d\d?|[a-z])[\])]|\d\d?/) \w|https?://|.*:$")
_PAGE = re.compile(
    r"(?:page|pagina|pag\.) \d+(?: ?(?:of|de|/) ?\d+)?"
    r"|\(\d+ (?:rows?|filas?|linhas?)\)|\(?(?:continu(?:ed|a|acion|acao)|conclus(?:ao|ion))\)?"
)
_RULE = re.compile(r"(?:[-=_—─:+| ]*[-=_—─]{3})[-=_—─:+| ]*")
_PROSE = re.compile(rf".*:|(?:\S+ ){{2}}.*(?:\d|\.$)|(?:\S+ ){{6}}|{_NOTE_WORD}\b")
_SIMPLE = re.compile(r"\w[\w.+-]*(?: [\w.+-]+)*|\[[\d.]+, ?[\d.]+\)")
_LONGEST = 300  # characters that are looked at


def _normalised_start(text: str) -> str:
    return unaccented(text[:_LONGEST])


def is_headed_note(text: str) -> bool:
    """Whether the text starts with a note's heading and a colon, as "Source: ..." does."""
    return bool(_HEADED.match(_normalised_start(text)))


def is_source(text: str) -> bool:
    return bool(
        re.match(r"(?:(?:data )?source|fonte|fuente|elabora)\w* ?:", _normalised_start(text))
    )


def is_note_word(text: str) -> bool:
    """Whether the whole text is a heading for notes, such as "Notes"."""
    return bool(_NOTE_HEADING.fullmatch(_normalised_start(text)))


def starts_as_note(text: str) -> bool:
    """Whether the text looks like the start of a note.

    That is a footnote mark, a link, a page number, a heading or a ruled line.
    """
    marked = _FOOTNOTE.match(_normalised_start(text)) or is_page_mark(text)
    return bool(marked) or is_headed_note(text) or is_rule(text)


def is_page_mark(text: str) -> bool:
    """Whether the text is a mark such as "Page 2 of 5", "(continued)" or "(12 rows)"."""
    return bool(_PAGE.fullmatch(_normalised_start(text)))


def is_rule(text: str) -> bool:
    """Whether the text is a ruled line, such as "-----"."""
    return bool(_RULE.fullmatch(text[:60]))


def is_prose(text: str) -> bool:
    """Whether the text reads more like a sentence than a label. Some labels do too."""
    return bool(_PROSE.match(_normalised_start(text)))


def is_simple_label(text: str) -> bool:
    """Whether the text is just a few plain words or numbers, or an interval such as `[0,8)`.

    No note passes this fast test.
    """
    return bool(_SIMPLE.fullmatch(text)) and not is_prose(text) and not is_page_mark(text)


class TotalName(IntEnum):
    """How surely a label names a total."""

    NO = 0
    POSSIBLE = 1  # "Combined", "All oral": a label, with a warning if it exceeds the others
    HINTED = 2  # "All regions", "Gesamt": a total if it is the sum of the others
    LIKELY = 3  # "All", "Total North": a total if it comes near to their sum
    SURE = 4  # "Total": a total, which must agree with their sum
    UNMISTAKABLE = 5  # "Both sexes": never data, whereas "Total" may be a hip replacement


_NOT_THE_REST = r"(?!.*\b(?:other|remaining|otr[oa]s|outr[oa]s|demai?s|rest\w*)\b)"
_TOTAL_NAMES = {
    TotalName.UNMISTAKABLE: (
        r"(?:grand|gran) total|tota(?:l|is|les) (?:geral|general|all ages)"
        r"|all (?:ages|causes?|sexes)|both sexes|ambos (?:os |los )?sexos"
        r"|todas (?:as|las) (?:idades|edades|causas)"
    ),
    TotalName.SURE: (
        r"(?:grand |gran |sub ?)?tota(?:l|ls|is|les)(?: geral| general| all ages)?|sum|soma|suma"
    ),
    TotalName.LIKELY: (
        r"all|both|overall|amb[oa]s|tod[oa]s|persons|(?:.* )?(?:sub)?total\b.*"
        r"|na[ct]ional|(?:todo (?:el|o) )?pais|(?:whole )?country"
    ),
    TotalName.HINTED: (
        rf"{_NOT_THE_REST}(?:all|tod[oa]s|tous|toutes) .*s|(?:tod[oa] (?:el|la|o|a)|alle|tutti) .*"
        r"|(?:sum of|suma de|soma d\w+) .*|world|mundo|totale|totaal|totalt|totaux|(?:ins)?gesamt"
        r"|summe|zusammen|razem|ogołem|celkem|toplam|jumlah|итого|всего|[合总總][计計]"
    ),
    TotalName.POSSIBLE: (
        rf"{_NOT_THE_REST}(?:.* )?(?:all|both|amb[oa]s|tod[oa]s) .*"
        r"|global|combined|geral|general|conjunto|ensemble"
    ),
}
_ANY_TOTAL = re.compile("|".join(f"(?P<{n.name}>{form})" for n, form in _TOTAL_NAMES.items()))


def total_name(label: str) -> TotalName:
    """Rate how surely a label names a total, by its words alone."""
    found = _ANY_TOTAL.fullmatch(folded(without_footnotes(label)[:_LONGEST]))
    return TotalName[found.lastgroup] if found and found.lastgroup else TotalName.NO

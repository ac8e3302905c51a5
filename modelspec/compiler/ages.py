"""Ages in a table that are not plain years."""

import re

from modelspec.arrays import UNIT_YEARS, as_label, folded, label_number
from modelspec.data import Key

OLDEST = 130
UNKNOWN = "unknown"

_AGE = re.compile(r"\b(?:ages?|agegrp|edad(?:es)?|idades?|etari[ao])\b")
_OTHER_UNIT = re.compile(r"\b(?:days?|dias?|weeks?|semanas?|months?|mes(?:es)?|hours?|horas?)\b")
# The first digit is the unit: minutes, hours, days, months, years, and years past a hundred. SIM
# follows it with two digits, and SINAN with three. PySUS's decoders read them so too.
_DAY = UNIT_YEARS["day"]
_DATASUS_UNITS = {"0": _DAY / 1440, "1": _DAY / 24, "2": _DAY, "3": 1 / 12, "4": 1.0, "5": 1.0}


def is_age(key: Key) -> bool:
    named = _AGE.search(folded(key.name)) or _AGE.search(folded(key.header))
    return bool(named) and not _OTHER_UNIT.search(folded(key.name))


def cannot_be_years(label: str) -> bool:
    number = label_number(label)
    return number is not None and not 0 <= number <= OLDEST


def from_datasus(code: str) -> str:
    """The age in years. What is no code stays as it is."""
    if not re.fullmatch(r"[0-9]{1,4}", code):
        return code
    unit, amount = code.zfill(3)[0], int(code.zfill(3)[1:])  # a spreadsheet drops leading zeros
    if unit not in _DATASUS_UNITS or not int(code):
        return UNKNOWN
    return as_label(amount * _DATASUS_UNITS[unit] + (100 if unit == "5" else 0))

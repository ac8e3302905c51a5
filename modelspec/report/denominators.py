"""Reads a unit such as "per 1,000 births", beside which a percentage would mislead."""

import re

_PER = r"\b(?:per|por|cada)\s+|/\s*"
_MANY = re.compile(rf"(?:{_PER})(10{{0,2}}(?:[,.\s]?000)+|thousand|mil)\b(?![,.]\d)", re.IGNORECASE)


def denominator(unit: str) -> int | None:
    """Such as 1,000. A smaller number is more often a period or a dose, as in "per 100 days"."""
    if not (found := _MANY.search(unit)):
        return None
    return int(re.sub(r"\D", "", found[1]) or 1_000)

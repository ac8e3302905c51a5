"""Tells a death by its name, where nothing marks it as one."""

import re

from modelspec.arrays import folded

_DEATH = re.compile(
    r"\b(?:die[sd]?|dying|dead|deaths?|deceased|(?:fatal|mortal|lethal|letal|stillb)\w*"
    r"|muer[et]\w*|morir|mort[eoa]s?|morre\w*|fall?ec\w*|defunci\w+|obitos?)\b"
)
_DENIAL = re.compile(r"\b(?:no|not|non|nao|sin|sem|without|avoids?|averted|survives?)\b")


def speaks_of_death(name: str) -> bool:
    words = folded(re.sub("(?<=[a-z])(?=[A-Z0-9])", " ", name))
    return bool(_DEATH.search(words) and not _DENIAL.search(words))

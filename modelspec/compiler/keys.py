"""The attributes that each sort of block allows, and what each of them takes.

The compiler checks a spec by this table, and an editor completes and renames by it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from modelspec import ir


@dataclass(frozen=True)
class Takes:
    """What an attribute's values are. With no field set, they are plain numbers or text."""

    is_formula: bool = False
    words: tuple[str, ...] = ()  # if it is one of these words
    names: str = ""  # if it names things of this sort, such as "source"


@dataclass(frozen=True)
class Keys:
    """Those in `texts` hold text and may be translated, as in `label.es`, and so may any of the
    `others` that are `translated`."""

    texts: tuple[str, ...]
    others: Mapping[str, Takes] = field(default_factory=dict)
    translated: tuple[str, ...] = ()

    def adding(self, **others: Takes) -> "Keys":
        return replace(self, others={**self.others, **others})


PLAIN, FORMULA = Takes(), Takes(is_formula=True)
_FLAG, _SCALE = Takes(words=("true", "false")), Takes(words=("total", "per_person"))
_DIMS, _STATES = Takes(names="dim"), Takes(names="state")
_SHARES = Takes(is_formula=True, names="strategy")

_ABOUT = ("label", "about", "note")
_VALUE_TEXTS = (*_ABOUT, "group", "unit")
_SOURCE = {"source": Takes(names="source")}
_DESCRIBED = Keys(_ABOUT, _SOURCE)
_VALUE = Keys(_VALUE_TEXTS, {**_SOURCE, "assumed": _FLAG})
_DIM = Keys(_ABOUT, {**_SOURCE, "labels": PLAIN}, translated=("labels",))
_TIMING = {
    "cycle": FORMULA,
    "horizon": FORMULA,
    "count": Takes(words=("start", "end", "half_cycle", "weights(w)")),
}
_DISCOUNT_AT = {"discount_at": Takes(words=("start", "middle", "end"))}

_TABLE = {
    **_SOURCE,
    "assumed": _FLAG,
    "missing": PLAIN,
    "rows": Takes(words=("count", "sum")),
    **dict.fromkeys(("weights", "sheet", "separator", "decimal"), PLAIN),
    **dict.fromkeys(("header_row", "first_row", "last_row", "skip_rows"), PLAIN),
    "hidden": Takes(words=("keep", "drop")),
    "across": _DIMS,
    "values": PLAIN,
    "optional": _DIMS,
    "columns": PLAIN,
    "ignore": PLAIN,
    "fill": _DIMS,
    "where": PLAIN,
    "totals": Takes(words=("none", "unchecked")),
    "suppressed": PLAIN,
    "unknown": Takes(words=("drop", "share")),
    "unknown_labels": PLAIN,
    "ages": Takes(words=("datasus", "as_written")),
    "labels": PLAIN,
    "units": PLAIN,
}

# By the keyword of the declaration, but for `bands`, `body` and `until`.
KEYS = {
    "model": Keys(
        (*_ABOUT, "perspective", "population", "setting", "horizon", "version"), _SOURCE
    ).adding(
        currency=PLAIN,
        discount=FORMULA,
        authors=PLAIN,
        language=PLAIN,
        people=FORMULA,
        calibration=PLAIN,
        individuals=PLAIN,
    ),
    "source": Keys((*_ABOUT, "url", "doi")),
    "dim": _DIM,
    "bands": _DIM.adding(
        beyond=Takes(words=("hold",)), open_end=PLAIN, width=PLAIN, split_at=PLAIN
    ),
    "table": Keys(_ABOUT, _TABLE, translated=("labels", "units")),
    "param": _VALUE.adding(range=FORMULA, user=_FLAG, dsa=_FLAG, confidential=_FLAG),
    "person": _VALUE,
    "track": _VALUE,
    "let": _VALUE.adding(follow_up=FORMULA),
    "indicator": Keys((*_VALUE_TEXTS, "example"), _VALUE.others).adding(
        headline=_FLAG, scale=_SCALE
    ),
    "fn": _DESCRIBED,
    "outcome": Keys(_VALUE_TEXTS, _SOURCE, translated=("categories",)).adding(
        discount=FORMULA, categories=Takes(names="category")
    ),
    "markov": Keys(_ABOUT, _TIMING).adding(
        start=_STATES, arrivals=_STATES, next=Takes(names="part"), **_DISCOUNT_AT, **_SOURCE
    ),
    "partition": Keys(_ABOUT, _TIMING).adding(
        crossing=Takes(words=("cap", "cap_hazard")), **_DISCOUNT_AT, **_SOURCE
    ),
    "body": Keys(("label", "about"), _SOURCE),  # of a tree, a strategy, a state or a branch
    "until": Keys(_ABOUT, {"until": FORMULA}),  # in a partition's state
    "decision": Keys((*_ABOUT, "unit"), _SOURCE).adding(
        cost=FORMULA,
        effect=FORMULA,
        threshold=FORMULA,
        better=Takes(words=("more", "less")),
        subgroups=_DIMS,
        weights=FORMULA,
        scale=_SCALE,
    ),
    "budget": _DESCRIBED.adding(
        cost=FORMULA,
        years=PLAIN,
        **{"without": _SHARES, "with": _SHARES},
        first_year=PLAIN,
        starting=FORMULA,
        entering=FORMULA,
        every=FORMULA,
    ),
    "equity": Keys(
        (),
        dict.fromkeys(
            ("baseline", "net_benefit", "health_impact", "equity_impact", "ede_gain"),
            Takes(names="indicator"),
        ),
    ),
    "target": Keys(_ABOUT, _VALUE.others),
    "study": _DESCRIBED.adding(assumed=_FLAG, sizes=FORMULA, cost=FORMULA, population=FORMULA),
    "scenario": _DESCRIBED,
    "expect": _DESCRIBED.adding(scenario=Takes(names="scenario")),
    "card": Keys(ir.SECTIONS),
}

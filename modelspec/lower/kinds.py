"""The rules by which kinds pass through formulas, and the errors where they clash.

An unknown factor may be an exchange rate, so money times an unknown is only probably money. A clash
with such a value is a warning, and a clash between certain kinds is an error.
"""

from collections import Counter
from collections.abc import Callable

from modelspec import ir
from modelspec.diagnostics import Code, Problems, Span, error, offering, phrase
from modelspec.functions.kinds import HEALTH_DIRECTION, is_currency
from modelspec.program.kinds import CURVE, UNKNOWN, Kind

_HEALTH = ("utility", "disability", "qaly", "daly", "life_years")
# The kinds that cannot stand where the key is wanted.
_REFUSED = {
    "probability": ("money", "rate", "years", "count", *_HEALTH),
    "rate": ("money", "probability", "years", *_HEALTH),
    "ratio": ("money", "rate"),
    "years": ("money", "probability", "rate", "utility", "disability"),
    "money": ("probability", "rate", *_HEALTH),
}
_CONVERSIONS = {
    ("rate", "probability"): phrase("convert it with `rate_to_prob(...)`"),
    ("probability", "rate"): phrase(
        "convert it with `prob_to_rate(...)`, or use `rescale_prob(...)`"
    ),
}
_EXCHANGE = phrase("convert with an exchange rate whose kind is a quotient, such as `BRL/USD`")


def declared(kind: ir.Kind) -> Kind:
    if not is_currency(kind.name):
        return Kind(kind.name)
    money = Kind("money", ((kind.name, 1),), kind.year)
    return product(money, Kind("money", ((kind.per, 1),)), -1) if kind.per else money


def refuse_curve(kind: Kind, span: Span) -> None:
    if kind.is_curve:
        hint = phrase(
            "read it with `survival(curve, at: 2 years)`, or `risk(curve, at: time)` for a move; "
            "in `apply_hr`, the curve comes first"
        )
        raise error(Code.NOT_A_NUMBER, span, phrase("a survival curve is not a number"), hint)


def require_curve(kind: Kind, span: Span, use: str) -> None:
    if not kind.is_curve:
        hint = phrase(
            "make one, as in `weibull_curve(shape: 1.2, scale: 3)`, or `steps_curve` for a table"
        )
        raise error(
            Code.WRONG_KIND, span, phrase("{use} needs a survival curve here", use=use), hint
        )


def require_number(kind: Kind, span: Span) -> None:
    refuse_curve(kind, span)
    if kind.name == "band":
        hint = phrase("use `{owner}.lower`, `{owner}.mid` or `{owner}.upper`", owner=kind.owner)
        edges = (f"{kind.owner}.{edge}" for edge in ("lower", "mid", "upper"))
        hint = offering(hint, *edges, old=kind.owner)
        raise error(Code.NOT_A_NUMBER, span, phrase("a band is not a number"), hint)
    if kind.is_text:
        message = phrase("this is text, not a number")
        if kind.labels:
            message = phrase(
                '`{owner}` holds text, such as "{example}", not a number',
                owner=kind.owner,
                example=kind.labels[0],
            )
        hint = phrase("text can be compared with `==`, or select, as in `x[region: t.region]`")
        raise error(Code.NOT_A_NUMBER, span, message, hint)


def require(kind: Kind, wanted: Kind, span: Span, use: str, problems: Problems) -> None:
    """Check that a value can serve as `use`, which is of the `wanted` kind."""
    require_number(kind, span)

    def message() -> str:
        return phrase(
            "this is {kind}, but {use} is {wanted}",
            kind=kind.described,
            use=use,
            wanted=wanted.described,
        )

    if kind.currencies and wanted.currencies:
        _same_money(kind, wanted, span, message, problems)
    elif kind.certain and kind.name in _REFUSED.get(wanted.name, ("money",)):
        hint = _CONVERSIONS.get(
            (kind.name, wanted.name), phrase("check the name, and its declared kind")
        )
        raise error(Code.WRONG_KIND, span, message(), hint)
    elif (kind.name, wanted.name) == ("count", "years"):
        hint = phrase("it is read as years; multiply it by `1 year` or `1 month` to say which")
        problems.add(Code.DOUBTFUL_KIND, span, message(), hint)


def _same_money(
    a: Kind, b: Kind, span: Span, message: Callable[[], str], problems: Problems
) -> None:
    """`message` is called only on a clash, since every sum of money comes through here."""
    if a.currencies != b.currencies and a.certain and b.certain:
        raise error(Code.WRONG_KIND, span, message(), _EXCHANGE)
    if a.currencies != b.currencies:
        problems.add(
            Code.DOUBTFUL_KIND,
            span,
            phrase("it seems that {message}", message=message()),
            _EXCHANGE,
        )
    elif a.year and b.year and a.year != b.year:
        problems.add(
            Code.DOUBTFUL_KIND,
            span,
            message(),
            phrase("bring them to one price year with an index"),
        )


def alike(a: Kind, b: Kind, span: Span, problems: Problems) -> Kind:
    """The kind of two values that are added, compared, or alternatives to one another."""
    if a.is_text and b.is_text:
        return Kind("text")
    if a.is_curve and b.is_curve:
        return CURVE
    require_number(a, span)
    require_number(b, span)

    def message() -> str:
        return phrase(
            "one side is {first}, and the other is {second}", first=a.described, second=b.described
        )

    if a.currencies and b.currencies:
        _same_money(a, b, span, message, problems)
        return a if a.certain else b
    if a.name == b.name or not a.name or not b.name:
        return a if a.name else b
    if "money" in (a.name, b.name) and a.certain and b.certain:
        raise error(
            Code.WRONG_KIND, span, message(), phrase("check the names, and their declared kinds")
        )
    if {a.name, b.name} == {"rate", "probability"}:
        problems.add(Code.DOUBTFUL_KIND, span, message(), _CONVERSIONS["rate", "probability"])
    return UNKNOWN


def product(a: Kind, b: Kind, power: int) -> Kind:
    """The kind of a * b^power, where the power is 1 or -1."""
    if a.currencies or b.currencies:
        powers = Counter(dict(a.currencies))
        powers.update({code: power * n for code, n in b.currencies})
        left = tuple(sorted(item for item in powers.items() if item[1]))
        certain = all(kind.name and kind.certain for kind in (a, b))
        return Kind("money", left, certain=certain) if left else UNKNOWN
    for health in HEALTH_DIRECTION:
        if power == 1 and {a.name, b.name} == {health, "count"}:
            return Kind(health)
    if power == 1 and {a.name, b.name} == {"rate", "ratio"}:
        return Kind("rate")
    if power == 1 and {a.name, b.name} in ({"probability"}, {"probability", "ratio"}):
        return Kind("probability")
    return UNKNOWN

"""A portfolio as one long table for other programs, and the record of where it comes from."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames
from modelspec.report.portfolio.tables import indicator_at
from modelspec.report.ratios import quadrants_of
from modelspec.report.records import Records, free_column
from modelspec.results.noise import error_column
from modelspec.results.portfolio import Increment, League, Measure, Portfolio, Row
from modelspec.version import __version__

_FIRST = ("name", "model", "strategy")
_LAST = (
    *("value", "against", "quadrant", "rank", "status"),
    *("unit", "scale", "price_year", "inflated_from", "inflation", "confidential"),
)


def portfolio_records(portfolio: Portfolio) -> Records:
    """A row for each figure. A dimension gives way if it has the name of one of our columns."""
    dims: dict[str, str] = {}
    errors = ["mc_se"] if any(member.deviations for member in portfolio.present) else []
    for dim in portfolio.leagues[0].labels:
        dims[dim] = free_column(dim, [*_FIRST, *_LAST, *errors, *dims.values()])
    rows = []
    for league in portfolio.leagues:
        labels = {dims[dim]: label for dim, label in league.labels.items()}
        for row in league.rows:
            common: dict[str, Any] = {"model": row.member, "strategy": row.strategy or None}
            common |= {**labels, "rank": row.rank, "status": row.status}
            common["confidential"] = "yes" if portfolio.members[row.member].confidential else None
            rows += [{**figure, **common} for figure in _figures(portfolio, league, row)]
    columns = [*_FIRST, *dims.values(), *_LAST, *errors]
    return Records(columns, [{column: row.get(column) for column in columns} for row in rows])


def _unit(measure: Measure) -> str:
    return next(iter(measure.units), "") or measure.currency or measure.kind


def _estimates(found: Increment) -> list[dict[str, Any]]:
    """Of its gain, its cost and its ratio."""
    ratio_error = found.ratio_error if math.isfinite(found.ratio) else math.nan
    pairs = (
        (found.gain, found.gain_error),
        (found.cost, found.cost_error),
        (found.ratio, ratio_error),
    )
    return [{"value": value, "mc_se": float(error)} for value, error in pairs]


def _figures(portfolio: Portfolio, league: League, row: Row) -> Iterator[dict[str, Any]]:
    member = portfolio.members[row.member]
    comparator = member.request.spec.comparator or None

    def described(measure: Measure, year: int | None = None) -> dict[str, Any]:
        """`year` is that of the model's own prices."""
        rise = portfolio.inflation.get(year or 0)
        return {
            "unit": _unit(measure) or None,
            "scale": measure.scale or None,
            "price_year": measure.year,
            "inflated_from": None if rise is None else year,
            "inflation": rise,
        }

    health, money = described(portfolio.effect), described(portfolio.cost, member.cost.year)
    unit = f"{money['unit']}/{health['unit']}" if money["unit"] and health["unit"] else None
    for names, increment, against in (
        (("gain", "net_cost", "pairwise_icer"), row.whole, comparator),
        (("step_gain", "step_cost", "icer"), row.step, row.other or comparator),
    ):
        if increment:
            gain, cost, ratio = ({**x, "against": against} for x in _estimates(increment))
            yield {"name": names[0], **gain, **health}
            yield {"name": names[1], **cost, **money}
            ratio["quadrant"] = increment.quadrant
            yield {"name": names[2], **ratio, **money, "unit": unit, "scale": None}
    if row.running:
        gain, cost, _ = _estimates(row.running)
        yield {"name": "cumulative_gain", **gain, **health}
        yield {"name": "cumulative_cost", **cost, **described(portfolio.cost)}
    for name, shared in portfolio.indicators.items():
        if (value := indicator_at(shared, league, row)) is not None:
            own = described(shared.measure, shared.raised_from.get(row.member))
            own["mc_se"] = float(error_column(value))
            quadrant = quadrants_of(value)[0] or None
            yield {"name": f"indicator({name})", "value": float(value), "quadrant": quadrant, **own}


def portfolio_provenance(names: PortfolioNames) -> dict[str, Any]:
    portfolio, notes = names.portfolio, ModelNotes(names)
    models = {
        member.name: {
            "model": names.titles[member.name],
            "overrides": {"scenario": list(member.scenarios), "set": list(member.changes)},
            "price_year": member.cost.year,
            **notes.facts(member),
            "caution": notes.plain_caution(member),
            "confidential": [param.name for param in member.confidential],
            "failed_checks": member.failed_checks,
            "hashes": member.request.spec.hashes,
        }
        for member in portfolio.present
    }
    return {
        "modelspec": __version__,
        "numpy": np.__version__,
        "currency": portfolio.cost.currency or None,
        "price_year": portfolio.cost.year,
        "inflation": {str(year): rise for year, rise in portfolio.inflation.items()},
        "effect": _unit(portfolio.effect) or None,
        "scale": portfolio.cost.scale or None,
        "models": models,
    }

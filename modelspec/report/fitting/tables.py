"""The fits as tables to read: how well each family fits, and the survival that it gives."""

import math
from collections.abc import Mapping, Sequence

from modelspec.arrays import Array
from modelspec.functions.fitted_families import FITTED_FAMILIES
from modelspec.report.fitting.labels import data_sentences, with_arm
from modelspec.report.fitting.records import ratios
from modelspec.report.tables import Table, from_columns
from modelspec.report.wording import Wording
from modelspec.results.fitting import Fit, Fits, criteria

_TIE = 1e-6  # the two forms of the Weibull are one fit


def fit_tables(found: Fits, words: Wording) -> list[Table]:
    tables = [Table("", notes=[" ".join(data_sentences(found, words))])]
    title = words("fit.goodness")
    for i, arm in enumerate(found.observed):
        if found.is_by_arm or not i:
            own = {family: [fits[i]] for family, fits in found.families.items()}
            tables.append(_goodness(with_arm(title, found, arm * found.is_by_arm), own, words))
        tables.append(_survival(found, arm, words))
    if found.is_by_arm:
        tables.append(_goodness(words("fit.goodness_total"), found.families, words))
    return tables + _effects(found, words)


def _goodness(title: str, families: Mapping[str, Sequence[Fit]], words: Wording) -> Table:
    each = list(map(criteria, families.values()))
    columns = {key: [own[key] for own in each] for key in ("loglik", "aic", "bic")}
    lowest = {
        key: min((x for x in columns[key] if not math.isnan(x)), default=math.nan)
        for key in ("aic", "bic")
    }

    def remark(fits: Sequence[Fit], own: Mapping[str, float]) -> str:
        failures = [words(f"fit.failure_{fit.failure}") for fit in fits if fit.failure]
        best = [words(f"fit.{key}") for key, value in lowest.items() if own[key] <= value + _TIE]
        return (
            failures[0]
            if failures
            else words("fit.lowest", criteria=words.listed(best)) * bool(best)
        )

    counts = [str(sum(fit.coefficients for fit in fits)) for fits in families.values()]
    numbers = [(words(f"fit.{key}"), words.numbers(column, 6)) for key, column in columns.items()]
    return from_columns(
        title,
        [(words("fit.family"), list(families))],
        [(words("fit.coefficients"), counts), *numbers],
        [(words("fit.remark"), list(map(remark, families.values(), each)))],
    )


def _survival(found: Fits, arm: str, words: Wording) -> Table:
    seen, curves = found.observed[arm], found.curves(arm)
    medians = [seen.median, *(curve.median for curve in curves.values())]
    shares = [seen.survival_at(found.landmarks), *(curve.landmarks for curve in curves.values())]

    def row(name: str, median: str, survival: Array) -> list[str]:
        cells = ("" if math.isnan(share) else words.chance(share) for share in survival.tolist())
        return [name, median or words("fit.not_reached"), *cells]

    rows = list(map(row, ["Kaplan-Meier", *curves], words.numbers(medians, 3), shares))
    rows.insert(
        1, [words("fit.at_risk"), "", *words.numbers(seen.at_risk(found.landmarks).tolist())]
    )
    times = [words("fit.at_years", years=words.number(time)) for time in found.landmarks.tolist()]
    facts = {"patients": seen.patients, "events": seen.events, "years": seen.follow_up}
    title = with_arm(words("fit.survival"), found, arm)
    title += ". " + words("fit.counts", **{key: words.number(x, 3) for key, x in facts.items()})
    return Table(title, [words("fit.family"), words("fit.median"), *times], rows)


def _effects(found: Fits, words: Wording) -> list[Table]:
    rows = [
        [
            family,
            arm,
            words(f"fit.{FITTED_FAMILIES[family].ratio}"),
            ratio,
            words("value.range", low=low, high=high),
        ]
        for family, fits in found.families.items()
        for arm, values in ratios(found, fits[0]).items()
        for ratio, low, high in [words.numbers(values, 3)]
    ]
    title = words("fit.effects", column=found.file.arm, arm=next(iter(found.observed)))
    columns = [words("fit.family"), found.file.arm, words("fit.measure")]
    columns += [words("table.value"), words("fit.interval")]
    return [Table(title, columns, rows, 3)] if rows else []

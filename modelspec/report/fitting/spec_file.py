"""Writes the fits as a spec to import, with its covariances and Kaplan-Meier estimate beside it.

Every family's coefficients lie along one dimension, in one parameter, since a spec has room for few
dimensions. Arms that were fitted apart have a parameter each.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from modelspec.arrays import UNIT_YEARS, as_label
from modelspec.diagnostics import Code, error
from modelspec.functions.fitted_families import FITTED_FAMILIES, LOG
from modelspec.report.fitting.labels import data_sentences, family_label, with_arm
from modelspec.report.records import csv_lines, escape_formula
from modelspec.report.wording import Wording, languages
from modelspec.results.fitting import Estimates, Fits, criteria
from modelspec.version import __version__

FIRST_LINE = (
    "# Written by `modelspec fit`, which replaces this file and its two tables if run again."
)


def _string(text: str) -> str:
    """A text as a string of the language."""
    plain = "".join(c if c.isprintable() else " " for c in text)
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    return csv_lines(map(escape_formula, row) for row in rows).encode()


class SpecFile:
    """`name` begins every name that the file declares, but for the dimension `arm`, which is shared."""

    def __init__(
        self, found: Fits, path: Path, name: str, citation: str | None, words: Wording
    ) -> None:
        self.found, self.path, self.name, self.citation, self.words = (
            found,
            path,
            name,
            citation,
            words,
        )
        self.arms = list(found.observed)
        # The estimates of each family that is sound in every arm.
        self.sound = {
            family: [fit.estimates for fit in fits if fit.estimates]
            for family, fits in found.families.items()
            if all(fit.estimates for fit in fits)
        }
        if not self.sound:
            message = f"no family could be fitted, so {path.name} is not written"
            raise error(Code.NOT_FITTED, None, message, "try `--family exponential`")
        self.covariance = path.with_suffix(".covariance.csv")
        self.kaplan_meier = path.with_suffix(".kaplan_meier.csv")

    def files(self, warnings: Sequence[str]) -> dict[Path, bytes]:
        blocks = [
            self._opening(warnings),
            *self._choice(),
            *map(self._curve, self.sound),
            *self._steps(),
            *self._coefficients(),
            self._source(),
        ]
        return {
            self.covariance: _csv(self._covariance_rows()),
            self.kaplan_meier: _csv(self._step_rows()),
            self.path: ("\n\n".join(blocks) + "\n").encode(),
        }

    def _attributes(self, label: Callable[[Wording], str], *others: str) -> str:
        """A block with the label in every language, so that any card can be made."""
        texts = {"label": label(self.words)}
        texts |= {f"label.{x}": label(Wording(x)) for x in languages() if x != self.words.lang}
        lines = [f"{key}: {_string(f'{self.name}: {text}')}" for key, text in texts.items()]
        return "{\n" + "".join(f"  {line}\n" for line in [*lines, "; ".join(others)] if line) + "}"

    def _opening(self, warnings: Sequence[str]) -> str:
        name, other = self.name, next((f for f in self.sound if f != self._first()), self._first())
        curve = f"{name}[arm: {_string(self.arms[0])}]" if self.arms[0] else name
        lines = [
            self.words("fit.usage", curve=curve),
            f'  scenario {name}_{other} {{ {name}_family = "{other}" }}',
            *warnings,
        ]
        return "\n".join([FIRST_LINE, *(f"# {' '.join(line.splitlines())}" for line in lines)])

    def _first(self) -> str:
        """The family with the lowest AIC; a spline only if there is no other."""
        aic = {family: criteria(self.found.families[family])["aic"] for family in self.sound}
        return min(aic, key=lambda f: (bool(FITTED_FAMILIES[f].scale), round(aic[f], 6)))

    @property
    def _follow_up(self) -> str:
        return f"follow_up: {as_label(self.found.follow_up)} years"

    def _choice(self) -> list[str]:
        name, cited = self.name, f"source: {self.name}_data"
        entries = "".join(f'  "{family}": {name}_{family},\n' for family in self.sound)
        labels = ", ".join(f'"{family}"' for family in self.sound)
        return [
            f"# {self.words('fit.first_family')}\n"
            f'param {name}_family = "{self._first()}" '
            + self._attributes(lambda words: words("fit.label_family"), cited),
            f"dim {name}_families = {labels}\n"
            f"let {name} = by {name}_families (\n{entries})[{name}_families: {name}_family] "
            + self._attributes(lambda words: words("fit.label_curve"), self._follow_up),
        ]

    def _by_arm(self, formulas: Sequence[str]) -> str:
        if len(formulas) == 1:
            return formulas[0]
        pairs = zip(self.arms, formulas, strict=True)
        return f"by arm ({', '.join(f'{_string(arm)}: {formula}' for arm, formula in pairs)})"

    def _terms(self, family: str) -> list[str]:
        """The labels of a family's coefficients. With over two arms, the effects are numbered."""
        others = range(2, len(self.arms) + 1) if self.found.has_covariate else ()
        effects = [f"effect_{i}" if len(others) > 1 else "effect" for i in others]
        return [f"{family} {own}" for own in (*FITTED_FAMILIES[family].coefficients, *effects)]

    def _curve(self, family: str) -> str:
        name, about = self.name, FITTED_FAMILIES[family]
        reads = [f'{name}_b("{term}")' for term in self._terms(family)]
        own = dict(zip(about.coefficients, reads, strict=False))
        if effects := reads[len(own) :]:
            own[about.location] += f" + {self._by_arm(['0', *effects])}"
        if about.scale:
            over = f"{name}_knots_{about.inner_knots}"
            knots = [_along(over, map(repr, one.knots.tolist())) for one in self.sound[family]]
            function = "spline"
            arguments = [f"gamma: {_along(over, own.values())}", f"knots: {self._by_arm(knots)}"]
            arguments.append(f'over: {over}, scale: "{about.scale}"')
        else:
            function = family
            arguments = [
                f"{key.removeprefix(LOG)}: exp({read})" if key.startswith(LOG) else f"{key}: {read}"
                for key, read in own.items()
            ]
        call = f"{function}_curve(\n" + "".join(f"  {line},\n" for line in arguments) + ")"
        attributes = self._attributes(lambda words: family_label(family, words), self._follow_up)
        return f"let {name}_{family} = {call} {attributes}"

    def _steps(self) -> list[str]:
        name, by = self.name, f'"{self.found.unit}s"' + (", arm" if self.arms[0] else "")
        options = (f"source: {name}_data", 'decimal: "."', "totals: none")
        return [
            f"dim {name}_time: bands\n"
            f"table {name}_steps = {_string(self.kaplan_meier.name)} by {name}_time = {by} "
            + self._attributes(lambda words: words("fit.label_steps"), *options),
            f"let {name}_km = steps_curve({name}_steps.survival, over: {name}_time, "
            f"unit: 1 {self.found.unit}) "
            + self._attributes(lambda words: words("fit.label_km"), self._follow_up),
        ]

    def _step_rows(self) -> list[list[object]]:
        """Each arm's survival from every step of any arm, in the file's unit, to its last patient."""
        observed, year = self.found.observed, UNIT_YEARS[self.found.unit]
        times = np.unique([t for seen in observed.values() for t in (*seen.steps, seen.follow_up)])
        starts = {as_label(float(f"{time / year:.14g}")): time for time in times.tolist()}
        # A band leaves out its upper end, and the last moment of the data must lie within one.
        edges = [*starts, as_label(float(f"{times[-1] / year * 1.000001:.8g}"))]
        bands = [f"[{start},{end})" for start, end in pairwise(edges)]
        rows: list[list[object]] = [
            [f"{self.found.unit}s", *["arm"] * bool(self.arms[0]), "survival"]
        ]
        for arm, seen in observed.items():
            shares = seen.survival_at(np.array(list(starts.values()))).tolist()
            pairs = zip(bands, shares, strict=True)
            rows += [[band, *[arm] * bool(arm), s] for band, s in pairs if not np.isnan(s)]
        return rows

    def _groups(self) -> dict[str, dict[str, Estimates]]:
        """Each family's estimates, for each arm that was fitted apart, or else under ""."""
        arms = self.arms if self.found.is_by_arm else [""]
        return {arm: {f: own[i] for f, own in self.sound.items()} for i, arm in enumerate(arms)}

    def _coefficients(self) -> list[str]:
        name, blocks, reads = self.name, [], []
        for i, (arm, families) in enumerate(self._groups().items(), 1):
            own = f"_{i}" if arm else ""
            blocks += self._parameter(
                f"{name}_coefficients{own}", f"{name}_covariance{own}", arm, families
            )
            reads.append(f"{name}_coefficients{own}[{name}_term: term]")
        attributes = self._attributes(lambda words: words("fit.label_term"))
        splines = (FITTED_FAMILIES[family] for family in self.sound)
        counts = sorted({family.inner_knots for family in splines if family.scale})
        dims = "".join(f"\ndim {name}_knots_{count} = 0 to {count + 1}" for count in counts)
        return [f"fn {name}_b(term) = {self._by_arm(reads)} {attributes}{dims}", *blocks]

    def _parameter(
        self, parameter: str, table: str, arm: str, families: Mapping[str, Estimates]
    ) -> list[str]:
        def attributes(key: str, *others: str) -> str:
            cited = f"source: {self.name}_data"
            return self._attributes(lambda w: with_arm(w(key), self.found, arm), cited, *others)

        entries = "".join(
            f'  "{term}": {value!r},\n'
            for family, estimates in families.items()
            for term, value in zip(self._terms(family), estimates.values.tolist(), strict=True)
        )
        options = ['decimal: "."', "totals: none", *[f"where: arm == {_string(arm)}"] * bool(arm)]
        return [
            f"param {parameter} = by {self.name}_term (\n{entries}) ~ multinormal(cov: {table}) "
            + attributes("fit.label_coefficients", "dsa: false"),
            f'table {table} = {_string(self.covariance.name)} by {self.name}_term = "term" '
            + attributes("fit.label_covariance", *options),
        ]

    def _covariance_rows(self) -> list[list[object]]:
        """A block for each family. Families are alternatives, so nothing joins their blocks."""
        terms = [term for family in self.sound for term in self._terms(family)]
        rows: list[list[object]] = [[*["arm"] * self.found.is_by_arm, "term", *terms]]
        for arm, families in self._groups().items():
            for family, estimates in families.items():
                own = self._terms(family)
                for term, line in zip(own, estimates.covariance.tolist(), strict=True):
                    cells = dict(zip(own, line, strict=True))
                    rows.append([*[arm] * bool(arm), term, *(cells.get(x, 0) for x in terms)])
        return rows

    def _source(self) -> str:
        made = self.words("fit.made", version=__version__, hash=self.found.file.sha256[:12])
        given = [self.citation.strip().rstrip(".") + "."] if self.citation else []
        citation = " ".join([*given, *data_sentences(self.found, self.words), made])
        return f"source {self.name}_data {_string(citation)}"


def _along(dimension: str, formulas: Iterable[str]) -> str:
    return f"by {dimension} ({', '.join(f'{i}: {formula}' for i, formula in enumerate(formulas))})"

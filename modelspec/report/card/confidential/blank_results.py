"""Blanks every result that depends on a secret, and drops those that are drawn or worded."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import starmap

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.diagnostics import Code, Diagnostic, edited
from modelspec.ir import DECISION_ROWS
from modelspec.report import ratios
from modelspec.report.card.confidential.figures import NUMBER
from modelspec.report.wording import Wording
from modelspec.results.base_case import BaseCase, Evaluation, Uncertainty, Units
from modelspec.results.card import CardResults
from modelspec.results.curves import CurvesToDraw, DescribedCurves
from modelspec.results.disaggregation import Disaggregation
from modelspec.results.noise import Simulated
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.review import Check
from modelspec.results.scale import COST, EFFECT, People
from modelspec.results.secrets import Dependents, Secrets
from modelspec.results.sensitivity import OneWay, Target

_NUMBER = re.compile(rf"(?<![^\W\d])(?:{NUMBER.pattern})")  # but not the 1 of a name such as `p1`
_Arrays = Mapping[str, LabelledArray]


class ResultBlanker:
    def __init__(self, secrets: Secrets, words: Wording) -> None:
        self.secrets, self.base = secrets, secrets.base
        self.words, self.blank = words, words("redact.blank")

    def results(self, found: CardResults) -> CardResults:
        """Every field is named, so that a new one cannot pass by unblanked."""
        base = self.base
        has_curves = not (base.curves or base.timing)
        is_fit_secret = any(name in base.values for name in found.calibration.parameters)
        # Even that a fit is poor, or has several modes, tells of what it rests on.
        withheld = [Code.DOUBTFUL_CALIBRATION.value] * is_fit_secret
        # So does that a result is within its Monte Carlo error, or that nobody took a branch.
        withheld.append(Code.NOISY.value)
        return CardResults(
            base_case=self._base_case(found.base_case),
            lineage=found.lineage,
            dynamics=replace(found.dynamics, horizons={}) if base.timing else found.dynamics,
            node_values=found.node_values,  # its numbers were worked out without the secrets
            checks=[*starmap(self._check, enumerate(found.checks))],
            traces=() if base.people or base.timing else found.traces,
            curves=found.curves if has_curves else DescribedCurves(),
            curves_to_draw=found.curves_to_draw if has_curves else CurvesToDraw(),
            calibration=replace(found.calibration, fit=None)
            if is_fit_secret
            else found.calibration,
            disaggregation=found.disaggregation and self._split(found.disaggregation),
            scenarios=found.scenarios and self._scenarios(found.scenarios),
            robustness=self._one_way(found.robustness),
            one_way=self._one_way(found.one_way),
            psa=found.psa and self._psa(found.psa),
            verdicts=None,  # its tests mix every input and result
            warnings={
                key: self._warnings([x for x in own if x.code not in withheld])
                for key, own in found.warnings.items()
            },
        )

    def _arrays(self, arrays: _Arrays, dependents: Dependents) -> dict[str, LabelledArray]:
        def blanked(name: str, array: LabelledArray) -> LabelledArray:
            values = np.array(ratios.elements(array, self.words), object).reshape(
                array.values.shape
            )
            strategies, own = dependents.values[name], array.labels.get("strategy")
            hidden = np.ones(values.shape, bool)
            if strategies is not None and own:
                public = [label not in strategies for label in own]
                np.moveaxis(hidden, array.dims.index("strategy"), 0)[public] = False
            values[hidden] = self.blank
            if not isinstance(array, Simulated):
                return LabelledArray(values, array.labels)
            # An error is in proportion to what is paid, so it would give the secret away too.
            return Simulated(values, array.labels, np.where(hidden, 0, array.errors))

        return {n: blanked(n, x) if n in dependents.values else x for n, x in arrays.items()}

    def _base_case(self, found: BaseCase) -> BaseCase:
        base, hidden = self.base, self.base.values
        return BaseCase(
            evaluation=self._evaluation(found.evaluation, base),
            inputs=self._arrays(found.inputs, base),
            ranges={name: ends for name, ends in found.ranges.items() if name not in hidden},
            quoted=self._arrays(found.quoted, base),
            timing={} if base.timing else found.timing,
            columns=self._arrays(found.columns, base),
            uncertainty={
                name: self._uncertainty() if name in hidden else own
                for name, own in found.uncertainty.items()
            },
        )

    def _uncertainty(self) -> Uncertainty:
        nothing = LabelledArray(np.array(np.nan), {})
        return Uncertainty(LabelledArray(np.array(self.blank, object), {}), nothing, nothing, False)

    def _evaluation(self, found: Evaluation, dependents: Dependents) -> Evaluation:
        return Evaluation(
            results=self._arrays(found.results, dependents),
            comparisons=[] if dependents.decision else found.comparisons,
            units=_units(found.units, dependents),
            budget=None if dependents.budget else found.budget,
            sample=found.sample,
        )

    def _scenarios(self, found: Mapping[str | None, Evaluation]) -> dict[str | None, Evaluation]:
        """They share their tables of the decision and the budget, so those go for all or for none."""
        every = self.secrets.dependents.values()
        decision = {side for one in every for side in one.decision}
        budget = any(one.budget for one in every)
        return {
            name: self._evaluation(
                own, replace(self.secrets.dependents[name], decision=decision, budget=budget)
            )
            for name, own in found.items()
        }

    def _split(self, found: Disaggregation) -> Disaggregation | None:
        discounted, undiscounted = (
            {name: split for name, split in splits.items() if name not in self.base.values}
            for splits in (found.discounted, found.undiscounted)
        )
        units = _units(found.units, self.base)
        if not discounted or self.base.timing:  # which sets the years
            return None
        return replace(found, discounted=discounted, undiscounted=undiscounted, units=units)

    def _one_way(self, found: OneWay | None) -> OneWay | None:
        tornadoes = [
            replace(one, swings=[s for s in one.swings if s.input.name not in self.base.values])
            for one in (found.tornadoes if found else ())
            if not self._depends(one.target)
        ]
        is_shown = any(one.target.measure != "aside" for one in tornadoes)
        return replace(found, tornadoes=tornadoes) if found and is_shown else None

    def _depends(self, target: Target) -> bool:
        if target.measure in ("value", "difference", "aside"):
            return target.name in self.base.values
        return self.base.budget if target.measure == "budget" else bool(self.base.decision)

    def _psa(self, found: PsaSummary) -> PsaSummary:
        base = self.base
        draws = {name: own for name, own in found.draws.items() if name not in base.values}
        of_decision = set() if base.decision else {*DECISION_ROWS, "p_best", "evpi"}
        return PsaSummary(
            seed=found.seed,
            count=found.count,
            draws=draws,
            decision=None if base.decision else found.decision,
            pair=None if base.decision else found.pair,
            rows={n: row for n, row in found.rows.items() if n in draws or n in of_decision},
            evppi_inputs={},
            comparisons=[] if base.decision else found.comparisons,
            units=_units(found.units, base),
            with_curves=found.with_curves,
            repairs=[] if base.curves or base.timing else found.repairs,
            budget=None if base.budget else found.budget,
        )

    def _check(self, position: int, found: Check) -> Check:
        """Whether it holds is kept, since a reader must know of one that fails."""
        test = self.blank if position in self.secrets.checks else found.test
        return Check(test, found.scenario, found.diagnostic and self._warning(found.diagnostic))

    def _warnings(self, found: Sequence[Diagnostic]) -> list[Diagnostic]:
        """That a secret has no room to be varied would say that it is 0."""
        names = [f"`{name}{end}" for name in self.base.values for end in "`["]
        return [
            self._warning(one)
            for one in found
            if not (one.code == Code.NOT_VARIED.value and any(x in one.message for x in names))
        ]

    def _warning(self, found: Diagnostic) -> Diagnostic:
        """A message may quote any value, so it loses all its numbers."""
        message, hint, where = (
            edited(text, lambda piece: _NUMBER.sub(self.blank, piece))
            for text in (found.message, found.hint, found.where)
        )
        return replace(found, message=message, hint=hint, where=where)


def _units(units: Units, dependents: Dependents) -> Units:
    """The number of people in a total may be the secret. It is then said only to be a total."""
    sides = {"cost": COST, "effect": EFFECT}
    hidden = {*dependents.values, *(sides[side] for side in sides if side in dependents.decision)}

    def public(name: str, people: People | None) -> People | None:
        if not people or not (dependents.sizes or name in hidden):
            return people
        unknown = LabelledArray(np.array(np.nan), {})
        return People(unknown, unknown, False, (), (), (), {})

    return replace(units, scales={name: public(name, own) for name, own in units.scales.items()})

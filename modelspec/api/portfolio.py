"""Loads several specs, and puts their interventions side by side."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Self

from modelspec import ir
from modelspec.analysis.portfolio import portfolio
from modelspec.analysis.portfolio.labels import SharedLabel, chosen_labels
from modelspec.analysis.portfolio.members import member
from modelspec.api.guard import guarded
from modelspec.api.model import Model, load
from modelspec.api.portfolio_report import PortfolioReport
from modelspec.api.requests import Changes, Names, Slice, change_texts, compile_request, several
from modelspec.diagnostics import Code, ModelError, Problems, error, nearest, phrase, quoted
from modelspec.files import readable
from modelspec.report.portfolio.warnings import in_spec
from modelspec.results.portfolio import Portfolio

# The name of a spec, before a colon. A change may have a later colon, as in `p[sex: "male"]=1`.
_ADDRESSED = re.compile(r"([^\[(=~:]+):(.*)", re.DOTALL)


def compare(
    specs: Iterable[str | os.PathLike[str]],
    changes: Changes = None,
    *,
    scenario: Names = (),
    where: Slice = None,
    inflate: Mapping[int, float] | None = None,
    cost: Names = (),
    gain: Names = (),
    allow: Iterable[str | os.PathLike[str]] = (),
) -> PortfolioReport:
    """Rank the interventions of several specs in a league table, for each set of their labels.

    `inflate` maps a price year to the whole rise in prices from it to the latest among the specs, as
    in `{2023: 0.057}`. `cost` and `gain` name the indicators that stand in for a missing decision.
    These two, a change and a scenario are for one spec alone if its name and a colon come first.
    """
    models = load_each(specs, allow)
    asked = Question.of(models, changes, scenario, inflate, cost, gain)
    chosen = labels_chosen(asked.specs, where)
    inputs = [file for model in models.values() for file in model._inputs]
    return PortfolioReport(asked.answer, chosen, inputs)


@dataclass(frozen=True)
class Question:
    """What is asked of each model, by its name."""

    models: Mapping[str, Model]
    changes: Mapping[str, list[str]]
    scenarios: Mapping[str, list[str]]
    named: Mapping[str, tuple[str, str] | None]
    inflation: Mapping[int, float]

    @classmethod
    def of(
        cls,
        models: Mapping[str, Model],
        changes: Changes,
        scenario: Names,
        inflate: Mapping[int, float] | None,
        cost: Names,
        gain: Names,
    ) -> Self:
        inflation = _inflation(inflate or {})
        return cls(
            models,
            by_spec(change_texts(changes), models),
            by_spec(several(scenario), models),
            _named(models, several(cost), several(gain)),
            inflation,
        )

    @property
    def specs(self) -> dict[str, ir.Spec]:
        return {name: model._spec for name, model in self.models.items()}

    def answer(self, chosen: Mapping[str, Sequence[SharedLabel]]) -> Portfolio:
        members, problems = [], Problems()
        for name, model in self.models.items():
            own = {d: [x.own[name] for x in xs if name in x.own] for d, xs in chosen.items()}
            where = {dim: labels for dim, labels in own.items() if labels}
            changes, scenarios = self.changes[name], self.scenarios[name]
            with gathering(name, problems):
                request = compile_request(model._spec, changes, scenarios, (), where, [])
                request.problems.extend(model._warnings)
                members.append(member(name, request, self.named[name], scenarios, changes))
        problems.stop_on_errors()
        with guarded():
            return portfolio(members, chosen, self.inflation)


@contextmanager
def gathering(name: str, problems: Problems, *, is_named: bool = True) -> Iterator[None]:
    """Keep one spec's errors under its name, and go on to the next spec."""
    try:
        with guarded():
            yield
    except ModelError as failure:
        problems.extend(in_spec(x, name) if is_named else x for x in failure.diagnostics)


def labels_chosen(specs: Mapping[str, ir.Spec], where: Slice) -> dict[str, list[SharedLabel]]:
    with guarded():
        return {dim: chosen_labels(specs, dim, _labels(own)) for dim, own in (where or {}).items()}


def _labels(wanted: str | float | Iterable[str | float]) -> list[str | float]:
    return [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else list(wanted)


def _inflation(rises: Mapping[int, float]) -> dict[int, float]:
    for year, rise in rises.items():
        if not (isinstance(year, Integral) and isinstance(rise, Real) and -1 < rise < math.inf):
            message = phrase("prices of {year} cannot rise by {rise}", year=repr(year), rise=rise)
            hint = phrase("give a year, and a rise above -100%")
            raise error(Code.REQUEST, None, message, hint)
    return {int(year): float(rise) for year, rise in sorted(rises.items())}


def load_each(
    specs: Iterable[str | os.PathLike[str]],
    allow: Iterable[str | os.PathLike[str]],
    data: Mapping[str, str | os.PathLike[str]] | None = None,
) -> dict[str, Model]:
    """Each model under its file's name, with its folders too if files share a name."""
    paths = [Path(specs)] if isinstance(specs, str | os.PathLike) else list(map(Path, specs))
    allow = allow if isinstance(allow, str | os.PathLike) else list(allow)
    if not paths:
        raise error(Code.REQUEST, None, phrase("there is no spec to compare"), phrase("name some"))
    stems, problems, models = Counter(path.stem for path in paths), Problems(), {}
    read: dict[tuple[str, ...], Path] = {}
    for path in paths:
        name = readable(path.stem if stems[path.stem] == 1 else _longer_name(path, paths))
        with gathering(name, problems, is_named=len(paths) > 1):
            models[name] = model = load(path, data=data, allow=allow)
            if (hashes := tuple(model._spec.hashes.values())) in read:
                message = phrase(
                    "{second} is the same model as {first}, and would be counted twice",
                    first=readable(read[hashes].as_posix()),
                    second=readable(path.as_posix()),
                )
                problems.add(Code.REQUEST, None, message, phrase("name each spec once"))
            read[hashes] = path
    problems.stop_on_errors()
    return models


def _longer_name(path: Path, paths: Sequence[Path]) -> str:
    """The fewest of its last folders that tell it from the other files. They name no user."""
    own, *others = (p.resolve().with_suffix("").parts for p in (path, *paths))
    for count in range(2, len(own)):
        if [other[-count:] for other in others].count(own[-count:]) == 1:
            return "/".join(own[-count:])
    return path.name


def _addressed(text: str, models: Mapping[str, Model]) -> tuple[str | None, str]:
    """The spec that a text begins with, if it does, and the rest of it."""
    if not (match := _ADDRESSED.fullmatch(text)):
        return None, text
    if (name := match[1].strip().removesuffix(".mspec")) not in models:
        message = phrase("no spec that is compared is called `{name}`", name=name)
        raise error(Code.REQUEST, None, message, nearest(name, models))
    return name, match[2].strip()


def by_spec(texts: Iterable[str], models: Mapping[str, Model]) -> dict[str, list[str]]:
    """For each spec, in order, the texts that are for it or for all."""
    pairs = [_addressed(text, models) for text in texts]
    return {name: [text for owner, text in pairs if owner in (name, None)] for name in models}


def _named(
    models: Mapping[str, Model], costs: list[str], gains: list[str]
) -> dict[str, tuple[str, str] | None]:
    """The indicators that are each spec's net cost and gain, or None where its decision is used."""
    problems, found = Problems(), dict[str, tuple[str, str] | None]()
    sides = [[_addressed(text, models) for text in texts] for texts in (costs, gains)]
    for name, model in models.items():
        spec = model._spec
        cost, gain = (_indicator_named(name, spec, side) for side in sides)
        found[name] = (cost, gain) if cost and gain else None
        for unknown in (x for x in (cost, gain) if x and x not in spec.indicators):
            message = phrase("`{spec}` has no indicator `{name}`", spec=name, name=unknown)
            problems.add(Code.REQUEST, None, message, nearest(unknown, spec.indicators))
        if bool(cost) != bool(gain) or not (cost or spec.decision):
            message = phrase("`{spec}` has no `decision`, so it has no cost and effect", spec=name)
            half = phrase("`{spec}` needs both `--cost` and `--gain`", spec=name)
            hint = phrase(
                "name the indicators that are its net cost and the health that it gains, with {how}",
                how=quoted([f"--cost {name}:NAME", f"--gain {name}:NAME"]),
            )
            problems.add(Code.REQUEST, None, half if cost or gain else message, hint)
        elif not cost and len(spec.strategies) < 2:
            message = phrase("`{spec}` has no strategy but its comparator", spec=name)
            problems.add(Code.REQUEST, None, message, phrase("add one, or leave the spec out"))
    is_general = any(owner is None for side in sides for owner, _ in side)
    if is_general and all(model._spec.decision for model in models.values()):
        message = phrase("every spec has a `decision`, so `--cost` and `--gain` apply to none")
        hint = phrase("to use them in its place, put the spec's name and a colon first")
        problems.add(Code.REQUEST, None, message, hint)
    problems.stop_on_errors()
    return found


def _indicator_named(name: str, spec: ir.Spec, given: Sequence[tuple[str | None, str]]) -> str:
    """The last that is for this spec, or else, if it has no decision, the last that is for any."""
    own = [text for owner, text in given if owner == name]
    general = [text for owner, text in given if owner is None and not spec.decision]
    return ["", *general, *own][-1]

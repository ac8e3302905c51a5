"""Runs the analyses that a card reports, and names the files that it makes."""

import os
import threading
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from modelspec.analysis.base_case import describe_base_case
from modelspec.analysis.case import Case
from modelspec.analysis.expectations import as_written, check
from modelspec.analysis.scenarios import side_by_side
from modelspec.analysis.traces import cohort_traces
from modelspec.api.requests import known, refuse_picked, whole
from modelspec.diagnostics import Code, ModelError, error, phrase, quoted
from modelspec.files import shown_path
from modelspec.outputs import file_names
from modelspec.results.base_case import BaseCase
from modelspec.results.disaggregation import Disaggregation
from modelspec.results.request import Request
from modelspec.results.warnings import with_own_problems

if TYPE_CHECKING:
    from modelspec.report.card import Options
    from modelspec.report.card.formats import Format
    from modelspec.results.card import CalibrationInUse, CardResults
    from modelspec.results.secrets import Secrets

_SECTIONS = ("results", "scenarios", "one_way", "probabilistic", "checks", "verification")
_MOST_SPLIT = 4  # sets of labels, other than the strategy
_WRITING = threading.Lock()  # the Markdown library fills its caches in a way that threads can break


class CardSettings(TypedDict, total=False):
    lang: str | None
    template: str | os.PathLike[str] | None
    dsa: bool
    psa: bool
    draws: int
    seed: int
    verify: bool
    cheers: bool
    redact: bool


def make_card(
    request: Request,
    provenance: Mapping[str, Any],
    format: "Format",
    pictures: str | None,
    settings: CardSettings,
) -> tuple[bytes, dict[str, bytes]]:
    """The card's file, and the pictures that it links to in the folder `pictures`."""
    from modelspec.report.card import CardWriter, Options  # every other command would wait for it

    if unknown := settings.keys() - CardSettings.__annotations__.keys():
        raise TypeError(f"a card has no setting {min(unknown)!r}")
    template, is_drawn = settings.get("template"), settings.get("psa")
    draws = whole("draws", settings.get("draws", 10_000), 2) if is_drawn else 0
    is_random = is_drawn or request.spec.individuals
    usual = request.spec.header.seed if request.spec.individuals else 1
    seed = whole("seed", settings.get("seed", usual), 0) if is_random else usual
    if request.spec.individuals:
        request = replace(request, spec=request.spec.simulating(None, seed))
    options = Options(
        lang=settings.get("lang"),
        format=format,
        template=Path(template) if template else None,
        cheers=settings.get("cheers", False),
        redact=settings.get("redact", False),
        pictures=pictures,
    )
    # Made first, so that a wrong language or a missing template is found before any long run.
    writer = CardWriter(request, {**provenance, "seed": seed if is_random else None}, options)
    found = _analysed(request, provenance, options, settings, draws, seed)
    with _WRITING:
        return writer.write(*found)


def html_cards(request: Request, provenance: Mapping[str, Any], langs: Iterable[str]) -> list[str]:
    """The usual card in each of these languages."""
    from modelspec.report.card import CardWriter, Options

    options = Options(None, "html", template=None, cheers=False, redact=False, pictures=None)
    found, cards = _analysed(request, provenance, options, {}), []
    for lang in langs:
        writer = CardWriter(with_own_problems(request), provenance, replace(options, lang=lang))
        with _WRITING:
            cards.append(writer.write(*found)[0].decode())
    return cards


def _analysed(
    request: Request,
    provenance: Mapping[str, Any],
    options: "Options",
    settings: CardSettings,
    draws: int = 0,
    seed: int = 1,
) -> tuple["CardResults", "Secrets | None"]:
    # Imported here, since every other command would wait for them.
    from modelspec.analysis.curves import curves_to_draw, describe_curves
    from modelspec.analysis.dsa.one_way import one_way
    from modelspec.analysis.dynamics import dynamics
    from modelspec.analysis.lineage import lineage
    from modelspec.analysis.node_values import node_values
    from modelspec.analysis.psa.summary import probabilistic
    from modelspec.analysis.robustness import robustness
    from modelspec.analysis.secrets import find_secrets, secret_inputs
    from modelspec.analysis.verify import verify
    from modelspec.results.card import CardResults
    from modelspec.results.curves import CurvesToDraw

    has_scenarios = request.spec.scenarios and not provenance["overrides"]["scenario"]
    # Each section's analysis gathers its own warnings, so that the card can say what they bear on.
    own = {section: with_own_problems(request) for section in _SECTIONS}
    base_case = describe_base_case(own["results"])
    calibration, secret = _calibration(own["results"]), secret_inputs(request)
    results = CardResults(
        base_case=base_case,
        lineage=lineage(own["results"]),
        dynamics=dynamics(own["results"]),
        node_values=node_values(
            own["results"], lambda node: options.redact and secret.holds_secret(node)
        ),
        checks=check(as_written(own["checks"])) if request.spec.expectations else (),
        traces=cohort_traces(own["results"]) if options.has_pictures else (),
        curves=describe_curves(own["results"]),
        curves_to_draw=curves_to_draw(own["results"]) if options.has_pictures else CurvesToDraw(),
        calibration=calibration,
        disaggregation=_disaggregation(own["results"], base_case),
        scenarios=side_by_side(own["scenarios"]) if has_scenarios else None,
        robustness=robustness(request, base_case.evaluation),
        one_way=one_way(own["one_way"], None, ()) if settings.get("dsa") else None,
        psa=probabilistic(own["probabilistic"], seed, draws)[0] if draws else None,
        verdicts=verify(own["verification"]) if settings.get("verify") else None,
        warnings={section: one.problems.found for section, one in own.items()},
    )
    for warnings in results.warnings.values():
        request.problems.extend(warnings)
    scenarios = request.spec.scenarios if has_scenarios else ()
    return results, find_secrets(secret, scenarios, with_checks=options.redact)


def _calibration(request: Request) -> "CalibrationInUse":
    """The base case must have run, since its warnings say whether the calibration still holds."""
    from modelspec.results.card import CalibrationInUse

    if not request.spec.posterior:
        return CalibrationInUse()
    from modelspec.analysis.calibration import describe_calibration

    is_stale = any(found.code == Code.STALE_CALIBRATION.value for found in request.problems.found)
    fit = None if is_stale else describe_calibration(request)
    return CalibrationInUse([*Case.of(request).program.priors], is_stale, fit)


def _disaggregation(request: Request, base_case: BaseCase) -> Disaggregation | None:
    """The outcomes in each way that splits them, unless the card shows too many sets of labels."""
    from modelspec.analysis.disaggregation import disaggregate

    outcomes = request.spec.outcomes
    ways = ["category"] * any(outcome.categories for outcome in outcomes.values())
    ways += ["state", "year"] * bool(base_case.timing)
    shown = (base_case.evaluation.results[name] for name in outcomes)
    sizes = [array.values.size // len(array.labels["strategy"]) for array in shown]
    if not (ways and sizes) or min(sizes) > _MOST_SPLIT:
        return None
    own = with_own_problems(request)
    try:
        found = disaggregate(own, ways)
    except ModelError as failure:  # every label is split, however few are shown
        if any(one.code != Code.LIMIT.value for one in failure.diagnostics):
            raise
        return None
    # Few individuals add to a cell that is split in every way at once, but the card shows only sums.
    request.problems.extend(one for one in own.problems.found if one.code != Code.NOISY.value)
    return found


def card_files(
    request: Request,
    provenance: Mapping[str, Any],
    path: Path,
    each: str | None,
    plots: Path | None,
    settings: CardSettings,
) -> dict[Path, bytes]:
    from modelspec.report.card.formats import format_of

    format = format_of(path)
    if not plots and (settings.get("dsa") or settings.get("psa")):
        plots = path.with_name(f"{path.stem}_pictures")
    cards = [(request, path, plots)]
    if each:
        every = request.spec.labels_of(known(each, "dimension", request.spec.dims))
        refuse_picked(request.spec, each)
        labels = [label for label in every if label in request.where.get(each, every)]
        cards = [
            (
                replace(request, where={**request.where, each: [label]}),
                path.with_stem(f"{path.stem}_{name}"),
                plots and plots / name,
            )
            for label, name in zip(labels, file_names(labels), strict=True)
        ]
    files: dict[Path, bytes] = {}
    # Copied before any card is made, so that none starts with the warnings of another.
    cards = [(with_own_problems(own), file, folder) for own, file, folder in cards]
    for own, file, folder in cards:
        link = link_to(folder, file) if folder else None
        content, pictures = make_card(own, provenance, format, link, settings)
        request.problems.extend(own.problems.found)
        files |= {folder / name: picture for name, picture in pictures.items() if folder}
        files[file] = content
    if settings.get("redact"):
        _warn_of_other_pictures({folder for *_, folder in cards if folder}, files, request)
    return files


def _warn_of_other_pictures(
    folders: Iterable[Path], written: Collection[Path], request: Request
) -> None:
    """A card that was not redacted may have left its pictures in the same folder."""
    for folder in sorted(folders):
        if others := sorted(file.name for file in folder.glob("*.svg") if file not in written):
            message = phrase(
                "{folder} also holds pictures that are not of this card, and are not redacted: {files}",
                folder=shown_path(folder),
                files=quoted(others),
            )
            hint = phrase("remove them, or choose another folder with `--plots`")
            request.problems.add(Code.DOUBTFUL_REDACTION, None, message, hint)


def link_to(folder: Path, file: Path) -> str:
    if folder.absolute().drive != file.absolute().drive:
        message = phrase("a card cannot link to pictures on another drive")
        raise error(Code.REQUEST, None, message, phrase("choose a folder beside the card"))
    return Path(os.path.relpath(folder, file.parent)).as_posix()

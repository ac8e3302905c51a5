"""A card's section on calibration, and what its first page and its provenance say of that."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from modelspec import ir
from modelspec.diagnostics import Code
from modelspec.report.calibration.names import target_title
from modelspec.report.calibration.tables import calibration_tables
from modelspec.report.calibration_views import of_calibration
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.distributions import briefly
from modelspec.report.card.first_page.figures import some_of
from modelspec.report.card.inputs import source_text
from modelspec.report.card.material import Material
from modelspec.report.card.placeholders import Placeholders
from modelspec.report.card.warnings import CardWarning
from modelspec.report.tables import Table, text_table

_CODES = (Code.DOUBTFUL_CALIBRATION.value, Code.STALE_CALIBRATION.value)
_MOST_OF_A_KIND = 4
_LONGEST_DATA = 80  # characters; the table of the fit has the values


@dataclass(frozen=True)
class CalibrationSection:
    """The section as a template receives it. It is empty if the spec has nothing on calibration."""

    status: str = ""  # current, stale, withheld or none
    about: str = ""  # the method, or why there is no fit to show
    summary: str = ""  # for the first page
    provenance: str = ""
    warnings: Sequence[CardWarning] = ()
    tables: list[Table] = field(default_factory=list)
    pictures: list[markdown.Markdown] = field(default_factory=list)


def calibration_section(
    material: Material,
    warnings: Sequence[CardWarning],
    citations: Citations,
    placeholders: Placeholders | None,
) -> CalibrationSection:
    """`placeholders` is None if the card cannot show pictures."""
    found, labeller = material.results.calibration, material.labeller
    spec, words, fit = labeller.spec, labeller.words, found.fit
    if not (spec.targets or spec.header.calibration):
        return CalibrationSection()
    status = "current" if fit else "withheld" if found.parameters else "none"
    status = "stale" if found.is_stale else status
    about = words("calibration.method" if fit else f"calibration.{status}")
    # A scenario's own warnings say nothing against the base case's fit.
    own = [w for w in warnings if w.code in _CODES and w.bears_on.startswith(words("card.whole"))]
    section = CalibrationSection(
        status=status,
        about=about,
        summary=_summary(material, about, is_doubted=bool(own)),
        provenance=_provenance(material),
        warnings=own,
        tables=[_targets(material, citations)] if spec.targets else [],
    )
    if not fit:
        return section
    tables = section.tables + calibration_tables(fit, labeller, lambda x: briefly(x, labeller))
    if not placeholders:
        return replace(section, tables=tables)
    every = of_calibration(fit, material.request).pictures(labeller)
    shown = [x for _, same in groupby(every, lambda x: x.kind) for x in [*same][:_MOST_OF_A_KIND]]
    if len(shown) < len(every):
        note = words("calibration.more_pictures", some=len(shown), all=len(every))
        tables.append(Table("", notes=[note]))
    pictures = [placeholders.add(replace(x, kind=f"calibration_{x.kind}")) for x in shown]
    return replace(section, tables=tables, pictures=pictures)


def _summary(material: Material, about: str, *, is_doubted: bool) -> str:
    found, labeller = material.results.calibration, material.labeller
    if found.is_stale or not found.parameters:
        return about
    words, names = labeller.words, [labeller.name(name) for name in found.parameters]
    sentences = [words("calibration.fitted", names=some_of(names, words))]
    if not found.fit:
        sentences.append(about)
    elif (count := len(found.fit.modes)) > 1:
        sentences.append(words("calibration.several", count=count))
    return " ".join(sentences + [words("calibration.doubted")] * is_doubted)


def _provenance(material: Material) -> str:
    found, words = material.results.calibration, material.labeller.words
    if not (found.parameters and (written := material.request.spec.header.calibration)):
        return ""
    text = words("calibration.file", file=written.value.replace("\\", "/").rpartition("/")[2])
    if not found.fit:
        return text
    run = found.fit.posterior
    return f"{text} {words('calibration.file_run', draws=words.number(run.draws), seed=run.seed)}"


def _targets(material: Material, citations: Citations) -> Table:
    labeller, words, rows = material.labeller, material.labeller.words, []
    for name, target in labeller.spec.targets.items():
        data = ir.formula_text(target.observed)
        is_cut = len(data) > _LONGEST_DATA and material.results.calibration.fit
        rows.append(
            [
                target_title(name, labeller),
                " ".join(filter(None, (labeller.text(target, key) for key in ("about", "note")))),
                markdown.formula(
                    f"{data[:_LONGEST_DATA].rpartition(' ')[0]} …" if is_cut else data
                ),
                markdown.formula(ir.distribution_text(target.likelihood)),
                source_text(target, material.request, words, citations),
            ]
        )
    keys = ["calibration.target", "column.description", "calibration.data"]
    keys += ["calibration.likelihood", "column.source"]
    return replace(text_table([*map(words, keys)], rows), title=words("calibration.targets"))

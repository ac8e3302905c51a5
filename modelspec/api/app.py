"""Writes models as one web page."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from modelspec import ir
from modelspec.analysis.cohorts_only import HAND_OVER, require_cohort
from modelspec.analysis.interactive import interactive
from modelspec.api.cards import html_cards
from modelspec.api.guard import guarded
from modelspec.api.model import Model
from modelspec.api.portfolio import Question, by_spec, gathering, labels_chosen, load_each
from modelspec.api.requests import Changes, Names, Slice, change_texts, several, whole
from modelspec.api.results import log, outputs_for
from modelspec.diagnostics import Code, Diagnostic, Problems, error, phrase, quoted
from modelspec.export.page import PageModel, PageSettings, web_page
from modelspec.export.page.languages import Languages
from modelspec.export.settings import with_settings_as_parameters
from modelspec.files import readable
from modelspec.report.portfolio.names import shared_language
from modelspec.report.portfolio.warnings import in_spec
from modelspec.report.wording import Wording, languages


def app(
    specs: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    path: str | os.PathLike[str],
    changes: Changes = None,
    *,
    scenario: Names = (),
    where: Slice = None,
    data: Mapping[str, str | os.PathLike[str]] | None = None,
    allow: Iterable[str | os.PathLike[str]] = (),
    inflate: Mapping[int, float] | None = None,
    cost: Names = (),
    gain: Names = (),
    draws: int = 1_000,
    seed: int = 1,
    lang: str | None = None,
    title: str | None = None,
    cards: bool = True,
    confidential: bool = False,
) -> None:
    """Write one web page that runs these specs, with no server. Several make a portfolio.

    It opens at the labels in `where`, and in the language `lang`. It carries so many `draws` of
    `psa`. It may hold confidential inputs only if `confidential` says so. The other arguments are
    as for `compare`.
    """
    # 1. What can be refused at once comes before the long part.
    specs, path = [specs] if isinstance(specs, str | os.PathLike) else list(specs), Path(path)
    _refuse_options(
        path, len(specs), where, has_data=bool(data), is_ranked=bool(inflate or cost or gain)
    )
    draws, seed = draws and whole("draws", draws, 2), whole("seed", seed, 0)
    models = load_each(specs, allow, data)
    outputs = outputs_for([file for model in models.values() for file in model._inputs], lang)
    outputs.check([path])
    compiled = {name: model._spec for name, model in models.items()}
    for spec in compiled.values():
        require_cohort(spec, "app", HAND_OVER)
    if not confidential:
        _refuse_secrets(compiled.values())
    langs, first = _languages(lang, compiled.values())
    opening = labels_chosen(compiled, where)
    settings = PageSettings(langs, first, title and readable(title), opening, draws, seed)

    # 2. Whether they can stand in one league table. It has every label that all of them vary by.
    portfolio, named = None, {}
    if len(models) > 1:
        asked = Question.of(models, changes, scenario, inflate, cost, gain)
        lacking = (d for d in opening if any(d not in spec.dims for spec in compiled.values()))
        portfolio, named = asked.answer({dim: opening[dim] for dim in lacking}), dict(asked.named)

    # 3. Each model, and then the page.
    writer, written = _ModelWriter(settings, cards, Problems(), len(models) > 1), []
    texts, scenarios = by_spec(change_texts(changes), models), by_spec(several(scenario), models)
    for name, model in models.items():
        with gathering(name, writer.problems, is_named=writer.is_named):
            shown = named.get(name) or ()
            written.append(writer.model(name, model, texts[name], scenarios[name], shown))
    writer.problems.stop_on_errors()
    with guarded():
        page = web_page(written, portfolio, settings)
    for one in written:
        writer.warn(one.name, one.languages.labellers[first].translation_warnings())
    for warning in (*writer.problems.found, *(portfolio.warnings if portfolio else ())):
        log.warning("%s", warning)
    outputs.write({path: page})


@dataclass(frozen=True)
class _ModelWriter:
    settings: PageSettings
    has_cards: bool
    problems: Problems  # of all the models
    is_named: bool  # whether a message names its spec

    def warn(self, name: str, warnings: Iterable[Diagnostic]) -> None:
        self.problems.extend(in_spec(found, name) if self.is_named else found for found in warnings)

    def model(
        self,
        name: str,
        model: Model,
        changes: list[str],
        scenarios: list[str],
        shown: Sequence[str],
    ) -> PageModel:
        request, provenance = model._request(changes, scenarios)
        settings, spec = self.settings, request.spec
        editable = with_settings_as_parameters(*Languages.of(spec, settings.langs).labellers)
        # A scenario that is asked for by name is built into the inputs, and leaves none to choose.
        found = interactive(request, editable, not scenarios, shown, settings.draws, settings.seed)
        # The cards sort their own warnings by section, so they start from a request that has none.
        cards = (
            html_cards(*model._request(changes, scenarios), settings.langs)
            if self.has_cards
            else []
        )
        if secrets := _secrets(spec):
            message = phrase(
                "the page holds the confidential inputs {names}", names=quoted(secrets)
            )
            hint = phrase(
                "send it only to those who may see them; for others, write `card --redact`"
            )
            request.problems.add(Code.HOLDS_SECRETS, None, message, hint)
        self.warn(name, request.problems.found)
        return PageModel(name, found, Languages.of(editable, settings.langs), provenance, cards)


def _languages(lang: str | None, specs: Iterable[ir.Spec]) -> tuple[list[str], int]:
    """The bundled ones, with any file of wording in its code's place; and which comes first."""
    lang = lang or shared_language(specs)
    by_code = {code: code for code in languages()} | {Wording(lang).lang: lang}
    return [*by_code.values()], [*by_code.values()].index(lang)


def _secrets(spec: ir.Spec) -> list[str]:
    return [name for name, param in spec.params.items() if param.confidential]


def _refuse_secrets(specs: Iterable[ir.Spec]) -> None:
    for spec in specs:
        if secrets := _secrets(spec):
            message = phrase(
                "anyone who has the page could read the confidential inputs {names}",
                names=quoted(secrets),
            )
            hint = phrase("if its readers may see them, add `--confidential`")
            raise error(Code.NO_PAGE, spec.params[secrets[0]].span, message, hint)


def _refuse_options(
    path: Path, count: int, where: Slice, *, has_data: bool, is_ranked: bool
) -> None:
    if "strategy" in (where or {}):
        message = phrase("a page shows every strategy")
        raise error(Code.REQUEST, None, message, phrase("leave it out"))
    if path.suffix.lower() not in (".html", ".htm"):
        message = phrase("a page is an .html file, and {file} is not", file=path.name)
        raise error(Code.REQUEST, None, message, phrase("write `-o {name}.html`", name=path.stem))
    if count > 1 and has_data:
        message = phrase("`--data` cannot say which of several specs it is for")
        raise error(Code.REQUEST, None, message, phrase("name the file in that spec's `table`"))
    if count == 1 and is_ranked:
        message = phrase(
            "`--inflate`, `--cost` and `--gain` are for a league table of several specs"
        )
        raise error(Code.REQUEST, None, message, phrase("leave it out"))

"""Checks a spec as `modelspec check` does, a step at a time, so that an edit can cut it short.

Where the command stops at the first stage that has errors, this goes on with the declarations that
those errors cannot reach.
"""

import re
import time
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.expectations import run_with_checks
from modelspec.analysis.scenarios import under
from modelspec.api.guard import MOST_ERRORS, guarded
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.compiler import compile_declarations
from modelspec.diagnostics import Code, Diagnostic, ModelError, Problems, phrase
from modelspec.editor.findings import Findings, Hint, Stage
from modelspec.editor.gaps import certain, lost_declarations
from modelspec.editor.problems import problems_of
from modelspec.editor.project import Project, Sources
from modelspec.editor.sound_part import sound_part
from modelspec.editor.unsimulated import constants_of, run_without_individuals
from modelspec.editor.values import is_partly_calibrated, median_of, values_of, verdict_of
from modelspec.lower import lower
from modelspec.results.request import Request
from modelspec.results.review import Check
from modelspec.syntax import Syntax

_MOST_ATTEMPTS = 4
_NOT_RUN = phrase("not run here: use `modelspec check`")
# Where an error could change any value, as one in the `model` can, only these are reported of the
# rest of the spec. They would be errors whatever that declaration said.
_PLAIN_ERRORS = {
    code.value
    for code in (
        *(Code.WRONG_KIND, Code.BARE_DURATION, Code.CHANCE_RANGE, Code.CHANCE_SUM),
        Code.OUT_OF_RANGE,
    )
}


def check(sources: Sources, seconds: float, curve: str = "") -> Iterator[Findings]:
    """Each of the findings takes the place of those before. No scenario is begun after `seconds`.

    With a `curve`, it gives that a value, and runs no scenario.
    """
    deadline, checker = time.monotonic() + seconds, _Checker(Project(sources))
    case = yield from checker.base_case()
    if case and curve in case.program.curves:
        with guarded():
            median = median_of(case, curve, checker.project.words)
        yield checker.so_far(Stage.VALUED, values={curve: median})
    elif case:
        yield from checker.scenarios(case.request, deadline)
    yield checker.so_far(Stage.FINISHED)


class _Checker:
    def __init__(self, project: Project) -> None:
        self.project, self.findings = project, Findings()
        self.diagnostics = Problems()
        self.diagnostics.extend([*project.errors, *_undecoded(project)])
        self.hints: list[Hint] = []
        self.is_whole = not project.errors  # whether the whole spec is being checked
        self.is_sure = True  # whether what is being checked has the values of the mended spec
        self.has_all_targets = True  # whether a calibration can be judged by what is being checked

    def so_far(self, stage: Stage, **found: Any) -> Findings:
        self.findings = replace(
            self.findings,
            stage=stage,
            problems=problems_of(self.diagnostics.found, self.project),
            hints=tuple(self.hints),
            stamps=dict(self.project.reader.stamps),
            **found,
        )
        return self.findings

    def report(self, diagnostics: Iterable[Diagnostic]) -> None:
        if not self.is_sure:
            diagnostics = (found for found in diagnostics if found.code in _PLAIN_ERRORS)
        elif not self.is_whole:
            diagnostics = (found for found in diagnostics if not self.is_on_disuse(found))
        if not self.has_all_targets:
            diagnostics = (d for d in diagnostics if d.code != Code.STALE_CALIBRATION.value)
        self.diagnostics.extend(diagnostics)

    def is_on_disuse(self, found: Diagnostic) -> bool:
        """A function or a `person` may be unused only because its readers are left out."""
        if found.code == Code.DOUBTFUL_INDIVIDUALS.value:
            declaration = self.project.declaration_at(found.span)
            return bool(declaration and declaration.rule == "person")
        return found.code == Code.UNUSED_FAULT.value

    def base_case(self) -> Generator[Findings, None, Case | None]:
        """It returns the case of as much of the spec as could be run."""
        project, faulty = self.project, list[Syntax]()
        if project.errors:
            self.report(certain(self.errors_beside_gaps(), project))
            yield self.so_far(Stage.DIAGNOSED)
        for _ in range(_MOST_ATTEMPTS):
            declarations = project.declarations
            if not self.is_whole:
                declarations, self.is_sure = sound_part(project, faulty)
                if not declarations:
                    break
            try:
                request = self.compiled(declarations)
                if not self.is_sure:  # run it only for its errors
                    with guarded():
                        _run_for_errors(request)
                    break
                self.note_lost_targets(request.spec)
                stage = Stage.COMPILED if self.is_whole else Stage.DIAGNOSED
                yield self.so_far(stage, **_from_data(request.spec))
                return (yield from self.evaluated(request))
            except ModelError as failure:
                self.report(failure.diagnostics)
                self.is_whole = False
                yield self.so_far(Stage.DIAGNOSED)
                errors = (found for found in failure.diagnostics if found.severity == "error")
                places = [project.declaration_at(found.span) for found in errors]
                if None in places:
                    break
                faulty += filter(None, places)
        return None

    def compiled(self, declarations: list[Syntax]) -> Request:
        problems = Problems(MOST_ERRORS)
        with guarded():
            spec = compile_declarations(declarations, self.project.reader, {}, problems)
        self.report(problems.found)
        return Request(spec, Problems())

    def note_lost_targets(self, spec: ir.Spec) -> None:
        """Without them a calibration only seems stale. But draws that fit no parameter are still
        reported, since the values in line are then not calibrated."""
        index, unread = self.project.index, dict(lost_declarations(self.project))
        is_none_left_out = len(spec.targets) == len(index.all("target"))
        self.has_all_targets = is_none_left_out and "target" not in unread
        if self.has_all_targets or not spec.posterior:
            return
        lost = {param.name for param in index.all("param")} - spec.params.keys()
        kept = tuple(column for column in spec.posterior.columns if column.name not in lost)
        posterior, problems = spec.posterior.model_copy(update={"columns": kept}), Problems()
        with guarded():
            lower(spec.model_copy(update={"posterior": posterior}), [], problems)
        self.diagnostics.extend(d for d in problems.found if d.code == Code.STALE_CALIBRATION.value)

    def errors_beside_gaps(self) -> tuple[Diagnostic, ...]:
        """What the compiler says of all that could be read. Some of it only follows from the gaps.

        The tables' rows can wait, since they are read with the part of the spec that is sound.
        """
        project, problems = self.project, Problems(MOST_ERRORS)
        try:
            with guarded():
                compile_declarations(
                    project.declarations, project.reader, {}, problems, with_rows=False
                )
        except ModelError as failure:
            return failure.diagnostics
        return problems.found

    def evaluated(self, request: Request) -> Generator[Findings, None, Case]:
        with guarded():
            case, run, checks = _run(request, None)
        self.report(request.problems.found)
        self.record(request.spec, None, checks)
        yield self.so_far(Stage.DIAGNOSED)

        with guarded():
            values = values_of(case, run, self.project.words)
            if request.spec.decision and (verdict := verdict_of(case, run, self.project.words)):
                self.hint(request.spec.decision, verdict)
        for result in (*request.spec.outcomes.values(), *request.spec.indicators.values()):
            if result.name in values:
                self.hint(result, f"= {values[result.name].summary}")
        for name in case.program.priors.keys() & values.keys():  # which the text does not show
            shown = values[name].summary
            is_partly = is_partly_calibrated(case.program, name)
            self.hint(
                request.spec.params[name],
                phrase("partly calibrated: {value}", value=shown)
                if is_partly
                else phrase("best fit: {value}", value=shown),
            )
        numbers, curves = (_numbers(case, run, checks),), tuple(case.program.curves)
        yield self.so_far(
            Stage.VALUED,
            values=values,
            curves=curves,
            numbers=numbers,
            is_whole=self.is_whole,
            is_simulated=bool(request.spec.individuals),
        )
        return replace(case, request=request)  # its own may lack what needs individuals

    def scenarios(self, request: Request, deadline: float) -> Iterator[Findings]:
        spec = request.spec
        expected = {expectation.scenario for expectation in spec.expectations}
        for name in sorted(spec.scenarios, key=lambda name: name not in expected):
            if time.monotonic() > deadline:
                own = (e for e in spec.expectations if e.scenario == name)
                for record in (spec.scenarios[name], *own):
                    self.hint(record, _NOT_RUN)
                continue
            numbers = np.empty(0)
            with under(request, name) as changed, guarded():
                case, run, checks = _run(changed, name)
                self.record(spec, name, checks)
                numbers = _numbers(case, run, checks)
            self.report(request.problems.found)
            yield self.so_far(Stage.VALUED, numbers=(*self.findings.numbers, numbers))

    def record(self, spec: ir.Spec, scenario: str | None, checks: dict[int, Check]) -> None:
        self.report(check.diagnostic for check in checks.values() if check.diagnostic)
        for i, expectation in enumerate(spec.expectations):
            if i in checks:
                verdict = phrase("✓ holds") if checks[i].passed else phrase("✗ does not hold")
                self.hint(expectation, verdict)
            elif expectation.scenario == scenario:  # it needs individuals
                self.hint(expectation, _NOT_RUN)

    def hint(self, record: ir.Record, text: str) -> None:
        """Show a text in line, at the record's declaration."""
        if declaration := self.project.declaration_at(record.span):
            file, text = declaration.source.file, self.project.words.message(text)
            if file != self.project.main:  # on its own, the file might give another result
                text += f" ({self.project.sources.main.name})"
            self.hints.append(Hint(file, _end_of_head(declaration), text))


def _run(request: Request, scenario: str | None) -> tuple[Case, Run, dict[int, Check]]:
    run = run_without_individuals if request.spec.individuals else run_with_checks
    return run(request, scenario)


def _run_for_errors(request: Request) -> None:
    if request.spec.individuals:
        run_without_individuals(request, None)
    else:
        Case.of(request).bare_run()


def _undecoded(project: Project) -> Iterator[Diagnostic]:
    """An editor that takes Windows-1252 for UTF-8 shows this sign for each accent, and saves it too."""
    for source in project.reader.texts.values():
        if (at := source.text.find("\N{REPLACEMENT CHARACTER}")) >= 0:
            message = phrase("this sign stands for a character that the editor could not read")
            hint = phrase("before you save the file, open it again with the encoding Windows-1252")
            yield Diagnostic(Code.ASSUMED_READING.value, source.span(at, at + 1), message, hint)


def _end_of_head(declaration: Syntax) -> int:
    """The offset before a declaration's block. One that is only a block ends after it."""
    head = (p for p in declaration.parts if p.rule not in ("attributes", "attribute", "change"))
    end = max((part.end for part in head), default=declaration.end)
    # A formula's node leaves out any brackets around the whole of it.
    closing = re.compile(r"(?:\s*\))*").match(declaration.source.text, end)
    return closing.end() if closing else end


def _from_data(spec: ir.Spec) -> dict[str, Any]:
    """The findings that come with the tables."""
    texts = [cells for table in spec.tables.values() for cells in table.words.values()]
    texts += [tuple(spec.labels_of(name)) for name in spec.dims if name != "strategy"]
    return {
        "strategies_in_data": {x for own in texts for x in spec.strategies.keys() & own},
        "labels": {name: spec.labels_of(name) for name in spec.dims},
        "columns": {name: [*table.numbers, *table.words] for name, table in spec.tables.items()},
    }


def _numbers(case: Case, run: Run, checks: dict[int, Check]) -> Array:
    results = (run.labelled(node).values for node in case.program.outputs.values())
    passed = np.array([check.passed for check in checks.values()], float)
    constants = constants_of(case.program) if case.program.individuals else []
    return np.concatenate([passed, *constants, *(x.ravel() for x in results if x.dtype != object)])

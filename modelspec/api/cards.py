"""A card's settings, and the files that it makes."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

from modelspec.analysis.case import Request
from modelspec.api.requests import dimensions_named, whole
from modelspec.diagnostics import Code, error
from modelspec.outputs import file_names

_IS_HTML = {".md": False, ".markdown": False, ".txt": False, ".html": True, ".htm": True}


class CardSettings(TypedDict, total=False):
    lang: str | None
    template: str | os.PathLike[str] | None
    dsa: bool
    psa: bool
    draws: int
    seed: int
    verify: bool
    cheers: bool


def make_card(
    request: Request,
    provenance: Mapping[str, Any],
    html: bool,
    pictures: str | None,
    settings: CardSettings,
) -> tuple[str, dict[str, bytes]]:
    from modelspec.report.card import Options, render_card

    if unknown := settings.keys() - CardSettings.__annotations__.keys():
        raise TypeError(f"a card has no setting {min(unknown)!r}")
    template, drawn = settings.get("template"), settings.get("psa")
    options = Options(
        lang=settings.get("lang"),
        html=html,
        template=Path(template) if template else None,
        dsa=settings.get("dsa", False),
        draws=whole("draws", settings.get("draws", 10_000), 2) if drawn else 0,
        verify=settings.get("verify", False),
        cheers=settings.get("cheers", False),
        pictures=pictures,
    )
    seed = whole("seed", settings.get("seed", 1), 0) if drawn else None
    return render_card(request, {**provenance, "seed": seed}, options)


def card_files(
    request: Request,
    provenance: Mapping[str, Any],
    path: Path,
    each: str | None,
    plots: Path | None,
    settings: CardSettings,
) -> dict[Path, bytes]:
    if (html := _IS_HTML.get(path.suffix.lower())) is None:
        raise error(
            Code.REQUEST,
            None,
            f"a card cannot be {path.name}",
            "end its name with `.md` or `.html`",
        )
    if not plots and (settings.get("dsa") or settings.get("psa")):
        plots = path.with_name(f"{path.stem}_pictures")
    cards = [(request, path, plots)]
    if each:
        known = (
            label
            for dimension in dimensions_named(request.spec, each)
            for label in dimension.labels
        )
        labels = [x for x in dict.fromkeys(known) if x in request.where.get(each, [x])]
        cards = [
            (
                replace(request, where={**request.where, each: [label]}),
                path.with_stem(f"{path.stem}_{name}"),
                plots and plots / name,
            )
            for label, name in zip(labels, file_names(labels), strict=True)
        ]
    files: dict[Path, bytes] = {}
    for own, file, folder in cards:
        link = _link(folder, file) if folder else None
        text, pictures = make_card(own, provenance, html, link, settings)
        files |= {folder / name: content for name, content in pictures.items() if folder}
        files[file] = text.encode()
    return files


def _link(folder: Path, file: Path) -> str:
    if folder.absolute().drive != file.absolute().drive:
        message = "a card cannot link to pictures on another drive"
        raise error(Code.REQUEST, None, message, "choose a folder beside the card")
    return Path(os.path.relpath(folder, file.parent)).as_posix()

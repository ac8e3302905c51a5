"""The lists from which a reader picks a label, such as a country, for all the models at once."""

from collections.abc import Mapping, Sequence

from modelspec.analysis.portfolio.labels import SharedLabel, shared_labels
from modelspec.diagnostics import Code, error, phrase, quoted
from modelspec.export.page.graph import Json
from modelspec.export.page.languages import Languages
from modelspec.functions.frontier import POOLED


def pickers_of(
    languages: Mapping[str, Languages],
    picked: Mapping[str, Mapping[str, Sequence[str]]],
    where: Mapping[str, Sequence[SharedLabel]],
) -> list[Json]:
    """Both maps are by the name of each model. `picked` has its labels of each dimension."""
    dims = dict.fromkeys(dim for own in picked.values() for dim in own)
    for dim, wanted in where.items():
        if dim not in dims or len(wanted) != 1:
            message = phrase("`--where` must name one label of one of the page's lists")
            hint = phrase("it has lists for {dims}", dims=quoted(dims))
            raise error(Code.REQUEST, None, message, hint if dims else phrase("leave it out"))
    return [_picker(dim, languages, picked, where.get(dim, ())) for dim in dims]


def _picker(
    dim: str,
    languages: Mapping[str, Languages],
    picked: Mapping[str, Mapping[str, Sequence[str]]],
    wanted: Sequence[SharedLabel],
) -> Json:
    specs = {name: own.spec for name, own in languages.items()}
    labels = {name: own[dim] for name, own in picked.items() if dim in own}
    # A model that declares just one label is for that one alone.
    for name in (name for name in specs.keys() - labels.keys() if dim in specs[name].dims):
        if len(only := specs[name].labels_of(dim)) == 1:
            labels[name] = only

    options = []
    for shared in shared_labels(specs, dim):
        own = {name: x for name, x in shared.own.items() if x in labels.get(name, ())}
        if own:
            title = _translated([languages[name].label(dim, x) for name, x in own.items()])
            options.append({"label": shared.text, "title": title, "own": list(map(own.get, specs))})

    texts = [option["label"] for option in options]
    # It opens at the pooled label, or else at one that as many models as possible have.
    best = max(options, key=lambda x: (x["label"] == POOLED, sum(map(bool, x["own"]))))
    first = wanted[0].text if wanted else best["label"]
    if first not in texts:
        message = phrase("no spec has results at all these labels")
        raise error(Code.REQUEST, None, message, phrase("choose other labels with `--where`"))
    return {
        "dim": dim,
        "title": _translated([languages[name].name(dim) for name in specs if name in labels]),
        "first": texts.index(first),
        "options": options,
        "isBy": [name in labels for name in specs],
    }


def _translated(texts: Sequence[list[str]]) -> list[str]:
    """Of each model's texts in every language, those that are translated into the most."""
    return max(texts, key=lambda own: len(set(own)))

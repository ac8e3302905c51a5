"""The words for a fit's families and data, which its tables, pictures and spec share."""

from posixpath import basename

from modelspec.functions.fitted_families import FITTED_FAMILIES
from modelspec.report.wording import Wording
from modelspec.results.fitting import Fits


def family_label(name: str, words: Wording) -> str:
    family = FITTED_FAMILIES[name]
    if not family.scale:
        return words(f"family.{name}")
    key = "family.spline_one" if family.inner_knots == 1 else "family.spline"
    return words(key, scale=words(f"family.scale_{family.scale}"), knots=family.inner_knots)


def with_arm(title: str, found: Fits, arm: str) -> str:
    return f"{title} ({found.file.arm} = {arm})" if arm else title


def data_sentences(found: Fits, words: Wording) -> list[str]:
    """What was fitted, and how its file was read."""
    file, arms = found.file, found.observed.values()
    counts = {key: sum(getattr(arm, key) for arm in arms) for key in ("patients", "events")}
    sentences = [
        words(
            "fit.data", file=basename(file.file), **{k: words.number(n) for k, n in counts.items()}
        ),
        words("fit.times", column=file.time, unit=words(f"fit.unit_{found.unit}")),
        words("fit.event", column=file.event, values=", ".join(file.event_values)),
    ]
    if file.where:
        tests = (f"{column} = {', '.join(values)}" for column, values in file.where.items())
        sentences.append(words("fit.where", tests="; ".join(tests)))
    if file.rows_left_out:
        sentences.append(words("fit.left_out", count=words.number(file.rows_left_out)))
    if found.has_covariate:
        sentences.append(words("fit.covariate", column=file.arm, arm=next(iter(found.observed))))
    elif found.is_by_arm:
        sentences.append(words("fit.by_arm", column=file.arm))
    return sentences

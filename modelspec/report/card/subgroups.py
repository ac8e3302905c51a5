"""Which dimensions of the results are groups of people, and not years, causes or items of cost.

A spec does not say, so this is a guess, and the checklist names the dimensions that it has taken.
"""

import re

from modelspec import ir
from modelspec.arrays import label_number, unaccented
from modelspec.functions.kinds import is_currency
from modelspec.results.base_case import Evaluation

_OF_PEOPLE = re.compile(
    r"(sex|gender|age|subgroup|stratum|strata|cohort|quintile|decile|ethnicity|race|country"
    r"|countries|region|state|province|municipality|district|sexo|genero|edad|idade|subgrupo"
    r"|estrato|cohorte|coorte|quintil|decil|etnia|raza|raca|pais|regiao|estado|provincia"
    r"|municipio|distrito|departamento|uf)(e?s)?"
)


def subgroups(evaluation: Evaluation, spec: ir.Spec) -> list[str]:
    """The dimensions, with several labels each, by which results are given for groups of people.

    These are the ones by which a person's health or the number of people varies, those of the equity
    plots, and those whose names say so.
    """
    health = [name for name, one in spec.outcomes.items() if not is_currency(one.kind.name)]
    health += spec.equity.groups or () if spec.equity else ()
    counted = filter(None, map(evaluation.units.scales.get, spec.outcomes))
    sizes = {dim: len(x) for people in counted for dim, x in people.start.labels.items()}
    found = {dim: True for dim, size in sizes.items() if dim != "strategy" and size > 1}
    for name, array in evaluation.results.items():
        if name in spec.budget_rows:
            continue
        for dim, labels in array.labels.items():
            # Plain numbers are more often years, or the values of a setting, than groups.
            moves_health = name in health and None in map(label_number, labels)
            if dim != "strategy" and len(labels) > 1 and (moves_health or _is_named_so(dim)):
                found[dim] = True
    return list(found)


def _is_named_so(dim: str) -> bool:
    name = unaccented(dim).lower()
    # Alone, a `group` is of people. A `cost_group` is not.
    return name in ("group", "grupo") or any(map(_OF_PEOPLE.fullmatch, name.split("_")))

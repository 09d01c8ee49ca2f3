"""Copies of steps, and of a derivation, in which rules that were left open are written out."""

import copy
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from symfat.symbolic.derivation import Derivation
from symfat.symbolic.steps import Cost, Erratum, Kernel, Rule, Step, with_inherited

Record = TypeVar("Record", bound=Rule | Kernel | Cost)


def with_rule(step: Step, rule: Rule) -> Step:
    """The step as it would be with `by=rule`, and so with the conditions that it would inherit."""
    stated = step.given if step.search is None else step.search.given
    return replace(step, rule=rule, given=with_inherited(step.claim, stated, rule.premises))


def resting_on(step: Step, revised: Mapping[Step, Step]) -> Step:
    """The step with the `revised` steps in place of those that it lists."""
    if step.search is not None and step.search.using is not None:
        search = referring_to(step.search, revised)
        step = replace(step, search=search, rule=search if step.rule is step.search else step.rule)
    if step.rule is None or all(revised.get(premise, premise) is premise for premise in step.premises):
        return step
    return with_rule(step, referring_to(step.rule, revised))


def revised_copy(paper: Derivation, revised: Mapping[Step, Step]) -> Derivation:
    """A derivation whose steps, kernels and errata refer to the `revised` steps. The original is left as it is."""
    result = copy.copy(paper)
    result.by_label = {label: revised.get(step, step) for label, step in paper.by_label.items()}
    result.kernels = {name: referring_to(kernel, revised) for name, kernel in paper.kernels.items()}
    result.errata = {}
    for label, erratum in paper.errata.items():
        corrected = revised.get(erratum.corrected, erratum.corrected)
        printed = replace(resting_on(erratum.printed, revised), given=corrected.given)
        result.errata[label] = Erratum(printed, corrected, erratum.cost and referring_to(erratum.cost, revised))
    return result


def referring_to(record: Record, revised: Mapping[Step, Step]) -> Record:
    """The rule, kernel or cost with the `revised` steps in place of those that it lists."""
    changes: dict[str, Any] = {}
    for name, value in ((field.name, getattr(record, field.name)) for field in fields(record)):
        if isinstance(value, Step):
            changes[name] = revised.get(value, value)
        elif isinstance(value, tuple | list) and any(isinstance(item, Step) for item in value):
            changes[name] = tuple(revised.get(item, item) for item in value)
    return replace(record, **changes)

"""What a kernel computes and what it accepts: the one description that code and references both come from."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, reduce

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat import store
from symfat.errors import DoesNotApply, InputError, described, unknown
from symfat.formulas.data.kernels import derivatives_of_data, resolved_with_data
from symfat.formulas.data.lengths import doubts_about_lengths
from symfat.formulas.data.requests import takes_data
from symfat.formulas.formula import Argument, Formula
from symfat.formulas.gaps import gaps_in
from symfat.formulas.resolving import domain_rules, resolved, summary_of
from symfat.formulas.values import value_and_conditions
from symfat.store.derivations import as_seen_from, mathematics_of
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.open_forms import differentiated
from symfat.symbolic.quantities import Quantity
from symfat.symbolic.relations import distinct
from symfat.symbolic.steps import Kernel
from symfat.symbolic.substitution import symbols_of

__all__ = [
    "Argument",
    "Formula",
    "doubts_about",
    "find_formulas",
    "formula_of",
    "formulas_of",
    "refusals_of",
    "resolve",
    "slope",
]


def _with_derivatives(request: tuple[Derivation, Kernel]) -> list[Formula] | str:
    """A kernel's formula and those of its derivatives, or why it cannot be made."""
    try:
        formula = resolve(*request)
        return [formula, *(derivatives_of_data if formula.data else _derivatives)(request[1], formula)]
    except DoesNotApply as obstacle:
        return str(obstacle)
    except (InputError, MemoryError):
        raise
    except Exception as failure:
        return f"Its formula could not be read ({described(failure)}). Derive another form of it, and use that step."


_FORMULAS: store.Kind[tuple[Derivation, Kernel], list[Formula] | str] = store.Kind(
    "formula",
    _with_derivatives,
    key=lambda request: (mathematics_of(request[0]), request[1]),
    narrow_key=lambda request: (as_seen_from(request[0], (request[1].step, *request[1].using)), request[1]),
    fewest_to_share=6,
)


def _requests_of(paper: Derivation) -> list[tuple[Derivation, Kernel]]:
    return [(paper, kernel) for kernel in paper.kernels.values() if kernel.name not in paper.left_out]


def _in_its_own_words(formula: Formula, paper: Derivation, kernel: Kernel) -> Formula:
    """A stored formula may come from a file that differs from this one in its wording and its lines."""
    arguments = tuple(
        replace(a, quantity=replace(a.quantity, meaning=_meaning_in(paper, a.quantity))) for a in formula.arguments
    )
    summary = formula.summary if formula.base else summary_of(kernel)
    return replace(formula, summary=summary, location=kernel.location, arguments=arguments)


def _meaning_in(paper: Derivation, quantity: Quantity) -> str:
    return next((own for own in paper.quantities.values() if own.name == quantity.name), quantity).meaning


@lru_cache(maxsize=64)
def _formulas_of(paper: Derivation, contents: tuple[object, ...]) -> tuple[dict[str, Formula], dict[str, str]]:
    """`contents` only makes a derivation that has changed, as in a notebook, miss the cache."""
    formulas: dict[str, Formula] = {}
    refusals: dict[str, str] = {}
    requests = _requests_of(paper)
    for (_, kernel), found in zip(requests, _FORMULAS.results(requests), strict=True):
        if isinstance(found, str):
            refusals[kernel.name] = f"{kernel.location}: the kernel {kernel.name} cannot be made. {found}"
            continue
        by_hand = tuple((f.derived, f.by_hand) for f in formulas.values() if f.by_hand is not None)
        base, *derivatives = (replace(_in_its_own_words(f, paper, kernel), forms_by_hand=by_hand) for f in found)
        for each in (base, *(replace(derivative, base=base) for derivative in derivatives)):
            if each.name in formulas:
                raise InputError(f"{kernel.location}: two kernels would be named {each.name}. Rename one.")
            formulas[each.name] = each
    return formulas, refusals


def _contents_of(paper: Derivation) -> tuple[object, ...]:
    return *paper.steps, *paper.kernels.values(), store.fresh_starts()


def formulas_of(paper: Derivation) -> dict[str, Formula]:
    """The formulas of the kernels that can be made, by name."""
    return _formulas_of(paper, _contents_of(paper))[0]


def find_formulas(papers: Iterable[Derivation]) -> None:
    """Resolve the kernels of several derivations at once, since each new worker first has to fill SymPy's tables."""
    _FORMULAS.results([request for paper in papers for request in _requests_of(paper)])


def refusals_of(paper: Derivation) -> dict[str, str]:
    """Why each of the other kernels cannot be made."""
    return _formulas_of(paper, _contents_of(paper))[1]


def formula_of(paper: Derivation, name: str) -> Formula:
    if name in refusals_of(paper):
        raise InputError(refusals_of(paper)[name])
    if name not in formulas_of(paper):
        raise unknown(f"kernel of {paper.name} named", name, formulas_of(paper))
    return formulas_of(paper)[name]


def doubts_about(paper: Derivation) -> Iterator[str]:
    """What may be a slip in a request for a kernel, though code can be made from it."""
    for kernel in (kernel for kernel in paper.kernels.values() if kernel.name in formulas_of(paper)):
        formula, step = formulas_of(paper)[kernel.name], kernel.step
        for doubt in doubts_about_lengths(formula.data) if formula.data else ():
            yield f"{kernel.location}: the kernel {kernel.name} {doubt}"
        conditions = [*(edge.condition for edge in formula.edges), *formula.meant_for]
        conditions += [rule for rule in formula.rules if len(rule.free_symbols) > 1]
        used = symbols_of(formula.derived, *(e.value for e in formula.edges), *(c.gap for c in conditions))
        if unused := [argument.keyword for argument in formula.arguments if argument.symbol not in used]:
            doubt = f"{kernel.location}: the kernel {kernel.name} does not use {' or '.join(unused)}."
            is_named = step.lhs.is_Symbol or isinstance(step.lhs, AppliedUndef)
            if kernel.solve_for is None and (not is_named or step.lhs in formula.symbols):
                doubt += (
                    f" It returns the right side of ({step.label}), which is an unsolved equation. Derive the solution "
                    "with solving() and use that step, or name the unknown with solve_for=."
                )
            yield doubt


def resolve(paper: Derivation, kernel: Kernel) -> Formula:
    step, symbols = kernel.step, list(kernel.arguments.values())
    if step.claim.op != "==":
        raise DoesNotApply(f"({step.label}) is not an equation.")
    if fixed := [c.left for c in step.given if c.op == "==" and c.left in symbols]:
        raise DoesNotApply(f"({step.label}) holds for one value of {fixed[0]}, so that cannot be an argument.")
    if takes_data(kernel):
        return resolved_with_data(paper, kernel)
    return resolved(paper, kernel, *value_and_conditions(paper, kernel))


def slope(expression: Expr, variables: tuple[sp.Symbol, ...]) -> Expr:
    """One variable at a time, because SymPy tidies a higher derivative slowly."""
    return reduce(differentiated, variables, expression)


def _derivatives(kernel: Kernel, formula: Formula) -> Iterator[Formula]:
    """Derivatives exist in the interior alone, so their kernels refuse what the edges would have answered."""
    keywords = {argument.symbol: argument.keyword for argument in formula.arguments}
    for order in range(1, kernel.order + 1):
        for variables in itertools.combinations_with_replacement(kernel.derivatives, order):
            names = [keywords[variable] for variable in variables]
            derived = slope(formula.derived, variables)
            gaps = gaps_in(derived, formula.interior, (), kernel.guarded)
            domains = [rule for a in formula.arguments for rule in domain_rules(a.symbol, a.quantity, ())]
            yield replace(
                formula,
                name="_d_".join([formula.name, *names]),
                summary=f"Derivative of {formula.name} with respect to {' and '.join(names)}",
                derived=derived,
                rules=distinct((*domains, *formula.interior)),
                edges=(),
                gaps=gaps,
                by_hand=None,
                base=formula,
                with_respect_to=variables,
            )

"""The conditions under which a kernel's formula was derived, in terms of its arguments."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NoValue
from symfat.prover.algebra.decide import is_proved
from symfat.prover.approximations import ranges_of
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules.consequences import may_be_a_consequence, require_consequence
from symfat.prover.scope import Scope
from symfat.symbolic.complex_values import involves_complex
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.rules import Solving
from symfat.symbolic.steps import Kernel, Step


def require_closed(expression: Expr, symbols: Sequence[sp.Symbol], open_forms: bool = False) -> None:
    unknown = [*by_name(expression.free_symbols - set(symbols)), *sorted(expression.atoms(AppliedUndef), key=str)]
    if unknown and isinstance(unknown[0], AppliedUndef):
        raise DoesNotApply(
            f"It depends on {unknown[0]}. List the step that defines it in using=, or if it is data, add "
            f"{unknown[0].func} to its arguments."
        )
    if unknown:
        raise DoesNotApply(
            f"It depends on {unknown[0]}. Add that to its arguments, or list the step that defines it in using=."
        )
    if expression.has(sp.Product, sp.Limit, sp.Derivative):
        raise DoesNotApply("It holds a product, a limit or a derivative. Derive a form without, and use that step.")
    if not open_forms and expression.has(sp.Integral, sp.Sum):
        raise DoesNotApply("A condition of it holds an integral or a sum. State that in closed form.")


def conditions_of(kernel: Kernel, rewrite: Rewriter, data: Sequence[sp.FunctionClass] = ()) -> list[Relation]:
    """Those of its step, of the steps that `rewrite` has put in, and of the quantities replaced on the way.

    A condition may speak of the functions that are its `data`, at any index.
    """
    step, symbols = kernel.step, kernel.variables
    scope = Scope(rewrite.scope.statement.paper, step)
    ancestors = [earlier for last in (step, *kernel.using) for earlier in (*last.ancestors(), last)]
    others = scope.statement.assumptions
    unfoldings = [scope.unfolding(steps, symbols) for steps in ([], ancestors, [*others, *ancestors])]

    def in_the_arguments(condition: Relation) -> Relation:
        for unfold in unfoldings:
            written = condition.map(unfold.on_trial())
            calls = sp.Tuple(*written.sides).atoms(AppliedUndef)
            indices = {symbol for call in calls for symbol in call.free_symbols if symbol.is_integer}
            if calls and all(call.func in data for call in calls) and written.free_symbols <= {*symbols, *indices}:
                return written
            if written.free_symbols <= set(symbols) and not sp.Tuple(*written.sides).has(AppliedUndef):
                require_closed(written.gap, symbols)
                return written
        loose = [*by_name(condition.free_symbols - set(symbols)), *condition.gap.atoms(AppliedUndef)][0]
        raise DoesNotApply(
            f"({step.label}) holds only where {condition}, and the arguments do not tell whether that is so. Add "
            f"{loose} to them, or list the step that defines it in using=."
        )

    stated = [*step.given, *(ranges_of(step.approximation) if step.approximation else ())]
    given = [in_the_arguments(condition.map(rewrite)) for condition in stated if condition.op != "=="]
    # A condition on what the step solves for only says which root is meant, if the root is shown to meet it.
    bounds = scope.bounds(set(symbols))
    on_the_root = [in_the_arguments(c.map(rewrite)) for c in stated if _is_on_the_root(c, step)]
    others_given = [condition for condition in given if condition not in on_the_root]
    given = [c for c in given if c in others_given or not is_proved(c.closed(), (*bounds, *others_given))]
    given = [condition for condition in given if condition.free_symbols or condition.gap.has(*data)]
    # A need may be met at the end of its range by continuity. As a rule it is as strict as it was stated.
    needs = [
        need.claim
        for need in rewrite.ledger.needs
        if need.is_a_condition and not is_proved(need.claim.closed(), need.conditions)
    ]
    implied = [c for c in scope.implied(kernel.using, symbols) if c.free_symbols <= set(symbols)]
    for condition in _for_the_roots(scope, ancestors):
        # One that the arguments do not settle stays a proviso of its step.
        with suppress(DoesNotApply):
            implied.append(in_the_arguments(condition))
    for condition in (*map(in_the_arguments, needs), *implied):
        if condition not in given and not is_proved(condition.closed(), (*scope.bounds(set(symbols)), *given)):
            if not (condition.free_symbols or condition.gap.has(*data)):
                raise DoesNotApply(f"A step that it uses would need {condition}. Use one that holds for this case.")
            given.append(condition)
    return given


def _for_the_roots(scope: Scope, steps: Sequence[Step]) -> Iterator[Relation]:
    """The conditions without which the equations that the steps solve have no root."""
    for step in filter(may_be_a_consequence, dict.fromkeys(steps)):
        # Where a premise gives the left side outright, the step only puts values in.
        if not isinstance(step.rule, Solving) and any(premise.lhs == step.lhs for premise in step.premises):
            continue
        with suppress(DoesNotApply, NoValue):
            require_consequence(step, rewrite := Scope(scope.paper, step).rewriter())
            yield from rewrite.ledger.for_a_root


def _is_on_the_root(condition: Relation, step: Step) -> bool:
    return isinstance(step.rule, Solving) and condition.is_inequality and step.lhs in condition.free_symbols


def defined_by_the_arguments(kernel: Kernel, scope: Scope) -> Iterator[tuple[str, Expr]]:
    """The real symbols that the kernel's steps rest on, each with its closed form."""
    symbols = list(kernel.arguments.values())
    steps = list(
        dict.fromkeys([*kernel.step.ancestors(), *(s for last in kernel.using for s in (*last.ancestors(), last))])
    )
    unfold = scope.unfolding(steps, symbols)
    for symbol in dict.fromkeys(step.lhs for step in steps if step.lhs.is_Symbol and step.lhs not in symbols):
        with suppress(DoesNotApply):
            require_closed(value := unfold.on_trial()(symbol), symbols)
            if not involves_complex(value):
                yield symbol.name, value

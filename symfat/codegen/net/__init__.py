"""The safety net: graphs that give a kernel's value where they can vouch for it, and NaN elsewhere.

They are tried in tiers, each on the points that those before it left. The first carries a bare running bound on its
error. The second also counts underflow, and allows for the condition number. The C target then has `wide`
arithmetic, and what is left goes to Arb.
"""

import math
import operator
from collections.abc import Callable, Iterator
from functools import reduce

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.net.bounds import Bounds
from symfat.codegen.net.conditioning import least_condition, sensitivity
from symfat.codegen.net.functions import EPSILON
from symfat.codegen.net.terms import Term, all_of
from symfat.codegen.scheduling import operands_first
from symfat.symbolic.special import BY_NAME

# The bar is 8. The rest is for the terms of second order.
ALLOWED = 7.0
_LARGEST, _NEGLIGIBLE = 1e306, 1e-292
# The first tier counts no more of the condition number than this, so that what it passes has 13 digits.
_STEEPEST = 30.0


def is_bounded(graph: Graph, value: Node) -> bool:
    """Whether the first tier would pass every point of the domain, so that the value needs no net."""
    bounds = Bounds(graph, counts_underflow=False)
    bound = bounds(Term(graph, value))
    inner = (node for node in operands_first([value])[:-1] if not (node.is_truth or node.is_leaf))
    is_static = bound.absolute is None and not bound.needs and bound.relative <= ALLOWED
    return is_static and not any(map(bounds.spans.may_be_infinite, inner))


def within_its_bound(graph: Graph, value: Node) -> Node:
    """The first tier: `value` where its error is small for the least condition number that it can have."""
    bounds = Bounds(graph, counts_underflow=False)

    def tests(term: Term) -> Iterator[Term]:
        bound, size = bounds(term), bounds.size(term)
        yield size < _LARGEST
        spare = ALLOWED * (1 + min(least_condition(term), _STEEPEST)) - bound.relative
        if bound.absolute or spare < 0:
            yield (bound.absolute or term.of(0.0)) <= size * spare

    return _where_sure(Term(graph, value), bounds, tests).node


def within_its_conditioning(graph: Graph, value: Node) -> Node:
    """The second tier: `value` where its error is no more than a few roundings of the inputs would cause."""
    bounds = Bounds(graph, counts_underflow=True)

    def tests(term: Term) -> Iterator[Term]:
        error, size = bounds.error(term), bounds.size(term)
        if error is None:
            return
        excuse = sensitivity(term, error * EPSILON / size)
        is_good = error <= (size if excuse is None else size + excuse) * ALLOWED
        # The slopes are only as good as the value, so they excuse nothing once most of its digits are gone.
        has_digits = error * (EPSILON * 2.0**10) <= size
        yield (is_good & has_digits & (size < _LARGEST)) | (error * EPSILON + size < _NEGLIGIBLE)

    return _where_sure(Term(graph, value), bounds, tests).node


def _where_sure(value: Term, bounds: Bounds, tests: Callable[[Term], Iterator[Term]]) -> Term:
    """Each outermost case gets a net of its own, so that one that no point takes is still skipped."""
    if value.node.op == "select":
        condition, *branches = value.operands
        needs = list(bounds(condition).needs)
        value = condition.apply("select", *(_where_sure(branch, bounds, tests) for branch in branches))
    elif value.constant is None:
        needs = [*bounds(value).needs, *tests(value)]
    else:
        needs = []
    return all_of(needs).pick(value, math.nan) if needs else value


def certainly_not_real(graph: Graph, value: Node) -> Node | None:
    """The truth that a root, logarithm or the like has left its domain by more than its error. None if none can."""
    bounds = Bounds(graph, counts_underflow=True)
    truths = [
        all_of([*(need for operand in call.operands for need in bounds(operand).needs), outside])
        for call in _always_called(Term(graph, value))
        for outside in _outside_its_domain(call, bounds)
    ]
    return reduce(operator.or_, truths).node if truths else None


def _always_called(value: Term) -> list[Term]:
    found, waiting = {}, [value]
    while waiting:
        term = waiting.pop()
        if term not in found:
            found[term] = term.node.op == "call"
            waiting += [] if term.node.op == "select" else term.operands
    return [term for term, is_call in found.items() if is_call]


def _outside_its_domain(call: Term, bounds: Bounds) -> Iterator[Term]:
    def margin(term: Term) -> Term:
        return (bounds.error(term) or term.of(0.0)) * (4 * EPSILON)

    calls = (node.detail for node in operands_first([call.node]) if node.op == "call")
    if not all(name in BY_NAME and BY_NAME[name].numpy and BY_NAME[name].c for name in calls):
        return
    entry, first, last = BY_NAME[call.node.detail], call.operands[0], call.operands[-1]
    if entry.name == "pow" and bounds.spans.sign(first.node) != 1:
        whole = last.call("floor")
        yield (first + margin(first) < 0.0) & (last - margin(last) > whole) & (last + margin(last) < whole + 1)
    elif entry.only_there and entry.smooth:
        (low, high), span = entry.smooth, bounds.spans(last.node)
        if span[0] < low:
            yield last + margin(last) < low
        if span[1] > high:
            yield last - margin(last) > high

"""The condition number, which excuses the error that rounding the inputs would cost anyway."""

from collections import defaultdict

from symfat.codegen.lowering import Node
from symfat.codegen.net.functions import EPSILON, behaviour_of, difference
from symfat.codegen.net.terms import Term, sum_of
from symfat.codegen.scheduling import operands_first

# A numerical slope is taken over this share of the operand, toward 0.
_STEP = -(2.0**-30)
_SLOPE_ERROR = 2.0**-16
# Times the error of a slope, this is more than an underflow may lose.
_UNDERFLOW = 2.0**-1020


def least_condition(value: Term) -> float:
    """A lower bound on the condition number that is known when the code is generated.

    If scaling some arguments by t scales the value by t**p, then by Euler's theorem they contribute |p| at least.
    Each argument is tried alone, and then all the others together.
    """
    graph = value.graph
    rounded = [node for node in graph.arguments if node.detail not in graph.whole_arguments]
    alone = {node: _degree(value.node, {node}) for node in rounded}
    together = _degree(value.node, {node for node in rounded if alone[node] is None})
    return sum(abs(degree) for degree in (*alone.values(), together) if degree is not None)


def _degree(value: Node, scaled: set[Node]) -> float | None:
    """The degree to which a value is homogeneous in some arguments, or None if it is not seen to be."""
    degrees: dict[Node, float] = {}
    for node in operands_first([value]):
        operands = node.operands[1:] if node.op == "select" else node.operands
        if node.is_truth or any(operand not in degrees for operand in operands):
            continue
        parts = [degrees[operand] for operand in operands]
        if node.is_leaf or not any(parts):
            degrees[node] = float(node in scaled)
        elif node.op in ("*", "/"):
            degrees[node] = parts[0] + parts[1] if node.op == "*" else parts[0] - parts[1]
        elif node.detail == "sqrt" or (node.detail == "pow" and operands[1].op == "number"):
            degrees[node] = parts[0] * (0.5 if node.detail == "sqrt" else operands[1].detail)
        elif node.detail == "times_exp":
            degrees |= {} if parts[1] else {node: parts[0]}
        elif len(set(parts)) == 1 and (node.op != "call" or node.detail in ("Abs", "hypot", "log_ratio", "atan2")):
            degrees[node] = 0.0 if node.detail in ("log_ratio", "atan2") else parts[0]
    return degrees.get(value)


def sensitivity(value: Term, relative_error: Term) -> Term | None:
    """At most the sum of |x df/dx| over the arguments that are not whole numbers. None if there are none.

    The derivatives are taken backward from the value. Beside each goes a gross one, in which no paths cancel,
    because what is left of paths that cancel may be their error alone.
    """
    graph = value.graph
    rounded = [node for node in graph.arguments if node.detail not in graph.whole_arguments]
    moving = sum(node.inputs for node in rounded)
    paths: dict[Node, list[tuple[Term, Term]]] = defaultdict(list, {value.node: [(value.of(1.0), value.of(1.0))]})
    changes, doubt = [], relative_error * 8 + _SLOPE_ERROR
    for node in reversed(operands_first([value.node])):
        slope, gross = (sum_of(path[kind] for path in paths[node]) for kind in (0, 1))
        if slope is None or gross is None or node.detail in ("floor", "ceiling"):
            continue
        if node in rounded:
            # An overflow on the way makes this NaN, which excuses nothing.
            sure = abs(slope * value.of(node)) - gross * abs(value.of(node)) * doubt
            changes.append((sure > 0.0).pick(sure, 0.0))
        for term, is_subtracted in graph.compensated.get(node, ()):
            paths[term].append((-slope if is_subtracted else slope, gross))
        for place, operand in enumerate(() if node in graph.compensated else node.operands):
            if operand.inputs & moving and not operand.is_truth:
                paths[operand].append(_passed_back(value.of(node), place, slope, gross))
    return sum_of(changes)


def _passed_back(value: Term, place: int, slope: Term, gross: Term) -> tuple[Term, Term]:
    """From the result's slope in a value, and its gross slope, to those in one operand of that value."""
    op, operands = value.node.op, value.operands
    if op in ("+", "-", "neg"):
        return (-slope if op == "neg" or (op == "-" and place == 1) else slope), gross
    if op == "select":
        sides = [(each, 0.0) if place == 1 else (0.0, each) for each in (slope, gross)]
        return operands[0].pick(*sides[0]), operands[0].pick(*sides[1])
    if op == "call":
        own, noise = _slope_of_call(value, place)
        return slope * own, _gross_product(gross, abs(own) if noise is None else abs(own) + noise)
    own = operands[1 - place] if op == "*" else 1 / operands[1] * (-value if place else 1.0)
    return slope * own, _gross_product(gross, abs(own))


def _gross_product(gross: Term, factor: Term) -> Term:
    """A path whose slope underflows may be the one that cancels another, so its gross slope is never 0."""
    return gross * (factor + _UNDERFLOW) + _UNDERFLOW


def _slope_of_call(call: Term, place: int) -> tuple[Term, Term | None]:
    """A function's slope, and any doubt about it, scaled so that it counts in full against the excuse."""
    behaviour, operands = behaviour_of(call.node.detail), call.operands
    if call.node.detail == "Abs":
        return (operands[0] < 0.0).pick(-1.0, 1.0), None
    if behaviour.slopes is None:
        step, rise = difference(call, place, _STEP)
        return rise / step, abs(call / step) * (8 * EPSILON / _SLOPE_ERROR)
    unit = operands[place] if place in behaviour.by_share else None
    if (slope := behaviour.slopes(call, *operands)[place]) is None and behaviour.steepest:
        doubt = behaviour.steepest(call, *operands)[place] * (1 / _SLOPE_ERROR)
        return call.of(0.0), doubt / abs(unit) if unit else doubt
    return call.of(slope) / unit if unit else call.of(slope), None

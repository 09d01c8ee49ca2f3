"""One C function for the results of several kernels, in which what they have in common is computed once."""

import math
from collections.abc import Iterator, Sequence

import sympy as sp

from symfat.codegen.c.bodies import lanes_for
from symfat.codegen.c.loops import Hoisting, Loops
from symfat.codegen.lowering import Graph, Node
from symfat.codegen.modules import Routine
from symfat.codegen.scheduling import operands_first
from symfat.errors import InputError

# A kernel with the places of its arguments, the place of an argument that is a result itself, or a constant.
Result = tuple[Routine, Sequence[int]] | int | float


def together_source(module: str, arity: int, results: Sequence[Result]) -> str:
    """Code to follow a module's own. It is empty if the results hold too many values at once for the stack.

    `MODULE_together` takes arrays through the first tier of each kernel's safety net, and leaves NaN where that does
    not vouch for a value. `MODULE_together_at` takes one point through all tiers, and says whether a NaN is left.
    """
    graph = Graph(tuple(sp.Symbol(f"a{place}") for place in range(arity)))
    roots = [_root(graph, result) for result in results]
    names = {node: f"a{node.detail}" for node in graph.arguments}
    loops = Loops(list(dict.fromkeys(roots)), names, {}, Hoisting.NOTHING)
    routine = next(result[0] for result in results if isinstance(result, tuple))
    try:
        lanes = lanes_for(len(loops.buffers) + arity + 1, 8, routine)
    except InputError:
        return ""
    return "\n".join([*_on_arrays(module, loops, roots, arity, lanes), *_at_a_point(module, arity, results), ""])


def _root(graph: Graph, result: Result) -> Node:
    """A result in the common graph, which has each distinct operation once."""
    if not isinstance(result, tuple):
        return graph.arguments[result] if isinstance(result, int) else graph.number(result)
    routine, places = result
    copies = {node: graph.arguments[place] for node, place in zip(routine.graph.arguments, places, strict=True)}
    for node in operands_first([routine.is_ordinary, routine.value]):
        if node not in copies:
            copies[node] = graph.node(node.op, *(copies[operand] for operand in node.operands), detail=node.detail)
    return graph.node("pick", copies[routine.is_ordinary], copies[routine.value], graph.number(math.nan))


def _on_arrays(module: str, loops: Loops, roots: list[Node], arity: int, lanes: int) -> Iterator[str]:
    yield ""
    yield "/* All results at once, in rows that start row_step apart. */"
    yield f"SYMFAT_API void {module}_together("
    yield "    size_t count, double *out, size_t row_step, const double *const *in, const ptrdiff_t *steps)"
    yield "{"
    yield f"    enum {{ MOST_LANES = {lanes} }};"
    yield f"    double padded[MOST_LANES], copies[{arity}][MOST_LANES];"
    yield from loops.declarations("MOST_LANES")
    yield "    for (size_t start = 0; start < count; start += MOST_LANES) {"
    yield "        const int filled = count - start < MOST_LANES ? (int)(count - start) : MOST_LANES;"
    yield "        const int lanes = (filled + 7) & ~7;"
    for a in range(arity):
        yield f"        const double *a{a} = sf_read(in[{a}], steps[{a}], start, filled, copies[{a}]);"
    yield from loops.lines(" " * 8)
    for row, root in enumerate(roots):
        yield f"        EACH_LANE padded[i] = {loops.write(root)};"
        yield f"        if (filled == 1) out[{row} * row_step + start] = padded[0];"
        yield f"        else sf_write(out + {row} * row_step + start, padded, filled);"
    yield "    }"
    yield "}"


def _at_a_point(module: str, arity: int, results: Sequence[Result]) -> Iterator[str]:
    yield ""
    yield f"SYMFAT_API int {module}_together_at(const char *packed, double *out)"
    yield "{"
    yield f"    static const ptrdiff_t steps[{arity}] = {{0}};"
    yield f"    double x[{arity}];"
    yield "    int is_left = 0;"
    yield "    memcpy(x, packed, sizeof x);"
    places = ", ".join(f"x + {place}" for place in range(arity))
    yield f"    {module}_together(1, out, 1, (const double *const[]){{{places}}}, steps);"
    for row, result in enumerate(results):
        if isinstance(result, tuple):
            call = f"{module}_{result[0].name}({', '.join(f'x[{place}]' for place in result[1])})"
            yield f"    if (isnan(out[{row}])) out[{row}] = {call};"
    yield f"    for (int row = 0; row < {len(results)}; ++row) is_left |= isnan(out[row]) != 0;"
    yield "    return is_left;"
    yield "}"

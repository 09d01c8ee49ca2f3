"""The C functions of a kernel that takes data: plain loops over its indices, with no memory of their own."""

import re
from collections import ChainMap
from collections.abc import Iterator
from typing import Any

from symfat.codegen.c.bodies import assignments, named_constants
from symfat.codegen.c.wide import wide_statements
from symfat.codegen.c.words import WORDS, is_reserved
from symfat.codegen.data import Block, Fetch, Loop
from symfat.codegen.lowering import Node
from symfat.codegen.modules import Routine
from symfat.codegen.names import ascii_identifier, unique
from symfat.codegen.printing import Printer
from symfat.codegen.scheduling import Schedule

_OUR_LOCALS = ("value", "error", "excuse", "fabs")


class DataWriter:
    """`name` is that of the entry point for one case. An array comes as a pointer and a length."""

    def __init__(self, routine: Routine, name: str) -> None:
        assert routine.program is not None and routine.formula.data is not None
        self._routine, self._program, self._data, self._name = routine, routine.program, routine.formula.data, name
        wanted = {argument.symbol: ascii_identifier(argument.keyword) for argument in routine.formula.arguments}
        wanted |= {array.length: f"{wanted[array.symbol]}_count" for array in self._data.arrays}
        symbols = self._program.symbols
        names = unique((wanted.get(symbol) or ascii_identifier(symbol.name) for symbol in symbols), self._is_taken)
        self._names = dict(zip(symbols, names, strict=True))
        graph, errors = routine.graph, self._program.errors
        # An array itself is written only in a rule, which holds for each of its elements.
        spelled = self._names | {array.symbol: f"{self._names[array.symbol]}[i]" for array in self._data.arrays}
        spelled |= {symbol: f"{self._names[symbol]}.value" for symbol in errors}
        spelled |= {error: f"{self._names[symbol]}.error" for symbol, error in errors.items()}
        self._arguments = {graph(symbol): text for symbol, text in spelled.items()}
        self._constants = named_constants(routine)

    def _is_taken(self, name: str) -> bool:
        is_ours = name in (*_OUR_LOCALS, self._name) or re.fullmatch(r"w\d+|.*_length", name)
        return bool(is_ours) or is_reserved(name)

    def texts(self) -> dict[str, Any]:
        """What the templates need."""
        one, rows, in_a_row = [], [], []
        for name, is_array in self._inputs():
            column = f"const double *{name}_in, ptrdiff_t {name}_step"
            rows.append(f"{column}, size_t {name}_length" if is_array else column)
            one.append(f"const double *{name}, size_t {name}_length" if is_array else f"double {name}")
            in_a_row.append(
                f"{name}_in + i * {name}_step, {name}_length" if is_array else f"{name}_in[i * {name}_step]"
            )
        tests = (f"sf_has_nan({x}, {x}_length)" if is_array else f"isnan({x})" for x, is_array in self._inputs())
        return {
            "arguments": [name for name, _ in self._inputs()],
            "parameters": ", ".join(one),
            "rows_signature": f"size_t {self._name}_rows(\n    size_t count, double *out,\n    "
            + ",\n    ".join(rows)
            + ")",
            "in_a_row": ", ".join(in_a_row),
            "lacking_body": f"    return {' || '.join(tests)};",
            "refusal_body": "\n".join(self._refusals()),
            "body": "\n".join(self.body()),
            "wide_body": "\n".join(self._widely(self._program.wide)) if self._program.wide else "",
        }

    def body(self) -> Iterator[str]:
        routine, program = self._routine, self._program
        given = ", ".join(f"{name}, {name}_length" if is_array else name for name, is_array in self._inputs())
        yield f"    if (sf_lacks_{routine.name}({given}) || sf_refuses_{routine.name}({given})) return NAN;"
        yield from self._opening()
        yield "    double value, error, excuse = 0.0;"
        yield from self._block(program.result, "value = {}, error = {};", "    ")
        yield "    if (sf_is_sure(value, error, excuse)) return value;"
        for block in program.excuses:
            yield from self._block(block, "excuse += {};", "    ", with_error=False)
            yield "    if (sf_is_sure(value, error, excuse)) return value;"
        if program.wide:
            yield f"    return sf_wide_if_sure(sf_widely_{routine.name}({given}), excuse);"
        else:
            yield "    return NAN;"

    def _inputs(self) -> list[tuple[str, bool]]:
        return [(self._names[x], self._data.array(x) is not None) for x in self._routine.formula.symbols]

    def _opening(self) -> Iterator[str]:
        """The lengths and counts as doubles. Not every function needs each of them, or each argument."""
        for array in self._data.arrays:
            yield f"    const double {self._names[array.length]} = (double){self._names[array.symbol]}_length;"
        write = Printer(WORDS, self._arguments, self._constants)
        for count, value in self._program.counts:
            yield f"    const double {self._names[count]} = {write(value)};"
        symbols = (*self._routine.formula.symbols, *self._data.symbols)
        yield "    " + " ".join(f"(void){self._names[symbol]};" for symbol in symbols)

    def _refusals(self) -> Iterator[str]:
        yield from self._opening()
        for rule, broken in self._routine.rules:
            lengths = [f"{self._names[a.symbol]}_length" for a in self._data.arrays if a.symbol in rule.free_symbols]
            if lengths:
                yield f"    for (size_t i = 0; {' && '.join(f'i < {length}' for length in lengths)}; ++i)"
            yield from self._computed([broken], "if ({}) return 1;", "    " * (1 + bool(lengths)))
        for _, block in self._program.conditions:
            yield from self._block(block, "if ({} > 0.0) return 1;", "    ", with_error=False)
        yield "    return 0;"

    def _block(self, block: Block, last_line: str, indent: str, with_error: bool = True) -> Iterator[str]:
        for step in block.steps:
            name = self._names[step.symbol]
            if isinstance(step, Fetch):
                yield from self._fetch(step, indent)
                continue
            yield f"{indent}sf_total {name} = {{{float(step.kind == 'product')}, 0.0, 0.0, 0.0, 0.0}};"
            yield self._head(step, indent)
            yield from self._block(step.body, f"sf_into_{step.kind}(&{name}, {{}}, {{}});", indent + "    ")
            yield from (f"{indent}}}", f"{indent}sf_end_{step.kind}(&{name});")
        yield from self._computed([block.value, block.error][: 1 + with_error], last_line, indent)

    def _fetch(self, step: Fetch, indent: str) -> Iterator[str]:
        name, array, write = self._names[step.symbol], self._names[step.array], Printer(WORDS, self._arguments, {})
        yield f"{indent}const double {name} = sf_element({array}, {array}_length, {write(step.place)});"
        yield f"{indent}(void){name};"

    def _head(self, loop: Loop, indent: str) -> str:
        index, write = self._names[loop.index], Printer(WORDS, self._arguments, {})
        return f"{indent}for (double {index} = {write(loop.low)}; {index} <= {write(loop.high)}; ++{index}) {{"

    def _computed(self, roots: list[Node], last_line: str, indent: str) -> Iterator[str]:
        """The statements that the roots need, and then `last_line` with the roots in its braces."""
        schedule = Schedule(roots)
        write = Printer(WORDS, ChainMap(schedule.names, self._arguments), self._constants)
        lines = [line for root in roots for line in assignments(schedule.statements_for(root), write, indent + "    ")]
        last_line = last_line.format(*map(write, roots))
        yield from (f"{indent}{{", *lines, f"{indent}    {last_line}", f"{indent}}}") if lines else [indent + last_line]

    def _widely(self, block: Block) -> Iterator[str]:
        yield from self._opening()
        yield from self._wide_block(block, "return {};", "    ")

    def _wide_block(self, block: Block, last_line: str, indent: str) -> Iterator[str]:
        assert block.wide is not None
        for step in block.steps:
            if isinstance(step, Fetch):
                yield from self._fetch(step, indent)
                continue
            name, is_product = self._names[step.symbol], step.kind == "product"
            yield f"{indent}sf_wide {name} = sf_wide_of({float(is_product)});"
            yield self._head(step, indent)
            addition = f"{name} = sf_wide_{'mul' if is_product else 'add'}({name}, {{}});"
            yield from (*self._wide_block(step.body, addition, indent + "    "), f"{indent}}}")
        arguments = [
            self._names[symbol] if symbol in self._program.errors else f"sf_wide_of({self._names[symbol]})"
            for symbol in self._program.symbols
        ]
        *lines, value = wide_statements(block.wide, arguments)
        yield from (indent + line for line in (*lines, last_line.format(value)))

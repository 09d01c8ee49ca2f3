"""The NumPy function of a kernel that takes data. An index runs along a new first axis, and cases along the last."""

import json
import keyword
import re
from collections import ChainMap
from collections.abc import Iterator

from symfat.codegen import labels
from symfat.codegen.data import Block, Fetch
from symfat.codegen.lowering import Node
from symfat.codegen.modules import Routine
from symfat.codegen.names import identifier, unique
from symfat.codegen.numpy.exact import exact_source
from symfat.codegen.numpy.statements import WORDS, checks, constants, is_taken, keywords, statements
from symfat.codegen.printing import Printer
from symfat.codegen.scheduling import Schedule

_OUR_LOCALS = ("shape", "value", "error", "excuse", "is_sure", "tuple", "int")


def array_places(routine: Routine) -> dict[int, str]:
    """The keyword of each array, by its place among the arguments."""
    data, symbols = routine.formula.data, routine.formula.symbols
    return {place: name for place, name in enumerate(keywords(routine)) if data and data.array(symbols[place])}


def formula_over_data(routine: Routine) -> Iterator[str]:
    return _Writer(routine).lines()


class _Writer:
    def __init__(self, routine: Routine) -> None:
        assert routine.program is not None and routine.formula.data is not None
        self._routine, self._program, self._data = routine, routine.program, routine.formula.data
        own = dict(zip(routine.formula.symbols, keywords(routine), strict=True))
        self._public = own | {array.length: f"len({own[array.symbol]})" for array in self._data.arrays}
        wanted = own | {array.length: f"{own[array.symbol]}_length" for array in self._data.arrays}
        symbols = self._program.symbols
        names = unique((wanted.get(symbol) or identifier(symbol.name) for symbol in symbols), _is_taken)
        self._names = dict(zip(symbols, names, strict=True))
        self._names |= {error: f"{self._names[symbol]}_error" for symbol, error in self._program.errors.items()}
        self._arguments = {routine.graph(symbol): name for symbol, name in self._names.items()}
        self._constants = constants(routine)

    def lines(self) -> Iterator[str]:
        routine, program, names, formula = self._routine, self._program, self._names, self._routine.formula
        inputs = (*formula.symbols, *self._data.symbols)
        plain = {symbol: f"x{place}" for place, symbol in enumerate(inputs)}
        firsts = {array.symbol: array.first for array in self._data.arrays}
        breaches = {f"exact_rule{k}": breach for k, (_, breach) in enumerate(self._data.conditions)}
        for name, value in {"exact": formula.exact, **breaches}.items():
            yield f"def _{routine.name}_{name}(f: dict[str, Any], {': Any, '.join(plain.values())}: Any) -> Any:"
            yield from (f"    return {exact_source(value, plain, firsts)}", "", "")
        given = ", ".join(names[symbol] for symbol in inputs)
        parameters = ", ".join(f"{names[symbol]}: Values" for symbol in formula.symbols)
        yield f"def _{routine.name}_formula(shape: tuple[int, ...], {parameters}) -> Values:"
        yield from (f"    # {line}" for line in labels.remarks(routine))
        for array in self._data.arrays:
            yield f"    {names[array.length]} = np.float64({names[array.symbol]}.shape[0])"
        for count, value in program.counts:
            yield from self._computed([value], f"{names[count]} = {{}}", "    ")
        yield from self._refusals(given)
        yield from self._block(program.result, "value, error = {}, {}", "    ")
        yield "    excuse: Values = 0.0"
        yield "    is_sure = _is_sure(value, error, excuse)"
        for block in program.excuses:
            yield from ("    if np.all(is_sure):", "        return value")
            yield from self._block(block, "excuse = excuse + {}", "    ", with_error=False)
            yield "    is_sure = is_sure | _is_sure(value, error, excuse)"
        yield f"    return _mended_over_data(_{routine.name}_exact, value, is_sure, shape, {given})"

    def _refusals(self, given: str) -> Iterator[str]:
        graph = self._routine.graph
        for rule, broken, involved in checks(self._routine):
            symbols = [graph.symbols[node.detail] for node in involved]
            values = ", ".join(f'"{self._public[symbol]}": {self._names[symbol]}' for symbol in symbols)
            text = f"{json.dumps(rule, ensure_ascii=False)}, {{{values}}})".replace("{", "{{").replace("}", "}}")
            yield from self._computed([broken], "_refuse(np.asarray({}), " + text, "    ")
        for k, (condition, block) in enumerate(self._program.conditions):
            test = f"if _is_broken(_{self._routine.name}_exact_rule{k}, {{}}, shape, {given}):"
            yield from self._block(block, test, "    ", with_error=False)
            message = f"The data is outside the domain: the rule is {self._routine.formula.describe(condition)}"
            yield f"        raise ValueError({json.dumps(message, ensure_ascii=False)})"

    def _block(self, block: Block, last_line: str, indent: str, with_error: bool = True) -> Iterator[str]:
        for step in block.steps:
            name = self._names[step.symbol]
            if isinstance(step, Fetch):
                yield from self._computed([step.place], f"{name} = _element({self._names[step.array]}, {{}})", indent)
                continue
            yield ""
            yield f"{indent}def {name}_term({self._names[step.index]}: Values, shape: tuple[int, ...]) -> Values:"
            yield from (*self._block(step.body, "return {}, {}", indent + "    "), "")
            call = f"{name}, {name}_error = _{step.kind}_over({name}_term, {{}}, {{}}, shape)"
            yield from self._computed([step.low, step.high], call, indent)
        yield from self._computed([block.value, block.error][: 1 + with_error], last_line, indent)

    def _computed(self, roots: list[Node], last_line: str, indent: str) -> Iterator[str]:
        """The statements that the roots need, and then `last_line` with the roots in its braces."""
        schedule = Schedule(roots)
        write = Printer(WORDS, ChainMap(schedule.names, self._arguments), self._constants)
        for root in roots:
            yield from statements(schedule.statements_for(root), write, indent)
        yield indent + last_line.format(*map(write, roots))


def _is_taken(name: str) -> bool:
    ours = name in _OUR_LOCALS or re.fullmatch(r".*_(error|term)", name)
    return bool(ours) or is_taken(name) or keyword.iskeyword(name) or name in ("Values", "ValueError")

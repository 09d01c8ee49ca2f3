"""Starting a derivation file from a manuscript. The manuscript's text gets into it only as quoted strings."""

import keyword
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from symfat import store
from symfat.catalogue import is_manuscript
from symfat.errors import InputError
from symfat.manuscripts.links import Link, is_a_name, read_manuscript
from symfat.numeric.precision import in_turn
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.manuscripts import verdicts_on_links
from symfat.pipeline.options import silent
from symfat.symbolic import functions
from symfat.symbolic.relations import Relation, by_name

_RELATIONS = {"==": "Eq", "<": "Lt", "<=": "Le", ">": "Gt", ">=": "Ge", "!=": "Ne"}


class _Python(StrPrinter):  # type: ignore[misc]
    """Exact Python for an expression, with the file's own variables for its quantities."""

    def __init__(self, variables: dict[Any, str]) -> None:
        super().__init__()
        self._variables = variables

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self._variables[symbol]

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: sp.Expr) -> str:
        own = getattr(functions, call.func.__name__, None) is call.func
        name = self._variables.get(call.func) or f"{'special' if own else 'sp'}.{call.func.__name__}"
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number.p) if number.q == 1 else f"sp.Rational({number.p}, {number.q})"

    def _print_Limit(self, limit: sp.Limit) -> str:
        return f"sp.Limit({self.stringify(limit.args[:3], ', ')}, {str(limit.args[3])!r})"

    def _print(self, node: Any, **options: Any) -> str:
        if isinstance(node, sp.NumberSymbol) or node in (sp.oo, -sp.oo):
            return "-sp.oo" if node == -sp.oo else f"sp.{node}"
        if isinstance(node, sp.Pow):
            if node.exp == sp.S.Half:
                return f"sp.sqrt({self._print(node.base)})"
            base = f"sp.Integer({node.base})" if node.base.is_Integer else self.parenthesize(node.base, 60)
            return f"{base}**{self.parenthesize(node.exp, 60)}"
        if isinstance(node, sp.Mul) and not node.as_coeff_Mul()[0].is_Integer:
            number, rest = node.as_coeff_Mul()
            return f"{'-' if number < 0 else ''}{self._print(abs(number))}*{self.parenthesize(rest, 49)}"
        if isinstance(node, sp.Tuple | sp.functions.elementary.piecewise.ExprCondPair):
            return f"({self.stringify(node.args, ', ')},)"
        kinds = (sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Subs, sp.Rel, sp.And, sp.Or, sp.Min, sp.Max)
        if isinstance(node, kinds):
            return f"sp.{type(node).__name__}({self.stringify(node.args, ', ')})"
        return self._print_Function(node) if isinstance(node, sp.Function) else str(super()._print(node, **options))

    def relation(self, relation: Relation) -> str:
        sides = f"{self._print(relation.left)}, {self._print(relation.right)}"
        return f"Eq({sides})" if relation.op == "==" else f"sp.{_RELATIONS[relation.op]}({sides}, evaluate=False)"


def _unused(wanted: str, taken: set[str]) -> str:
    while wanted in taken or keyword.iskeyword(wanted):
        wanted += "_"
    taken.add(wanted)
    return wanted


def _identifier(name: str) -> str:
    letters = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", name).replace("*", "star")).strip("_")
    return letters if letters.isidentifier() else "quantity"


def _declarations(relations: list[Relation], domains: dict[str, str], variables: dict[Any, str]) -> Iterator[str]:
    """A line for each quantity. It also fills in the `variables` that the file has for them."""
    written = sp.Tuple(*(side for relation in relations for side in relation.sides))
    taken = {"paper", "sp", "special", "Eq", "Derivation"}
    calls: dict[Any, tuple[sp.Symbol, ...]] = {}
    for call in [r.left for r in relations if isinstance(r.left, AppliedUndef)] + sorted(
        written.atoms(AppliedUndef), key=str
    ):
        if all(x.is_Symbol for x in call.args) and len(set(call.args)) == len(call.args):
            calls.setdefault(call.func, call.args)
    for call in sorted(written.atoms(AppliedUndef), key=str):
        calls.setdefault(call.func, tuple(sp.Symbol(f"argument_{i + 1}", real=True) for i in range(len(call.args))))
    directions = {limit.args[3] for limit in written.atoms(sp.Limit)}
    for symbol in sorted(
        by_name((written.atoms(sp.Symbol) - directions).union(*calls.values())), key=lambda x: x.is_Dummy
    ):
        name = variables[symbol] = _unused(_identifier(symbol.name), taken)
        usual = "index" if symbol.is_integer else "positive" if symbol.is_positive else "real"
        domain = usual if symbol.is_Dummy else domains.get(symbol.name, usual)
        shown = symbol.name if keyword.iskeyword(symbol.name) and name == f"{symbol.name}_" else name
        yield f"{name} = paper.symbol({shown!r}, {symbol.name!r}, domain={domain!r})"
    for function, own in calls.items():
        name = variables[function] = _unused(_identifier(function.name), taken)
        yield f"{name} = paper.function({name!r}, [{', '.join(variables[x] for x in own)}], {function.name!r})"


def _stated(link: Link) -> Relation | None:
    """The link as it is printed, if a derivation can state that."""
    claim = link.stated or link.claim
    if claim is None or any(len(ends) == 1 for integral in claim.gap.atoms(sp.Integral) for ends in integral.limits):
        return None
    return claim


@in_turn
def derivation_file(name: str, path: Path) -> str:
    """The text of a derivation with the manuscript's symbols and equations.

    A link that the manuscript's check assumes is assumed. Any other is a claim, whose rule is left to be found.
    """
    if not is_manuscript(path):
        raise InputError(f"--from takes a manuscript, whose name ends in .tex or .md, not {path}.")
    manuscript = read_manuscript(path)
    with store.session():
        verdicts = verdicts_on_links(manuscript, manuscript.links, TIME_LIMIT, silent)
    claims = [_stated(link) for link in manuscript.links]
    relations = [r for link, claim in zip(manuscript.links, claims, strict=True) if claim for r in (claim, *link.given)]
    remarks = [remark for remark in manuscript.remarks if any(remark.label in v.using for v in verdicts)]
    relations += [remark.claim for remark in remarks]
    variables: dict[Any, str] = {}
    declarations = list(_declarations(relations, manuscript.notation.domains, variables))
    python, steps, stated = _Python(variables), [], set()
    previous: Relation | None = None
    for link, claim, verdict in zip(manuscript.links, claims, verdicts, strict=True):
        for number, remark in enumerate(remarks, 1):
            if remark.label in verdict.using and remark.claim not in stated:
                stated.add(remark.claim)
                steps.append(f"paper.assume('text {number}', {python.relation(remark.claim)}, {remark.label!r})")
        if claim is None:
            steps.append(f"paper.illegible({link.label!r}, {f'{link.printed}: {verdict.reason}'!r})")
            previous = None
            continue
        # A kernel needs a name on the left, so each line of a chain repeats the chain's own.
        is_continued = previous is not None and previous.op == "==" and previous.right == claim.left
        if previous is not None and is_continued and is_a_name(previous.left) and verdict.status != "assumed":
            claim = Relation(previous.left, claim.op, claim.right)
        previous = claim
        if claim in stated or claim.left == claim.right:
            continue
        stated.add(claim)
        is_another_case = verdict.status == "undecided" and link.compared_with and link.doubt
        call = "assume" if verdict.status == "assumed" or is_another_case or link.is_approximate else "derive"
        note = ', "Printed as an approximation"' if link.is_approximate else ""
        given = f", given=[{', '.join(map(python.relation, link.given))}]" if link.given else ""
        variable = _unused(_identifier(f"eq_{link.label.removeprefix('eq:')}"), set(variables.values()))
        variables[link.label] = variable
        steps.append(f"{variable} = paper.{call}({link.label!r}, {python.relation(claim)}{note}{given})")
    header = [
        '"""A symfat derivation, read from a manuscript. This file is Python, and symfat runs it."""\n',
        "import sympy as sp\n",
        "from symfat.symbolic import Derivation, Eq",
        *(["from symfat.symbolic import functions as special"] if any("special." in step for step in steps) else []),
        f"\npaper = Derivation({name!r}, {path.stem!r}, format=1)\n",
        "# The domains are presumed. Check them, and give each symbol its meaning, dimension and typical range.",
    ]
    ending = '\n# Ask for code with paper.kernel("name", step, [arguments]).\n'
    return "\n".join([*header, *declarations, "", *steps, ending])

"""A derivation's kernels, lowered and documented: all that a target is given."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import jinja2

from symfat.codegen import net
from symfat.codegen.data import DataProgram
from symfat.codegen.inner import Solver, solvers_for
from symfat.codegen.lowering import Graph, Node
from symfat.codegen.net.wide import WideFormula, wide_formula
from symfat.codegen.scheduling import operands_first
from symfat.codegen.stable import StableForm, stable_form
from symfat.codegen.stable.passes import as_derived
from symfat.errors import InputError
from symfat.files import MARK
from symfat.formulas import Formula
from symfat.numeric.arithmetic import NoValue
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.relations import Relation
from symfat.symbolic.special import BY_NAME

# How the banner starts if some of the derivation's kernels have no code.
INCOMPLETE = f"{MARK} from part of"
_PARTS = {"gamma_tail": "log_gamma_long", "beta_tail": "log_gamma_long"}


@dataclass(frozen=True)
class Tier:
    """A later tier of the safety net. Its `value` is NaN at each point that it leaves to the next one."""

    name: str
    remark: str
    value: Node
    gives_values: bool = True


class Routine:
    """One kernel. `rules` pairs each rule with the truth that it is broken, which NaN never makes true.

    Its `assurance` is "bounded" if its error is shown in advance to be small over its whole domain, "guarded" if
    the safety net sees to that at each call, and "sampled" if only the check speaks for it.

    A kernel that takes data is its `program`, and has no `value`, `edges` or tiers apart from that.
    """

    def __init__(self, formula: Formula) -> None:
        stable = stable_form(formula)
        self.formula = formula
        self.name = formula.name
        self.program = DataProgram(formula, stable) if formula.data else None
        self.graph = graph = self.program.graph if self.program else Graph(formula.symbols, formula.name)
        self.rules: list[tuple[Relation, Node]] = [(rule, graph.relation(rule.negated())) for rule in formula.rules]
        self.edges: list[tuple[Node, Node]] = []
        self.solvers: dict[str, Solver] = {}
        self.later_tiers: list[Tier] = []
        self.wide: WideFormula | None = None
        self.defined: dict[str, Node] = {}
        self.is_guarded, self.assurance = stable.has_a_net, "guarded"
        if self.program is None:
            self._lower(stable)

    def _lower(self, stable: StableForm) -> None:
        formula, graph = self.formula, self.graph
        for condition, form in stable.edges:
            graph.mask = graph.masked(applies := graph.relation(condition), True, None)
            self.edges.append((applies, form.lowered(graph)))
        ordinary = [*formula.rules, *(condition.negated() for condition, _ in stable.edges)]
        self.is_ordinary = graph.all_of([graph.relation(condition) for condition in ordinary])
        graph.mask = graph.masked(self.is_ordinary, True, None)
        bare = replace(stable, guarded=False).lowered(graph)
        self.value = net.within_its_bound(graph, bare) if stable.guarded else bare
        self.solvers = solvers_for(graph, self.layers()[-1:])
        self.later_tiers = list(self._later_tiers(bare)) if stable.guarded else []
        self.wide = wide_formula(formula.symbols, as_derived(formula, formula.exact)) if self.is_guarded else None
        self.assurance = "guarded" if stable.guarded else "bounded" if self._is_bounded(stable) else "sampled"
        for name, value in (pair for pair in formula.defined if not pair[1].is_number):
            # These only lend their names to temporaries, so the kernel can do without any of them.
            with suppress(NoValue, InputError):
                self.defined[name] = graph(value)

    def _later_tiers(self, bare: Node) -> Iterator[Tier]:
        graph = self.graph
        nan = graph.number(math.nan)
        if not_real := net.certainly_not_real(graph, graph(as_derived(self.formula, self.formula.derived))):
            answer = graph.node("pick", graph.node("and", self.is_ordinary, not_real), graph.number(0.0), nan)
            yield Tier("not_real", "0 where the formula certainly has no real value, and else NaN.", answer, False)
        value = graph.node("pick", self.is_ordinary, net.within_its_conditioning(graph, bare), nan)
        yield Tier("conditioned", "The value where its condition number excuses its error bound, and else NaN.", value)

    def _is_bounded(self, stable: StableForm) -> bool:
        if self.solvers or stable.scaled or self.is_guarded:
            return False
        values = (self.value, *(limit for _, limit in self.edges))
        return all(value.is_leaf or net.is_bounded(self.graph, value) for value in values)

    def layers(self) -> list[Node]:
        """The ordinary value, then that with one more edge laid over it each time. The last is the result."""
        layers = [self.value]
        for applies, limit in reversed(self.edges):
            layers.append(self.graph.node("select", applies, limit, layers[-1]))
        return layers

    @cached_property
    def nodes(self) -> list[Node]:
        if self.program:
            return operands_first([*(broken for _, broken in self.rules), *self.program.roots])
        inner = (value for solver in self.solvers.values() for value in solver.values)
        tiers = (tier.value for tier in self.later_tiers)
        return operands_first([*(broken for _, broken in self.rules), self.layers()[-1], *inner, *tiers])

    @property
    def functions(self) -> list[str]:
        """Those that it calls, which a target must have."""
        return [node.detail for node in self.nodes if node.op == "call" and node.detail not in self.solvers]

    @property
    def equation(self) -> str:
        formula = self.formula
        source = f"Equation ({formula.label})"
        return f"{source}, differentiated." if formula.base else f"{source}: {formula.in_keywords(formula.derived)}"

    @property
    def domain(self) -> str:
        on_data = [condition for condition, _ in self.program.conditions] if self.program else []
        return "; ".join(map(self.formula.describe, (*self.formula.rules, *on_data)))

    @property
    def limits(self) -> str:
        formula = self.formula
        return "; ".join(f"{formula.in_keywords(e.value)} where {formula.describe(e.condition)}" for e in formula.edges)


@dataclass(frozen=True)
class Module:
    paper: Derivation
    routines: list[Routine]

    @property
    def banner(self) -> str:
        advice = "Do not edit: change the derivation and regenerate."
        made = {routine.name for routine in self.routines}
        if lacking := ", ".join(name for name in self.paper.kernels if name not in made):
            return f"{INCOMPLETE} the derivation {self.paper.name}, without {lacking}. {advice}"
        return f"{MARK} from the derivation {self.paper.name}. {advice}"

    @property
    def fingerprint(self) -> str:
        """The same in every target's code, so that the runtime can tell when one of them is stale."""
        digest = hashlib.sha256()
        for routine in self.routines:
            places = {node: place for place, node in enumerate(routine.nodes)}
            listing = [(node.op, node.detail, [places[operand] for operand in node.operands]) for node in places]
            digest.update(repr((routine.name, len(routine.formula.arguments), listing)).encode())
        return digest.hexdigest()[:16]

    @property
    def solvers(self) -> list[tuple[Routine, str, Solver]]:
        return [(routine, *named) for routine in self.routines for named in routine.solvers.items()]

    @property
    def functions(self) -> set[str]:
        return {name for routine in self.routines for name in routine.functions}


def with_dependencies(functions: set[str], target: str) -> set[str]:
    """With the functions, and the parts that several share, that our own code for them calls."""
    needs = [
        getattr(BY_NAME[name], f"{target}_needs") if name in BY_NAME else _PARTS.get(name, "") for name in functions
    ]
    more = functions.union(*map(str.split, needs))
    return functions if more == functions else with_dependencies(more, target)


@cache
def templates(package: str) -> jinja2.Environment:
    """Source code is not HTML, so each target escapes users' text with its own filter."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package, "."),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )

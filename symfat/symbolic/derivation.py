"""A paper, written down step by step. Nothing is proved here, so reading one is cheap."""

import importlib
import inspect
import keyword
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.dimensions import powers_of
from symfat.symbolic.indexed import as_declared, with_functions
from symfat.symbolic.notebooks import caller, new_journal, replaceable
from symfat.symbolic.quantities import Domain, Quantity
from symfat.symbolic.relations import as_conditions, as_relation, by_name
from symfat.symbolic.rules import substituting
from symfat.symbolic.steps import (
    Approximation,
    Cost,
    Edge,
    Erratum,
    Kernel,
    Rule,
    Search,
    Step,
    as_premises,
    with_inherited,
)
from symfat.symbolic.typesetting.notebook import markdown
from symfat.symbolic.wellformed import require_a_definition, require_real

FORMAT = 1
_ORIGINS = ("paper", "extension", "reconstructed")
_SYMBOL_NAME = re.compile(r"[^\W\d_][\w*+.,-]*")


def _require_name(name: str, what: str) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)) or keyword.iskeyword(name):
        raise InputError(
            f"{name!r} cannot name {what}: it becomes a name in Python and C. Start with a letter, use "
            "ASCII letters, digits and underscores, and avoid Python's keywords."
        )


def _reader() -> Any:
    """The reader of LaTeX. It lies above this layer, and is imported only once a derivation needs it."""
    return importlib.import_module("symfat.manuscripts.declared")


def _known_origin(origin: str) -> str:
    if origin not in _ORIGINS:
        raise InputError(f"{origin!r} is not an origin. Use one of {', '.join(_ORIGINS)}.")
    return origin


class Derivation:
    """Symbols, numbered steps, errata and kernels. `format` is the version of this interface."""

    def __init__(self, name: str, title: str, *, citation: str = "", summary: str = "", format: int = 1) -> None:
        if format != FORMAT:
            raise InputError(f"This derivation is in format {format}; this symfat reads {FORMAT}. Upgrade symfat.")
        _require_name(name, "a derivation")
        self.name = name
        self.title = title
        self.citation = citation
        self.summary = inspect.cleandoc(summary)
        self.file = caller().rpartition(":")[0]
        self.quantities: dict[Any, Quantity] = {}
        self.by_label: dict[str, Step] = {}
        self.errata: dict[str, Erratum] = {}
        self.kernels: dict[str, Kernel] = {}
        self.unreadable: dict[str, str] = {}
        # The kernels that get no code, because a step of theirs does not stand.
        self.left_out: tuple[str, ...] = ()
        self.journal = new_journal(self)
        self._section = ("", "paper")

    @replaceable("symbol")
    def symbol(
        self,
        name: str,
        meaning: str,
        dimension: Expr | int = 1,
        domain: "str | sp.Interval" = "positive",
        *,
        argument: str | None = None,
        typical: tuple[float, ...] | None = None,
        latex: str = "",
    ) -> sp.Symbol:
        """Declare a symbol. `argument` is its keyword in kernels, and `typical` the range they are checked over.

        `latex` is how an equation that is given as LaTeX writes it, where its name does not say.
        """
        quantity = self._printed_as(latex, self._quantity(name, meaning, dimension, domain))
        symbol = sp.Symbol(name, **quantity.domain.assumptions())
        self.quantities[symbol] = replace(quantity, argument=argument or name, typical=typical)
        return symbol

    @replaceable("symbol")
    def function(
        self,
        name: str,
        variables: sp.Symbol | Sequence[sp.Symbol],
        meaning: str,
        dimension: Expr | int = 1,
        domain: "str | sp.Interval" = "real",
        *,
        argument: str | None = None,
        typical: tuple[float, ...] | None = None,
        latex: str = "",
    ) -> Any:
        """Declare a function. An equation for it at `variables` holds at any other arguments too.

        A function of an index may be a kernel's data. `argument`, `typical` and `latex` are as for a symbol.
        """
        variables = tuple(variables) if isinstance(variables, list | tuple) else (variables,)
        if not all(isinstance(variable, sp.Symbol) for variable in variables):
            raise InputError(f'The variables of {name} must be symbols, as in function("{name}", t, "meaning").')
        self._require_declared(variables)
        quantity = self._printed_as(latex, self._quantity(name, meaning, dimension, domain))
        function = sp.Function(
            name, nargs=len(variables), interval=quantity.domain.interval, **quantity.domain.assumptions()
        )
        self.quantities[function] = replace(quantity, variables=variables, argument=argument or name, typical=typical)
        return function

    @replaceable("section")
    def section(self, title: str, origin: str = "paper") -> None:
        """Head the steps that follow. Their `origin` is "paper", "extension" or "reconstructed"."""
        self._section = (title, _known_origin(origin))

    @replaceable("step")
    def assume(self, label: str, equation: Any, note: str = "", *, given: Any = (), origin: str | None = None) -> Step:
        """State a modelling premise or a definition. `origin` overrides its section's."""
        return self._add(self._step(label, equation, note, given, None), origin)

    @replaceable("step")
    def define(self, label: str, equation: Any, note: str = "", *, given: Any = (), origin: str | None = None) -> Step:
        """State that an equation is the definition of its left side, and is never to be read another way round.

        Parameters
        ----------
        label : str
            The step's label, such as "3.4".
        equation : Eq
            Its left side is a symbol, or a function at its declared variables.
        note : str
            What the step says, in words.
        given : condition or list of conditions
            The case in which it holds. A quantity may be defined once for each case.
        origin : str
            "paper", "extension" or "reconstructed", in place of the section's.

        Returns
        -------
        Step
            An assumed step, which rules can list.

        Raises
        ------
        InputError
            If the left side is no name, is defined for this case already, or would be defined in terms of itself.
        """
        step = replace(self._step(label, equation, note, given, None), is_definition=True)
        require_a_definition(step, self.steps, self.quantities)
        return self._add(step, origin)

    @replaceable("step")
    def derive(
        self,
        label: str,
        equation: Any,
        note: str = "",
        *,
        by: Rule | None = None,
        given: Any = (),
        origin: str | None = None,
        holding: sp.Symbol | Sequence[sp.Symbol] = (),
        using: Step | Sequence[Step] | None = None,
    ) -> Step:
        """Claim that an equation or an inequality follows from earlier steps.

        Parameters
        ----------
        label : str
            The step's label, such as "3.4".
        equation : Eq or inequality
            The claim.
        note : str
            What the step says, in words.
        by : Rule
            How it follows, such as `substituting(first, second)`. Without it, the rule and its premises are searched
            for when the derivation is verified.
        given : condition or list of conditions
            Where it is claimed.
        origin : str
            "paper", "extension" or "reconstructed", in place of the section's.
        holding : list of symbols
            What stays fixed in the step's derivatives, integrals, sums, limits and `Subs`, where the assumptions
            leave that open.
        using : list of steps
            In place of `by`: the only steps that the search may use.

        Returns
        -------
        Step
            The step, which later rules can list. It gets its verdict from `symfat.verify`.

        Raises
        ------
        InputError
            If an argument is of the wrong kind, or holds a symbol that was not declared.
        """
        if not isinstance(by, Rule | None):
            raise InputError(
                f"by= takes a rule, such as substituting(step), not {type(by).__name__}. To list steps and leave the "
                "rule open, write using=[...]."
            )
        if by is not None and using is not None:
            raise InputError("Give by= or using=, not both. With by=, list the steps in the rule.")
        step = self._step(label, equation, note, given, by or substituting())
        if by is None:
            listed = None if using is None else as_premises(*(using if isinstance(using, list | tuple) else [using]))
            self._require_own(listed or ())
            search = Search("to be found", (), listed, step.given)
            step = replace(step, rule=search, search=search)
        return self._add(replace(step, holding=self._held(holding)), origin)

    @replaceable("step")
    def approximate(
        self,
        label: str,
        exact: Expr,
        approximation: Expr,
        note: str = "",
        *,
        over: Mapping[sp.Symbol, tuple[float, float]],
        within: float,
        relative: bool = True,
        using: Sequence[Step] = (),
        given: Any = (),
        holding: sp.Symbol | Sequence[sp.Symbol] = (),
    ) -> Step:
        """Claim that `approximation` is `within` that error of `exact` `over` the ranges. It is measured."""
        rule = replace(substituting(*using), name="approximate")
        self._require_declared(over)
        if not over or not all(len(ends) == 2 and -math.inf < ends[0] <= ends[1] < math.inf for ends in over.values()):
            raise InputError("over= gives each symbol's range as (low, high), with finite numbers in that order.")
        if isinstance(exact, str) or isinstance(approximation, str):
            exact, approximation = (_reader().as_expression(side, self.quantities) for side in (exact, approximation))
        step = self._step(label, sp.Eq(exact, approximation, evaluate=False), note, given, rule)
        step = replace(step, holding=self._held(holding))
        return self._add(replace(step, approximation=Approximation(dict(over), within, relative)))

    @replaceable("erratum")
    def erratum(
        self,
        label: str,
        printed: Any,
        note: str,
        *,
        corrected: Step,
        by: Rule | None = None,
        cost: Cost | None = None,
    ) -> None:
        """Record a wrong equation. It must be refuted, `by` a rule or else against the `corrected` step."""
        if label in self.errata:
            raise InputError(f"There is already an erratum ({label}). Record one for each wrong equation.")
        step = self._step(label, printed, note, (), by or substituting(corrected))
        self.errata[label] = Erratum(replace(step, given=corrected.given, holding=corrected.holding), corrected, cost)

    def illegible(self, label: str, note: str) -> None:
        """Account for a numbered equation that cannot be read."""
        self.unreadable[label] = note

    @replaceable("kernel")
    def kernel(
        self,
        name: str,
        step: Step,
        arguments: Sequence[sp.Symbol] | Mapping[str, sp.Symbol],
        summary: str = "",
        *,
        using: Sequence[Step] = (),
        log: bool = False,
        outside: Sequence[Edge] = (),
        over: Mapping[sp.Symbol, tuple[Expr | float, ...]] | None = None,
        defaults: Mapping[sp.Symbol, float] | None = None,
        stable: Expr | None = None,
        derivatives: Sequence[sp.Symbol] = (),
        order: int = 1,
        meant_for: Any = (),
        guarded: bool = False,
        solve_for: sp.Symbol | None = None,
    ) -> None:
        """Ask for numeric code for the right side of `step`, or for its `log`, with the steps `using` put in.

        Beyond the conditions that it is `meant_for`, the formula has a value but not its meaning. A `guarded`
        kernel carries the safety net even if its checked ranges need none. With `solve_for`, the kernel is the value
        of that symbol at which the step holds.
        """
        _require_name(name, "a kernel")
        if name in self.kernels:
            raise InputError(f"There is already a kernel {name}. Give this one another name.")
        facts = [
            used for used in using if solve_for is not None and isinstance(used, Step) and used.claim.is_inequality
        ]
        self._require_own((*substituting(step, *(used for used in using if used not in facts)).premises, *facts))
        symbols = list(arguments.values() if isinstance(arguments, Mapping) else arguments)
        symbols = [as_declared(symbol, self.quantities) for symbol in symbols]
        derivatives = [as_declared(symbol, self.quantities) for symbol in derivatives]
        over = {as_declared(symbol, self.quantities): ends for symbol, ends in (over or {}).items()}
        self._require_declared([*symbols, *(over or ()), *derivatives, *([] if solve_for is None else [solve_for])])
        if solve_for in symbols:
            raise InputError(f"The kernel {name} solves for {solve_for}, so that cannot be one of its arguments.")
        keywords = list(arguments) if isinstance(arguments, Mapping) else [self.quantities[s].argument for s in symbols]
        if len(set(keywords)) < len(keywords) or len(set(symbols)) < len(symbols) or not symbols:
            raise InputError(f"The kernel {name} needs arguments, each listed once under a name of its own.")
        if order not in (1, 2) or not set(derivatives) <= set(symbols):
            raise InputError(f"The derivatives of {name} must be of order 1 or 2, in its own arguments.")
        self._require_exact([edge.value for edge in outside] + [edge.condition.gap for edge in outside])
        self._require_exact([] if stable is None else [stable])
        self.kernels[name] = Kernel(
            name=name,
            step=step,
            arguments=dict(zip(keywords, symbols, strict=True)),
            summary=summary or step.note or meaning_of(self, step) or name,
            using=tuple(using),
            log=log,
            outside=tuple(outside),
            over={symbol: tuple(map(sp.S, ends)) for symbol, ends in (over or {}).items()},
            defaults=dict(defaults or {}),
            stable=stable,
            derivatives=tuple(derivatives),
            order=order,
            meant_for=as_conditions(meant_for),
            location=self._location(),
            guarded=guarded,
            solve_for=solve_for,
        )

    @property
    def steps(self) -> list[Step]:
        return list(self.by_label.values())

    def __repr__(self) -> str:
        return f"<Derivation {self.name}: {len(self.by_label)} steps, {len(self.kernels)} kernels>"

    def _repr_markdown_(self) -> str:
        return markdown(self.title, self.steps)

    def _start_again(self) -> None:
        """Forget every declaration, so that a notebook's journal can make them again."""
        for table in (self.quantities, self.by_label, self.errata, self.kernels):
            table.clear()
        self._section = ("", "paper")

    def _location(self) -> str:
        """The file and line of the declaration that is being made."""
        return (self.journal and self.journal.location) or caller()

    def _quantity(self, name: str, meaning: str, dimension: Expr | int, domain: "str | sp.Interval") -> Quantity:
        if not _SYMBOL_NAME.fullmatch(name):
            raise InputError(f"{name!r} cannot name a symbol. Start with a letter; use letters, digits and _*+-.,")
        if any(quantity.name == name for quantity in self.quantities.values()):
            raise InputError(f"{name} is declared twice, and SymPy would confuse the two. Rename one.")
        if not isinstance(dimension, Expr | int):
            raise InputError(f"{dimension!r} is not a dimension. Use LENGTH, TIME, STRESS and so on, or 1.")
        powers_of(sp.S(dimension))
        return Quantity(name, meaning, sp.S(dimension), Domain.parse(domain), name)

    def _printed_as(self, latex: str, quantity: Quantity) -> Quantity:
        if latex != "":
            _reader().require_a_new_name(latex, self.quantities)
        return replace(quantity, latex=latex)

    def _step(self, label: str, equation: Any, note: str, given: Any, rule: Rule | None) -> Step:
        if not isinstance(label, str) or not label:
            raise InputError(f'A label is text, such as "3.4", not {label!r}.')
        if any(isinstance(part, str) for part in (equation, *(given if isinstance(given, list | tuple) else [given]))):
            equation, given = _reader().as_equation(equation, given, self.quantities)
        claim, conditions = as_relation(equation), as_conditions(given)
        declared = partial(with_functions, quantities=self.quantities)
        claim, conditions = claim.map(declared), tuple(condition.map(declared) for condition in conditions)
        self._require_exact(side for relation in (claim, *conditions) for side in (relation.left, relation.right))
        for relation in (claim, *conditions):
            require_real(relation, is_claimed=rule is not None and relation is claim, quantities=self.quantities)
        for condition in conditions:
            if condition.op == "==" and not condition.left.is_Symbol:
                raise InputError(f"The condition {condition} must have a symbol alone on its left side.")
        premises = rule.premises if rule else ()
        self._require_own(premises)
        return Step(
            label, claim, note, with_inherited(claim, conditions, premises), rule, *self._section, self._location()
        )

    def _add(self, step: Step, origin: str | None = None) -> Step:
        step = replace(step, origin=_known_origin(origin or step.origin))
        if step.label in self.by_label:
            raise InputError(f"There is already a step ({step.label}). Give this one another label.")
        self.by_label[step.label] = step
        step.belongs_to(self)
        return step

    def _held(self, holding: Any) -> tuple[sp.Symbol, ...]:
        symbols = list(holding) if isinstance(holding, list | tuple | set | frozenset) else [holding]
        for symbol in symbols:
            if not isinstance(symbol, sp.Symbol):
                raise InputError(f"holding= takes declared symbols, as in holding=[P, W], not {symbol!r}.")
        self._require_declared(symbols)
        return tuple(by_name(set(symbols)))

    def _require_own(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if self.by_label.get(step.label) is not step:
                raise InputError(f"({step.label}) is a step of another derivation. State it in this one.")

    def _require_exact(self, expressions: Iterable[Expr]) -> None:
        for expression in expressions:
            for number in sorted(expression.atoms(sp.Float)):
                raise InputError(
                    f"{float(number)!r} is a float, and a proof needs exact numbers. Write "
                    f'Rational("{float(number)!r}"), and a fraction as Rational(1, 3), not 1 / 3.'
                )
            calls = sorted((call.func for call in expression.atoms(AppliedUndef)), key=str)
            directions = {limit.args[3] for limit in expression.atoms(sp.Limit)}
            symbols = [s for s in by_name(expression.atoms(sp.Symbol) - directions) if not s.is_Dummy]
            self._require_declared([*symbols, *calls])

    def _require_declared(self, names: Iterable[Any]) -> None:
        for name in names:
            if name not in self.quantities:
                how = "function" if isinstance(name, sp.FunctionClass) else "symbol"
                raise InputError(f'{name} is not declared. Make it with paper.{how}("{name}", ...).')


def meaning_of(paper: Derivation, step: Step) -> str:
    """That of its left side, if that is one quantity."""
    quantity = paper.quantities.get(step.lhs.func if isinstance(step.lhs, AppliedUndef) else step.lhs)
    return "" if quantity is None else quantity.meaning[:1].upper() + quantity.meaning[1:]

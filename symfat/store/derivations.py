"""What a result can see of a derivation, as the parts of its key."""

from collections.abc import Iterable
from functools import lru_cache

from symfat.store.keys import digest
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.model import Equation
from symfat.symbolic.statement import Statement, statement_of
from symfat.symbolic.steps import Step


def mathematics_of(paper: Derivation) -> str:
    """The digest of all that any verdict or formula can depend on: the whole derivation, without its wording."""
    return _mathematics_of(paper, (*paper.quantities, *paper.steps, *paper.kernels.values()))


@lru_cache(maxsize=64)
def _mathematics_of(paper: Derivation, contents: tuple[object, ...]) -> str:
    """`contents` only makes a derivation that has changed, as in a notebook, miss the cache."""
    solved = [(kernel.step, kernel.solve_for) for kernel in paper.kernels.values() if kernel.solve_for is not None]
    return digest((paper.quantities, _with_sections(paper.steps), solved))


def as_seen_from(paper: Derivation, steps: Iterable[Step], also: Iterable[Step] = ()) -> object:
    """The part of a derivation that bears on these steps, with the steps `also`.

    That is every quantity and assumption, the steps themselves and what they rest on, and the statement that the
    model gives each of those. Any other derived step counts only through those statements.
    """
    own = list(dict.fromkeys(earlier for last in steps for earlier in (*last.ancestors(), last)))
    wanted = {*own, *also}
    seen = [step for step in paper.steps if step.rule is None or step in wanted]
    statements = [statement_of(paper, step) for step in own]
    return (
        _quantities_of(paper, tuple(paper.quantities.items())),
        _with_sections([*seen, *own]),
        [(_statement(one), len(set(one.earlier).intersection(seen))) for one in statements],
    )


def _with_sections(steps: list[Step]) -> list[tuple[Step, int]]:
    """A section's title is wording, but the model asks whether two steps are in the same one."""
    numbers: dict[str, int] = {}
    return [(step, numbers.setdefault(step.section, len(numbers))) for step in steps]


@lru_cache(maxsize=64)
def _quantities_of(paper: Derivation, quantities: tuple[object, ...]) -> str:
    return digest(quantities)


@lru_cache(maxsize=2048)
def _statement(statement: Statement) -> str:
    return digest([[_equation(equation) for equation in group] for group in statement.contents])


@lru_cache(maxsize=8192)
def _equation(equation: Equation) -> str:
    return digest(equation, dummies_by_order=True)

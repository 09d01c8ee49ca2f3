"""A manuscript as links, each of which says that two neighbours in a chain are equal, and what it may rest on."""

import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.deadline import OutOfTime, deadline
from symfat.manuscripts import prose
from symfat.manuscripts.chains import Chain, Member, chains_of, join_displays, label_of
from symfat.manuscripts.conventions import notation_in
from symfat.manuscripts.documents import MOST_DISPLAYS, Display, Document, read_document
from symfat.manuscripts.notation import OTHER_CONVENTIONS, Notation
from symfat.manuscripts.reading import Reading, read_expression
from symfat.manuscripts.signs import signed_names
from symfat.manuscripts.tex import Unreadable, text_of
from symfat.symbolic.quantities import heads
from symfat.symbolic.relations import Conditions, Relation

_READING_SECONDS = 5.0
CALCULUS = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Derivative)
_EQUALS = ("==", ":=")
_INEQUALITIES = ("<", "<=", ">", ">=", "!=")
_SIGNS = {"==": "=", "<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}


@dataclass(frozen=True)
class Equation:
    """Something that the document states. If it `defines`, its left side is a name and its right side the value."""

    label: str
    claim: Relation
    defines: bool
    given: Conditions = ()
    # Whether the name was printed on the right, as in N S^m = C, where it may be a constant that ties the rest.
    is_reversed: bool = False


@dataclass(frozen=True)
class Link:
    """One step of a manuscript.

    It has an `outcome` if there is nothing to judge. If it is the first of its chain and `may_be_assumed`, it
    need not follow from anything. If it is `compared_with` an earlier equation, the left side of its claim is that
    one's value. A `doubt` says why a disagreement would show no error.
    """

    label: str
    location: str
    printed: str
    claim: Relation | None = None
    outcome: tuple[str, str] | None = None
    given: Conditions = ()
    symbols: frozenset[sp.Symbol] = frozenset()
    doubt: str = ""
    has_decimals: bool = False
    is_approximate: bool = False
    may_be_assumed: bool = False
    compared_with: str = ""
    # How many of the manuscript's equations come before its chain, and the chain's own label.
    earlier: int = 0
    chain: str = ""
    # The equation as it was printed, where the claim is a comparison.
    stated: Relation | None = None
    # The claim with no sign presumed of any symbol.
    unsigned: Relation | None = None
    # How many of the manuscript's `statements` come before its chain.
    known: int = 0
    # The relative error that its printed digits allow, and the claim by other conventions.
    rounding: float = 0.0
    variants: tuple[tuple[str, Relation], ...] = ()
    # Whether it may be an equation to solve, and whether the text says that it follows from the display before.
    may_be_a_condition: bool = False
    follows: bool = False
    # Whether the text restricts it to some case.
    is_restricted: bool = False


@dataclass
class Manuscript:
    """`equations` are the displayed ones in order, `remarks` those in the running text, and `statements` both."""

    path: Path
    notation: Notation
    declared: frozenset[str] = frozenset()
    links: list[Link] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    remarks: list[Equation] = field(default_factory=list)
    statements: list[Equation] = field(default_factory=list)


def is_a_name(side: Expr) -> bool:
    """Whether it is a symbol, the value of an unknown function, or a derivative of one of those."""
    while isinstance(side, sp.Derivative | sp.Subs):
        side = side.expr
    return bool(side.is_Symbol or isinstance(side, AppliedUndef))


def read_manuscript(path: Path) -> Manuscript:
    document = read_document(path)
    displays: list[tuple[Display, list[Chain] | Unreadable]] = []
    for display in document.displays:
        try:
            displays.append((display, chains_of(display, document.macros)))
        except Unreadable as obstacle:
            displays.append((display, obstacle))
    joined = _join(displays)
    inline = dict(_inline_chains(document))
    shown = [chain for _, chains in displays if isinstance(chains, list) for chain in chains]
    notation = notation_in(
        document,
        (member.words for chain in itertools.chain(shown, *inline.values()) for member in chain.members),
        (chain.members[0].words for chain in shown if len(chain.members) > 1),
    )
    manuscript = Manuscript(path, notation, frozenset(notation.stated))
    linker = _Linker(manuscript)
    linker.presume_counts([chain for chain in shown if any({r"\sum", r"\prod"} & set(m.words) for m in chain.members)])
    linker.lift_signs([*(chains for _, chains in displays if isinstance(chains, list)), *inline.values()])
    remarks = {text: linker.remarks(chains) for text, chains in inline.items()}
    manuscript.remarks = list(dict.fromkeys(itertools.chain(*remarks.values())))
    by_display: dict[int, list[Equation]] = {}
    for text, place in dict.fromkeys(document.inline):
        by_display.setdefault(place, []).extend(remarks.get(text, ()))
    for place, (display, chains) in enumerate(displays):
        manuscript.statements += by_display.get(place, ())
        if place not in joined:
            linker.add_display(display, chains, label_of(display.text) or f"#{place + 1}")
    return manuscript


def _join(displays: list[tuple[Display, list[Chain] | Unreadable]]) -> set[int]:
    """Put together each formula that runs over several displays. Returns the places of those that this empties."""
    emptied: set[int] = set()
    before: list[Chain] = []
    for place, (_, chains) in enumerate(displays):
        if not isinstance(chains, list) or not chains:
            before = []
            continue
        join_displays(before, chains)
        if chains:
            before = chains
        else:
            emptied.add(place)
    return emptied


def _inline_chains(document: Document) -> Iterator[tuple[str, list[Chain]]]:
    for text in list(dict.fromkeys(text for text, _ in document.inline))[: 5 * MOST_DISPLAYS]:
        with suppress(Unreadable):
            yield text, chains_of(Display(text, "", 0), document.macros)


def _equations(
    label: str, members: list[Member], readings: list[Reading | Unreadable], given: Conditions
) -> Iterator[Equation]:
    """What a chain states: each name has the chain's last value, and unlike neighbours constrain their symbols."""
    runs: list[list[Expr]] = [[]]
    for member, reading in zip(members, readings, strict=True):
        if member.sign not in ("", *_EQUALS):
            runs.append([])
        if isinstance(reading, Reading):
            runs[-1].append(reading.value)
    for run in (run for run in runs if len(run) > 1):
        values = [side for side in run if not is_a_name(side)]
        last = (values or run)[-1]
        for name in (side for side in run if is_a_name(side) and side != last):
            yield Equation(label, Relation(name, "==", last), not last.has(name), given, not is_a_name(run[0]))
        for left, right in itertools.pairwise(values):
            if len(run) == 2 or heads(left) != heads(right):
                yield Equation(label, Relation(left, "==", right), False, given)


def _printed(left: Member, right: Member) -> str:
    return f"{text_of(left.words)} {_SIGNS.get(right.sign, right.sign)} {text_of(right.words)}"


@dataclass(frozen=True)
class _Value:
    """The value that a display gives to a name."""

    label: str
    reading: Reading
    display: Display
    is_a_case: bool


class _Linker:
    def __init__(self, manuscript: Manuscript) -> None:
        self._manuscript = manuscript
        self._values: dict[Expr, list[_Value]] = {}
        self._last: Member | None = None
        self._previous: Display | None = None
        self._labels: set[str] = set()
        self._was_in_doubt = False

    def remarks(self, chains: list[Chain]) -> list[Equation]:
        return [
            equation
            for chain in chains
            if len(chain.members) > 1
            for equation in _equations(
                f"{_printed(*chain.members[:2])}, in the text", chain.members, self.readings(chain), ()
            )
        ]

    def lift_signs(self, formulas: list[list[Chain]]) -> None:
        """Stop presuming positive what the document lets be negative."""

        def value_of(member: Member) -> Expr | None:
            reading = self._reading(member)
            return reading.value if isinstance(reading, Reading) else None

        for name in [name for chains in formulas for name in signed_names(chains, value_of)]:
            self._manuscript.notation.domains.setdefault(name, "real")

    def readings(self, chain: Chain) -> list[Reading | Unreadable]:
        return [self._reading(member) for member in chain.members]

    def _reading(self, member: Member) -> Reading | Unreadable:
        if member.obstacle:
            return Unreadable(member.obstacle)
        try:
            with deadline(_READING_SECONDS):
                notation = self._manuscript.notation
                reading, variants = read_expression(member.words, notation), []
                for convention, pattern in OTHER_CONVENTIONS.items():
                    if re.search(pattern, "".join(member.words)):
                        with suppress(Unreadable):
                            other = read_expression(member.words, replace(notation, convention=convention))
                            variants.append((convention, other.value))
                reading = replace(reading, doubt=reading.doubt or member.doubt, variants=tuple(variants))
                with suppress(Unreadable):
                    unsigned = read_expression(member.words, replace(notation, presumed="real")).value
                    return replace(reading, unsigned=unsigned)
                return reading
        except Unreadable as obstacle:
            return obstacle
        except (OutOfTime, RecursionError, MemoryError):
            return Unreadable("It is too large to work out.")

    def presume_counts(self, chains: list[Chain]) -> None:
        """A symbol that ends the range of a sum or product is a whole number."""
        values = [r.value for chain in chains for r in self.readings(chain) if isinstance(r, Reading)]
        for series in sp.Tuple(*values).atoms(sp.Sum, sp.Product):
            for symbol in sp.Tuple(*series.limits[-1][1:]).free_symbols:
                self._manuscript.notation.domains.setdefault(symbol.name, "count")

    def add_display(self, display: Display, chains: list[Chain] | Unreadable, label: str) -> None:
        links = self._manuscript.links
        start, location = len(links), f"{display.file}:{display.line}"
        if isinstance(chains, Unreadable):
            links.append(Link(label, location, display.text.strip()[:500], outcome=("unread", str(chains))))
            chains = []
        if chains and not chains[0].members[0].words and self._last is not None:
            chains[0].members[0].words, chains[0].is_continued = self._last.words, True
        by_row: dict[int, Conditions] = {}
        statements, doubt = [], ""
        for chain in chains:
            readings = self.readings(chain)
            signs = [member.sign for member in chain.members[1:]]
            is_read = all(isinstance(reading, Reading) for reading in readings)
            if chain.is_aside and signs and is_read and set(signs) <= set(_INEQUALITIES):
                sides = [reading.value for reading in readings if isinstance(reading, Reading)]
                found = [Relation(a, sign, b) for (a, b), sign in zip(itertools.pairwise(sides), signs, strict=True)]
                row = chain.members[0].row
                by_row[row] = (*by_row.get(row, ()), *(c for c in found if not any(x.is_infinite for x in c.sides)))
            elif signs and (not chain.is_aside or (is_read and signs[0] in _EQUALS)):
                statements.append((chain, readings))
            elif len(chains) > 1:
                doubt = f"its display also has {text_of(chain.members[0].words)[:40]}, which may qualify it"
        if prose.approximates(display.lead, display.following):
            doubt = doubt or "the text speaks of an approximation"
        is_a_case = any(chain.is_aside for chain in chains)
        for chain, readings in statements:
            own = {row: by_row[row] for row in by_row if chain.members[0].row <= row <= chain.members[-1].row}
            if chain is statements[-1][0]:
                own = {row: by_row[row] for row in by_row if row >= chain.members[0].row}
            is_unclear = len(own) > 1 or (by_row and not own)
            unclear = "a condition on another row may bear on it" if is_unclear else ""
            self._add_chain(chain, readings, display, label, own, doubt or unclear, is_a_case)
        if len(links) == start:
            outcome = "unread", "It states no equation."
            links.append(Link(label, location, display.text.strip()[:500], outcome=outcome))
        self._last = next((chain.members[-1] for chain in chains[::-1] if not chain.is_aside), None)
        self._previous, self._was_in_doubt = display, any(link.doubt or link.given for link in links[start:])
        self._number(start)

    def _number(self, start: int) -> None:
        """Give each link of a display a label of its own, which starts with that of its equation."""
        links = self._manuscript.links
        own = [link.label for link in links[start:]]
        for place, label in enumerate(own):
            numbered = (f"{label}/{number}" for number in itertools.count(1))
            choices = itertools.chain([label] if own.count(label) == 1 else [], numbered)
            unique = next(choice for choice in choices if choice not in self._labels)
            self._labels.add(unique)
            links[start + place] = replace(links[start + place], label=unique)

    def _add_chain(
        self,
        chain: Chain,
        readings: list[Reading | Unreadable],
        display: Display,
        label: str,
        conditions: dict[int, Conditions],
        doubt: str,
        is_a_case: bool,
    ) -> None:
        """Add a chain's links. If several of its rows have `conditions`, a link has only those of its own."""
        manuscript, members = self._manuscript, chain.members
        given = tuple(itertools.chain(*conditions.values()))
        own = members[-1].label or label
        is_a_case = is_a_case or prose.names_a_case(display.lead)
        name = readings[0].value if isinstance(readings[0], Reading) and is_a_name(readings[0].value) else None
        earlier = self._values.get(name, [])
        common = Link("", "", "", given=given, doubt=doubt, earlier=len(manuscript.equations), chain=own)
        common = replace(common, known=len(manuscript.statements))
        follows = prose.only_concludes(display.lead) and not (chain.is_aside or given or self._was_in_doubt)
        follows, compared = follows and not prose.qualifies(display.following), ""
        unit = "" if display.text.rstrip().endswith((",", ".", ";")) else prose.unit_after(display.following)
        for place, (left, right) in enumerate(itertools.pairwise(members)):
            link = replace(common, label=right.label or label, location=f"{display.file}:{right.line}")
            if len(conditions) > 1:
                link = replace(link, given=conditions.get(right.row, ()))
            is_first = place == 0 and not chain.is_continued
            link = _read(replace(link, printed=_printed(left, right)), right.sign, is_first, *readings[place:][:2])
            link = _with_its_role(replace(link, follows=follows and is_first), chain, display)
            if unit and right is members[-1] and link.claim and link.claim.right.is_number:
                link = replace(link, doubt=link.doubt or f'the word "{unit}" after it may be a unit')
            if place == 0 and earlier and right.sign == "==" and link.claim and not chain.is_aside:
                alike = [value for value in earlier if heads(value.reading.value) == heads(link.claim.right)]
                link = self._compared(link, (alike or earlier)[-1], display, is_a_case, len(members) > 2)
                compared = link.compared_with
            manuscript.links.append(link)
        last = readings[-1]
        if name is not None and isinstance(last, Reading) and all(member.sign in _EQUALS for member in members[1:]):
            for value in earlier:
                is_its_theorem = value.display.part == "statement" and value.display.theorem == display.theorem
                is_comparable = heads(value.reading.value) == heads(last.value) and value.label != compared
                if is_its_theorem and is_comparable and display.part == "proof" and value.reading.value != last.value:
                    link = replace(common, label=own, location=f"{display.file}:{members[-1].line}")
                    link = _read(
                        replace(link, printed=_printed(members[0], members[-1])), "==", True, readings[0], last
                    )
                    manuscript.links.append(self._compared(link, value, display, is_a_case, len(members) > 2))
            self._values.setdefault(name, []).append(_Value(own, last, display, is_a_case))
        equations = list(_equations(own, members, readings, given))
        manuscript.equations += equations
        manuscript.statements += equations

    def _compared(self, link: Link, earlier: _Value, display: Display, is_a_case: bool, is_worked: bool) -> Link:
        """The link as the claim that it agrees with an earlier equation that has the same left side.

        A name is often used again for another case, or in a formula that is quoted. So a disagreement counts only
        where the document says that the two are one: a proof works out what its theorem states, or the words between
        them say that the second follows, and nothing else.
        """
        assert link.claim is not None
        if earlier.reading.value == link.claim.right:
            return replace(link, outcome=("assumed", f"It repeats ({earlier.label})."))
        other = earlier.display
        is_its_theorem = (other.part, display.part) == ("statement", "proof") and other.theorem == display.theorem
        is_concluded = prose.concludes(display.lead)
        follows = other is self._previous and prose.only_concludes(display.lead)
        follows = follows and not prose.qualifies(display.following)
        is_a_case = is_a_case or prose.names_a_case("", display.following)
        is_proved_here = is_its_theorem and not earlier.is_a_case and (is_worked or is_concluded)
        is_the_same_claim = not is_a_case and (follows or is_proved_here)
        doubt = "" if is_the_same_claim else "the two may be meant for different cases"
        return replace(
            link,
            claim=Relation(earlier.reading.value, "==", link.claim.right),
            stated=link.claim,
            unsigned=_unsigned(earlier.reading.unsigned, link.unsigned and link.unsigned.right),
            symbols=link.symbols | earlier.reading.symbols,
            doubt=link.doubt or earlier.reading.doubt or doubt,
            has_decimals=link.has_decimals or earlier.reading.has_decimals,
            rounding=max(link.rounding, earlier.reading.rounding),
            variants=tuple(
                (name, Relation(dict(earlier.reading.variants).get(name, earlier.reading.value), "==", right))
                for name, right in (
                    dict.fromkeys(dict(earlier.reading.variants), link.claim.right)
                    | {name: variant.right for name, variant in link.variants}
                ).items()
            ),
            may_be_assumed=False,
            may_be_a_condition=False,
            is_restricted=False,
            compared_with=earlier.label,
        )


def _with_its_role(link: Link, chain: Chain, display: Display) -> Link:
    """A link may be an equation to solve, unless the words before it or its own form make it a calculation."""
    is_announced, is_demanded = prose.announces_a_value(display.lead), prose.demands(display.lead)
    if link.claim is not None and link.claim.left.has(*CALCULUS):
        return replace(link, may_be_a_condition=is_demanded and not is_announced)
    has_one_unknown = link.claim is not None and len(link.claim.free_symbols) == 1
    is_calculated = (is_announced and not has_one_unknown) or len(chain.members) > 3 or chain.is_continued
    is_restricted = is_demanded or prose.names_a_case(display.lead, display.following)
    return replace(link, may_be_a_condition=is_demanded or not is_calculated, is_restricted=is_restricted)


def _unsigned(left: Expr | None, right: Expr | None) -> Relation | None:
    return None if left is None or right is None else Relation(left, "==", right)


def _names(name: Expr, value: Expr) -> bool:
    """Whether a link within a chain may just give a name to a value. An opaque quantity has its meaning already."""
    is_opaque = name.is_Symbol and name.name.endswith(")")
    return is_a_name(name) and not is_opaque and not value.has(name)


def _read(link: Link, sign: str, is_first: bool, left: Reading | Unreadable, right: Reading | Unreadable) -> Link:
    """The link with its claim, or with the reason why it has none."""
    if sign not in (*_EQUALS, *_INEQUALITIES):
        if sign == "≈":
            exact = _read(link, "==", is_first, left, right)
            outcome = "assumed" if is_first else "undecided", "It is an approximation, and states no error."
            return replace(exact, outcome=exact.outcome or outcome, is_approximate=True)
        return replace(link, outcome=("assumed", f"A relation {sign} is not checked."))
    if not isinstance(left, Reading):
        return replace(link, outcome=("unread", f"On the left: {left}"))
    if not isinstance(right, Reading):
        return replace(link, outcome=("unread", f"On the right: {right}"))
    is_marked = "its sign marks a definition or a demand" if sign == ":=" else ""
    ours, theirs = dict(left.variants), dict(right.variants)
    return replace(
        link,
        rounding=max(right.rounding, left.rounding if left.value.is_Rational and not right.value.is_Rational else 0.0),
        variants=tuple(
            (name, Relation(ours.get(name, left.value), "==", theirs.get(name, right.value))) for name in ours | theirs
        ),
        claim=Relation(left.value, "==" if sign in _EQUALS else sign, right.value),
        unsigned=_unsigned(left.unsigned, right.unsigned),
        symbols=left.symbols | right.symbols,
        doubt=link.doubt or left.doubt or right.doubt or is_marked,
        has_decimals=left.has_decimals or right.has_decimals,
        may_be_assumed=is_first
        or bool(is_marked)
        or _names(left.value, right.value)
        or _names(right.value, left.value),
    )

"""Which column holds a quantity.

A heading is plainly the quantity only if every word of it is understood. A word that is not known brings a
warning, and one that is known to make it another quantity brings a question.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TYPE_CHECKING

from symfat.analysis.tables.headings import Heading, heading_of, words_of
from symfat.analysis.units import unit_of
from symfat.errors import InputError

if TYPE_CHECKING:
    from symfat.analysis.tables.table import Table


class Match(IntEnum):
    NONE = 0
    ANOTHER_QUANTITY = 1
    UNIT_ALONE = 2
    UNKNOWN_WORD = 3
    SYMBOL = 4
    PLAIN = 5


@dataclass(frozen=True)
class Role:
    """Its `kinds` of unit are in order of preference. A heading with a word of `unrelated` is never it."""

    what: str
    flag: str
    names: str
    symbols: str
    harmless: str
    qualifiers: str
    unrelated: str
    kinds: tuple[str, ...]

    @property
    def vocabulary(self) -> re.Pattern[str]:
        return re.compile("|".join((self.names, self.symbols, self.harmless, _FILLERS)))

    def match(self, heading: Heading) -> Match:
        # S/N is a serial number.
        words, unit = [] if heading.name.casefold() == "s/n" else heading.words, heading.plain_unit
        is_named = any(re.fullmatch(self.names, word) for word in words)
        first = next((word for word in words if not re.fullmatch(f"{self.harmless}|{_FILLERS}", word)), "")
        is_symbol = re.fullmatch(self.symbols, first) is not None
        has_unit = unit is not None and unit.kind in self.kinds[:1]
        if not (is_named or is_symbol or has_unit) or any(re.fullmatch(self.unrelated, word) for word in words):
            return Match.NONE
        if any(re.fullmatch(self.qualifiers, word) for word in words):
            return Match.ANOTHER_QUANTITY
        if not (is_named or is_symbol):
            return Match.UNIT_ALONE if words and not all(map(self.vocabulary.fullmatch, words)) else Match.SYMBOL
        if not all(map(self.vocabulary.fullmatch, words)):
            return Match.UNKNOWN_WORD
        return Match.PLAIN if is_named else Match.SYMBOL

    def is_second_best(self, heading: Heading) -> bool:
        unit = heading.plain_unit
        return unit is not None and unit.kind not in self.kinds[:1] and bool(self.kinds[1:])


_FILLERS = r"of|the|at|to|in|bis|zum|der|до|при|log|lg|ln|test|tested|measured|observed|actual|exp|experimental|value"
_SCALES = r"thousands?|millions?|tausend|tsd|mio|тыс\w*|млн|миллион\w*|kilo|mega|k|m|x|e"

STRESS = Role(
    "the stress",
    "--stress-column",
    names=r"stress(es)?|amplitudes?|sigma(a|max)?|loads?|\w*spannung(s(amplitude|schwingbreite|ausschlag))?|last|"
    r"(last|kraft)amplitude|напряжени\w*|амплитуд\w*|нагрузк\w*|stress(amp|amplitude|range|max|level)|maxstress",
    symbols=r"(log|lg|ln)?(δ|d|delta)?(s|σ|τ|sig|tau)(a|а|amp|max|r)?|force|kraft|strain",
    harmless=r"a|r|amp|ampl|alt|alternating|range|delta|δ|max|maximum|maximal\w*|peak|upper|applied|nominal|nom|cyclic|"
    r"fatigue|level|axial|bending|shear|torsion(al)?|net|gross|section|schwingbreite|размах|максимальн\w*|цикла|номинальн\w*|"
    r"local|notch|root|true|engineering|hot|spot|hotspot|structural|equivalent|eq|effective|von|mises|principal|normal|"
    r"tensile|tension|compressive|flexural|rotating|fully|reversed|constant|surface|weld|toe|specimen|remote|single|"
    r"stabili[sz]ed|elastic|loading|örtliche?|напряжени\w*",
    qualifiers=r"yield|mean|average|avg|min\w*|lower|low|ultimate|uts|strength|proof|residual|static|pre\w*|limit|endurance|"
    r"modulus|valley|(s|σ|sigma)(m|min|mean|u|ut|y|b)|m|rm|re|rp|e|mittel\w*|unter\w*|streck\w*|\w*festigkeit|eigen\w*|"
    r"средн\w*|минимальн\w*|предел\w*|остаточн\w*|модуль|intensity|allowable|predicted",
    unrelated=r"ratio|\w*verh(ä|ae)ltnis|коэф\w*|frequency|id|rate|factor|concentration|type|case|cell|mode",
    kinds=("stress", "force", "strain"),
)
CYCLES = Role(
    "the life",
    "--cycles-column",
    names=r"(log|lg|ln)?(n|k|m|kilo|mega|num)?(cycles?|cyc)(tofailure)?|li(fe|ves)(time)?|reversals|lebensdauer|"
    r"\w*(schwingspiel|lastspiel|lastwechsel|zyklen)\w*|цикл(ы|ов)|долговечность|наработка|ресурс",
    symbols=r"(log|lg|ln)?(n|nf|nb|lw)",
    harmless=rf"f|fail|failure|fracture|rupture|break|number|no|num|count|total|final|fatigue|load|stress|endurance|or|"
    rf"completed|half|run|applied|anzahl|bruch|число|количество|разрушения|нагружения|{_SCALES}",
    qualifiers=r"first|crack\w*|init\w*|nucleation|propagation|growth|ni|predict\w*|calc\w*|estimat\w*|model|planned|"
    r"runout|out|target|limit|design|required|mean|average|median|lower|upper|min\w*|pre\w*|remaining|anriss\w*|grenz\w*|"
    r"трещин\w*|расч\w*|баз\w*",
    unrelated=r"per|frequency|rate|ratio|specimens|samples|amplitude|range",
    kinds=(),
)
TIME = Role(
    "the time",
    "--time-column",
    names=r"time|times|timestamp|datetime|zeit(stempel)?|uhrzeit|время|elapsed",
    symbols=r"t|epoch",
    harmless=r"date|stamp|relative|rel|absolute|abs|utc|gmt|local|unix|since|start|from|running|total|sample|iso|"
    r"y+|[mhdsf]{2,}|m|h|datum",
    qualifiers=r"step|interval|delta|dt|period|duration|hold|rise",
    unrelated=r"history|series|signal|stress|strain|load|force",
    kinds=("time",),
)
FREQUENCY = Role(
    "the frequency",
    "--frequency-column",
    names=r"freq\w*|\w*frequenz|частота|omega",
    symbols=r"f|w|ω",
    harmless=r"angular|circular|cent(er|re)|band|круговая|угловая|циклическая|(one|two|single|double)|sided",
    qualifiers=r"natural|sampl\w*|resolution|lower|upper|normali[sz]ed|reduced",
    unrelated=r"psd|asd|density|spectrum|response",
    kinds=("frequency",),
)
RANGES = replace(
    STRESS, what="the range", flag="--column", names=rf"{STRESS.names}|ranges?|\w*schwingbreite|размах",
    harmless=rf"{STRESS.harmless}|bin|class|cent(er|re)|mid(point)?|rainflow",
)  # fmt: skip
COUNTS = Role(
    "the count",
    "--histogram-counts",
    names=rf"counts?|occurrences?|repetitions|frequency|anzahl|häufigkeit|количество|{CYCLES.names}",
    symbols=r"n|ni|number",
    harmless=rf"i|number|no|num|applied|load|counted|rainflow|full|half|per|pro|years?|days?|hours?|h|число|{_SCALES}",
    qualifiers=r"cum\w*|exceed\w*|summen\w*|allow\w*|failure|life|endurance|percent\w*|share|fraction|relative",
    unrelated=r"amplitude|range|mean|bin|class",
    kinds=(),
)
ROLES = (STRESS, CYCLES, TIME, FREQUENCY)


def names_a_quantity(text: str) -> bool:
    heading = heading_of(text)
    is_named = any(role.match(heading) >= Match.UNKNOWN_WORD for role in ROLES)
    return is_named and bool(words_of(heading.name))


def column_for(
    role: Role, table: "Table", taken: Collection[int | None] = (), read_later: re.Pattern[str] | None = None
) -> int | None:
    """None if no heading matches. A choice that is not plain is put among the table's warnings.

    `read_later` matches the part of a heading that the caller goes on to understand.
    """
    headings = {c: heading_of(text) for c, text in enumerate(table.headings) if c not in taken}
    matches = {c: match for c, heading in headings.items() if (match := role.match(heading))}
    if not matches:
        return None
    ranks = {c: (match > Match.UNIT_ALONE, not role.is_second_best(headings[c]), match) for c, match in matches.items()}
    best = [column for column, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        raise InputError(
            f"{table.name}: {role.what} could be {' or '.join(map(table.label, best))}. Choose with {role.flag}."
        )
    (chosen,), label = best, table.label(best[0])
    if matches[chosen] is Match.ANOTHER_QUANTITY:
        raise InputError(
            f"{table.name}: the only match for {role.what} is {label}, which seems to be another quantity. Name the "
            f"right column, or confirm this one, with {role.flag}."
        )
    if rivals := [table.label(c) for c, match in matches.items() if c != chosen and match > Match.UNIT_ALONE]:
        table.warnings.append(
            f"{role.what.capitalize()} is taken from {label}, and could also be {' or '.join(rivals)}. "
            f"Choose with {role.flag}."
        )
    elif matches[chosen] < Match.SYMBOL and not _is_understood(role, headings[chosen], read_later):
        table.warnings.append(
            f"{role.what.capitalize()} is taken from {label}, whose heading is not wholly understood. Confirm it, or "
            f"choose another, with {role.flag}."
        )
    return chosen


def _is_understood(role: Role, heading: Heading, read_later: re.Pattern[str] | None) -> bool:
    """The words that are not known may be those that are read later, or a unit that only Pint knows."""
    if read_later is not None and role.match(heading_of(read_later.sub(" ", heading.text.casefold()))) >= Match.SYMBOL:
        return True
    has_units = bool(heading.asides) and all(map(unit_of, heading.unknown_asides(role.vocabulary)))
    return has_units and role.match(heading_of(heading.name)) >= Match.SYMBOL

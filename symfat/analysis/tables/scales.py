"""The scale of a column of cycles, as a heading gives it or as other text in the file may."""

import math
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symfat.analysis.tables.table import Table

_SCALES = {
    1e3: r"thousand|tausend|tsd|тыс|kilo|\bk[ -]?(cyc|lw)|[(\[]k[)\]]|\bk$|"
    r"(?<!\d)1[ ,.']?000(?![ ,.']?\d)|\(['’]?000s?\)",
    1e6: r"million|\bmio|млн|миллион|mega|\bm[ -]?cyc|[(\[]m[)\]]|1[ ,.']?000[ ,.']?000(?![ ,.']?\d)",
}
_POWER = re.compile(r"(?:10\s*(?:\^|\*\*)|(?<![\d.])1e|\be(?=\+?\d))\s*[(+-]*(\d{1,2})(?!\d)")
_NUMERAL = (
    r"(?:\d[\d.,']*|a|half|one|two|three|four|five|six|seven|eight|nine|ten|twelve|\w+teen|\w+ty|hundred|"
    r"eine?r?|zwei|fünf|zehn|hundert|один|два|пять|десять|сто)"
)
_MULTIPLE = r"(?:thousand|million|tausend|tsd|mio|млн|миллион|тыс|[km](?:ilo|ega)?[ -]?cyc)"
# A number such as "ten million" or "2 x 10^6" is an amount, unless the cycles are said to be in it.
_AMOUNT = re.compile(
    rf"(?P<lead>(?:\b(?:in|of|per|by|в|units?|scale|factor|multiplier)\b[ :=]*|(?<![^\W\d])[x×*] ?|[(\[/] ?))?"
    rf"(?<![\d.])(?:\b(?:{_NUMERAL}[ -]*)+{_MULTIPLE}\w*|(?:\d[\d.,]* ?[x×*·] ?)?\d[\d.,'^*e+]*(?: 000)*)"
)
# The cycles are said to be in some unit, or to have some factor, which need not be one that is known.
_ANY_FACTOR = re.compile(
    r"\b(cycles?|li(fe|ves)|counts?|nf?|zyklen)( [^\W\d]+){0,2}[ :(\[]*([x×*/] ?\d|(multiplied|divided|scaled) by|"
    r"\bin (hundreds|tens|billions|blocks|units|multiples|hours|[km]\b|['’]?000)|[(\[][km][)\]])",
    re.IGNORECASE,
)
_REVERSALS = re.compile(r"reversals|half[ -]?cycles|halb\w*(zykl|spiel|wechsel)|полуцикл|\b2 ?nf?\b")


def scale_in(text: str) -> float | None:
    """The thousands, millions or power of ten that the text names. "N x 10^-3" and "N, 10^3" both mean thousands."""
    if power := _POWER.search(text := text.casefold()):
        return float(10 ** int(power[1]))
    return max((scale for scale, pattern in _SCALES.items() if re.search(pattern, text)), default=None)


def warn_of_another_scale(table: "Table", column: int, per_unit: float, remedy: str) -> None:
    """Warn if the column's scale of `per_unit` cycles rests on a doubtful row, or if a title gives another."""
    taken = f"A 1 in {table.label(column)} is taken as " + (
        "one cycle" if per_unit == 1 else f"{per_unit:,.10g} cycles"
    )
    if per_unit > 1 and scale_in(upper := table.upper.get(column, "")):
        table.warnings.append(f"{taken}, by {upper[:60]!r} in the row above its name. If that is no scale, {remedy}.")
    is_halved = not math.log10(per_unit).is_integer()
    for title in table.titles:
        text = _AMOUNT.sub(_if_a_unit, title.casefold())
        # A letter alone is a scale only in the heading of cycles.
        scale = scale_in(re.sub(r"[(\[][km][)\]]|\bk$|(kilo|mega)(?![ -]?cyc)", " ", text))
        is_unread = scale is None and per_unit <= 1 and _ANY_FACTOR.search(title)
        is_twice = not is_halved and _REVERSALS.search(title.casefold())
        if is_unread or is_twice or scale not in (None, per_unit * (1 + is_halved)):
            table.warnings.append(
                f"{taken}, though the file says {title.strip()[:60]!r}. If that is their scale, {remedy}."
            )
            return


def _if_a_unit(amount: re.Match[str]) -> str:
    """Keep an amount that the cycles may be counted in: one thousand, say, after "in" or a sign of multiplication."""
    is_one = re.match(
        r"(1(?![\d.,])|10 ?(\^|\*\*)|1[,.' ]?000|1e|one\b|a\b)", amount[0].removeprefix(amount["lead"] or "")
    )
    is_a_limit = re.search(r"(run-?out|limit|stop|base|strength)\w* ?(of |[(\[])$", amount.string[: amount.end("lead")])
    return amount[0] if amount["lead"] and is_one and not is_a_limit else " "

"""Whether a column of stress holds amplitudes, ranges or maxima, and the stress ratios that go with maxima."""

import re
from collections.abc import Collection

import numpy as np

from symfat.analysis.fitting.specimens import Ratios
from symfat.analysis.tables.headings import heading_of, words_of
from symfat.analysis.tables.load_units import load_unit
from symfat.analysis.tables.roles import STRESS
from symfat.analysis.tables.table import Table
from symfat.errors import InputError

_SYMBOL = r"(?:s|σ|τ|ε|f|p|sig|sigma|tau|stress)"
_WORDS = {
    "range": rf"ranges?|δ{_SYMBOL}?|(d|delta)(s|σ|τ|sigma|stress)?|sr|σr|\w*schwingbreite|размах|stressrange",
    "amplitude": r"\w*amp(l|litudes?)?|alt(ernating)?|(s|σ|τ|sig|sigma|tau|ε)[aа]|\w*ausschlag\w*|амплитуд\w*",
    "maximum": r"\w*max(imum|imal\w*|stress)?|peak|upper|ober\w*|максимальн\w*",
}
# Twice an amplitude is a range, and half a range is an amplitude.
_DOUBLED = re.compile(
    r"(peak|pk|p|spitze|crest)[ /-]*(to|2)?[ /-]*(peak|pk|valley|spitze|trough)\b|"
    rf"\b{_SYMBOL}?(p[ /-]?(to-|t|2)?p|p-v)\b|\b(double|doppel|twice|двойн|удвоен)(te|ая|ная)?|"
    rf"(?<![\w/.^-])2 ?[x×*·]? ?(?={_SYMBOL}|amp|a\b)|[x×*] ?2(?![\w.])"
)
_HALVED = re.compile(r"/ ?2(?![\w.])|\b(half|semi|halbe?|полу)|(?<![\w.])(1[/⁄]2|0[.,]5)(?![\d.]) ?[x×*·]?")
# These say when or how the stress was measured, and nothing of its size.
_CIRCUMSTANCE = re.compile(
    r"(half|mid)[ -]?life|\bnf? ?/ ?2|halbe[rn]? lebensdauer|\b(r|kt|k|f|t) ?= ?[-+]?[\d.,]+ ?(hz|°? ?c\b)?|"
    r"[\d.]+ ?(hz|° ?c)\b|\b(0|zero)[ -]*(to)?[ -]*(peak|pk|p)\b|\b(log|lg|ln)(10)?"
)
_RATIO = re.compile(
    r"r|r (ratio|value|wert)|(stress|load|force|cycle) ?ratio( r)?|ratio( r)?|r (stress|load) ratio|r [sσ]|"
    r"(spannungs|last)verh(ä|ae)ltnis( r)?|коэф\w* асимметрии( цикла)?( r)?|(r )?(\w*) ?min \w* ?max"
)
_MINIMUM = re.compile(rf"{_SYMBOL}?min(imum|imal\w*|stress)?|lower|valley|unter(spannung|last)|минимальн\w*")


def kind_of_stress(heading: str) -> str:
    """Return "amplitude", "range" or "maximum", or nothing unless the heading says which beyond doubt.

    A word that is not known may double the stress or halve it. So only a range, which is the reading that gives the
    shortest life, is believed beside such a word.
    """
    unit = load_unit(heading)
    text = heading.replace(unit.text, " ") if unit and len(unit.text) > 1 else heading
    text = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z][a-z])|_", " ", text).casefold().replace("∆", "δ")
    text = re.sub(rf"(?<![^\W\d])({_SYMBOL})[ ,(]*[aа]\b", " σa", _CIRCUMSTANCE.sub(" ", text))
    text, doubled = _DOUBLED.subn(" ", text)
    text, halved = _HALVED.subn(" ", text)
    words = words_of(text)
    kinds = {word: kind for word in words for kind, pattern in _WORDS.items() if re.fullmatch(pattern, word)}
    # The greatest amplitude is an amplitude.
    named = set(kinds.values()) - {"maximum"} or set(kinds.values())
    is_understood = not re.search(r"(?<![\w.^])2(?![\w.])", text) and all(
        word in kinds or STRESS.vocabulary.fullmatch(word) or (unit and word == unit.text.casefold()) for word in words
    )
    if halved:
        return "amplitude" if is_understood and (doubled or "range" in named) else ""
    if doubled or named == {"range"}:
        return "range"
    return named.pop() if is_understood and len(named) == 1 else ""


def stress_ratios(table: Table, maxima: int, unused: Collection[int]) -> list[Ratios]:
    """The ratios R by each of the `unused` columns that gives them, if the column `maxima` holds maximum stresses."""
    of_ratios, of_minima = [], []
    for column in sorted(set(unused) & set(table.numeric_columns())):
        heading = heading_of(table.heading(column))
        try:
            if _RATIO.fullmatch(" ".join(words_of(heading.name))) and heading.plain_unit is None:
                of_ratios.append(Ratios(table.numbers(column), table.label(column)))
            elif _holds_minima(heading.text, table.heading(maxima)):
                with np.errstate(divide="ignore", invalid="ignore"):
                    ratios = table.numbers(column) / table.numbers(maxima, runout_marks=True)
                of_minima.append(Ratios(ratios, f"the minima in {table.label(column)}"))
        except InputError:
            continue  # A fit needs no ratio, and a life asks for one if there is none.
    return of_ratios + of_minima


def _holds_minima(heading: str, of_maxima: str) -> bool:
    words, unit, other = heading_of(heading).words, load_unit(heading), load_unit(of_maxima)
    is_plain = all(_MINIMUM.fullmatch(word) or STRESS.vocabulary.fullmatch(word) for word in words)
    is_alike = unit is None or (other is not None and unit.factor_to(other) == 1)
    return any(map(_MINIMUM.fullmatch, words)) and is_plain and is_alike

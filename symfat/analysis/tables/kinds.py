"""Whether a column of stress holds amplitudes, ranges or maxima, and the stress ratios that go with maxima."""

import re
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from symfat.analysis.fitting.specimens import Ratios
from symfat.analysis.tables.headings import heading_of, words_of
from symfat.analysis.tables.load_units import load_unit, quantity_in
from symfat.analysis.tables.roles import RANGES, STRESS
from symfat.analysis.tables.table import Table
from symfat.errors import InputError

_SYMBOL = r"(?:s|σ|τ|ε|f|p|sig|sigma|tau|stress)"
_WORDS = {
    "range": rf"ranges?|δ{_SYMBOL}?|(d|delta)(s|σ|τ|sigma|stress)?|sr|σr|\w*schwingbreite|размах|stressrange",
    "amplitude": r"\w*amp(l|litudes?)?|alt(ernating)?|(s|σ|τ|sig|sigma|tau|ε)[aа]|\w*ausschlag\w*|амплитуд\w*",
    "maximum": r"\w*max(imum|imal\w*|stress)?|peak|upper|ober\w*|максимальн\w*",
}
# Twice an amplitude is a range, and half a range is an amplitude.
DOUBLED = re.compile(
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
    r"r|r (ratio|value|wert)|(stress|load|force|cycle) ?ratio( r)?|ratio r|r (stress|load) ratio|r [sσ]|"
    r"(spannungs|last)verh(ä|ae)ltnis( r)?|коэф\w* асимметрии( цикла)?( r)?|(r )?(\w*) ?min \w* ?max"
)
_MINIMUM = re.compile(rf"{_SYMBOL}?min(imum|imal\w*|stress)?|lower|valley|unter(spannung|last)|минимальн\w*")
# In a title, these use the words of a kind for something else: a setting, the manner of a test, a specimen's shape.
_OF_SOMETHING_ELSE = re.compile(
    r"\b(range|max\w*|peak|upper|amplitude)\b( [^\W\d]+){0,2}( ?[(\[][^)\]]*[)\]])?[ :=]+[-+±]?\d|"
    r"\b(freq\w*|temp\w*|cell|sensor|time|date|life|cycle)[ -]range|\b(constant|variable)[ -]amplitude|"
    r"\b(max\w*|peak|upper)\W+(temp|freq|cycle|life|number|capacity)\w*|"
    r"\b(double|semi|half)[ -](?!amp|stress|range|[sσ]a\b)|"
    r"\bpp\.? ?\d|\b2 ?(?!amp|stress)(?=[a-z]{3})"
)
_STATED_RATIO = re.compile(
    r"(?:\bR ?[=:]|^R |(?i:ratio|verhältnis)(?: \(?R\)?)?[ :=]) *([-+]?\d+(?:[.,]\d+)?)(?![.,]?\d| ?(?:[mcµμ]?m|in)\b)"
)
_ALIKE = {"stress": r"s|σ|sig|sigma|stress|\w*spannung|напряжени\w*", "force": r"p|f|load|force|last|kraft"}


def kind_of_stress(heading: str) -> str:
    """Return "amplitude", "range" or "maximum", or nothing unless the heading says which beyond doubt.

    A word that is not known may double the stress or halve it. So only a range, which is the reading that gives the
    shortest life, is believed beside such a word.
    """
    unit = load_unit(heading)
    text = heading.replace(unit.text, " ") if unit and len(unit.text) > 1 else heading
    text = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z][a-z])|_", " ", text).casefold().replace("∆", "δ")
    text = re.sub(rf"(?<![^\W\d])({_SYMBOL})[ ,(]*[aа]\b", " σa", _CIRCUMSTANCE.sub(" ", text))
    text, doubled = DOUBLED.subn(" ", text)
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


def kind_of_load(heading: str) -> str:
    """As `kind_of_stress`, for counted cycles.

    In a load, a range is the reading that gives the longest life. So it is believed only if every word, number and
    sign beside it is understood, and none of them may mean a swing to one side.
    """
    if (kind := kind_of_stress(heading)) != "range":
        return kind
    unit = load_unit(heading)
    text = heading.replace(unit.text, " ") if unit and unit.kind != "unknown" and len(unit.text) > 1 else heading
    text = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z][a-z])|_", " ", text).casefold().replace("∆", "δ")
    text = DOUBLED.sub(" ", text)
    known = rf"{RANGES.vocabulary.pattern}|{_WORDS['range']}|{_WORDS['amplitude']}"
    own = {unit.text.casefold()} if unit and unit.kind != "unknown" else set()
    words = set(words_of(text)) - own
    is_understood = all(re.fullmatch(known, word) for word in words) and not re.search(r"\d|[^\w\s()\[\]{},./:-]", text)
    return kind if is_understood and not words & {"peak", "single"} else ""


def title_of_another_kind(titles: Iterable[str], others: Collection[str]) -> str:
    """The first of the titles that speaks of one of the `others` kinds of stress, cut short; or nothing."""
    for title in titles:
        text = _OF_SOMETHING_ELSE.sub(" ", _CIRCUMSTANCE.sub(" ", title.casefold().replace("∆", "δ")))
        text, doubled = DOUBLED.subn(" ", text)
        words = [word for word in words_of(text) if word not in ("d", "δ", "delta")]
        named = {kind for word in words for kind, pattern in _WORDS.items() if re.fullmatch(pattern, word)}
        if _HALVED.search(text) and (doubled or "range" in named):
            named.add("amplitude")
        if (named | {"range"} if doubled else named) & set(others):
            return title.strip()[:60]
    return ""


def stress_ratios(table: Table, maxima: int, unused: Collection[int]) -> list[Ratios]:
    """The ratios R by each of the `unused` columns that gives them, if the column `maxima` holds maximum stresses."""
    of_ratios, of_minima = [], []
    for column in sorted(set(unused) & set(table.numeric_columns())):
        heading = heading_of(table.heading(column))
        try:
            # A small r is as often a radius.
            if (
                _RATIO.fullmatch(" ".join(words_of(heading.name)))
                and heading.plain_unit is None
                and heading.name != "r"
            ):
                of_ratios.append(Ratios(table.numbers(column), table.label(column)))
            elif _holds_minima(heading.text, table.heading(maxima)):
                with np.errstate(divide="ignore", invalid="ignore"):
                    ratios = table.numbers(column) / table.numbers(maxima, runout_marks=True)
                of_minima.append(Ratios(ratios, f"the minima in {table.label(column)}"))
        except InputError:
            continue  # A fit needs no ratio, and a life asks for one if there is none.
    found = of_ratios + of_minima
    return found and [*found, *_ratios_in_text(table, maxima)]


def _ratios_in_text(table: Table, maxima: int) -> Iterator[Ratios]:
    """Those that the heading or a title states. They serve only to check a column against."""
    for text in (table.heading(maxima), *table.titles):
        for stated in _STATED_RATIO.findall(text.replace("−", "-")):
            yield Ratios(np.full(len(table.rows), float(stated.replace(",", "."))), repr(text.strip()[:60]))


def _quantities_in(heading: str) -> set[str]:
    """What the minima or maxima are of, so that "Smin" and "Max stress" give the same."""
    stems = (re.sub(r"(min|max)(imum|imal\w*)?|^(unter|ober)", "", word) for word in heading_of(heading).words)
    named = {
        next((name for name, pattern in _ALIKE.items() if re.fullmatch(pattern, stem)), stem)
        for stem in stems
        if re.fullmatch(f"{STRESS.names}|{STRESS.symbols}|{_SYMBOL}", stem)
    }
    return {quantity} if (quantity := quantity_in(heading)) else named


def _holds_minima(heading: str, of_maxima: str) -> bool:
    words, unit, other = heading_of(heading).words, load_unit(heading), load_unit(of_maxima)
    is_plain = all(_MINIMUM.fullmatch(word) or STRESS.vocabulary.fullmatch(word) for word in words)
    if unit is None:
        is_alike = _quantities_in(heading) <= _quantities_in(of_maxima)
    else:
        is_alike = other is not None and unit.factor_to(other) == 1
    return any(map(_MINIMUM.fullmatch, words)) and is_plain and is_alike

"""A heading, taken apart into the words of its name and what stands in the place of a unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from symfat.analysis.units import Unit, plain_unit, unit_of

_BRACKETS = re.compile(r"\[([^\]]*)\]|\{([^}]*)\}|\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)")
# What goes on with a unit that began before the bracket, as in MPa^2/(rad/s), or with a word, as in cycle(s).
_PART_OF_ITS_NEIGHBOUR = re.compile(r"(/|\^|sqrt|√|\bper)\s*$")
_BEFORE_A_UNIT = re.compile(r",\s*|\s(?:in|в)\s|_in_|\s/\s*")


def words_of(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+", spaced.casefold().replace("ё", "е"))


def is_a_remark(aside: str) -> bool:
    """It says how the tests were run, as R = -1 and "limit 10^7" do, and nothing of the column's unit."""
    return re.search(r"=|(limit|run-?out|stop|\bat\b|grenz|баз).*\d", aside.casefold()) is not None


@dataclass(frozen=True)
class Heading:
    """`asides` stand in brackets, or after a comma, a slash or "in". Each is a unit or a remark."""

    text: str
    name: str
    asides: tuple[str, ...]

    @property
    def tails(self) -> list[str]:
        """The ends of the name, longest first, which may be a unit that is not set apart: time_ms, f/Hz."""
        starts = [found.end() for found in re.finditer(r"[ _./-]+|(?<=[a-z]{2})(?=[A-Z])", self.name)]
        return [tail for start in (0, *starts) if (tail := self.name[start:])]

    @property
    def words(self) -> list[str]:
        """Of the name and the remarks, without the plain units."""
        tail = next((tail for tail in self.tails[1:] if len(tail) > 1 and plain_unit(tail)), "")
        remarks = [
            aside for aside in self.asides if not is_a_remark(aside) and (aside in "NS" or not plain_unit(aside))
        ]
        return words_of(" ".join([self.name.removesuffix(tail), *remarks]))

    @property
    def plain_unit(self) -> Unit | None:
        tails = [tail for tail in self.tails if len(tail) > 1 or tail != self.name]
        return next(filter(None, map(plain_unit, (*self.asides[::-1], *tails))), None)

    def unit(self, kind: str, is_a_word: re.Pattern[str]) -> Unit | None:
        """The unit of that kind, if the heading has one. Pint is not asked about what `is_a_word` of the name."""
        texts = [*self.asides[::-1], *(tail for tail in self.tails if len(tail) > 1 or tail != self.name)]
        known = [unit for unit in map(plain_unit, texts) if unit and unit.kind == kind]
        # Of "1/ms", the end alone would be misread; an aside is taken whole.
        if known and (not self.asides or any(map(plain_unit, self.asides)) or not self.unknown_asides(is_a_word)):
            return known[0]
        rest = [text for text in texts if len(text) > 1 and not is_a_word.fullmatch((words_of(text) or [""])[0])]
        return next((unit for unit in map(unit_of, rest) if unit and unit.kind == kind), next(iter(known), None))

    def unknown_asides(self, is_a_word: re.Pattern[str]) -> list[str]:
        """Those that are no remark made of such words."""
        return [
            aside
            for aside in self.asides
            if not is_a_remark(aside)
            and (re.search(r"\d", aside) or not all(map(is_a_word.fullmatch, words_of(aside))))
        ]


@lru_cache(maxsize=1024)
def heading_of(text: str) -> Heading:
    asides: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        before, after = text[: found.start()], text[found.end() :]
        if _PART_OF_ITS_NEIGHBOUR.search(before) or re.match(r"\s*(\^|/|\*\*|2\b)", after):
            return found[0]
        if not (found[0] == "(s)" and re.search(r"cycle$", before, re.IGNORECASE)):
            asides.append(next(group for group in found.groups() if group is not None).strip())
        return " "

    name, *rest = _BEFORE_A_UNIT.split(_BRACKETS.sub(set_aside, text), maxsplit=1)
    return Heading(text, " ".join(name.split()), tuple(filter(None, (*(part.strip() for part in rest), *asides))))

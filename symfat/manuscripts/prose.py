"""What the words around a display say of it. Words that are not known never count towards a refutation."""

import re

_CONCLUDING = (
    r"thus|hence|finally|therefore|consequently|so|i\.e|gives?|giving|yields?|yielding|becomes?|simplif\w+|reduces|"
    r"rearrang\w+|equivalent\w*|get|obtain|have|find|(re)?written|evaluat\w+|integrating|inverting|solving|follows"
)
_NEUTRAL = (
    r"and|or|then|that|this|which|it|we|one|the|is|are|can|may|be|to|as|from|by|after|of|also|now|leads|terms|"
    r"expanding|collecting|eqs?|equation|expression|result|above"
)
_MARKUP = re.compile(r"\\(?:eq|c|auto)?ref\{[^{}]*\}|\\(?:begin|end)\{\w+\}|\*\*Proof\W*?\*\*|\\noindent|\]\([^)]*\)")
_MATHEMATICS = re.compile(r"\$[^$]*\$|\\\(.*?\\\)")
_ANOTHER_CASE = re.compile(
    r"^(in|on|near|close|far|above|below|beyond|within|inside|outside|along|during|before|once|without)\b|"
    r"\b(if|for|when\w*|cases?|assum\w+|approx\w+|neglect\w*|instead|alternativ\w+|special|another|other\w*|limit\w*|"
    r"correct\w+|modif\w+|replac\w+|setting|propos\w+|whereas|while|under|at|roughly|estimat\w+|wrong\w*)\b",
    re.IGNORECASE,
)
_APPROXIMATION = re.compile(
    r"\b(approx\w*|(?<!in )order|neglect\w*|negligible|ignor\w+|dropp?\w*|small|large|asymptot\w+|"
    r"lineari\w+|truncat\w+|roughly|taylor|ll|gg)\b",
    re.IGNORECASE,
)
_DEMAND = re.compile(
    r"\b(where|when|if|until|equat(e|ing)|set(ting)?|solves?|conditions?|requir\w+|satisf\w+|equals?|must)\b",
    re.IGNORECASE,
)
_END_OF_A_SENTENCE = re.compile(r"(?<!i\.e)(?<!Eq)(?<!eq)[.!?]\s+(?=\S)")


def _last_sentence(lead: str) -> str:
    return _END_OF_A_SENTENCE.split(_MARKUP.sub(" ", lead).strip())[-1]


def _rest_of_the_sentence(following: str) -> str:
    """The words after a display, up to the end of its sentence or the next display."""
    text = re.split(r"\$\$|\\\[|\\begin\b", following)[0]
    # Of the words with a capital, only a symbol such as MPa does not start a sentence.
    is_unfinished = goes_on(text) or re.match(r"[\s,]*(\(|[A-Z][A-Z/]|[B-Z]\b|Pa\b)", text)
    return _END_OF_A_SENTENCE.split(_MARKUP.sub(" ", text))[0] if is_unfinished else ""


def _are_plain(words: list[str]) -> bool:
    return all(re.fullmatch(f"{_CONCLUDING}|{_NEUTRAL}", word) for word in words)


def _words(text: str) -> list[str]:
    return re.findall(r"i\.e|[^\W\d_]+", _MATHEMATICS.sub(" ", text).lower())


def concludes(lead: str) -> bool:
    """Whether the sentence before a display has a word such as "hence"."""
    return any(re.fullmatch(_CONCLUDING, word) for word in _words(_last_sentence(lead)))


def only_concludes(lead: str) -> bool:
    """Whether all the text between two displays says that the second follows, and says nothing else."""
    text = re.sub(r"(?<=olving) for\b", "", _MARKUP.sub(" ", lead))
    has_a_relation = re.search(r"[=<>]|\\(to|[lg]eq?|ll|gg|approx|in|rightarrow)\b", text)
    return concludes(text) and _are_plain(_words(text)) and not has_a_relation


def names_a_case(lead: str, following: str = "") -> bool:
    """Whether the sentence that holds a display restricts it, before it or after."""
    parts = _last_sentence(lead), _rest_of_the_sentence(following)
    return any(_ANOTHER_CASE.search(" ".join(_words(part))) for part in parts)


def qualifies(following: str) -> bool:
    """Whether a display's sentence goes on with more than a connective, or a "where" that names its symbols."""
    words = _words(_rest_of_the_sentence(following))
    if words[:1] in (["where"], ["here"]):
        return names_a_case("", following) or bool({"in", "per", "now"} & set(words))
    return not _are_plain(words)


def unit_after(following: str) -> str:
    """The word after a display, if it could be the unit of a number that ends the display."""
    words = re.findall(r"[^\W\d_]+|,", _rest_of_the_sentence(following))[:1]
    starts_a_clause = _are_plain(words) or re.fullmatch(r",|[Hh]ere|where|with|for|when|if|since|because|but", words[0])
    return "" if starts_a_clause else str(words[0])


def approximates(lead: str, following: str) -> bool:
    """Whether the sentence that holds a display speaks of an approximation."""
    rest = _END_OF_A_SENTENCE.split(following)[0] if goes_on(following) else ""
    return _APPROXIMATION.search(f"{_last_sentence(lead)} {rest}") is not None


def demands(lead: str) -> bool:
    """Whether the sentence before a display speaks of a condition."""
    return _DEMAND.search(" ".join(_words(_last_sentence(lead)))) is not None


def is_a_caption(note: str) -> bool:
    """Whether words beside a formula only name it or give its reason, as "(Basquin)" and "by parts" do."""
    is_restricted = names_a_case(note) or approximates(note, "") or re.search(r"\b(in|per)\b", note)
    return re.match(r"\(|(by|from|using)\b", note) is not None and not is_restricted


def announces_a_value(lead: str) -> bool:
    """Whether a display comes after no words, or after one such as "is" or "gives"."""
    return all(re.fullmatch(f"{_CONCLUDING}|is|are|and|then|as|by|to", word) for word in _words(lead)[-1:])


def goes_on(following: str) -> bool:
    """Whether the text after a display starts by explaining it, as with "where"."""
    return re.match(r"[\s,]*(\\noindent\s*)?([a-z]|Here\b)", following) is not None


def is_an_explanation(following: str) -> bool:
    """Whether all this text after a display is within the sentence that explains it."""
    return goes_on(following) and not _END_OF_A_SENTENCE.search(f"{following}$")

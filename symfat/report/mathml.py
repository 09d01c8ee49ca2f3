"""LaTeX as MathML that a browser sets as TeX would.

latex2mathml gives the structure. Browsers leave much of TeX's spacing to the markup and break no lines, so
that is added here.
"""

import re
from xml.etree.ElementTree import Element, fromstring, tostring

from latex2mathml.converter import convert
from markupsafe import Markup

_APPLY = "\N{FUNCTION APPLICATION}"
_LONGEST_BRACKET = 110
_TALL = {"mfrac", "mtable", "munder", "munderover", "msubsup", "msqrt", "mroot"}
_SCRIPTED = {"msub", "msup", "msubsup"}
_BREAKS = set("=≈≠<>≤≥+−")
_UPRIGHT = set("ΓΔΘΛΞΠΣΦΨΩ")
# Italic letters that overhang their box and would touch what follows.
_LEANING = set("FHIJKMNPTUVWXYdfl")


def mathml(tex: str, display: bool = False) -> Markup:
    """A `display` equation comes in several pieces, between which a line may break."""
    # The converter spells out a name that holds a digit, as expm1 does, in italics.
    named = re.sub(r"\\operatorname\{(\w+)\}", rf"\\text{{\1{_APPLY}}}", tex)
    try:
        root = fromstring(convert(named).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))[0]
    except Exception:  # The converter's errors share no base class.
        return Markup("<code>{}</code>").format(tex)
    _polish(root, in_script=False)
    pieces = []
    for piece in _pieces(root) if display else [list(root)]:
        math = Element("math", {"displaystyle": "true"} if display else {})
        math.extend(piece)
        pieces.append(tostring(math, encoding="unicode", short_empty_elements=False))
    return Markup("".join(pieces))


def _polish(parent: Element, in_script: bool) -> None:
    for place, node in enumerate(parent):
        _polish(node, in_script or (parent.tag in _SCRIPTED and place > 0))
        before = parent[place - 1] if place and parent.tag not in (*_SCRIPTED, "mfrac", "mroot") else None
        text = node.text or ""
        if text.endswith(_APPLY) or (text == "lim" and parent.tag == "msub"):
            node.tag, node.text = "mi", text.removesuffix(_APPLY)
        if node.tag == "mi" and text in _UPRIGHT:
            node.set("mathvariant", "normal")
        if node.tag == "mi" and text in _LEANING and not (parent.tag == "msub" and place == 0):
            node.set("class", "lean")
        if text == "∞":
            node.tag = "mn"
        if text == "−" and before is not None and before.tag == "mo" and before.text not in (")", "]", "|", "!"):
            node.set("form", "prefix")
        if node.tag == "mo" and (in_script or (parent.tag in _SCRIPTED and place > 0)):
            node.attrib.update(lspace="0", rspace="0")
        if node.tag == "msub" and node[0].text == "lim":
            node.tag = "munder"
            node.set("class", "limit")
        if node.tag == "msubsup" and node[0].text in ("∑", "∏"):
            node.tag = "munderover"
        if node.tag == "mover" and node[1].text == "¯":
            # A macron is so short that a mean would read as a time derivative.
            node.tag = "mrow"
            node.set("class", "mean")
            node.remove(node[1])
        if before is not None and before.tag != "mo" and _is_a_function_name(node):
            node.set("class", "function")
    if parent.tag == "mrow" and not any(node.tag in _TALL for node in parent.iter()):
        # A bracket that may stretch is given the width of its largest size.
        for fence in parent.findall("mo[@fence]"):
            fence.set("stretchy", "false")


def _is_a_function_name(node: Element) -> bool:
    if node.tag in _SCRIPTED:
        return _is_a_function_name(node[0])
    return node.tag == "mi" and len(node.text or "") > 1


def _opened(node: Element) -> list[Element]:
    """The parts of a long sum in brackets. The brackets get a fixed size, as they may end on different lines."""
    fences = node.findall("mo[@fence]") if node.tag == "mrow" else []
    if len(fences) != 2 or sum(1 for _ in node.iter()) < _LONGEST_BRACKET or node.find("mtable") is not None:
        return [node]
    for fence in fences:
        fence.attrib.update(minsize="2.4em", maxsize="2.4em")
    return list(node)


def _pieces(row: Element) -> list[list[Element]]:
    """A line may break before a relation, a term, or an exponential factor."""
    pieces: list[list[Element]] = [[]]
    for node in (part for child in row for part in _opened(child)):
        last = pieces[-1][-1] if pieces[-1] else None
        if last is not None and last.tag != "mo" and (node.text in _BREAKS or node.text == "exp"):
            pieces.append([])
            if node.tag == "mo":
                node.set("form", "infix")
        pieces[-1].append(node)
    return pieces

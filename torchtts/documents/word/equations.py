"""Word's equations (Office Math) as MathML."""

from collections.abc import Callable

from torchtts.documents.tree import Node
from torchtts.documents.word.parts import setting

# These have their parts in the same order in both.
_SAME_SHAPE = {
    "m:oMath": "math",
    "m:sSup": "msup",
    "m:sSub": "msub",
    "m:sSubSup": "msubsup",
    "m:limLow": "munder",
    "m:limUpp": "mover",
    "m:m": "mtable",
    "m:mr": "mtr",
    "m:eqArr": "mtable",
    "m:d": "mfenced",
}
# What Word draws where an equation names no sign.
_USUAL_OPERATOR = "∫"
_USUAL_ACCENT = "\u0302"
_BAR = "¯"


def as_mathml(element: Node, read: Callable[[Node], list[Node | str]]) -> Node:
    """One element of an equation. `read` converts each element within it."""
    properties = element.child(f"{element.name}Pr")
    parts = [part for child in element.elements if not child.name.endswith("Pr") for part in read(child)]
    match element.name, parts:
        case "m:r", _:
            return Node("mtext" if setting(properties, "m:nor") is not None else "mi", parts)
        case "m:f", _:
            return Node("mfrac", parts, {"linethickness": "0"} if setting(properties, "m:type") == "noBar" else {})
        case "m:rad", [Node() as degree, base]:
            return Node("mroot", [base, degree]) if degree.text.strip() else Node("msqrt", [base])
        case "m:rad", _:
            return Node("msqrt", parts)
        case "m:nary", _:
            return _sum(element, parts, setting(properties, "m:chr") or _USUAL_OPERATOR)
        case "m:acc", [base]:
            return Node("mover", [base, Node("mo", [setting(properties, "m:chr") or _USUAL_ACCENT])])
        case "m:bar", [base]:
            return Node("mover", [base, Node("mo", [_BAR])])
        case "m:oMathPara", _:
            return Node("div", parts)
    return Node(_SAME_SHAPE.get(element.name, "mrow"), _with_runs_joined(parts))


def _sum(element: Node, parts: list[Node | str], operator: str) -> Node:
    """Or a product or an integral: the sign with its limits, and then its terms."""
    sign = Node("mo", [operator])
    if element.child("m:sub") and element.child("m:sup"):
        return Node("mrow", [Node("msubsup", [sign, *parts[:2]]), *parts[2:]])
    return Node("mrow", [sign, *parts])


def _with_runs_joined(parts: list[Node | str]) -> list[Node | str]:
    """Word cuts a run wherever it was edited, even within a number."""
    joined: list[Node | str] = []
    for part in parts:
        match joined[-1:], part:
            case [Node("mi") as last], Node("mi"):
                last.children += part.children
            case _:
                joined.append(part)
    return joined

"""MathML as TeX, so that the front end reads every formula by the same rules."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator

from torchtts.documents.tree import LEFT_OUT, Node

_LONGEST_PIECE = 140  # Characters of TeX. The front end reads only short formulas, so a long one is cut.
_LONGEST_FRACTION = 40  # Characters. A longer one is written with a slash, which no cut can part from its terms.
_UNSEEN = ("annotation", "annotation-xml", "mphantom")
_FUNCTIONS = "sin cos tan log ln lim exp max min det".split()
_COMMANDS = {
    "×": r"\times", "⋅": r"\cdot", "·": r"\cdot", "∙": r"\cdot", "∗": "*", "÷": r"\div", "±": r"\pm",
    "−": "-", "–": "-", "⁄": "/", "∕": "/",
    "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∼": r"\sim", "√": r"\sqrt",
    "∞": r"\infty", "∑": r"\sum", "∏": r"\prod", "∫": r"\int", "→": r"\rightarrow", "⇒": r"\Rightarrow", "°": r"\circ",
    "…": r"\ldots", "⋯": r"\cdots", "′": "'", "″": "''", "∂": r"\partial", "∈": r"\text{in}", "λ": r"\lambda",
    "Λ": r"\lambda", "%": r"\%", "$": r"\text{dollars}", "&": r"\text{and}", "{": "(", "}": ")", "\\": "/", "_": "",
}  # fmt: skip
_ACCENTS = {
    **dict.fromkeys("¯‾_―\u0304\u0305\u0332", "bar"),
    **dict.fromkeys("^ˆ\u0302", "hat"),
    **dict.fromkeys("~˜\u0303", "tilde"),
    **dict.fromkeys("˙\u0307", "dot"),
    **dict.fromkeys("→\u20d7", "vector"),
}
_SCRIPTS = {"msub": "_", "munder": "_", "msup": "^", "mover": "^", "msubsup": "_^", "munderover": "_^"}
_TOKEN = re.compile(r"[0-9][0-9.,]*[0-9]|[A-Za-z]+|\S")
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴-⁹⁺⁻ⁿ]+")


def formula(math: Node) -> str:
    """Its TeX between \\( and \\), in several pieces if it is long."""
    pieces = textwrap.wrap(" ".join(_tex(math).split()), _LONGEST_PIECE, break_on_hyphens=False)
    return " ".join(rf"\({piece}\)" for piece in pieces)


def unseen_parts(math: Node) -> Iterator[tuple[str, Node]]:
    """The elements that `formula` leaves out, each after the name of its rule."""
    for child in math.elements:
        if rule := _rule_for(child):
            yield rule, child
        else:
            yield from unseen_parts(child)


def _rule_for(node: Node) -> str:
    return node.get(LEFT_OUT) or ("formula's annotation" if node.local_name in _UNSEEN else "")


def _tex(node: Node | str) -> str:
    if isinstance(node, str):
        return _symbols(node)
    if _rule_for(node):
        return ""
    name = node.local_name
    if not node.elements:  # Its text may be in several pieces, even within a number.
        children: list[Node | str] = [node.text]
    else:
        children = [child for child in node.children if isinstance(child, Node) or child.strip()]
    parts = [_tex(child) for child in children]
    match name, parts:
        case "mtext" | "ms", _:
            return rf"\text{{{' '.join(parts)}}}"
        case "mfrac", [top, bottom]:
            return _fraction(top, bottom, has_bar=not re.fullmatch(r"0+\D*", node.get("linethickness")))
        case "msqrt", _:
            return rf"\sqrt{{{' '.join(parts)}}}"
        case "mroot", [base, degree]:
            return rf"{base}^{{{_fraction('1', degree)}}}"
        case "mover" | "munder", [base, _] if accent := _accent(children[1]):
            return rf"{base} \text{{{accent}}}"
        case "msup", [base, "'" | "''" | "' '" as primes]:
            return base + primes
        case _, [base, *scripts] if name in _SCRIPTS and len(scripts) == len(_SCRIPTS[name]):
            marked = zip(_SCRIPTS[name], scripts, strict=True)
            return base + "".join(f"{mark}{{{script}}}" for mark, script in marked if script)
        case "mtable" | "mtr" | "mfenced", _:
            return " , ".join(parts)
    return " ".join(filter(None, parts))


def _fraction(top: str, bottom: str, has_bar: bool = True) -> str:
    if not has_bar:
        return rf"{top} \text{{choose}} {bottom}"
    if len(top) + len(bottom) > _LONGEST_FRACTION:
        return f"{top} / {bottom}"
    return rf"\frac{{{top}}}{{{bottom}}}"


def _accent(mark: Node | str) -> str:
    return _ACCENTS.get((mark if isinstance(mark, str) else mark.text).strip(), "")


def _symbols(text: str) -> str:
    text = _SUPERSCRIPTS.sub(lambda power: f"^{unicodedata.normalize('NFKC', power[0])} ", text)
    plain = "".join(map(_plain, text))
    return " ".join(filter(None, map(_symbol, _TOKEN.findall(plain))))


def _plain(char: str) -> str:
    """A letter without its accents and its mathematical style."""
    if char in _COMMANDS or char.isascii():
        return char
    if unicodedata.category(char) == "No":  # Such as ½, which must not join the digits before it.
        return f" {unicodedata.normalize('NFKC', char)} "
    if char.isalnum():
        return "".join(part for part in unicodedata.normalize("NFKD", char) if not unicodedata.combining(part))
    return char


def _symbol(token: str) -> str:
    """The front end reads TeX in ASCII, so any other sign becomes its name."""
    if token in _FUNCTIONS:
        return f"\\{token}"
    if token in _COMMANDS:
        return _COMMANDS[token]
    if unicodedata.category(token[0])[0] in "CZ":  # Such as the invisible sign between factors.
        return ""
    if token.isascii():
        return token
    if unicodedata.category(token) in ("Ps", "Pe"):
        return "("
    name = unicodedata.name(token, "").lower().rpartition("letter ")[2]
    return rf"\text{{{name.replace('-', ' ')}}}"

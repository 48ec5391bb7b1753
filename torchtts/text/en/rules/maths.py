"""Powers, and the operators whose characters have other uses too."""

from torchtts.text.characters import FROM_SUPERSCRIPT, SUPERSCRIPTS
from torchtts.text.en.numerals import decimal, ordinal
from torchtts.text.rules import END, At, Match, followed, preceded, rule, word_before

_COMPARISONS = {"<": "less than", ">": "greater than", "≤": "less than or equal to", "≥": "greater than or equal to"}
_COMPARISONS |= {"<=": _COMPARISONS["≤"], ">=": _COMPARISONS["≥"]}
_TERM_BEFORE = r"(?:[\d)²³]|\b[A-Za-z]|\d[a-z])\s?"
_TERM_AFTER = r"\s?(?:[-−]?[$£€]?\.?\d|[A-Za-z]\b|\()"


def read_power(exponent: str) -> str:
    """For a whole number, perhaps with a sign, or a letter."""
    size = exponent.lstrip("-−+")
    if exponent in ("2", "3"):
        return "squared" if exponent == "2" else "cubed"
    spoken = ordinal(int(size)) if size.isdecimal() else " ".join(size.upper())
    return f"to the minus {spoken}" if exponent.startswith(("-", "−")) else f"to the {spoken}"


@rule(r"[⁺⁻]?(?:[⁰¹²³⁴-⁹]{1,9}|ⁿ)(?![⁺⁻])", At.ANY)
def superscript(match: Match) -> str:
    plain = match[0].translate(FROM_SUPERSCRIPT)
    if preceded(match, r"[\w)]", 1):
        return read_power(plain)
    return decimal(plain.lstrip("+-")) if plain[-1] != "n" else "N"  # As in ¹⁴C, or before a footnote's text.


@rule(rf"[{SUPERSCRIPTS}]", At.ANY)
def charge(match: Match) -> str:
    """As in Ca²⁺."""
    plain = match[0].translate(FROM_SUPERSCRIPT)
    return {"+": "plus", "-": "minus", "n": "N"}.get(plain) or decimal(plain)


@rule(rf"(?<=[\w)])\^([23]|-\d{{1,3}}){END}(?!\.\d)", At.SYMBOL)
def power(match: Match) -> str:
    return read_power(match[1])


@rule(r"(?<![\w<])<3+(?![\d%]|[.,]\d)", At.SYMBOL)
def heart(match: Match) -> str | None:
    """Only where no number could be meant."""
    previous = word_before(match).lower()
    if previous in ("i", "we"):
        return "love"
    is_greeting = previous in ("you", "u", "thanks", "love", "it", "much", "this")
    is_greeting |= preceded(match, r"[!.] +(?:[:;]-?[)D] )?", 8)
    return "" if is_greeting and not followed(match, r" ?\w") else None


@rule(r"(?<![-=<>])(?:[<>]=?|[≤≥])(?![<>])", At.SYMBOL)
def comparison(match: Match) -> str | None:
    name = _COMPARISONS[match[0]]
    if match[0] == ">" and preceded(match, r"</?[A-Za-z]\w*", 20):  # The end of a tag.
        return None
    if preceded(match, _TERM_BEFORE, 4) and followed(match, _TERM_AFTER):
        return f"is {name}"
    if followed(match, r"\s?[-−]?[$£€]?\.?\d") or match[0] not in "<>":
        return name
    is_spaced = preceded(match, r"\w ", 2) and followed(match, r" \w")
    return f"is {name}" if is_spaced and not followed(match, " [A-Z][a-z]") else None  # Not a path through menus.


@rule(r"[-*^/·]|\*\*", At.SYMBOL)
def operator(match: Match) -> str | None:
    if not (preceded(match, _TERM_BEFORE, 4) and followed(match, _TERM_AFTER)):
        return None
    if match[0] in "-/":
        is_sum = followed(match, r"[\w\s+*/().^-]{1,20}=") or preceded(match, r"=[\w\s+*/().^²³-]{1,20}")
        is_sum |= preceded(match, r"(?i:what is|what's|calculate) [\d.]+ ")
        return {"-": "minus", "/": "divided by"}[match[0]] if is_sum else None
    return "times" if match[0] in "*·" else "to the power of"


POWERS = (superscript, charge, power)
OPERATORS = (heart, comparison, operator)

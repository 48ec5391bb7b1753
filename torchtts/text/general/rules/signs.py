"""Signs that carry meaning. Each is read, or else left out with a warning."""

from collections.abc import Mapping
from functools import partial

from torchtts.text.characters import FROM_SUPERSCRIPT
from torchtts.text.general.grammar import Grammar
from torchtts.text.rules import DASH, At, Match, Rule, any_of, followed, preceded

UNREAD = "unread sign"  # The name of the rule whose match brings a warning.
_FOR_ESPEAK = "%&+=@§°"  # It has words for these in most languages.
_OPERAND_BEFORE = r"(?:[\d)²³%°]|\b[^\W\d_]) ?"
_OPERAND_AFTER = r" ?(?:[-−(√]?\d|\(|[^\W\d_]\b)"
_COMPARED = r"=? ?[-−+$€£]?\d|=? \w|=?[^\W\d_](?![\w>])"
# These are also markup or decoration, and carry meaning only with these patterns before and after them.
_SETTINGS = {
    "*": (r"[\d)]|[\w)] ", r"[\d(]| [\w(]"),
    "/": (r"[\d%²³] ?", r" ?\w"),
    "^": (r"[\w)]", r"[-\w(]"),
    "#": ("", r"\d"),
    "~": ("", r" ?\d"),
    "<": ("", _COMPARED),
    ">": (r"(?<![-=>])", _COMPARED),
    "=": (r"(?<!=)", r"(?![=>])"),
    "+": ("", "(?i:(?![аеёиоуыэюя]))"),  # There it marks the stress.
    "→": (r"\w ?", r" ?\w"),
    "·": (r"\d ?", r" ?\d"),
}
_WITH_EQUALS = {"<=": "≤", ">=": "≥", "!=": "≠", "+/-": "±", "+-": "±", "->": "→", "=>": "→", "==": "="}
_SAME_AS = {"*": "×", "·": "×", "x": "×", ":": "÷", "-": "−", "–": "−", "~": "≈"}


def rules(grammar: Grammar, *, passes_on: bool) -> list[Rule]:
    signs = grammar.table.signs
    known = [sign for sign in signs if len(sign) == 1]
    found = [
        Rule("sign", rf"{any_of(_WITH_EQUALS)}(?= ?\w)", At.SYMBOL, lambda match: signs.get(_WITH_EQUALS[match[0]])),
        Rule("sign", r"x(?= ?\d)|[-–:/]", At.LETTER | At.SYMBOL, partial(_operator, signs)),
        Rule("range", DASH, At.SYMBOL, partial(_range, grammar)),
        Rule("power", r"(?<=[\w)])⁻?[⁰¹²³⁴-⁹]{1,4}", At.NUMBER, partial(_power, grammar)),
        Rule("sign", r"(?<=\d)\.(?=\d)", At.SYMBOL, lambda match: grammar.table.addresses.get(".")),
        Rule("sign", any_of([*known, *_SETTINGS]), At.ANY, partial(_sign, signs)),
    ]
    if passes_on:
        found.append(Rule("sign", f"[{_FOR_ESPEAK}]", At.SYMBOL, lambda match: match[0]))
    return [*found, Rule(UNREAD, any_of([*_SETTINGS, "-", "–"]), At.SYMBOL, _unread)]


def _sign(signs: Mapping[str, str], match: Match) -> str | None:
    sign = match[0]
    if not _has_meaning(match):
        return None
    if sign in "<>" and not preceded(match, _OPERAND_BEFORE):
        sign += " alone"
    return signs.get(_SAME_AS.get(sign, sign))


def _operator(signs: Mapping[str, str], match: Match) -> str | None:
    """An x between numbers is a times sign. A dash, a colon or a slash is an operator in an equation."""
    if match[0] == "x":
        return signs.get("×") if preceded(match, r"(?:[1-9]|\d0) ?") else None  # Not 0x1F.
    return signs.get(_SAME_AS.get(match[0], "÷")) if _is_in_equation(match) else None


def _range(grammar: Grammar, match: Match) -> str | None:
    """Three numbers with hyphens are a code."""
    is_between = preceded(match, r"\d(?:\.|[hu]| ?[%°€])?") and followed(match, r"\d")
    is_spaced = preceded(match, r"\d(?:\.|[hu]| ?[%°€])? ") and followed(match, r" ?\d")
    is_code = followed(match, r"\d+-\d") or preceded(match, r"\w-\d+")
    if is_code or not (is_between or is_spaced) or _is_in_equation(match):
        return None
    return str(grammar.table.numbers["range"])


def _power(grammar: Grammar, match: Match) -> str | None:
    signs = grammar.table.signs
    if match[0] in signs or "^" not in signs:
        return signs.get(match[0])
    return f"{signs['^']} {grammar.number(grammar.amounts.parse(match[0].translate(FROM_SUPERSCRIPT)))}"


def _unread(match: Match) -> str | None:
    has_meaning = _has_meaning(match) if match[0] in _SETTINGS else _is_in_equation(match)
    return "" if has_meaning else None


def _has_meaning(match: Match) -> bool:
    if match[0] not in _SETTINGS:
        return True
    pattern_before, pattern_after = _SETTINGS[match[0]]
    return preceded(match, pattern_before) and followed(match, pattern_after)


def _is_in_equation(match: Match) -> bool:
    if not preceded(match, _OPERAND_BEFORE) or not followed(match, _OPERAND_AFTER):
        return False
    arithmetic = r"(?:[-+−×*/:÷^²³()., \d]|\b[^\W\d_]\b)*"
    return followed(match, f"{arithmetic}=") or preceded(match, f"={arithmetic}")

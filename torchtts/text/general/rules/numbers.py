"""Numbers that stand alone: counts, telephone numbers, scores and section numbers."""

import re
from functools import partial

from torchtts.text.general.amounts import Amount
from torchtts.text.general.grammar import Grammar
from torchtts.text.general.rules.dates import is_day
from torchtts.text.rules import At, Match, Rule, followed, preceded

_TELEPHONE = r"\+?\(?\d{1,15}(?:(?:\) ?| ?\(| ?[/-] ?|[ .])\d{1,9}){0,6}(?![.,:]?\d)"
_LEAST_TELEPHONE_DIGITS = 7
_HIGHEST_SCORE = 150
_CLOCK = re.compile(r"(?:[01]?\d|2[0-4]):[0-5]\d")


def code_rules(grammar: Grammar) -> list[Rule]:
    """They come before the rules that would take their first digits for something else."""
    found = [Rule("telephone", _TELEPHONE, At.NUMBER, partial(_telephone, grammar))]
    if grammar.table.numbers["score"]:
        score = r"(?<!\w[-:/^])(0|[1-9]\d{0,2})([-–:])(0|[1-9]\d{0,3})(?![-:.,/]?\d)"
        found.append(Rule("score", score, At.DIGIT, partial(_score, grammar)))
    return found


def rules(grammar: Grammar) -> list[Rule]:
    return [
        Rule("dotted number", r"\d{1,3}(?:\.\d{1,3}){1,8}(?!,?\d)", At.DIGIT, partial(_dotted, grammar)),
        Rule("number", grammar.amounts.source, At.NUMBER, partial(_number, grammar)),
    ]


def _number(grammar: Grammar, match: Match) -> str:
    amount = grammar.amounts.parse(match[0])
    if match[0].isdecimal() and is_day(grammar, match[0], match):
        return format(grammar.field(match[0], grammar.form("day", str(int(match[0])), match)))
    written = match[0] if amount.fraction or match[0].isdecimal() else f"+{amount.whole}"
    return grammar.number(amount, grammar.form("number", written, match))


def _dotted(grammar: Grammar, match: Match) -> str | None:
    """Such as a version or an address on a network, but not 2.5 or 1.000.000."""
    parts = match[0].split(".")
    is_amount = re.fullmatch(grammar.amounts.source, match[0]) and not match[0].startswith("192.168.")
    if is_amount and not grammar.follows("<before-label>", match):
        return None
    point = grammar.table.addresses.get(".", ",")
    return f" {point} ".join(grammar.number(Amount(part)) for part in parts)


def _telephone(grammar: Grammar, match: Match) -> str | None:
    groups = re.findall(r"\d+", match[0])
    if sum(map(len, groups)) < _LEAST_TELEPHONE_DIGITS or not _is_telephone(grammar, match):
        return None
    longest = grammar.table.numbers["telephone-group"]
    if len(groups) == 1 and grammar.table.numbers["telephone-in-pairs"]:
        groups = re.findall(r"\d\d?", groups[0])
    spoken = (grammar.grouped_digits(own) if len(own) <= longest else grammar.numerals.digits(own) for own in groups)
    plus = grammar.table.signs.get("+", "") if match[0].startswith("+") else ""
    if match[0].startswith("+") and not plus:
        return None
    return f"{plus} {' , '.join(spoken)}"


def _is_telephone(grammar: Grammar, match: Match) -> bool:
    text = match[0]
    if text.count("(") != text.count(")") or re.fullmatch(r"\d\d[/.-]\d\d[/.-]\d{4}|[\d.]{4,5} ?- ?[\d.]{4,5}", text):
        return False
    if grammar.follows("<before-telephone>", match):
        return True
    is_amount = bool(re.fullmatch(rf"\+?{grammar.amounts.source}", text))
    has_country_code = bool(re.match(r"\+\d\d? \d{3} \d{3} ", text))
    if is_amount and not has_country_code and not text.lstrip("+").isdecimal():
        return False
    has_many_groups = len(re.findall(r"[ -]\d{2,4}", text)) > 2 and " - " not in text
    return text[0] in "+0" or ")" in text or len(re.findall(r"\d-\d", text)) > 1 or has_many_groups


def _score(grammar: Grammar, match: Match) -> str | None:
    """Unless it is announced, it must look like no time of day and no range."""
    left, mark, right = match.groups()
    if followed(match, " ?=") or preceded(match, "= ?"):
        return None
    is_other = bool(_CLOCK.fullmatch(match[0])) if mark == ":" else not int(right) <= int(left) <= _HIGHEST_SCORE
    is_announced = grammar.follows("<before-score>", match) and not grammar.precedes("<after-fraction> %", match)
    if is_other and not is_announced:
        return None
    return str(grammar.table.numbers["score"].format(left=grammar.field(left), right=grammar.field(right)))

"""Sums of money."""

import re

from torchtts.text.en.numerals import DECIMAL, cardinal, decimal, plain_number
from torchtts.text.en.rules.nouns import describes_noun, range_link, unit_name
from torchtts.text.en.rules.numbers import SIGN, read_sign
from torchtts.text.en.rules.quantities import PER, SCALES, read_rate
from torchtts.text.en.rules.tables import TABLES
from torchtts.text.rules import DASH, END, At, Match, any_of, rule, word_after

_CURRENCIES = TABLES["currencies"]
_CURRENCY = any_of(_CURRENCIES)
_SCALE_WORD = "(?:thousand|million|billion|trillion|lakh|crore)"
_SCALE = rf"(?:(?i:[\s-]?{_SCALE_WORD}|{any_of(SCALES)}|\s(?:[bmt]l?n|mil))|\s[MBK]){END}"
_CODE = any_of(code for code in _CURRENCIES if code.isalpha())


@rule(
    rf"(?P<sign>{SIGN})?(?P<currency>{_CURRENCY})\s?(?P<inner>-)?(?P<amount>{DECIMAL})(?P<scale>{_SCALE})?"
    rf"(?:(?:{DASH}(?P=currency)?|\s?{DASH}\s?(?P=currency)|\s{DASH}\s(?=[\d.]+\s?(?:[.,/]|[mb]illion|per|an?\s|$)))"
    rf"(?P<upper>{DECIMAL})(?P<upper_scale>{_SCALE})?)?(?: (?P<code>{_CODE}){END})?{PER}",
    At.LETTER | At.SYMBOL,
)
def money(match: Match) -> str:
    return _read_money(match)


@rule(
    rf"(?P<sign>{SIGN})?(?P<amount>{DECIMAL})(?:\s?{DASH}\s?(?P<upper>{DECIMAL}))?(?P<scale>{_SCALE})?"
    rf"\s?(?P<currency>{_CURRENCY}){END}(?!\s?\d){PER}",
    At.NUMBER,
)
def money_with_the_sign_last(match: Match) -> str:
    return _read_money(match)


def _read_money(match: Match) -> str:
    groups = match.groupdict()
    names = _CURRENCIES[groups.get("code") or match["currency"]]
    many = not describes_noun(match)
    amounts = _amounts(match)
    link = f" {range_link(match)} "
    following = word_after(match).lower()
    is_whole_range = len(amounts) == 2 and not any(map(_cents, amounts))
    if is_whole_range or match["scale"] or groups.get("upper_scale"):  # The currency is said once, at the end.
        spoken = link.join(map(_scaled, amounts, _scales(match)))
        if following != unit_name(names[0], many=many):
            spoken += f" {unit_name(names[0], many=many)}"
    elif following == unit_name(names[0], many=True):  # As in "$5 dollars".
        spoken = link.join(map(decimal, amounts))
    else:
        spoken = link.join(_sum(amount, names, many) for amount in amounts)
    return f"{read_sign(match['sign'] or groups.get('inner'))} {spoken} {read_rate(match)}"


def _amounts(match: Match) -> list[str]:
    """One, or the two ends of a range."""
    amounts = [amount for amount in (match["amount"], match["upper"]) if amount]
    if match["currency"] in ("€", "EUR") and not match["scale"]:  # Where euros are spent, €1.500 is fifteen hundred.
        return [amount.replace(".", ",") if re.fullmatch(r"\d+\.\d00", amount) else amount for amount in amounts]
    return amounts


def _scales(match: Match) -> list[str]:
    """The word, such as "million", that follows each of the amounts."""
    if "upper_scale" in match.re.groupindex:
        return [_scale(match["scale"]), _scale(match["upper_scale"])]
    return ["", _scale(match["scale"])] if match["upper"] else [_scale(match["scale"])]


def _scaled(amount: str, scale: str) -> str:
    return f"{decimal(amount.removesuffix('.00'))} {scale}"


def _scale(written: str | None) -> str:
    name = (written or "").strip(" -").lower()
    return SCALES.get(name, name)


def _cents(amount: str) -> int:
    cents = plain_number(amount).partition(".")[2]
    return int(cents) if len(cents) == 2 else 0


def _sum(amount: str, names: list[str], many: bool) -> str:
    """`names` are those of the main unit and, if it has one, of its hundredth."""
    whole, _, rest = plain_number(amount).partition(".")
    cents = _cents(amount)
    if len(rest) not in (0, 2) or (cents and len(names) == 1):
        return f"{decimal(amount)} {unit_name(names[0], many=many)}"
    count = int(whole or 0)
    parts = []
    if count or not cents:
        parts.append(f"{decimal(f'{count:,}')} {unit_name(names[0], many=many and whole != '1')}")
    if cents:
        parts.append(f"{cardinal(cents)} {unit_name(names[1], many=many and cents != 1)}")
    return " and ".join(parts)


RULES = (money, money_with_the_sign_last)

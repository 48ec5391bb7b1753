"""Numbers with units, sums of money, and scales such as "3 bn"."""

from dataclasses import replace
from functools import partial

from torchtts.text.general.amounts import Amount
from torchtts.text.general.grammar import Grammar
from torchtts.text.general.nouns import EXAMPLES, Noun
from torchtts.text.rules import END, At, Match, Rule, any_of, before

_NO_CENTS = r"(?:[,.][-–]{1,2}(?!\d))?"  # As in "5,- €".
_UNIT_ENDS = rf"{END}(?!['-][^\W\d])"  # Not "3 t-shirts".
_CENT_DIGITS = 2


def rules(grammar: Grammar) -> list[Rule]:
    if not grammar.cldr.locale:
        return []
    nouns = grammar.nouns
    amount = rf"(?P<amount>{grammar.amounts.source}){_NO_CENTS}"
    scale = rf"(?: ?(?P<scale>{any_of(nouns.scales)}){_UNIT_ENDS})?" if nouns.scales else "(?P<scale>)"
    currency = any_of(nouns.currencies)
    signs = any_of(symbol for symbol in nouns.currencies if not symbol.islower())
    linked = rf"(?(scale)(?: {grammar.lists.source('<before-scaled>')})?)"
    unit = rf"(?:{linked} ?(?P<unit>{currency}|{any_of(nouns.units)}){_UNIT_ENDS})?"
    per = r"(?: ?/ ?(?P<per>[^\W\d_]{1,12}[23]?)(?!\d))?" if grammar.table.quantities["per"] else "(?P<per>)"
    repeated = rf"(?:{linked} (?P<named>{currency}){END})?"  # As in "$5 dollars".
    stop = rf"(?:\.(?= {grammar.lists.source('<lower>')}))?"  # That of an abbreviation.
    return [
        Rule("quantity", amount + scale + unit + per + stop, At.NUMBER, partial(_quantity, grammar)),
        Rule("money", rf"(?P<unit>{signs}) ?" + amount + scale + repeated + per, At.ANY, partial(_quantity, grammar)),
        Rule("percentage", rf"(?<!\d)(?<!\d )%({grammar.amounts.source})", At.SYMBOL, partial(_percentage, grammar)),
        Rule("unit", r"[€$£¥₹₽₴₺₩₪]|°[CF]\b|[kк][mм]/[huч]\b|kWh\b|[mм][²³]", At.ANY, partial(_alone, grammar)),
    ]


def _quantity(grammar: Grammar, match: Match) -> str | None:
    amount = grammar.amounts.parse(match["amount"])
    symbol = match.groupdict().get("named") or match["unit"]
    if match["scale"]:
        spoken = _scaled(grammar, amount, symbol, match)
    elif symbol in grammar.nouns.currencies:
        spoken = _money(grammar, amount, grammar.nouns.currencies[symbol], match)
    elif symbol and _is_unit(grammar, match):
        spoken = grammar.counted(amount, grammar.nouns.units[symbol], match)
    else:
        return None
    return spoken and f"{spoken} {_per(grammar, match['per'])}"


def _is_unit(grammar: Grammar, match: Match) -> bool:
    """Its symbol may also be a word, or stand for "year". CLDR may have no more than the symbol."""
    if match["unit"] in grammar.table.words["doubtful-units"].split() and not grammar.precedes("<after-unit>", match):
        return False
    following = match.string[match.end("amount") : match.end() + len(" word")]
    if grammar.agreement.form("number", match["amount"], before(match), following).numeral == "ordinal":
        return False
    return any(map(str.isalpha, grammar.nouns.units[match["unit"]](EXAMPLES["many"])))


def _scaled(grammar: Grammar, amount: Amount, symbol: str | None, match: Match) -> str | None:
    scale = grammar.table.scales[grammar.nouns.scales[match["scale"]]]
    if not symbol and match["scale"] not in scale["written"].split():
        return None  # It is all in words already.
    spoken = grammar.counted(amount, grammar.nouns.listed(scale["name"]), match)
    if not symbol:
        return spoken
    name = _noun(grammar, symbol)(EXAMPLES["many"])
    if grammar.nouns.scales[match["scale"]] != "thousand":
        name = grammar.table.quantities["after-millions"].format(name)
    return grammar.numerals.respelled(f"{spoken} {name}")


def _money(grammar: Grammar, amount: Amount, code: str, match: Match) -> str:
    currency = grammar.nouns.currency(code)
    cent = grammar.nouns.cent(code)
    if len(amount.fraction) == 1 and cent:
        amount = replace(amount, fraction=amount.fraction + "0")
    has_only_cents = int(amount.whole) == 0 and amount.value > 0
    if len(amount.fraction) != _CENT_DIGITS or (has_only_cents and not cent):
        return grammar.counted(amount, currency, match)
    cents = Amount(str(int(amount.fraction)))
    if has_only_cents and cent:
        return grammar.counted(replace(cents, is_negative=amount.is_negative), cent, match)
    whole = grammar.counted(replace(amount, fraction=""), currency, match)
    if not cents.value:
        return whole
    number = grammar.number(cents)
    named = grammar.counted(cents, cent, match) if cent else number
    return str(grammar.table.quantities["with-cents"].format(whole=whole, number=number, cents=named))


def _per(grammar: Grammar, written: str | None) -> str:
    if not written:
        return ""
    table = grammar.table.quantities
    written = written.translate(str.maketrans("23", "²³"))
    if written in table["rates"]:
        return str(table["rates"][written])
    unit = grammar.nouns.units.get(written)
    name = grammar.nouns.declined(unit, EXAMPLES["one"], table["per-case"]) if unit else written.rstrip("²³")
    return str(table["per"].format(name.lower()))


def _percentage(grammar: Grammar, match: Match) -> str:
    """With its sign first, as in Turkish."""
    amount = grammar.amounts.parse(match[1])
    return f"{grammar.nouns.units['%'](amount.value)} {grammar.number(amount)}"


def _alone(grammar: Grammar, match: Match) -> str | None:
    if match[0] not in grammar.nouns.currencies and match[0] not in grammar.nouns.units:
        return None
    return _noun(grammar, match[0])(EXAMPLES["many"]).lower()


def _noun(grammar: Grammar, symbol: str) -> Noun:
    code = grammar.nouns.currencies.get(symbol)
    return grammar.nouns.currency(code) if code else grammar.nouns.units[symbol]

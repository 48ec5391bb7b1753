"""Abbreviations from a language's table, and addresses on the internet."""

import re
from collections.abc import Mapping
from functools import partial

from torchtts.text.general.grammar import Grammar
from torchtts.text.rules import END, At, Match, Rule, any_of, letters

_DOMAINS = "com net org info eu de at ch es mx fr it pt br nl be pl ru".split()  # They show an address without "www".
_ADDRESS = (
    r"(?:https?://|www\.|[\w.+-]{1,64}@)[\w@./-]{1,200}\w/?"
    rf"|(?:[A-Za-z][A-Za-z\d-]{{2,60}}\.){{1,3}}{any_of(_DOMAINS)}{END}(?:/[\w./-]{{0,200}}\w)?"
)
_SHORTEST_WORD = 3  # Letters, in an address. A shorter part is spelled.


def rules(grammar: Grammar) -> list[Rule]:
    if grammar.table.is_common:
        return []
    table = grammar.table.abbreviations
    return [
        Rule("address", _ADDRESS, At.LETTER, partial(_address, grammar)),
        _abbreviations(table["numbering"], r"(?= ?\d)", leads_on=True),
        _abbreviations(table["closing"]),
        _abbreviations(table["leading"], leads_on=True),
    ]


def _abbreviations(table: Mapping[str, str], context: str = "", *, leads_on: bool = False) -> Rule:
    """Each may also start a sentence, with a capital, and may be written without its spaces."""
    capitalised = {form[0].upper() + form[1:]: words for form, words in table.items()}
    forms = capitalised | dict(table)
    readings = {form.replace(" ", ""): words for form, words in forms.items()}
    pattern = any_of(forms).replace(r"\ ", " ?") + rf"(?:(?<=[^\w])|{END})" + context
    return Rule("abbreviation", pattern, At.ANY, lambda match: readings.get(match[0].replace(" ", "")), leads_on)


def _address(grammar: Grammar, match: Match) -> str:
    parts = re.findall(r"[^\W\d_]+|\d+|.", match[0].lower())
    return " ".join(_address_part(grammar, part) for part in parts)


def _address_part(grammar: Grammar, part: str) -> str:
    if part.isdecimal():
        return grammar.numerals.digits(part)
    if named := grammar.table.addresses.get(part) or grammar.table.signs.get(part):
        return str(named)
    is_word = len(part) >= _SHORTEST_WORD and not re.fullmatch("[b-df-hj-np-tv-z]+", part)
    return part if is_word else letters(part)

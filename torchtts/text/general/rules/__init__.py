"""The rules that read any language but English. They find what is written, and the language's table has the words."""

from torchtts.text.general.grammar import Grammar
from torchtts.text.general.rules import (
    abbreviations,
    dates,
    fractions,
    numbers,
    ordinals,
    own,
    quantities,
    signs,
    times,
)
from torchtts.text.rules import Rule


def rules_for(grammar: Grammar, *, passes_on: bool) -> list[Rule]:
    """All but those for plain words, in the order in which they are tried.

    With `passes_on`, what there are no words for goes to the source of phones as it is.
    """
    found = [*own.rules(grammar), *abbreviations.rules(grammar)]
    if grammar.numerals.has_words or passes_on:
        found += dates.rules(grammar)
        found += numbers.code_rules(grammar)
        found += times.rules(grammar)
        found += fractions.rules(grammar)
        found += quantities.rules(grammar)
        found += ordinals.rules(grammar, passes_on=passes_on)
        found += numbers.rules(grammar)
    return found + signs.rules(grammar, passes_on=passes_on)

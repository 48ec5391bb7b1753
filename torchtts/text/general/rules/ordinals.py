"""Ordinals that are marked by a full stop or an ending, and Roman numerals."""

from dataclasses import replace
from functools import partial

from torchtts.text.general.grammar import Grammar
from torchtts.text.general.rules.dates import is_day
from torchtts.text.general.rules.words import is_shouted
from torchtts.text.rules import END, At, Match, Rule, roman

_FROM_CYRILLIC = str.maketrans("ХІ", "XI")  # People type the letters that look the same.
_ROMAN = "[IVXLХІ]{1,8}"
_LETTERS = r"[^\W\d_]"


def rules(grammar: Grammar, *, passes_on: bool) -> list[Rule]:
    roman_suffix = grammar.lists.source("<roman-suffix>")
    found = [
        Rule("ordinal", r"(\d{1,4})\.(?![\d.])", At.DIGIT, partial(_dotted, grammar), leads_on=True),
        Rule(
            "ordinal",
            rf"(?<!{_LETTERS})(\d{{1,4}})[-.:]?({_LETTERS}{{1,5}}){END}",
            At.DIGIT,
            partial(_suffixed, grammar),
        ),
        Rule("ordinal", rf"(?!L[a-z])({_ROMAN})({roman_suffix}){END}", At.LETTER, partial(_suffixed, grammar)),
        Rule("roman numeral", rf"({_ROMAN})\.", At.LETTER, partial(_roman, grammar, "dotted-roman")),
        Rule("roman numeral", rf"({_ROMAN}){END}(?!')", At.LETTER, partial(_roman, grammar, "roman")),
    ]
    if passes_on:  # eSpeak NG knows how some languages inflect a number, as in Hungarian "5-én".
        found.append(Rule("inflected number", rf"\d{{1,9}}[-:']{_LETTERS}{{1,5}}{END}", At.DIGIT, _as_written))
    return found


def _dotted(grammar: Grammar, match: Match) -> str | None:
    """The full stop may as well end a sentence."""
    form = grammar.form("dotted", match[1], match)
    if form.numeral != "ordinal":
        return None
    if is_day(grammar, match[1], match):
        form = replace(grammar.form("day", match[1], match), numeral="ordinal")
    return format(grammar.field(match[1], form))


def _suffixed(grammar: Grammar, match: Match) -> str | None:
    """As in "1er" and "5-м": the form that the words around it ask for, or else the first with that ending."""
    value = int(match[1]) if match[1].isdecimal() else roman(match[1].translate(_FROM_CYRILLIC))
    if value is None or not match[2].islower():
        return None
    numerals = grammar.numerals
    if rule_set := grammar.table.numbers["suffixes"].get(match[2]):
        return numerals.by_rule_set(rule_set, value) or None
    if not any(name.startswith("ordinal") for name in numerals.names):
        return None
    form = grammar.form("suffixed", match[0], match)
    if (expected := numerals.spell(value, form)).endswith(match[2]):
        return expected
    names = sorted(numerals.names, key=lambda name: (not name.startswith(form.numeral), form.case not in name))
    forms = (numerals.by_rule_set(name, value) for name in names if name.startswith(("ordinal", form.numeral)))
    return next((words for words in forms if words.endswith(match[2])), None)


def _roman(grammar: Grammar, role: str, match: Match) -> str | None:
    written = match[1].translate(_FROM_CYRILLIC)
    value = roman(written)
    if not value or (is_shouted(match) and grammar.lists.holds("<function> <ordinary>", written)):
        return None
    form = grammar.form(role, written, match)
    return format(grammar.field(str(value), form)) if form.numeral else None


def _as_written(match: Match) -> str:
    return match[0]

"""The words for a whole number in any form, from CLDR's rule sets and those that a table adds."""

import re
from contextlib import suppress
from functools import cached_property

from unicode_rbnf import FormatPurpose, RbnfEngine
from unicode_rbnf.engine import RbnfError

from torchtts.text.general.agreement import Form
from torchtts.text.general.cldr import lineage
from torchtts.text.general.table import Section, Table

LONGEST_NUMBER = 15  # Digits. Longer ones are read one by one.
_RBNF_NAMES = {"nb": "no", "cmn": "zh", "tl": "fil"}
_PURPOSES = {"cardinal": FormatPurpose.CARDINAL, "ordinal": FormatPurpose.ORDINAL, "year": FormatPurpose.YEAR}
_PREFIX = "spellout-"  # Of every rule set's name.
_USUAL_GENDER = "masculine"
_FAILURES = (RbnfError, ValueError, RecursionError)  # Not every rule set reaches every number.


class Numerals:
    """Where CLDR has no words for numbers, they stay digits."""

    def __init__(self, code: str, table: Table) -> None:
        self._engine = _engine(code)
        self._respellings = table.numbers["respellings"]
        self._endings: dict[str, tuple[str, list[str]]] = {}  # For a rule set, the one with its stems, and its endings.
        for name, rule_set in table.rule_sets.items():
            self._add(name, rule_set)

    @property
    def has_words(self) -> bool:
        return bool(self._engine.rulesets)

    @cached_property
    def names(self) -> list[str]:
        """Of the rule sets, such as "ordinal-feminine-genitive"."""
        own = (name.removeprefix(_PREFIX) for name, rules in self._engine.rulesets.items() if not rules.is_private)
        return [*own, *self._endings]

    def spell(self, number: int, form: Form) -> str:
        """In the nearest form that there is a rule set for."""
        if form.numeral == "digits":
            return self.digits(str(number))
        found = (self.by_rule_set(name, number) for name in _rule_sets(form) if name in self.names)
        words = next(filter(None, found), "") or self._usual(number, form.numeral) or self._usual(number, "cardinal")
        return words or str(number)

    def cardinal(self, number: int) -> str:
        return self.spell(number, Form())

    def digits(self, text: str) -> str:
        return " ".join(self.cardinal(int(digit)) for digit in text if digit.isdecimal())

    def by_rule_set(self, name: str, number: int) -> str:
        """Empty if it has no words for the number."""
        stems, endings = self._endings.get(name, (name, []))
        with suppress(*_FAILURES):
            words = self._engine.format_number(number, ruleset_names=[_PREFIX + stems]).text
            return self.respelled(words.format(*endings) if endings else words)
        return ""

    def respelled(self, words: str) -> str:
        words = words.lower()
        for pattern, replacement in self._respellings:
            words = re.sub(pattern, replacement, words)
        return words

    @cached_property
    def minus(self) -> str:
        return self.cardinal(-3).replace(self.cardinal(3), "")

    @cached_property
    def point(self) -> str:
        """The word for the decimal mark. The library's own digits after it are not to be trusted."""
        rest = self._usual("3.5", "cardinal").removeprefix(self.cardinal(3))
        word = "".join(rest.split()[:1])
        return word.removesuffix(self.cardinal(5)).removesuffix(self.cardinal(0)) or ","

    def _usual(self, number: int | str, numeral: str) -> str:
        with suppress(*_FAILURES):
            return self.respelled(self._engine.format_number(number, _PURPOSES[numeral]).text)
        return ""

    def _add(self, name: str, rule_set: Section) -> None:
        self._engine.rulesets.pop(_PREFIX + name, None)
        for start, rule in rule_set["rules"].items():
            value, _, radix = start.partition("/")
            self._engine.add_rule(value, rule, _PREFIX + name, int(radix or 10), is_private="endings" in rule_set)
        for inflected, endings in rule_set.get("endings", {}).items():
            self._endings[inflected] = (name, endings.split())


def _engine(code: str) -> RbnfEngine:
    """With a regional variety's rule sets in place of its language's."""
    names = [_RBNF_NAMES.get(name, name.replace("-", "_")) for name in reversed(lineage(code))]
    engine = RbnfEngine(names[0])
    for name in names:
        if name in RbnfEngine.get_supported_languages():
            engine.rulesets |= RbnfEngine.for_language(name).rulesets
    return engine


def _rule_sets(form: Form) -> list[str]:
    """The names of those that may give this form, the closest first."""
    if form.numeral == "year":
        return ["numbering-year"]
    if form.numeral == "cardinal" and not form.gender and not form.case:
        return []
    choices = [
        (form.gender or _USUAL_GENDER, form.case),
        (_USUAL_GENDER, form.case),
        ("", form.case),
        (form.gender or _USUAL_GENDER, ""),
    ]
    return ["-".join(filter(None, (form.numeral, gender, case))) for gender, case in choices]

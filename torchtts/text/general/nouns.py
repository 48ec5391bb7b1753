"""The names of what is counted: units, currencies and scales such as "million"."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property, partial

from torchtts.text.general.cldr import Cldr
from torchtts.text.general.table import Table

Noun = Callable[[Decimal], str]  # Gives the form that follows a value.

# A value of each of CLDR's plural categories, in the languages that have cases.
EXAMPLES = {"one": Decimal(1), "few": Decimal(2), "many": Decimal(100), "other": Decimal("1.5")}
_SINGLE_LETTER_UNITS = ("length-meter", "volume-liter")  # Other single letters may as well be words.
_CLDR_UNIT = re.compile(r"(?:[a-z]+-)+[a-z]+")
_HEAD = re.compile(r"(?:[^\W\d_]{3,}[- ]?)*")  # The words before a preposition, as in "metres per second".


class Nouns:
    def __init__(self, table: Table, cldr: Cldr) -> None:
        self._table = table
        self._cldr = cldr

    def listed(self, forms: str) -> Noun:
        """The noun with these forms: "all", "one|other", "one|few|many" or "one|few|many|other"."""
        names = forms.split("|")
        by_category = dict(zip(EXAMPLES, names, strict=False))
        other = by_category.get("other") or by_category.get("few") or by_category["one"]
        return lambda value: by_category.get(self._cldr.plural_category(value), other)

    def declined(self, noun: Noun, value: Decimal, case: str) -> str:
        change = self._table.declension.get(case, {}).get(self._cldr.plural_category(value))
        if not change:
            return noun(value)
        name = noun(EXAMPLES[change["like"]])
        endings = change.get("endings")
        head = _HEAD.match(name)
        if not endings or not head:
            return name
        # A word with a capital, as in "degrees of Celsius", stays as it is.
        ending = re.compile(rf"\b(\w+?)({'|'.join(endings)})\b")
        changed = ending.sub(lambda word: word[1] + endings[word[2]] if word[0].islower() else word[0], head[0])
        return changed + name[head.end() :]

    @cached_property
    def units(self) -> dict[str, Noun]:
        """By symbol. The language's own abbreviations are added from CLDR."""
        found: dict[str, Noun] = {}
        for unit, entry in self._table.units.items():
            symbols = f"{entry.get('symbols', '')} {entry.get('written', '')}".split()
            if self._cldr.locale and _CLDR_UNIT.fullmatch(unit):
                symbols += self._own_symbols(unit)
            noun = self.listed(entry["name"]) if "name" in entry else partial(self._cldr.unit_name, unit)
            found |= {symbol.replace("_", " "): noun for symbol in symbols}
        return found

    @cached_property
    def scales(self) -> dict[str, str]:
        """The key in the table of each abbreviation, and of each name in full."""
        found: dict[str, str] = {}
        for scale, entry in self._table.scales.items():
            found |= dict.fromkeys([*entry["written"].split(), *entry["name"].split("|")], scale)
        return found

    @cached_property
    def currencies(self) -> dict[str, str]:
        """The code that each symbol stands for. "$" and "kr" are the country's own."""
        found: dict[str, str] = {}
        for code, entry in self._table.currencies.items():
            found |= dict.fromkeys(f"{code} {entry.get('symbols', '')} {entry.get('written', '')}".split(), code)
        return found | self._cldr.own_currencies

    def currency(self, code: str) -> Noun:
        name = self._table.currencies.get(code, {}).get("name")
        return self.listed(name) if name else partial(self._cldr.currency_name, code)

    def cent(self, code: str) -> Noun | None:
        name = self._table.currencies.get(code, {}).get("cent", self._table.quantities["cent"])
        return self.listed(name) if name else None

    def _own_symbols(self, unit: str) -> list[str]:
        symbol = self._cldr.unit_symbol(unit)
        is_clear = len(symbol) > 1 or (bool(symbol) and unit in _SINGLE_LETTER_UNITS)
        return [symbol] if is_clear and " " not in symbol else []

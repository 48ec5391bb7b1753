"""What Unicode's Common Locale Data Repository knows of a language, by way of Babel."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Literal

from babel import Locale, UnknownLocaleError, dates, numbers, units
from babel.core import get_global

from torchtts.text.characters import plain_text

Width = Literal["wide", "abbreviated"]

_SCRIPT_LETTERS = 4  # Of a script's code, such as "Latn".
_QUOTED_ABBREVIATION = re.compile(r"'[^']*\.'|'[^']*'\.")  # In a date pattern, such as one for "year".


class Cldr:
    """Attributes:
    locale: None for a language that CLDR does not describe.
    script: its code, such as "Cyrl", if it is known.
    """

    def __init__(self, code: str) -> None:
        primary, *subtags = code.split("-")
        likely = get_global("likely_subtags").get(primary, "").split("_")
        self.locale = _locale(code) or _locale(primary)
        self.script = next((part for part in (*subtags, *likely[1:]) if len(part) == _SCRIPT_LETTERS), None)
        self.decimal_mark = numbers.get_decimal_symbol(self.locale) if self.locale else "."
        self._territory = (self.locale and self.locale.territory) or likely[-1]

    def plural_category(self, value: Decimal) -> str:
        """Such as "one", "few", "many" or "other"."""
        return self.locale.plural_form(value) if self.locale else "other"

    def unit_name(self, unit: str, value: Decimal) -> str:
        """In the form that follows this value."""
        return _without_number(units.format_unit(value, unit, "long", "0", self.locale))

    def unit_symbol(self, unit: str) -> str:
        """The language's own abbreviation."""
        return _without_number(plain_text(units.format_unit(7, unit, "short", locale=self.locale)))

    def currency_name(self, code: str, value: Decimal) -> str:
        return numbers.get_currency_name(code, value, self.locale)

    @cached_property
    def own_currencies(self) -> dict[str, str]:
        """The code of the country's money, by its code and by its symbol, such as "$" or "kr"."""
        found = {}
        for code in numbers.get_territory_currencies(self._territory):
            found[code] = code
            found[numbers.get_currency_symbol(code, self.locale)] = code
        return found

    def months(self, width: Width = "wide") -> list[str]:
        """As they stand in a date, in lower case."""
        if not self.locale:
            return []
        return [name.lower() for _, name in sorted(dates.get_month_names(width, locale=self.locale).items())]

    def weekdays(self, width: Width = "wide") -> list[str]:
        if not self.locale:
            return []
        return [name.lower() for _, name in sorted(dates.get_day_names(width, locale=self.locale).items())]

    @cached_property
    def date_order(self) -> str:
        """Such as "dmy"."""
        pattern = self.locale.date_formats["short"].pattern.lower() if self.locale else "dmy"
        return "".join(dict.fromkeys(letter for letter in pattern if letter in "dmy"))

    @cached_property
    def date_template(self) -> str:
        """Such as "{day} de {month} de {year}". A full stop after the day makes it an ordinal."""
        pattern = self.locale.date_formats["long"].pattern if self.locale else "d MMMM y"
        fields = {"d": "{day}", "M": "{month}", "y": "{year}"}
        template = ""
        for kind, value in dates.tokenize_pattern(_QUOTED_ABBREVIATION.sub("", pattern)):
            if kind == "chars":
                template += str(value)
            elif value in (("M", 1), ("M", 2)):
                template += " {month:cardinal} "
            else:
                template += f" {fields.get(value[0], '')} "
        return re.sub("[.,]", " ", template.replace("{day} .", "{day:ordinal}"))


def lineage(code: str) -> list[str]:
    """A BCP 47 code and the varieties that it is one of, the narrowest first: es-AR, es-419, es."""
    primary, *subtags = code.split("-")
    regions = [f"{primary}-{part}" for part in subtags if len(part) < _SCRIPT_LETTERS]
    parents = [get_global("parent_exceptions").get(region.replace("-", "_"), primary) for region in regions]
    return list(dict.fromkeys([code, *regions, *(parent.replace("_", "-") for parent in parents), primary]))


def language_name(code: str) -> str | None:
    """In English, or None for a code that CLDR does not list."""
    return Locale("en").languages.get(code.split("-")[0])


def script_name(script: str) -> str:
    return Locale("en").scripts.get(script.title(), "")


def _locale(code: str) -> Locale | None:
    with suppress(UnknownLocaleError, ValueError):
        return Locale.parse(code, sep="-")
    return None


def _without_number(phrase: str) -> str:
    return re.sub(r"-?\d+", "", phrase).strip()

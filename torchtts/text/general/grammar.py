"""All that the rules know of a language, and how they put numbers into words."""

from dataclasses import dataclass
from decimal import Decimal

from torchtts.text.general.agreement import Agreement, Form
from torchtts.text.general.amounts import Amount, AmountFormat
from torchtts.text.general.cldr import Cldr
from torchtts.text.general.nouns import EXAMPLES, Noun, Nouns
from torchtts.text.general.numerals import Numerals
from torchtts.text.general.table import table_for
from torchtts.text.general.word_lists import WordLists
from torchtts.text.rules import Match, after, before, letters

_MILLION = 10**6


class Grammar:
    def __init__(self, code: str) -> None:
        self.table = table_for(code)
        self.cldr = Cldr(code)
        self.numerals = Numerals(code, self.table)
        self.nouns = Nouns(self.table, self.cldr)
        self.amounts = AmountFormat(self.cldr.decimal_mark)
        months = (name.strip(".") for name in (*self.cldr.months(), *self.cldr.months("abbreviated")))
        named_months = " ".join(name.replace(" ", "_") for name in months if not name.isdecimal())
        self.lists = WordLists({"month": named_months} | self.table.words)
        self.agreement = Agreement(self.table.cues, self.lists)

    def form(self, role: str, written: str, match: Match) -> Form:
        """Of a number in this role, in the place of a `match`."""
        return self.agreement.form(role, written, before(match), after(match))

    def follows(self, words: str, match: Match) -> bool:
        """Whether the match comes after one of the `words`."""
        return self.lists.ends(words, before(match))

    def precedes(self, words: str, match: Match) -> bool:
        """Whether the match comes before one of the `words`."""
        return self.lists.starts(words, after(match))

    def field(self, written: str, form: Form | None = None) -> "Field":
        """For a template. With a `form`, it is a whole number, and is said in that form unless the template asks."""
        return Field(self, written, form.say.format(self.numerals.spell(int(written), form)) if form else written)

    def number(self, amount: Amount, form: Form | None = None) -> str:
        form = form or Form()
        if amount.is_code or form.numeral == "digits":
            words = self.numerals.digits(amount.whole)
        else:
            words = self.numerals.spell(int(amount.whole), Form(case=form.case) if amount.fraction else form)
        if amount.fraction:
            words = self._decimal(amount, words, form.case)
        if amount.is_negative:
            words = f"{self.table.signs.get('−') or self.numerals.minus} {words}"
        return form.say.format(words)

    def grouped_digits(self, digits: str) -> str:
        """As a number after its leading zeros, as in "zero seven" and "twenty-five"."""
        rest = digits.lstrip("0")
        zeros = self.numerals.digits(digits.removesuffix(rest))
        return f"{zeros} {self.numerals.cardinal(int(rest))}" if rest else zeros

    def counted(self, amount: Amount, noun: Noun, match: Match) -> str:
        """The number agrees with the noun in gender, and both take the case that their place asks for."""
        form = self.agreement.form("unit", amount.whole, before(match), noun(EXAMPLES["one"]) + after(match))
        name = self.nouns.declined(noun, amount.value, form.case)
        if amount.value >= _MILLION and amount.value % _MILLION == 0:
            name = self.table.quantities["after-millions"].format(name)
        return self.numerals.respelled(f"{self.number(amount, form)} {name}")

    def _decimal(self, amount: Amount, whole: str, case: str) -> str:
        settings = self.table.numbers
        places = settings["decimal-places"]
        if len(amount.fraction) < len(places) and not amount.is_code:
            form = Form(gender=settings["decimal-gender"], case=case)
            parts = ((amount.whole, places[0]), (amount.fraction, places[len(amount.fraction)]))
            return " ".join(self._part(int(digits), name, form) for digits, name in parts)
        is_short = len(amount.fraction) <= settings["decimals-as-number"]
        fraction = self.grouped_digits(amount.fraction) if is_short else self.numerals.digits(amount.fraction)
        mark = settings["decimal-marks"].get(amount.mark) or self.numerals.point
        return f"{whole} {mark} {fraction}"

    def _part(self, number: int, name: str, form: Form) -> str:
        """Such as "five tenths"."""
        noun = self.nouns.declined(self.nouns.listed(name), Decimal(number), form.case)
        return f"{self.numerals.spell(number, form)} {noun}"


@dataclass(frozen=True)
class Field:
    """What a template is filled with: {day} gives what is `said`, and {day:ordinal-feminine} uses that rule set."""

    grammar: Grammar
    written: str
    said: str

    def __format__(self, how: str) -> str:
        numerals = self.grammar.numerals
        if not how or not self.written:
            return self.said
        if how == "letters":
            return letters(self.written)
        if how == "digits":
            return numerals.digits(self.written)
        if how == "padded":
            return self.grammar.grouped_digits(self.written)
        if how == "cardinal":
            return self.grammar.number(self.grammar.amounts.parse(self.written.lstrip("0") or "0"))
        if how in ("ordinal", "year"):
            return numerals.spell(int(self.written), Form(how))
        return numerals.by_rule_set(how, int(self.written)) or numerals.cardinal(int(self.written))
